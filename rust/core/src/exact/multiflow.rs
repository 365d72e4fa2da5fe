//! A branch node's use of the flow relaxation, which takes the place of its blends where it applies.

use super::node::{BranchNode, Workspace};
use super::parameters::{Effort, PARAMETERS};
use crate::bound::{Aims, Multiflow, Relaxation};
use crate::incumbent::Support;
use crate::meter::Meter;
use crate::problem::{Problem, Site};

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
        if self.multiflow.is_none() && (self.flows_tried || !effort.may_start_flows) {
            return false;
        }
        // Only blends find the price of a load beside that of a cost.
        let ready = problem.max_load().is_infinite() || self.share <= PARAMETERS.load_priced_share;
        let timed = problem.timed();
        let untimed = timed.then(|| {
            let sites = problem.sites.iter().map(|&site| Site { due: f64::INFINITY, ..site }).collect();
            Problem { sites, ..problem.clone() }
        });
        let untimed = untimed.as_ref().map(|problem| Relaxation::new(problem, relaxation.offset));
        let flows = untimed.as_ref().unwrap_or(relaxation);
        let dual = if let Some(multiflow) = &mut self.multiflow {
            let aims = Aims { steps: effort.gradient_steps, bound: self.dual.bound, cutoff };
            match multiflow.round(flows, (&mut self.prices, &mut self.usage), aims, ascent, meter) {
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
        } else if ready && Multiflow::applies(problem) {
            let (dual, multiflow) = Multiflow::start(flows, (&self.prices, cutoff), ascent, meter);
            (self.multiflow, self.flows_tried, self.share) = (multiflow, true, self.share.min(PARAMETERS.shares.1));
            self.usage.fill(0.0);
            dual
        } else {
            return false;
        };
        if dual.bound > self.dual.bound || self.dual.costs.is_empty() {
            self.dual = dual;
        }
        if self.flow_rounds() >= PARAMETERS.finishing.0 && !timed && self.dual.bound < cutoff {
            // A first-order method is slow at the last digits, which one blend often finds.
            self.weigh_cuts(relaxation, &mut workspace.rng);
            let dual = relaxation.blend(&self.dual, (PARAMETERS.finishing.1, &self.prices), cutoff, ascent, meter);
            if dual.bound > self.dual.bound {
                self.dual = dual;
            }
        }
        true
    }

    /// Whether the root should have another visit for the flow relaxation's sake. That does not see deadlines, so under
    /// those the blends take over when it has done.
    pub(super) fn flows_persist(&mut self, bound: f64, cutoff: f64) -> bool {
        let (problem, Some(multiflow)) = (&self.reduced.problem, &mut self.multiflow) else { return false };
        let timed = problem.timed();
        if !(timed && multiflow.rounds >= PARAMETERS.timed_rounds) && multiflow.persists(problem, bound, cutoff) {
            return true;
        }
        if timed {
            (self.multiflow, self.share) = (None, PARAMETERS.shares.1);
        }
        timed
    }

    /// The whole's arcs that the relaxation uses, after so much work.
    pub(super) fn support(&self, whole: &Problem, work: u64) -> Support {
        let used = self.reduced.origins.iter().zip(&self.usage).filter(|arc| *arc.1 > PARAMETERS.least_support);
        let arcs = used.flat_map(|arc| arc.0).chain(&self.reduced.fixed).copied().collect();
        Support { arcs: self.reduced.either_way(whole, arcs), work }
    }
}
