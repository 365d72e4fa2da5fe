//! A branch node's use of the [cable relaxation](CableRelaxation).

use std::sync::Arc;

use super::method::{Bounding, Descent, Effort, Outlook, Raised, Workspace};
use super::state::DualState;
use crate::bound::{CableRelaxation, Grain};
use crate::exact::branching::{self, Decision};
use crate::graph::Node;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::streets::Tariff;
use crate::tree::Tree;

struct CableBoundParameters {
    /// The passes of the first visit to the root.
    first_passes: usize,
    /// Each later visit to the root adds the passes so far, divided by this.
    pass_growth: usize,
    /// The most passes in a visit below the root.
    branch_passes: usize,
    /// The root is not split before it has had so many passes for each street.
    least_passes_per_street: usize,
}

const CABLE_BOUND: CableBoundParameters =
    CableBoundParameters { first_passes: 50, pass_growth: 3, branch_passes: 100, least_passes_per_street: 2 };

#[derive(Clone, Default)]
pub(super) struct CableBound {
    relaxation: Option<Arc<CableRelaxation>>,
    /// While the relaxation is still the parent's: the parent's number for each node.
    origins: Option<Vec<Node>>,
    /// The split that the last visit calls for.
    split: Option<[Decision; 2]>,
    rounds: u32,
    /// The root's bound after the visit before.
    last_bound: Option<f64>,
}

impl Bounding for CableBound {
    fn suits(problem: &Problem) -> bool {
        Tariff::describes(problem)
    }

    /// One dual ascent comes first, as this bound starts low.
    fn start(state: &DualState, _: Effort) -> Option<Self> {
        (!state.dual.costs.is_empty()).then(Self::default)
    }

    fn raise(
        &mut self,
        state: &mut DualState,
        effort: Effort,
        cutoff: f64,
        _: &mut Workspace,
        meter: &mut Meter,
    ) -> Raised {
        // Reductions fix no arcs in a problem with flows, so `state.reduced.offset` is zero.
        let problem = &state.reduced.problem;
        let mut relaxation = match (self.relaxation.take(), self.origins.take()) {
            (Some(own), None) => Arc::unwrap_or_clone(own),
            (parent, origins) => {
                match CableRelaxation::new(
                    problem,
                    (Grain::default(), cutoff),
                    parent.as_deref().zip(origins.as_deref()),
                    meter,
                ) {
                    Ok(Some(relaxation)) => relaxation,
                    Ok(None) | Err(_) => return Raised::Unable,
                }
            }
        };
        let passes = if effort.at_root {
            CABLE_BOUND.first_passes + relaxation.passes() / CABLE_BOUND.pass_growth
        } else {
            CABLE_BOUND.branch_passes
        };
        let Ok(dual) = relaxation.raise(problem, (passes, !effort.at_root), cutoff, meter) else { return Raised::Last };
        let loads = relaxation.read_usage(problem, &mut state.usage);
        (state.dual, self.split) = (dual, branching::split_by_loads(problem, &state.usage, &loads));
        (self.relaxation, self.rounds) = (Some(Arc::new(relaxation)), self.rounds + 1);
        Raised::Done(Tree::default())
    }

    /// The more streets there are, the less one split can gain.
    fn outlook(&mut self, _: &mut DualState, bound: f64, cutoff: f64) -> Outlook {
        let Some(relaxation) = &self.relaxation else { return Outlook::Exhausted };
        let (rise, streets) =
            (bound - self.last_bound.replace(bound).unwrap_or(f64::NEG_INFINITY), relaxation.streets());
        let young = relaxation.passes() < CABLE_BOUND.least_passes_per_street * streets;
        if young || rise * streets as f64 > cutoff - bound { Outlook::Hopeful } else { Outlook::Exhausted }
    }

    fn inherited(&self, descent: &Descent) -> Option<Box<dyn Bounding>> {
        Some(Box::new(Self { origins: Some(descent.node_map.nodes.clone()), ..self.clone() }))
    }

    fn split(&self) -> Option<[Decision; 2]> {
        self.split
    }

    fn duplicate(&self) -> Box<dyn Bounding> {
        Box::new(self.clone())
    }

    fn rounds(&self) -> Option<u32> {
        Some(self.rounds)
    }

    fn bytes(&self) -> usize {
        self.relaxation.as_ref().map_or(0, |relaxation| relaxation.bytes())
    }
}
