//! The incumbent: the best tree so far, and the best lower bound on the loss, where every worker can see them.

mod granularity;

use std::sync::{Arc, Mutex};

pub(crate) use granularity::Granularity;

use crate::control::lock;
use crate::graph::ArcId;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::tree::Tree;

/// The arcs that a relaxation uses, among which a very good tree is likely.
#[derive(Clone)]
pub(crate) struct Support {
    pub arcs: Vec<ArcId>,
    /// The work that the relaxation took.
    pub work: u64,
}

#[derive(Clone)]
struct Record {
    best: Arc<Tree>,
    loss: f64,
    solved: bool,
    bound: f64,
    suggestion: Option<Tree>,
    support: Option<Support>,
    outline: Option<Tree>,
}

impl Record {
    fn closed(&self, granularity: Granularity) -> bool {
        self.bound >= granularity.cutoff(self.loss)
    }
}

pub(crate) struct Incumbent {
    granularity: Granularity,
    record: Mutex<Record>,
}

impl Incumbent {
    /// Only trees with a loss under `loss` are of interest; `best` need not be that good, or feasible.
    pub fn new(granularity: Granularity, best: Tree, loss: f64) -> Self {
        Self {
            granularity,
            record: Mutex::new(Record {
                best: Arc::new(best),
                loss,
                solved: false,
                bound: f64::NEG_INFINITY,
                suggestion: None,
                support: None,
                outline: None,
            }),
        }
    }

    /// An incumbent with no tree yet.
    pub fn empty(problem: &Problem) -> Self {
        Self::new(Granularity::of(problem), Tree::default(), problem.hopeless())
    }

    /// Whether a tree was kept.
    pub fn solved(&self) -> bool {
        lock(&self.record).solved
    }

    pub fn best(&self) -> Arc<Tree> {
        Arc::clone(&lock(&self.record).best)
    }

    pub fn loss(&self) -> f64 {
        lock(&self.record).loss
    }

    /// The least bound that proves the best tree optimal.
    pub fn cutoff(&self) -> f64 {
        self.granularity.cutoff(self.loss())
    }

    /// A bound on every tree's loss. It equals the best loss once that is proven optimal.
    pub fn bound(&self) -> f64 {
        let record = lock(&self.record);
        if record.closed(self.granularity) { record.loss } else { self.granularity.round_up(record.bound) }
    }

    /// Whether no better tree exists.
    pub fn closed(&self) -> bool {
        lock(&self.record).closed(self.granularity)
    }

    /// Takes a proven bound, if it is the best, and credits the meter's running part with the rise.
    pub fn raise_bound(&self, bound: f64, meter: &mut Meter) {
        let mut record = lock(&self.record);
        let rise = bound.min(record.loss) - record.bound;
        meter.credit(0, if rise.is_finite() { rise.max(0.0) } else { 0.0 });
        record.bound = record.bound.max(bound);
    }

    /// Scores a tree afresh, keeps it if it is the best, and returns its loss.
    pub fn offer(&self, problem: &Problem, tree: Tree, meter: &mut Meter) -> f64 {
        meter.spend(10 * tree.arcs.len() + problem.graph.node_count() / 4 + problem.gain_work());
        let loss = tree.loss(problem);
        if !(meter.control.failed() && problem.reward.slow()) {
            meter.credit(u64::from(self.keep(tree, loss)), 0.0);
        }
        loss
    }

    /// Keeps a tree whose loss is known, if it is the best, and says whether it is.
    pub fn keep(&self, tree: Tree, loss: f64) -> bool {
        let mut record = lock(&self.record);
        let better = loss < record.loss;
        if better {
            (record.best, record.loss, record.solved) = (Arc::new(tree), loss, true);
        }
        better
    }

    /// Leaves a tree for a search to start from.
    pub fn suggest(&self, tree: Tree) {
        lock(&self.record).suggestion = Some(tree);
    }

    pub fn take_suggestion(&self) -> Option<Tree> {
        lock(&self.record).suggestion.take()
    }

    /// Leaves the tree that a relaxation's flows follow most, for pivoting to start from. It may break any limit.
    pub fn suggest_outline(&self, tree: Tree) {
        lock(&self.record).outline = Some(tree);
    }

    pub fn take_outline(&self) -> Option<Tree> {
        lock(&self.record).outline.take()
    }

    /// Leaves some arcs for a search to look among.
    pub fn suggest_support(&self, support: Support) {
        lock(&self.record).support = Some(support);
    }

    pub fn take_support(&self) -> Option<Support> {
        lock(&self.record).support.take()
    }

    /// A copy for one worker, so that what it sees does not depend on the others' speed.
    pub fn fork(&self) -> Self {
        Self { granularity: self.granularity, record: Mutex::new(lock(&self.record).clone()) }
    }

    /// Takes over what a [fork](Self::fork) has found.
    pub fn merge(&self, fork: &Self) {
        let (mut record, mut other) = (lock(&self.record), lock(&fork.record));
        if other.loss < record.loss {
            (record.best, record.loss, record.solved) = (Arc::clone(&other.best), other.loss, true);
        }
        record.bound = record.bound.max(other.bound);
        (record.suggestion, record.support) = (other.suggestion.take(), other.support.take());
        record.outline = other.outline.take();
    }
}
