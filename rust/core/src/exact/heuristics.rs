//! The trees that branch and bound gets from its relaxations on the way.
//!
//! A *relaxed tree* is the relaxation's own, trimmed until it is feasible. A *guided tree* is grown under the reduced
//! costs, as in the ascend-and-prune of Polzin and Vahdati Daneshmand. Each costs about one greedy tree and a short
//! descent.

use fastrand::Rng;

use super::node::BranchNode;
use crate::graph::Hop;
use crate::heap::Heap;
use crate::incumbent::{Incumbent, Support};
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::search::{self, SearchPlan};
use crate::tree::Tree;

struct HeuristicsParameters {
    /// Under a budget, the best of so many relaxed trees gets a descent, with a sweep for each of them.
    batch: usize,
    /// That descent gets at most the work of so many visits.
    batch_visits: u64,
    /// In growing a guided tree, the weight of an arc's reduced cost.
    reduced_cost_weight: f64,
    /// In growing a guided tree, the weight of an arc's own cost.
    cost_weight: f64,
    /// An arc that the flow relaxation uses in full counts with this share of its own cost.
    used_cost_share: f64,
    /// The descent from a guided tree gets the work of the visit. Under the flow relaxation or on a large graph visits
    /// are long, so there that work is divided by this.
    long_visit_divisor: u64,
    /// An arc is in the relaxation's support if its usage is over this.
    least_support: f32,
    /// An outline raises each arc's usage by a random share of up to this.
    outline_noise: f64,
}

const HEURISTICS: HeuristicsParameters = HeuristicsParameters {
    batch: 10,
    batch_visits: 2,
    reduced_cost_weight: 3.6,
    cost_weight: 0.36,
    used_cost_share: 0.02,
    long_visit_divisor: 6,
    least_support: 0.05,
    outline_noise: 0.3,
};

pub(super) struct Heuristics<'p> {
    whole: &'p Problem,
    descents: SearchPlan,
    rng: Rng,
    /// The work that descents have had.
    pub work: u64,
    /// The best of the latest relaxed trees with its loss, and how many there were.
    batch: (Option<(Tree, f64)>, usize),
}

impl<'p> Heuristics<'p> {
    pub fn new(whole: &'p Problem, descents: SearchPlan, rng: Rng) -> Self {
        Self { whole, descents, rng, work: 0, batch: (None, 0) }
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
        let whole = self.whole;
        let budgeted = matches!(whole.goal, Goal::Earn { .. }) && !whole.reward.slow() && !relaxed.arcs.is_empty();
        if !(budgeted || whole.goal == Goal::Collect) {
            return;
        }
        let tree = node.state.reduced.lift(whole, &search::trim(node.problem(), relaxed, meter));
        let loss = incumbent.offer(whole, tree.clone(), meter);
        if !budgeted {
            return;
        }
        let (best, count) = std::mem::take(&mut self.batch);
        let best = best.filter(|best| best.1 <= loss).unwrap_or((tree, loss));
        if count + 1 < HEURISTICS.batch {
            self.batch = (Some(best), count + 1);
            return;
        }
        let before = meter.work();
        if let Some(tree) = search::descend(
            whole,
            self.descents,
            &best.0,
            (HEURISTICS.batch as f64, HEURISTICS.batch_visits * visit),
            self.rng.u64(..),
            meter,
        ) {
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
        let (state, fractional) = (&node.state, node.rounds().is_some());
        let price = |hop: &Hop| {
            let unused = if fractional { 1.0 - f64::from(state.usage[hop.arc as usize]) } else { 1.0 };
            HEURISTICS.reduced_cost_weight * state.dual.costs[hop.arc as usize] / state.prices.cost
                + HEURISTICS.cost_weight * hop.cost * unused.powi(3).max(HEURISTICS.used_cost_share)
        };
        let divisor = if fractional || node.problem().graph.is_large() { HEURISTICS.long_visit_divisor } else { 1 };
        let before = meter.work();
        if let Some(tree) =
            search::guided_tree(node.problem(), self.descents, price, visit / divisor, &mut self.rng, meter)
        {
            let tree = node.state.reduced.lift(self.whole, &tree);
            if at_root {
                incumbent.suggest(tree.clone());
            }
            incumbent.offer(self.whole, tree, meter);
        }
        self.work += meter.work() - before;
    }
}

/// The tree that a node's fractional solution follows most, grown as in Prim's algorithm. It may break any limit.
pub(super) fn outline(node: &BranchNode, whole: &Problem, rng: &mut Rng) -> Tree {
    let (problem, usage, noise) = (node.problem(), &node.state.usage, HEURISTICS.outline_noise * rng.f64());
    let (mut heap, mut held, mut arcs) = (Heap::default(), vec![false; problem.sites.len()], Vec::new());
    heap.push(0.0, (problem.root, None));
    while let Some((_, (v, arc))) = heap.pop() {
        if !std::mem::replace(&mut held[v as usize], true) {
            arcs.extend(arc);
            for hop in problem.graph.leaving(v).iter().filter(|hop| usage[hop.arc as usize] > HEURISTICS.least_support)
            {
                heap.push(-f64::from(usage[hop.arc as usize]) * (1.0 + noise * rng.f64()), (hop.node, Some(hop.arc)));
            }
        }
    }
    node.state.reduced.lift(whole, &Tree { arcs })
}

/// The whole's arcs that a node's relaxation uses, after so much work.
pub(super) fn support(node: &BranchNode, whole: &Problem, work: u64) -> Support {
    let (reduced, usage) = (&node.state.reduced, &node.state.usage);
    let used = reduced.origins.iter().zip(usage).filter(|arc| *arc.1 > HEURISTICS.least_support);
    let arcs = used.flat_map(|arc| arc.0).chain(&reduced.fixed).copied().collect();
    Support { arcs: reduced.either_way(whole, arcs), work }
}
