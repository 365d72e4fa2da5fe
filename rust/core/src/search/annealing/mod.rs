//! Simulated annealing over the moves: what it minimises, which move it tries, and one round of cooling.

pub(super) mod energy;
pub(super) mod roulette;
pub(super) mod round;
