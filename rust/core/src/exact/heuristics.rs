//! The trees that branch and bound gets from its relaxations on the way.

use fastrand::Rng;

use super::node::BranchNode;
use super::parameters::PARAMETERS;
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::search;
use crate::tree::Tree;

pub(super) struct Heuristics<'p> {
    whole: &'p Problem,
    rng: Rng,
    /// The work that descents have had.
    pub work: u64,
    /// The best of the latest relaxed trees with its loss, and how many there were.
    batch: (Option<(Tree, f64)>, usize),
}

impl<'p> Heuristics<'p> {
    pub fn new(whole: &'p Problem, rng: Rng) -> Self {
        Self { whole, rng, work: 0, batch: (None, 0) }
    }

    /// Offers the best subtree of a node's relaxed tree. Where the bound is tight, as it often is for prizes, that is
    /// the optimum.
    ///
    /// Under a budget it leaves some unspent, so the best of each batch gets a descent, and is suggested to the search.
    /// These trees meet deadlines in ways that annealing seldom finds.
    pub fn trim_relaxed(
        &mut self,
        node: &BranchNode,
        relaxed: Tree,
        visit: u64,
        incumbent: &Incumbent,
        meter: &mut Meter,
    ) {
        let (whole, (batch, sweeps, visits)) = (self.whole, PARAMETERS.relaxed_trees);
        let budgeted = matches!(whole.goal, Goal::Earn { .. }) && !whole.reward.slow() && !relaxed.arcs.is_empty();
        if !(budgeted || whole.goal == Goal::Collect) {
            return;
        }
        let tree = node.reduced.lift(whole, &search::trim(&node.reduced.problem, relaxed, meter));
        let loss = incumbent.offer(whole, tree.clone(), meter);
        if !budgeted {
            return;
        }
        let (best, count) = std::mem::take(&mut self.batch);
        let best = best.filter(|best| best.1 <= loss).unwrap_or((tree, loss));
        if count + 1 < batch {
            self.batch = (Some(best), count + 1);
            return;
        }
        let before = meter.work();
        if let Some(tree) = search::descend(whole, &best.0, (sweeps, visits * visit), self.rng.u64(..), meter) {
            incumbent.suggest(tree.clone());
            incumbent.offer(whole, tree, meter);
        }
        self.work += meter.work() - before;
    }

    /// Offers a tree that is grown by a node's reduced costs. One from the root is also suggested to the search.
    pub fn grow_guided(
        &mut self,
        node: &BranchNode,
        at_root: bool,
        visit: u64,
        incumbent: &Incumbent,
        meter: &mut Meter,
    ) {
        let divisor = if node.multiflow.is_some() || node.is_large() { PARAMETERS.guided_by_flows.0 } else { 1 };
        let before = meter.work();
        if let Some(tree) = node.guided_tree(visit / divisor, &mut self.rng, meter) {
            let tree = node.reduced.lift(self.whole, &tree);
            if at_root {
                incumbent.suggest(tree.clone());
            }
            incumbent.offer(self.whole, tree, meter);
        }
        self.work += meter.work() - before;
    }
}
