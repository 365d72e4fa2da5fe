//! Rounding a bound up to the next loss that a tree can have.

use crate::problem::{Goal, Problem};
use crate::tolerance::{EXACT, closing};

/// A whole number that divides every tree's loss, or 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Granularity(f64);

impl Granularity {
    pub fn of(problem: &Problem) -> Self {
        let arcs = problem.graph.arcs();
        let costs = common_divisor(arcs.costs.iter().copied());
        let weights = problem.sites.iter().map(|site| site.weight);
        let whole = |holds: bool| Self(f64::from(holds));
        match problem.goal {
            Goal::Connect if weights.clone().any(|weight| weight > 0.0) => {
                whole(costs > 0.0 && common_divisor(weights.chain(arcs.lengths.iter().copied())) > 0.0)
            }
            Goal::Connect | Goal::Cover => Self(costs),
            Goal::Collect => whole(costs > 0.0 && problem.reward.integral()),
            Goal::Earn { .. } => whole(problem.reward.integral()),
        }
    }

    pub fn round_up(self, bound: f64) -> f64 {
        if self.0 > 0.0 && bound.abs() < 0.1 * EXACT { (bound / self.0).ceil() * self.0 } else { bound }
    }

    /// The least bound that shows that no tree is better than `loss`.
    pub fn cutoff(self, loss: f64) -> f64 {
        if loss.is_finite() { closing(loss).min((loss - self.0).next_up()) } else { loss }
    }
}

/// The greatest common divisor, at least 1; or 0 if a value is not a whole number that sums exactly.
fn common_divisor(values: impl Iterator<Item = f64>) -> f64 {
    let mut divisor = 0_u64;
    for value in values {
        if value.fract() != 0.0 || value > 0.1 * EXACT {
            return 0.0;
        }
        let mut other = value as u64;
        while other != 0 && divisor != 1 {
            (divisor, other) = (other, divisor % other);
        }
    }
    divisor.max(1) as f64
}
