//! Lower bounds on a problem's loss.

mod ascent;
mod certificate;
mod grain;
mod prices;
mod simple;

pub(crate) use ascent::Ascent;
pub(crate) use certificate::{Certificate, Relaxation};
pub use grain::Grain;
pub(crate) use prices::Prices;
pub use simple::simple;

/// A simple bound gives up this share of the magnitudes that it adds, which exceeds what rounding can cost it.
pub(crate) const MARGIN: f64 = 2e-11;
