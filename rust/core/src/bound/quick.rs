//! What a quick bound is, and what the quick bounds share.

use crate::graph::Paths;
use crate::problem::Problem;

/// A bound that costs about one shortest-path search, so that every solve can have it with its first tree.
pub(super) trait QuickBound {
    /// No feasible tree's loss is below this. It may be minus infinity, and it gives up what rounding can have added.
    fn of(problem: &Problem) -> f64;
}

/// The load that the required nodes put on every tree.
pub(super) fn least_load(problem: &Problem) -> f64 {
    let load =
        |earliest: Paths| problem.required().map(|v| problem.site(v).weight * earliest.distance[v as usize]).sum();
    problem.earliest_paths().map_or(0.0, load)
}
