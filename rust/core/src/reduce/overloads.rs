//! The reduction test by capacities.

use super::presolver::Presolver;
use super::stage::{ReductionTest, Stage};
use crate::control::Stopped;
use crate::graph::{Hop, Node};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::tolerance::REORDERING;

/// Removes each arc under which its head's certain flow would overload that arc, or one that is certain to be above it.
///
/// A required node with one arc in is certain to hang there. It takes O(m).
pub(crate) struct Overloads;

impl ReductionTest for Overloads {
    fn applies(problem: &Problem) -> bool {
        problem.flows.is_some()
    }

    fn apply(presolver: &mut Presolver, stage: Stage, meter: &mut Meter) -> Result<(), Stopped> {
        let (problem, graph) = (presolver.problem, &*presolver.problem.graph);
        if problem.flows.is_none() || matches!(stage, Stage::Bounded { .. }) {
            return Ok(());
        }
        meter.pass(3 * graph.arc_count())?;
        let only_arc = |v: Node| {
            let mut hops = presolver.entering(v).filter(|_| presolver.sites[v as usize].required);
            hops.next().filter(|_| hops.next().is_none()).copied()
        };
        let certain: Vec<Option<Hop>> = graph.nodes().map(only_arc).collect();
        let mut order: Vec<Node> = graph.nodes().filter(|&v| certain[v as usize].is_none()).collect();
        let mut next = 0;
        while let Some(&u) = order.get(next) {
            next += 1;
            let hangs = |hop: &&Hop| certain[hop.node as usize].is_some_and(|only| only.arc == hop.arc);
            order.extend(graph.leaving(u).iter().filter(hangs).map(|hop| hop.node));
        }
        let mut flow: Vec<f64> = problem.sites.iter().map(|site| site.demand * (1.0 - REORDERING)).collect();
        for &v in order.iter().rev() {
            certain[v as usize].into_iter().for_each(|only| flow[only.node as usize] += flow[v as usize]);
        }
        let mut room = vec![f64::INFINITY; flow.len()];
        for &v in order.iter().filter(|&&v| v != problem.root) {
            let own = presolver.entering(v).map(|hop| problem.capacity(hop.arc)).fold(0.0, f64::max) - flow[v as usize];
            room[v as usize] = certain[v as usize].map_or(own, |only| own.min(room[only.node as usize]));
        }
        for arc in graph.arc_ids() {
            let (tail, head) = (graph.tail(arc) as usize, graph.head(arc) as usize);
            let counted = certain[head].is_some();
            presolver.live[arc as usize] &=
                flow[head] <= problem.capacity(arc) && (counted || flow[head] <= room[tail]);
        }
        Ok(())
    }
}
