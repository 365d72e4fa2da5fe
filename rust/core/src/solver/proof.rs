//! One worker's share of the proof: branch and bound or, for a dense reward, the bound that is made for it.

use std::sync::Mutex;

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
    /// Only the `first` worker has a use for a dense reward's bound, and a slow reward gets none: it could not be tight.
    pub fn new(problem: &'p Problem, seed: u64, first: bool) -> Self {
        let beyond_branching = problem.budget().is_finite() && (problem.dense || problem.too_bulky());
        match (beyond_branching, first && !problem.reward.slow()) {
            (false, _) => Self::Exact(Box::new(BranchAndBound::new(problem, seed))),
            (true, true) => Self::Overlap(problem, None),
            (true, false) => Self::Done,
        }
    }

    /// The same proof without the heuristics that look for trees on its way.
    pub fn blind(mut self) -> Self {
        if let Self::Exact(exact) = &mut self {
            exact.drop_heuristics();
        }
        self
    }

    /// Does one step, and says whether there was one.
    pub fn step(&mut self, queue: &Mutex<NodeQueue>, incumbent: &Incumbent, meter: &mut Meter) -> bool {
        match self {
            Self::Exact(exact) => exact.step(queue, incumbent, meter),
            Self::Overlap(problem, unmade @ None) => {
                *unmade = OverlapBound::new(problem, &incumbent.best(), meter).ok().map(Box::new);
                unmade.is_some()
            }
            Self::Overlap(_, Some(bound)) => {
                let proven = bound.step(meter);
                if let Ok(proven) = meter.control.unless_failed(proven) {
                    incumbent.raise_bound(proven);
                }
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
