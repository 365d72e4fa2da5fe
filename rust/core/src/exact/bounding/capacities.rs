//! A branch node's use of the [bound on capacities](CapacityPrices), once every node that is left is required.

use super::method::{Bounding, Descent, Effort, Raised, Workspace};
use super::state::DualState;
use crate::bound::CapacityPrices;
use crate::exact::parameters::PARAMETERS;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::tree::Tree;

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
        state.share = self.0.step * PARAMETERS.capacity_step.1;
        Raised::Done(Tree::default())
    }

    fn inherited(&self, descent: &Descent) -> Option<Box<dyn Bounding>> {
        let mut prices = self.0.renumbered(&descent.node_map.nodes);
        if descent.branched {
            prices.step = prices.step.max(PARAMETERS.capacity_step.0);
        }
        Some(Box::new(Self(prices)))
    }

    fn duplicate(&self) -> Box<dyn Bounding> {
        Box::new(self.clone())
    }
}
