//! Simulated annealing over the moves: what it minimises, which move it tries, and one round of cooling.

pub(super) mod energy;
pub(super) mod roulette;
pub(super) mod round;

/// A number between two positive ones, drawn evenly on a log scale.
pub(super) fn log_uniform(low: f64, high: f64, rng: &mut fastrand::Rng) -> f64 {
    low * (high / low).powf(rng.f64())
}
