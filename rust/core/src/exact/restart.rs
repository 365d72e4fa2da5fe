//! Restarts: the root node of an undirected problem goes through the undirected tests again.
//!
//! They and elimination by reduced cost feed each other, but they discard the dual solution. So their result is used only
//! if it is clearly smaller, and after a failure they wait for a tighter bound or get a larger allowance.

use fastrand::Rng;

use super::node::BranchNode;
use super::parameters::PARAMETERS;
use crate::control::Stopped;
use crate::graph::Node;
use crate::meter::Meter;
use crate::problem::Score;
use crate::reduce::undirected::EdgeGraph;
use crate::reduce::{Presolver, ReducedProblem, undirected};

/// What earlier restarts have shown.
#[derive(Clone, Copy)]
pub(crate) struct RestartSchedule {
    /// The next one waits until the gap is under this.
    gap: f64,
    max_pairs: usize,
    first: bool,
}

impl Default for RestartSchedule {
    fn default() -> Self {
        Self { gap: f64::INFINITY, max_pairs: PARAMETERS.region_pairs.0, first: true }
    }
}

impl BranchNode {
    pub fn restart_is_due(&self, cutoff: f64) -> bool {
        let (problem, arcs) = (&self.reduced.problem, self.reduced.problem.graph.arc_count());
        self.reduced.two_way
            && (self.multiflow.is_none() || self.restarts.first || self.flow_rounds() >= PARAMETERS.restart_rounds)
            && cutoff - self.dual.bound < self.restarts.gap
            && (arcs as f64) < PARAMETERS.restart_arcs_per_node * problem.graph.node_count() as f64
            && problem.terminals() > PARAMETERS.restart_terminals.max(arcs / PARAMETERS.restart_arcs_per_terminal)
    }

    /// What the undirected tests leave. `None` if no tree under the cutoff is left.
    pub fn restarted(self, cutoff: f64, rng: &mut Rng, meter: &mut Meter) -> Result<Option<Self>, Stopped> {
        let (problem, max_pairs) = (&self.reduced.problem, self.restarts.max_pairs);
        let mut graph = EdgeGraph::new(&Presolver::new(problem), meter)?;
        let terminals = undirected::simplify(&mut graph, meter)?;
        let reach = undirected::solve_regions(&mut graph, terminals, max_pairs, meter)?;
        undirected::simplify(&mut graph, meter)?;
        let Some(edges) = graph.finish(problem, meter)? else { return Ok(None) };
        let kept = edges.problem.graph.node_count() as f64 / problem.graph.node_count() as f64;
        let broaden = kept > PARAMETERS.regions_stalled.0
            && reach > PARAMETERS.regions_stalled.1
            && max_pairs < PARAMETERS.region_pairs.1;
        let restarts = RestartSchedule {
            first: false,
            gap: if broaden || kept < PARAMETERS.restart_kept {
                f64::INFINITY
            } else {
                PARAMETERS.restart_gap * (cutoff - self.dual.bound)
            },
            max_pairs: if broaden { PARAMETERS.region_pairs.2 * max_pairs } else { max_pairs },
        };
        if kept >= PARAMETERS.restart_kept {
            return Ok(Some(Self { restarts, ..self }));
        }
        let reduced = rerooted(edges.within(&self.reduced), rng, meter)?;
        Ok(reduced.map(|reduced| Self { restarts, ..Self::fresh(reduced, &Score::default()) }))
    }
}

/// An undirected problem, directed away from a random terminal. Each root's ascent rules out other arcs.
fn rerooted(mut edges: ReducedProblem, rng: &mut Rng, meter: &mut Meter) -> Result<Option<ReducedProblem>, Stopped> {
    let problem = &mut edges.problem;
    let terminals: Vec<Node> = problem.graph.nodes().filter(|&v| problem.site(v).required).collect();
    if let Some(root) = rng.choice(terminals) {
        problem.sites.swap(problem.root as usize, root as usize);
        problem.root = root;
    }
    Ok(Presolver::new(&edges.problem).finish(meter)?.map(|reduced| reduced.within(&edges)))
}
