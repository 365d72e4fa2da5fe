//! Rounding a bound up to the next loss that a tree can have.

use crate::problem::{Goal, Problem};
use crate::tolerance::{EXACT, closing, common_divisor};

/// A bound must pass zero by this much to prove a positive loss.
///
/// Bounds give up a share of their terms for rounding. That does not cover the floats next to zero, whose rounding is
/// no share of them. Prices move in proportion to the gap, so a cutoff among those floats would draw every term there.
const CLEAR_OF_ZERO: f64 = 1e-150;

/// A whole number that divides every tree's loss, or 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Granularity(f64);

impl Granularity {
    pub fn of(problem: &Problem) -> Self {
        let arcs = problem.graph.arcs();
        let costs = common_divisor(arcs.costs.iter().copied());
        let whole = |holds: bool| Self(f64::from(holds));
        let loaded = problem.flows.is_some() || problem.sites.iter().any(|site| site.weight > 0.0);
        let whole_loads = || {
            let amounts = problem.sites.iter().flat_map(|site| [site.weight, site.demand]);
            common_divisor(amounts.chain(arcs.lengths.iter().copied())) > 0.0
                && problem.flows.as_ref().is_none_or(|flows| flows.integral())
        };
        match problem.goal {
            Goal::Connect if loaded => whole(costs > 0.0 && whole_loads()),
            Goal::Connect | Goal::Cover => Self(costs),
            Goal::Collect => whole(costs > 0.0 && problem.reward.integral() && (!loaded || whole_loads())),
            Goal::Earn { .. } => whole(problem.reward.integral()),
        }
    }

    pub fn round_up(self, bound: f64) -> f64 {
        if self.0 > 0.0 && bound.abs() < 0.1 * EXACT {
            // Adding zero turns the negative zero of a ceiling into a plain one.
            ((bound - CLEAR_OF_ZERO) / self.0).ceil() * self.0 + 0.0
        } else {
            bound
        }
    }

    /// The least bound that shows that no tree is better than `loss`.
    pub fn cutoff(self, loss: f64) -> f64 {
        if loss.is_finite() { closing(loss).min((loss - self.0 + CLEAR_OF_ZERO).next_up()) } else { loss }
    }
}
