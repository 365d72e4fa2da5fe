//! A reward as a sum of concave functions of linear ones, which is the form that the bounds can use.

/// A concave function of a row's load, which is zero at zero and never falls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    Sqrt,
    Log1p,
    /// The load, up to a cap.
    Capped(f64),
    /// 1 - exp(-load): the chance of a detection, if each entry is minus the logarithm of its chance of a miss.
    Detection,
}

impl Curve {
    #[inline]
    pub(crate) fn value(self, load: f64) -> f64 {
        match self {
            Self::Sqrt => load.sqrt(),
            Self::Log1p => load.ln_1p(),
            Self::Capped(cap) => load.min(cap),
            Self::Detection => -(-load).exp_m1(),
        }
    }

    /// The slope of a tangent.
    pub(crate) fn slope(self, load: f64) -> f64 {
        match self {
            Self::Sqrt => 0.5 / load.sqrt(),
            Self::Log1p => 1.0 / (1.0 + load),
            Self::Capped(cap) => f64::from(load < cap),
            Self::Detection => (-load).exp(),
        }
    }
}

/// One term of a reward: a weight times a curve of the sum of the items' entries.
#[derive(Clone, Debug)]
pub struct ConcaveRow {
    pub weight: f64,
    pub curve: Curve,
    pub entries: Vec<(u32, f64)>,
}
