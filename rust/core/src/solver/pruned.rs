//! The recursion, pruned by a dual solution. It lives here, above both the recursion and the bounds.

use std::sync::Arc;

use fastrand::Rng;

use super::strategy::{Strategy, Traits};
use crate::bound::{Certificate, DualAscent};
use crate::control::Control;
use crate::error::Error;
use crate::exact::{BranchNode, Effort, Workspace};
use crate::meter::Meter;
use crate::problem::{Problem, Score};
use crate::recursion::{Pruning, Recursion};
use crate::reduce::ReducedProblem;
use crate::tolerance::MARGIN;

struct PruningParameters {
    /// The blends in the dual solution that prunes the recursion.
    blends: usize,
}

const PRUNING: PruningParameters = PruningParameters { blends: 150 };

/// A bound on the reward of a problem's trees, and the reduced costs that go with it.
pub struct RewardBound {
    closure: Problem,
    dual: Certificate,
}

impl RewardBound {
    /// Solves the dual on the recursion's metric closure. `known` is some tree's reward, which gives the prices a scale.
    pub fn new(recursion: &Recursion, known: f64, control: &Control) -> Result<Self, Error> {
        let closure = recursion.closure()?;
        let known = &Score { reward: known, ..Score::default() };
        let mut node = BranchNode::fresh(
            ReducedProblem::all_of(&closure),
            Strategy::choose(&closure, Traits::of(&closure), &[]).exact,
            known,
        );
        let mut workspace = Workspace { ascent: DualAscent::default(), rng: Rng::with_seed(0) };
        let blends = Effort::blends(PRUNING.blends);
        node.raise_dual(blends, -known.reward, &mut workspace, &mut Meter::new(control));
        Ok(Self { closure, dual: node.state.dual })
    }

    /// No tree earns more.
    pub fn reward(&self) -> f64 {
        -self.dual.bound
    }

    /// What prunes the links that are in no tree of at least this reward.
    pub fn pruning(&self, reward: f64) -> Pruning {
        let room = self.reward() - reward + MARGIN * self.reward().abs();
        Pruning::new(Arc::clone(&self.closure.graph), self.closure.root, self.dual.costs.clone(), room)
    }
}
