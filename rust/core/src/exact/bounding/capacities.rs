//! A branch node's use of the [bound on capacities](CapacityPrices), once every node that is left is required.

use super::method::{Bounding, Descent, Effort, Outlook, Raised, Workspace};
use super::state::DualState;
use crate::bound::CapacityPrices;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::streets::Tariff;
use crate::tree::Tree;

struct CapacityBoundParameters {
    /// Below a branching decision, the prices start with at least this step.
    least_branch_step: f64,
    /// The root is not split until the step has fallen to this.
    settled_step: f64,
}

const CAPACITY_BOUND: CapacityBoundParameters = CapacityBoundParameters { least_branch_step: 0.1, settled_step: 0.01 };

#[derive(Clone)]
pub(super) struct CapacityBound(CapacityPrices);

impl Bounding for CapacityBound {
    fn suits(problem: &Problem) -> bool {
        problem.goal == Goal::Connect && problem.flows.is_some()
    }

    /// Without q-arbs it cannot see the steps in a price, which the cable relaxation then does better.
    fn start(state: &DualState, _: Effort) -> Option<Self> {
        let problem = &state.reduced.problem;
        let stepped =
            || problem.partly_built() || Tariff::new(problem).is_some_and(|tariff| tariff.corners().next().is_some());
        CapacityPrices::new(problem).filter(|_| CapacityPrices::by_q_arbs(problem) || !stepped()).map(Self)
    }

    fn raise(
        &mut self,
        state: &mut DualState,
        effort: Effort,
        cutoff: f64,
        workspace: &mut Workspace,
        meter: &mut Meter,
    ) -> Raised {
        // Reductions fix no arcs in a problem with flows, so `state.reduced.offset` is zero, and the bound need not add it.
        let (steps, lent) = (effort.capacity_steps, (&mut workspace.ascent, &mut workspace.rng));
        state.dual = self.0.raise(&state.reduced.problem, (steps, cutoff), &mut state.usage, lent, meter);
        Raised::Done(Tree::default())
    }

    fn outlook(&mut self, _: &mut DualState, _: f64, _: f64) -> Outlook {
        if self.0.step > CAPACITY_BOUND.settled_step { Outlook::Hopeful } else { Outlook::Exhausted }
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
