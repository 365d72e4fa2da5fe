//! Where each round of annealing starts. The strategy picks one of three rules.

pub(super) mod alternating;
pub(super) mod dives;
pub(super) mod pool;
pub(super) mod rule;
