//! The reduction test by resources.

use super::presolver::Presolver;
use super::stage::{ReductionTest, Stage};
use crate::control::Stopped;
use crate::graph::Node;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::resources::{Use, amount_of};
use crate::tolerance::REORDERING;

/// Removes the arcs that use more of a resource than the arcs into the other required nodes can leave. It takes O(m).
pub(crate) struct SpentResources;

impl ReductionTest for SpentResources {
    fn applies(problem: &Problem) -> bool {
        problem.resources.is_some()
    }

    fn apply(presolver: &mut Presolver, stage: Stage, meter: &mut Meter) -> Result<(), Stopped> {
        let (problem, graph) = (presolver.problem, &*presolver.problem.graph);
        let (Some(resources), Stage::First { .. } | Stage::Repeat | Stage::Branch) = (&problem.resources, stage) else {
            return Ok(());
        };
        meter.pass(2 * graph.arc_count())?;
        let certain: Vec<Vec<Use>> = graph.nodes().map(|v| least_uses(presolver, v)).collect();
        let mut spare: Vec<f64> = resources.limits.iter().map(|limit| limit * (1.0 + REORDERING)).collect();
        certain.iter().flatten().for_each(|used| spare[used.resource as usize] -= used.amount);
        for arc in graph.arc_ids() {
            let counted = &certain[graph.head(arc) as usize];
            let fits = |used: &Use| used.amount - amount_of(counted, used.resource) <= spare[used.resource as usize];
            presolver.live[arc as usize] &= resources.of(arc).iter().all(fits);
        }
        Ok(())
    }
}

/// What every tree uses for the arc into a node.
fn least_uses(presolver: &Presolver, node: Node) -> Vec<Use> {
    let mut hops = presolver.entering(node).filter(|_| presolver.sites[node as usize].required);
    let mut least = hops.next().map_or(Vec::new(), |hop| presolver.problem.uses(hop.arc).to_vec());
    while let Some(hop) = hops.next().filter(|_| !least.is_empty()) {
        least.retain_mut(|used| {
            used.amount = used.amount.min(amount_of(presolver.problem.uses(hop.arc), used.resource));
            used.amount > 0.0
        });
    }
    least
}
