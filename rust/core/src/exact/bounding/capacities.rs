//! A branch node's use of the [bound on capacities](CapacityPrices), once every node that is left is required.

use super::method::{Bounding, Descent, Effort, Raised, Workspace};
use super::state::DualState;
use crate::bound::CapacityPrices;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::tree::Tree;

struct CapacityBoundParameters {
    /// Below a branching decision, the prices start with at least this step.
    least_branch_step: f64,
    /// The step times this stands for the node's share, which tells whether the bound has settled.
    share_per_step: f64,
}

const CAPACITY_BOUND: CapacityBoundParameters = CapacityBoundParameters { least_branch_step: 0.1, share_per_step: 4.0 };

#[derive(Clone)]
pub(super) struct CapacityBound(CapacityPrices);

impl Bounding for CapacityBound {
    fn suits(problem: &Problem) -> bool {
        problem.goal == Goal::Connect && problem.flows.is_some()
    }

    fn start(state: &DualState, _: Effort) -> Option<Self> {
        CapacityPrices::new(&state.reduced.problem).map(Self)
    }

    fn raise(
        &mut self,
        state: &mut DualState,
        effort: Effort,
        cutoff: f64,
        workspace: &mut Workspace,
        meter: &mut Meter,
    ) -> Raised {
        // Paths track length, so no arc was contracted, and there is no offset.
        let (steps, lent) = (effort.capacity_steps, (&mut workspace.ascent, &mut workspace.rng));
        state.dual = self.0.raise(&state.reduced.problem, (steps, cutoff), &mut state.usage, lent, meter);
        state.share = self.0.step * CAPACITY_BOUND.share_per_step;
        Raised::Done(Tree::default())
    }

    fn inherited(&self, descent: &Descent) -> Option<Box<dyn Bounding>> {
        let mut prices = self.0.renumbered(&descent.node_map.nodes);
        if descent.branched {
            prices.step = prices.step.max(CAPACITY_BOUND.least_branch_step);
        }
        Some(Box::new(Self(prices)))
    }

    fn duplicate(&self) -> Box<dyn Bounding> {
        Box::new(self.clone())
    }
}
