//! The least-cost test (Beasley), on paths of two arcs.
//!
//! The two arcs can replace the one in any tree, at no more cost, so an optimal tree stays.

use super::presolver::Presolver;
use super::stage::{ReductionTest, Stage};
use crate::control::Stopped;
use crate::graph::NONE;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::resources::within;
use crate::tolerance::MARGIN;

struct DetoursParameters {
    /// Detours are sought only at nodes with more arcs out than this.
    least_degree: usize,
    /// A detour begins with one of so many cheapest arcs.
    first_arcs: usize,
}

const DETOURS: DetoursParameters = DetoursParameters { least_degree: 4, first_arcs: 12 };

/// Removes each arc that a path of two cheaper arcs beats, where paths track nothing. It takes O(m).
pub(crate) struct Detours;

impl ReductionTest for Detours {
    fn applies(problem: &Problem) -> bool {
        !problem.tracked()
    }

    fn apply(presolver: &mut Presolver, stage: Stage, meter: &mut Meter) -> Result<(), Stopped> {
        let Stage::First { .. } = stage else { return Ok(()) };
        let (problem, graph) = (presolver.problem, &*presolver.problem.graph);
        // While the root is open, each optimal tree must stay, whichever of its nodes is taken for the root.
        let factor = if problem.unrooted() { 1.0 + MARGIN } else { 1.0 };
        let mut direct = vec![(NONE, NONE); graph.node_count()];
        for u in graph.nodes().filter(|&u| graph.leaving(u).len() > DETOURS.least_degree && !problem.tracked()) {
            let dearest = graph.leaving(u).last().map_or(0.0, |hop| hop.cost);
            graph.leaving(u).iter().for_each(|hop| direct[hop.node as usize] = (u, hop.arc));
            for first in graph.leaving(u).iter().take(DETOURS.first_arcs) {
                let seconds = graph.leaving(first.node).iter().take(graph.leaving(u).len() * 2);
                for second in seconds.take_while(|second| first.cost + second.cost <= dearest) {
                    meter.spend(1);
                    let (tail, arc) = direct[second.node as usize];
                    if tail == u
                        && (first.cost + second.cost) * factor <= graph.cost(arc)
                        && first.cost.max(second.cost) < graph.cost(arc)
                        && problem.uses(second.arc).is_empty()
                        && within(problem.uses(first.arc), problem.uses(arc))
                    {
                        presolver.live[arc as usize] = false;
                    }
                }
            }
            meter.pass(0)?;
        }
        Ok(())
    }
}
