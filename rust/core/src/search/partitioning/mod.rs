//! Set partitioning over the root's subtrees, where flows are limited and the tree spans the graph.
//!
//! Good trees differ in how they pack the demands, which annealing changes only slowly. So the subtrees that it meets are
//! pooled, more are generated from the prices of a Lagrangian relaxation, and a dive picks some that hold each node once.
//! This finds trees, and proves nothing.

mod pool;
mod pricing;
mod relaxation;

use fastrand::Rng;

use super::editing::forest::Forest;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::tree::Tree;
use pool::Pool;
use pricing::Pricing;
use relaxation::Relaxation;
use relaxation::VOLUME;

struct DiveParameters {
    /// The passes of column generation before the first dive.
    first_passes: usize,
    /// The passes of column generation before each later dive.
    later_passes: usize,
    /// The steps of the volume algorithm in a pass.
    steps: usize,
    /// A dive takes all subtrees with more than this share at once.
    sure_share: f64,
    /// A dive lowers each share by a random part of itself, up to this.
    noise: f64,
    /// The pool keeps so many subtrees for each node.
    pooled_per_node: usize,
}

const DIVE: DiveParameters =
    DiveParameters { first_passes: 20, later_passes: 3, steps: 60, sure_share: 0.75, noise: 0.2, pooled_per_node: 60 };

pub(super) struct Partitioning<'p> {
    problem: &'p Problem,
    pool: Pool,
    pricing: Pricing<'p>,
    /// The relaxation of the whole problem, from the first dive on.
    relaxation: Option<Relaxation>,
}

impl<'p> Partitioning<'p> {
    /// The problem must have flows, and no budget.
    pub fn new(problem: &'p Problem, rng: &mut Rng) -> Self {
        Self { problem, pool: Pool::new(problem, rng), pricing: Pricing::new(problem), relaxation: None }
    }

    /// Pools the subtrees of a whole tree.
    pub fn record(&mut self, forest: &Forest, meter: &mut Meter) {
        self.pool.record(forest, meter);
    }

    /// Disjoint subtrees that hold most nodes. `loss` is that of the best tree so far.
    pub fn dive(&mut self, loss: f64, rng: &mut Rng, meter: &mut Meter) -> Tree {
        let passes = if self.relaxation.is_some() { DIVE.later_passes } else { DIVE.first_passes };
        let mut whole = self.relaxation.take().unwrap_or_else(|| Relaxation::new(self.problem, loss));
        for _ in 0..passes {
            self.improve(&mut whole, meter);
        }
        let (mut rest, mut tree) = (whole.clone(), Tree::default());
        while !meter.expired() {
            let noisy = |&(at, share): &(usize, f64)| (at, share * (1.0 - DIVE.noise * rng.f64()));
            let mut ranked: Vec<_> =
                rest.shares.iter().filter(|entry| entry.1 > VOLUME.used_share).map(noisy).collect();
            ranked.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
            let sure = ranked.iter().take_while(|entry| entry.1 > DIVE.sure_share).count();
            let Some(taken) = ranked.get(..sure.max(1)) else { break };
            let before = tree.arcs.len();
            for &(at, _) in taken {
                let subtree = &self.pool.subtrees[at];
                if rest.take(subtree) {
                    tree.arcs.extend(&subtree.arcs);
                }
            }
            if tree.arcs.len() == before {
                break;
            }
            self.improve(&mut rest, meter);
        }
        if self.pool.forget(DIVE.pooled_per_node * self.problem.graph.node_count(), &whole.prices, meter) {
            whole.shares.clear();
        }
        self.relaxation = Some(whole);
        tree
    }

    /// One pass of column generation.
    fn improve(&mut self, relaxation: &mut Relaxation, meter: &mut Meter) {
        for &(at, _) in relaxation.shares.iter().filter(|entry| entry.1 > VOLUME.used_share) {
            if meter.expired() {
                return;
            }
            self.pricing.vary(at, relaxation, &mut self.pool, meter);
        }
        relaxation.ascend(&self.pool, DIVE.steps, meter);
    }
}
