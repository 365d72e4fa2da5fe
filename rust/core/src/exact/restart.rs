//! Restarts: the root node of an undirected problem goes through the undirected tests again.
//!
//! They and elimination by reduced cost feed each other, but they discard the dual solution. So their result is used only
//! if it is clearly smaller, and after a failure they wait for a tighter bound or get a larger allowance.

use fastrand::Rng;

use crate::bound::Multiflow;
use crate::control::Stopped;
use crate::graph::Node;
use crate::meter::Meter;
use crate::reduce::undirected::EdgeGraph;
use crate::reduce::{Presolver, ReducedProblem, rebuild, undirected};

struct RestartParameters {
    /// Restarts pay only on graphs with under so many arcs to a node, as planar ones have.
    most_arcs_per_node: f64,
    /// Restarts pay only on graphs with under so many arcs to a terminal.
    most_arcs_per_terminal: usize,
    /// With no more terminals than this, the subset program is faster.
    least_terminals: usize,
    /// A restart's result is used if less than this share of the nodes stays.
    most_kept: f64,
    /// After a restart that failed, the next waits until this share of the gap is left.
    next_gap: f64,
    /// The pairs of forests that a join of two regions may try, at first.
    first_pairs: usize,
    /// The allowance of pairs stops growing here.
    most_pairs: usize,
    /// The allowance grows by this factor after a restart that has stalled.
    pairs_growth: usize,
    /// A restart has stalled if more than this share of the nodes stays, though the regions took in as many.
    stalled_share: f64,
}

const RESTART: RestartParameters = RestartParameters {
    most_arcs_per_node: 3.8,
    most_arcs_per_terminal: 50,
    least_terminals: 40,
    most_kept: 0.9,
    next_gap: 0.5,
    first_pairs: 300,
    most_pairs: 100_000,
    pairs_growth: 4,
    stalled_share: 0.65,
};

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
        Self { gap: f64::INFINITY, max_pairs: RESTART.first_pairs, first: true }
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
    /// `gap` is the root's, and `rounds` are those of its bounding method, which a restart discards. So each restart but
    /// the first waits for a few.
    pub fn is_due(&self, root: &ReducedProblem, gap: f64, rounds: Option<u32>) -> bool {
        let (problem, arcs) = (&root.problem, root.problem.graph.arc_count());
        root.two_way
            && (self.first || rounds.is_none_or(|rounds| rounds >= Multiflow::FIRST_ROUNDS))
            && gap < self.gap
            && (arcs as f64) < RESTART.most_arcs_per_node * problem.graph.node_count() as f64
            && problem.terminals() > RESTART.least_terminals.max(arcs / RESTART.most_arcs_per_terminal)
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
        let broaden = kept > RESTART.stalled_share && reach > RESTART.stalled_share && max_pairs < RESTART.most_pairs;
        *self = Self {
            first: false,
            gap: if broaden || kept < RESTART.most_kept { f64::INFINITY } else { RESTART.next_gap * gap },
            max_pairs: if broaden { RESTART.pairs_growth * max_pairs } else { max_pairs },
        };
        if kept >= RESTART.most_kept {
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
