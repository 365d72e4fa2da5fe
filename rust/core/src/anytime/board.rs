//! The best tree and the best bound, where every worker can see them.

use std::sync::{Arc, Mutex};

use crate::Problem;
use crate::bound::Grain;
use crate::control::lock;
use crate::meter::Meter;
use crate::tree::Tree;

#[derive(Clone)]
struct Notes {
    best: Arc<Tree>,
    loss: f64,
    solved: bool,
    floor: f64,
    suggestion: Option<Tree>,
}

impl Notes {
    fn closed(&self, grain: Grain) -> bool {
        self.floor >= grain.cutoff(self.loss)
    }
}

pub(crate) struct Board {
    grain: Grain,
    notes: Mutex<Notes>,
}

impl Board {
    /// Only trees with a loss under `loss` are of interest; `best` need not be that good, or feasible.
    pub fn new(grain: Grain, best: Tree, loss: f64) -> Self {
        Self {
            grain,
            notes: Mutex::new(Notes {
                best: Arc::new(best),
                loss,
                solved: false,
                floor: f64::NEG_INFINITY,
                suggestion: None,
            }),
        }
    }

    pub fn empty(problem: &Problem) -> Self {
        Self::new(Grain::of(problem), Tree::default(), problem.hopeless())
    }

    /// Whether a tree was kept.
    pub fn solved(&self) -> bool {
        lock(&self.notes).solved
    }

    pub fn best(&self) -> Arc<Tree> {
        Arc::clone(&lock(&self.notes).best)
    }

    pub fn loss(&self) -> f64 {
        lock(&self.notes).loss
    }

    /// The least bound that proves the best tree optimal.
    pub fn cutoff(&self) -> f64 {
        self.grain.cutoff(self.loss())
    }

    /// A bound on every tree's loss. It equals the best loss once that is proven optimal.
    pub fn floor(&self) -> f64 {
        let notes = lock(&self.notes);
        if notes.closed(self.grain) { notes.loss } else { self.grain.round_up(notes.floor) }
    }

    /// Whether no better tree exists.
    pub fn closed(&self) -> bool {
        lock(&self.notes).closed(self.grain)
    }

    pub fn raise_floor(&self, floor: f64) {
        let mut notes = lock(&self.notes);
        notes.floor = notes.floor.max(floor);
    }

    /// Scores a tree afresh, keeps it if it is the best, and returns its loss.
    pub fn offer(&self, problem: &Problem, tree: Tree, meter: &mut Meter) -> f64 {
        meter.spend(10 * tree.arcs.len() + problem.graph.node_count() / 4 + problem.gain_work());
        let loss = tree.loss(problem);
        if !(meter.control.failed() && problem.reward.slow()) {
            self.keep(tree, loss);
        }
        loss
    }

    /// The same, for a tree whose loss is known.
    pub fn keep(&self, tree: Tree, loss: f64) {
        let mut notes = lock(&self.notes);
        if loss < notes.loss {
            (notes.best, notes.loss, notes.solved) = (Arc::new(tree), loss, true);
        }
    }

    /// Leaves a tree for a search to start from.
    pub fn suggest(&self, tree: Tree) {
        lock(&self.notes).suggestion = Some(tree);
    }

    pub fn take_suggestion(&self) -> Option<Tree> {
        lock(&self.notes).suggestion.take()
    }

    /// A copy for one worker, so that what it sees does not depend on the others' speed.
    pub fn fork(&self) -> Self {
        Self { grain: self.grain, notes: Mutex::new(lock(&self.notes).clone()) }
    }

    pub fn merge(&self, fork: &Self) {
        let (mut notes, mut other) = (lock(&self.notes), lock(&fork.notes));
        if other.loss < notes.loss {
            (notes.best, notes.loss, notes.solved) = (Arc::clone(&other.best), other.loss, true);
        }
        notes.floor = notes.floor.max(other.floor);
        notes.suggestion = other.suggestion.take();
    }
}
