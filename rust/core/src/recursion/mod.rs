//! The recursive greedy of Ghuge and Nagarajan (arXiv:1812.01768), for every reward and every track.
//!
//! At depth `d` it earns `1/d` of the best tree of [`reach`]`(d)` *links*, which are arcs of the metric closure, in time
//! that is polynomial for each depth. `worker` is the recursion itself. `printed` guesses budgets as Algorithms 1 and 2
//! do, and `lazy` is the tuned way. `waves` shares out the top level's guesses.

mod cache;
mod frontier;
mod lazy;
mod links;
mod printed;
mod pruning;
mod setup;
mod state;
mod waves;
mod worker;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

pub use pruning::Pruning;
pub use setup::{MAX_DEPTH, Settings, Split, Stride, reach};
pub use state::Recursion;
pub use waves::{TaskResult, Wave};

use cache::Shared;
use setup::Setup;
use worker::Worker;

use crate::control::Control;
use crate::error::{Error, require};
use crate::graph::{Arcs, Graph, NONE, Node};
use crate::paths;
use crate::problem::{Goal, Problem};
use crate::tree::Tree;

/// What one depth has found.
pub struct Outcome {
    /// The best tree or, if all budgets were asked for, the best of each cost. Empty if none holds the required nodes.
    pub trees: Vec<Tree>,
    /// The most that one of them adds to the given items, at the ends of its links.
    pub gain: f64,
    /// Whether the depth was finished.
    pub complete: bool,
}

impl Recursion {
    /// The problem's goal must be [`Goal::Earn`]. Its required nodes are the top level's responsibilities.
    pub fn new(mut problem: Problem, settings: Settings) -> Result<Self, Error> {
        require(matches!(problem.goal, Goal::Earn { .. }), "the recursion solves orienteering problems")?;
        require(
            problem.terminals() <= 4,
            "the recursion takes at most 4 required nodes; the default solver takes any",
        )?;
        // Every tree holds the required nodes, so they are in `X` from the start.
        for site in problem.sites.iter_mut().filter(|site| site.required && site.worth > 0.0) {
            problem.given.push(site.item);
            site.worth = 0.0;
        }
        Ok(Self {
            setup: Setup::new(&problem, settings)?,
            loaded: problem.sites.iter().any(|site| site.weight > 0.0),
            problem,
            pruning: None,
            rows: Shared::new(settings.memory / 2),
            memo: Shared::new(settings.memory / 2),
            capped: AtomicBool::new(false),
            calls: AtomicU64::new(0),
        })
    }

    /// Leaves out the partial trees that a dual solution of [`Self::closure`] rules out. No depth may have run yet.
    #[must_use]
    pub fn pruned(self, pruning: Pruning) -> Self {
        Self { pruning: Some(pruning), ..self }
    }

    /// The problem on the metric closure, with an arc for each link. Paths must track nothing.
    pub fn closure(&self) -> Result<Problem, Error> {
        require(!self.problem.tracked(), "paths with lengths or priorities have no metric closure")?;
        let (graph, ends, mut arcs) = (&self.problem.graph, &self.setup.ends, Arcs::default());
        for from in graph.nodes().filter(|&v| v == self.problem.root || ends[v as usize]) {
            let paths = paths::cheapest(graph, from, self.problem.budget() - self.setup.from_root[from as usize]);
            for &to in paths.order.iter().filter(|&&to| to != from && ends[to as usize]) {
                arcs.tails.push(from);
                arcs.heads.push(to);
                arcs.costs.push(paths.distance[to as usize]);
            }
        }
        Ok(Problem { graph: Graph::new(graph.node_count(), arcs)?.into(), ..self.problem.clone() })
    }

    /// The most reduced cost that the links from a node on may have.
    fn room_at(&self, node: Node) -> f64 {
        self.pruning.as_ref().map_or(f64::INFINITY, |pruning| pruning.room_at(node))
    }

    /// The problem, with its required nodes among the given items.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The least depth that provably reaches an optimal tree, if there is one up to [`MAX_DEPTH`].
    pub fn covering_depth(&self) -> Option<usize> {
        Some(self.setup.covering_depth).filter(|&depth| depth <= MAX_DEPTH)
    }

    pub fn levels_per_step(&self) -> usize {
        self.setup.levels_per_step
    }

    /// How many nodes can be a separator, which is what the running time depends on.
    pub fn separators(&self) -> usize {
        self.setup.end_count
    }

    /// Whether a Pareto-best path was dropped, which voids the theorem.
    pub fn capped(&self) -> bool {
        self.capped.load(Relaxed)
    }

    pub fn calls(&self) -> u64 {
        self.calls.load(Relaxed)
    }

    /// Runs one depth on this machine's threads. The outcome does not depend on their number.
    pub fn run(&self, depth: usize, control: &Control) -> Result<Outcome, Error> {
        self.run_with(depth, control, |wave| Ok(self.work(wave, control)))
    }

    /// Runs one depth, with `work` standing in for [`Self::work`], here or elsewhere.
    pub fn run_with(
        &self,
        depth: usize,
        control: &Control,
        work: impl FnMut(&Wave) -> Result<Vec<TaskResult>, Error>,
    ) -> Result<Outcome, Error> {
        require((1..=MAX_DEPTH).contains(&depth), "the depth is out of range")?;
        let (best, complete) = self.top_level(depth, control, work)?;
        let mut worker = Worker::new(self, control);
        let expand = |tree| {
            let mut arcs = Vec::new();
            for step in best.steps(tree).iter().filter(|step| step.link != NONE) {
                arcs.extend(worker.whole_row(step.from).arcs(step.link));
            }
            Tree::spanning(&self.problem, &arcs)
        };
        let gain = best.trees.iter().map(|tree| tree.totals.gain).fold(0.0, f64::max);
        Ok(Outcome { trees: best.trees.iter().map(expand).collect(), gain, complete })
    }
}
