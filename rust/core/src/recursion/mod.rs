//! The recursive greedy of Ghuge and Nagarajan (arXiv:1812.01768), for every reward and every track.
//!
//! `walker` is the recursion itself. `printed` guesses budgets as Algorithms 1 and 2 do, and `lazy` is the tuned way.
//! `waves` shares out the top level's guesses.

mod cache;
mod lazy;
mod links;
mod piece;
mod plan;
mod printed;
mod walker;
mod waves;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

pub use plan::{MAX_DEPTH, Settings, Split, Stride, reach};
pub use waves::{Finding, Wave};

use crate::error::require;
use crate::tree::Tree;
use crate::{Control, Error, Goal, NONE, Node, Problem};
use cache::Shared;
use links::Row;
use piece::Frontier;
use plan::Plan;
use walker::{Call, Walker};

/// The recursion on one problem, with the memo that its depths share.
pub struct Recursion {
    problem: Problem,
    plan: Plan,
    /// Whether a node has a weight, so that loads differ.
    loaded: bool,
    rows: Shared<Node, Row>,
    memo: Shared<Call, Frontier>,
    capped: AtomicBool,
    calls: AtomicU64,
}

pub struct Outcome {
    /// The best tree or, if all budgets were asked for, the best of each cost. Empty if none holds the required nodes.
    pub trees: Vec<Tree>,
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
            plan: Plan::new(&problem, settings)?,
            loaded: problem.sites.iter().any(|site| site.weight > 0.0),
            problem,
            rows: Shared::new(settings.memory / 2),
            memo: Shared::new(settings.memory / 2),
            capped: AtomicBool::new(false),
            calls: AtomicU64::new(0),
        })
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The least depth that provably reaches an optimal tree, if there is one up to [`MAX_DEPTH`].
    pub fn covering_depth(&self) -> Option<usize> {
        Some(self.plan.covering_depth).filter(|&depth| depth <= MAX_DEPTH)
    }

    pub fn levels_per_step(&self) -> usize {
        self.plan.levels_per_step
    }

    /// How many nodes can be a separator, which is what the running time depends on.
    pub fn separators(&self) -> usize {
        self.plan.end_count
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
        work: impl FnMut(&Wave) -> Result<Vec<Finding>, Error>,
    ) -> Result<Outcome, Error> {
        require((1..=MAX_DEPTH).contains(&depth), "the depth is out of range")?;
        let (best, complete) = self.top_level(depth, control, work)?;
        let mut walker = Walker::new(self, control);
        let expand = |piece| {
            let mut arcs = Vec::new();
            for step in best.steps(piece).iter().filter(|step| step.link != NONE) {
                arcs.extend(walker.whole_row(step.from).arcs(step.link));
            }
            Tree::spanning(&self.problem, &arcs)
        };
        Ok(Outcome { trees: best.pieces.iter().map(expand).collect(), complete })
    }
}
