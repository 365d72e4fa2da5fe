//! The bound from the fact that a tree holds an arc into each of its nodes.

use super::quick::{QuickBound, least_load};
use crate::problem::{Goal, Problem};
use crate::tolerance::MARGIN;
use crate::worths::most_reward;

/// Lets every node be had for its cheapest arc, which leaves a fractional knapsack (Dantzig). It takes one sort.
pub(super) struct CheapestArcs;

impl QuickBound for CheapestArcs {
    fn of(problem: &Problem) -> f64 {
        let base = problem.earnings().value();
        let mut earners: Vec<(f64, f64)> =
            problem.earners().map(|v| (problem.least_in_cost(v), problem.site(v).worth)).collect();
        earners.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        let bound = match problem.goal {
            Goal::Connect => problem.required().map(|v| problem.least_in_cost(v)).sum::<f64>() + least_load(problem),
            Goal::Collect => {
                let lost = problem.full.value - base - earners.iter().map(|earner| earner.1).sum::<f64>();
                lost + earners.iter().map(|&(in_cost, worth)| in_cost.min(worth)).sum::<f64>()
                    - MARGIN * problem.full.value
            }
            Goal::Cover => fill(
                earners.iter().map(|&(in_cost, worth)| (worth, in_cost)),
                problem.full.value * (1.0 - MARGIN) - base,
            ),
            Goal::Earn { budget, .. } => {
                return -most_reward(problem).min((base + fill(earners.into_iter(), budget)) * (1.0 + MARGIN));
            }
        };
        (bound * (1.0 - MARGIN)).max(0.0)
    }
}

/// The value of (size, value) items taken in order, the last one in part, until their sizes fill `room`.
fn fill(items: impl Iterator<Item = (f64, f64)>, mut room: f64) -> f64 {
    let mut total = 0.0;
    for (size, value) in items {
        if size > room {
            return total + value * room.max(0.0) / size;
        }
        room -= size;
        total += value;
    }
    total
}
