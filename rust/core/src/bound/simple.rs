//! Bounds that cost one or two shortest-path searches.

use crate::tolerance::MARGIN;
use crate::{Goal, Node, Problem, paths};

/// A lower bound on the loss from two facts: a tree holds a path to each of its nodes, and an arc into each.
pub fn simple(problem: &Problem) -> f64 {
    let graph = &problem.graph;
    let toll = |v: Node| graph.entering(v).first().map_or(f64::INFINITY, |hop| hop.cost);
    let mut earnings = problem.earnings();
    let base = earnings.value();
    let required = || graph.nodes().filter(|&v| problem.site(v).required);
    let farthest = required().map(|v| paths::cheapest_from_root(problem).distance[v as usize]).fold(0.0, f64::max);
    let tolls: f64 = required().map(toll).sum();

    let mut earners: Vec<(f64, f64)> = problem.earners().map(|v| (toll(v), problem.site(v).worth)).collect();
    earners.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    let bound = match problem.goal {
        Goal::Connect => {
            let load = |earliest: paths::Paths| {
                required().map(|v| problem.site(v).weight * earliest.distance[v as usize]).sum()
            };
            farthest.max(tolls) + paths::earliest(problem).map_or(0.0, load)
        }
        Goal::Collect => {
            let lost = problem.full.value - base - earners.iter().map(|earner| earner.1).sum::<f64>();
            lost + earners.iter().map(|&(toll, worth)| toll.min(worth)).sum::<f64>() - MARGIN * problem.full.value
        }
        Goal::Cover => {
            fill(earners.iter().map(|&(toll, worth)| (worth, toll)), problem.full.value * (1.0 - MARGIN) - base)
        }
        Goal::Earn { budget, .. } => {
            for v in problem.earners() {
                earnings.insert(problem.site(v).item);
            }
            return -earnings.value().min((base + fill(earners.into_iter(), budget)) * (1.0 + MARGIN));
        }
    };
    (bound * (1.0 - MARGIN)).max(0.0)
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
