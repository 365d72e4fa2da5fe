//! One worker's share of the proof: branch and bound or, for a dense reward, the bound that is made for it.

use std::sync::Mutex;

use super::strategy::{ProofMethod, Strategy};
use crate::bound::OverlapBound;
use crate::exact::{BranchAndBound, NodeQueue};
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::Problem;

pub(super) enum Proof<'p> {
    Exact(Box<BranchAndBound<'p>>),
    /// Made on the first step, when there is a tree to fit it to.
    Overlap(&'p Problem, Option<Box<OverlapBound>>),
    /// Nothing is left that could be tight.
    Done,
}

impl<'p> Proof<'p> {
    /// Only the `first` worker has a use for a dense reward's bound.
    pub fn new(problem: &'p Problem, strategy: &Strategy, seed: u64, first: bool) -> Self {
        match strategy.proof {
            ProofMethod::BranchAndBound => Self::Exact(Box::new(BranchAndBound::new(problem, strategy.exact, seed))),
            ProofMethod::Overlap if first => Self::Overlap(problem, None),
            ProofMethod::Overlap | ProofMethod::Nothing => Self::Done,
        }
    }

    /// Does one step, and says whether there was one.
    pub fn step(&mut self, queue: &Mutex<NodeQueue>, incumbent: &Incumbent, meter: &mut Meter) -> bool {
        match self {
            Self::Exact(exact) => exact.step(queue, incumbent, meter),
            Self::Overlap(problem, unmade @ None) => {
                *unmade = meter
                    .as_part("overlap bound", |meter| OverlapBound::new(problem, &incumbent.best(), meter))
                    .ok()
                    .map(Box::new);
                unmade.is_some()
            }
            Self::Overlap(_, Some(bound)) => {
                meter.as_part("overlap bound", |meter| {
                    let proven = bound.step(meter);
                    if let Ok(proven) = meter.control.unless_failed(proven) {
                        incumbent.raise_bound(proven, meter);
                    }
                });
                if let Some(tree) = Some(bound.take_tree()).filter(|tree| !tree.arcs.is_empty()) {
                    incumbent.suggest(tree);
                }
                if bound.stalled() {
                    *self = Self::Done;
                }
                true
            }
            Self::Done => false,
        }
    }
}
