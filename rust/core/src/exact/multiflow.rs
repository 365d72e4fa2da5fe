//! A branch node's use of the flow relaxation, which takes the place of its blends where it applies.

use super::node::{BranchNode, Workspace};
use super::parameters::{Effort, PARAMETERS};
use crate::bound::{Aims, Multiflow, Relaxation};
use crate::incumbent::Support;
use crate::meter::Meter;
use crate::problem::Problem;

impl BranchNode {
    /// The rounds that the flow relaxation has had, here and above.
    pub fn flow_rounds(&self) -> u32 {
        self.multiflow.as_ref().map_or(0, |multiflow| multiflow.rounds)
    }

    /// Starts the flow relaxation, or gives it a round. Says whether it could.
    pub(super) fn follow_flows(
        &mut self,
        relaxation: &mut Relaxation,
        (effort, cutoff): (Effort, f64),
        workspace: &mut Workspace,
        meter: &mut Meter,
    ) -> bool {
        let (problem, ascent) = (relaxation.problem, &mut workspace.ascent);
        // Only blends find the price of a load beside that of a cost.
        let priced = problem.max_load().is_infinite() || self.share <= PARAMETERS.load_priced_share;
        let dual = if let Some(multiflow) = &mut self.multiflow {
            let aims = Aims { steps: effort.gradient_steps, bound: self.dual.bound, cutoff };
            match multiflow.round(relaxation, (&mut self.prices, &mut self.usage), aims, ascent, meter) {
                Ok(Some(dual)) => {
                    self.share = PARAMETERS.shares.0;
                    dual
                }
                Ok(None) => {
                    self.multiflow = None;
                    self.follow(cutoff, true, meter).arcs.iter().for_each(|&arc| self.usage[arc as usize] = 1.0);
                    return false;
                }
                Err(_) => return true,
            }
        } else if effort.may_start_flows && !self.flows_tried && priced && Multiflow::applies(problem) {
            let (dual, multiflow) = Multiflow::start(relaxation, (&self.prices, cutoff), ascent, meter);
            (self.multiflow, self.flows_tried, self.share) = (multiflow, true, self.share.min(PARAMETERS.shares.1));
            self.usage.fill(0.0);
            dual
        } else {
            return false;
        };
        if dual.bound > self.dual.bound || self.dual.costs.is_empty() {
            self.dual = dual;
        }
        if self.flow_rounds() >= PARAMETERS.finishing.0 && self.dual.bound < cutoff {
            // A first-order method is slow at the last digits, which one blend often finds.
            self.weigh_cuts(relaxation, &mut workspace.rng);
            let dual = relaxation.blend(&self.dual, (PARAMETERS.finishing.1, &self.prices), cutoff, ascent, meter);
            if dual.bound > self.dual.bound {
                self.dual = dual;
            }
        }
        true
    }

    /// The whole's arcs that the flow relaxation uses, after a round of so much work.
    pub(super) fn support(&self, whole: &Problem, work: u64) -> Support {
        let used = self.reduced.origins.iter().zip(&self.usage).filter(|arc| *arc.1 > PARAMETERS.least_support);
        let arcs = used.flat_map(|arc| arc.0).chain(&self.reduced.fixed).copied().collect();
        Support { arcs: self.reduced.either_way(whole, arcs), work }
    }
}
