//! Restarts: the root node of an undirected problem goes through the undirected tests again.
//!
//! They and elimination by reduced cost feed each other, but they discard the dual solution. So their result is used only
//! if it is clearly smaller, and after a failure they wait for a tighter bound or get a larger allowance.

use fastrand::Rng;

use super::parameters::PARAMETERS;
use crate::control::Stopped;
use crate::graph::Node;
use crate::meter::Meter;
use crate::reduce::undirected::EdgeGraph;
use crate::reduce::{Presolver, ReducedProblem, rebuild, undirected};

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

/// What a restart has left.
pub(super) enum Restart {
    /// Too much to be worth the loss of the dual solution.
    Unchanged,
    Smaller(Box<ReducedProblem>),
    /// No tree under the cutoff.
    Empty,
}

impl RestartSchedule {
    /// `gap` is the root's, and `rounds` are those that its bounding method would lose.
    pub fn is_due(&self, root: &ReducedProblem, gap: f64, rounds: Option<u32>) -> bool {
        let (problem, arcs) = (&root.problem, root.problem.graph.arc_count());
        root.two_way
            && (self.first || rounds.is_none_or(|rounds| rounds >= PARAMETERS.restart_rounds))
            && gap < self.gap
            && (arcs as f64) < PARAMETERS.restart_arcs_per_node * problem.graph.node_count() as f64
            && problem.terminals() > PARAMETERS.restart_terminals.max(arcs / PARAMETERS.restart_arcs_per_terminal)
    }

    /// Runs the undirected tests on the root, and schedules the next restart by how they fare.
    pub(super) fn restart(
        &mut self,
        root: &ReducedProblem,
        gap: f64,
        rng: &mut Rng,
        meter: &mut Meter,
    ) -> Result<Restart, Stopped> {
        let (problem, max_pairs) = (&root.problem, self.max_pairs);
        let mut graph = EdgeGraph::new(&Presolver::new(problem), meter)?;
        let terminals = undirected::simplify(&mut graph, meter)?;
        let reach = undirected::solve_regions(&mut graph, terminals, max_pairs, meter)?;
        undirected::simplify(&mut graph, meter)?;
        let Some(edges) = graph.finish(problem, meter)? else { return Ok(Restart::Empty) };
        let kept = edges.problem.graph.node_count() as f64 / problem.graph.node_count() as f64;
        let broaden = kept > PARAMETERS.regions_stalled.0
            && reach > PARAMETERS.regions_stalled.1
            && max_pairs < PARAMETERS.region_pairs.1;
        *self = Self {
            first: false,
            gap: if broaden || kept < PARAMETERS.restart_kept { f64::INFINITY } else { PARAMETERS.restart_gap * gap },
            max_pairs: if broaden { PARAMETERS.region_pairs.2 * max_pairs } else { max_pairs },
        };
        if kept >= PARAMETERS.restart_kept {
            return Ok(Restart::Unchanged);
        }
        let reduced = rerooted(edges.within(root), rng, meter)?;
        Ok(reduced.map_or(Restart::Empty, |reduced| Restart::Smaller(Box::new(reduced))))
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
    Ok(rebuild(Presolver::new(&edges.problem), meter)?.map(|reduced| reduced.within(&edges)))
}
