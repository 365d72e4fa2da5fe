//! The bound from the fact that a tree holds a path to each required node.

use super::quick::{QuickBound, least_load};
use crate::problem::{Goal, Problem};
use crate::tolerance::MARGIN;

/// The dearest of the cheapest paths to the required nodes, plus their least load. It takes two Dijkstra searches.
pub(super) struct FarthestTerminal;

impl QuickBound for FarthestTerminal {
    fn of(problem: &Problem) -> f64 {
        if problem.goal != Goal::Connect {
            return f64::NEG_INFINITY;
        }
        let farthest = problem.required().map(|v| problem.cheapest_paths().distance[v as usize]).fold(0.0, f64::max);
        (farthest + least_load(problem)) * (1.0 - MARGIN)
    }
}
