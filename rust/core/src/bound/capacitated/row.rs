//! A constraint that the bound on capacities has priced.

/// One priced constraint, of the form "activity ≤ limit".
#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    /// The best price so far, and the one that is being tried.
    pub price: f64,
    pub trial: f64,
    /// By how much the last relaxed tree breaks it, and the running mean of that.
    pub excess: f64,
    pub mean: f64,
}
