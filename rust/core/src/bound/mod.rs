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
