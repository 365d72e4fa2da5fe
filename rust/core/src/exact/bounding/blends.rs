//! The bounding method for every problem: dual ascents that are [blended](Relaxation::blend) into the node's certificate.
//!
//! After each, a tree on the arcs that are paid for shows how the Lagrangian prices should move, as in a subgradient
//! method. A blend costs one ascent and one greedy tree.

use std::sync::Arc;

use super::method::{Bounding, Descent, Effort, Outlook, Raised, Workspace};
use super::state::DUAL;
use super::state::DualState;
use crate::bound::Relaxation;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::tree::Tree;

struct BlendsParameters {
    /// A blend that fails to raise the bound shrinks the share by this factor.
    share_decay: f64,
    /// The weight of the latest tree in an arc's usage.
    recency: f32,
    /// The root is not split until the share has fallen to this.
    settled_share: f64,
}

const BLENDS: BlendsParameters = BlendsParameters { share_decay: 0.93, recency: 0.1, settled_share: 0.04 };

pub(in crate::exact) struct Blends;

impl Bounding for Blends {
    fn suits(_: &Problem) -> bool {
        true
    }

    fn start(_: &DualState, _: Effort) -> Option<Self> {
        Some(Self)
    }

    fn raise(
        &mut self,
        state: &mut DualState,
        effort: Effort,
        cutoff: f64,
        workspace: &mut Workspace,
        meter: &mut Meter,
    ) -> Raised {
        let (reduced, mut tree) = (Arc::clone(&state.reduced), Tree::default());
        let mut relaxation = Relaxation::new(&reduced.problem, reduced.offset);
        let mut best = state.dual.clone();
        for round in 0..effort.blends {
            let fresh = state.share == 1.0;
            if !fresh {
                state.weigh_cuts(&mut relaxation, &mut workspace.rng);
            }
            state.dual =
                relaxation.blend(&state.dual, (state.share, &state.prices), cutoff, &mut workspace.ascent, meter);
            let gain = state.dual.bound - best.bound;
            if fresh || gain > 0.0 {
                best.clone_from(&state.dual);
            } else {
                state.share *= BLENDS.share_decay;
            }
            state.share = state.share.clamp(DUAL.least_share, DUAL.largest_share);
            if best.bound >= cutoff || meter.should_yield() {
                break;
            }
            tree = state.follow(cutoff, false, meter);
            let weight = if fresh { 1.0 } else { BLENDS.recency };
            state.prices.adjust_resources(&reduced.problem, &tree.arcs, (state.dual.bound, cutoff), state.share);
            for used in &mut state.usage {
                *used *= 1.0 - weight;
            }
            for &arc in &tree.arcs {
                state.usage[arc as usize] += weight;
            }
            if round >= 2 && gain.max(0.0) < effort.least_progress * (cutoff - best.bound) {
                break;
            }
        }
        state.dual = best;
        Raised::Done(tree)
    }

    fn outlook(&mut self, state: &mut DualState, _: f64, _: f64) -> Outlook {
        if state.share > BLENDS.settled_share { Outlook::Hopeful } else { Outlook::Exhausted }
    }

    fn inherited(&self, _: &Descent) -> Option<Box<dyn Bounding>> {
        None
    }

    fn duplicate(&self) -> Box<dyn Bounding> {
        Box::new(Self)
    }
}
