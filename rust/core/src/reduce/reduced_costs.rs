//! The reduction test by reduced costs (Polzin and Vahdati Daneshmand).

use super::presolver::Presolver;
use super::stage::{ReductionTest, Stage};
use crate::control::Stopped;
use crate::graph::Hop;
use crate::meter::Meter;
use crate::paths;
use crate::tolerance::MARGIN;

/// Removes the arcs that no tree under the cutoff holds, and requires the nodes that all such trees serve.
///
/// A tree with an arc holds a path to it and a path on to a wanted node, and pays their reduced costs. It takes two
/// Dijkstra searches.
pub(crate) struct ReducedCosts;

impl ReductionTest for ReducedCosts {
    fn apply(presolver: &mut Presolver, stage: Stage, meter: &mut Meter) -> Result<(), Stopped> {
        let Stage::Bounded { dual, cutoff } = stage else { return Ok(()) };
        let (problem, graph) = (presolver.problem, &*presolver.problem.graph);
        let room = (cutoff - dual.bound) * (1.0 + MARGIN);
        let step = |distance, hop: &Hop| distance + dual.costs[hop.arc as usize];
        let (nodes, source, control) = (graph.node_count(), [(problem.root, 0.0)], meter.control);
        let before = paths::spread_in_time(nodes, source, |v| graph.leaving(v), room, step, control)?.distance;
        let wanted = graph.nodes().filter(|&v| problem.site(v).wanted()).map(|v| (v, 0.0));
        let after = paths::spread_in_time(nodes, wanted, |v| graph.entering(v), room, step, control)?.distance;
        meter.pass(5 * graph.arc_count())?;
        for arc in graph.arc_ids() {
            if before[graph.tail(arc) as usize] + dual.costs[arc as usize] + after[graph.head(arc) as usize] > room {
                presolver.eliminated += usize::from(std::mem::take(&mut presolver.live[arc as usize]));
            }
        }
        for v in problem.earners().filter(|&v| dual.prizes[v as usize] > room) {
            presolver.require(v);
            presolver.eliminated += 1;
        }
        Ok(())
    }
}
