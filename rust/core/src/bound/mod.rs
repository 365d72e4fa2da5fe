//! Lower bounds on a problem's loss.

mod grain;
mod simple;

pub use grain::Grain;
pub use simple::simple;

/// Every bound gives up this share of the magnitudes that it adds, which exceeds what rounding can cost it.
pub(crate) const MARGIN: f64 = 2e-11;
