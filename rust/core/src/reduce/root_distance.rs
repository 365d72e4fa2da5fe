//! The reduction test by distances from the root.
//!
//! A tree that holds an arc also holds a path to its tail, and pays for both. And the cheapest path from the root can
//! replace an arc that costs more.

use super::presolver::Presolver;
use super::stage::{ReductionTest, Stage};
use crate::control::Stopped;
use crate::graph::{Hop, Paths};
use crate::meter::Meter;
use crate::paths;
use crate::tolerance::MARGIN;

struct RootDistanceParameters {
    /// At a branch node, the test runs only if the budget is under this multiple of the dearest arc.
    tight_budget: f64,
}

const ROOT_DISTANCE: RootDistanceParameters = RootDistanceParameters { tight_budget: 3.0 };

/// Removes the arcs that the budget cannot reach, or that cost more than the way from the root to their head.
///
/// It takes one Dijkstra search.
pub(crate) struct RootDistance;

impl ReductionTest for RootDistance {
    fn apply(presolver: &mut Presolver, stage: Stage, meter: &mut Meter) -> Result<(), Stopped> {
        let dearest = || presolver.problem.graph.arcs().costs.iter().copied().fold(0.0, f64::max);
        match stage {
            Stage::Repeat => {}
            Stage::Branch if presolver.problem.budget() < ROOT_DISTANCE.tight_budget * dearest() => {}
            _ => return Ok(()),
        }
        let (problem, graph) = (presolver.problem, &*presolver.problem.graph);
        let (root, step) = ([(problem.root, 0.0)], |distance, hop: &Hop| distance + hop.cost);
        let Paths { distance, .. } =
            paths::spread_in_time(graph.node_count(), root, |v| graph.leaving(v), f64::INFINITY, step, meter.control)?;
        meter.pass(5 * graph.arc_count())?;
        for arc in graph.arc_ids() {
            let (before, after) = (distance[graph.tail(arc) as usize], distance[graph.head(arc) as usize]);
            let beaten = !problem.tracked() && problem.resources.is_none() && after < graph.cost(arc);
            presolver.live[arc as usize] &= !beaten && (before + graph.cost(arc)) * (1.0 - MARGIN) <= problem.budget();
        }
        Ok(())
    }
}
