//! A branch node's use of the [flow relaxation](Multiflow). It starts at the root, and has one round in each visit.
//!
//! The relaxation does not see deadlines, so under those it has a few rounds, and dual ascent goes on from its bound.

use std::sync::Arc;

use super::method::{Bounding, Descent, Effort, Outlook, Raised, Workspace};
use super::state::DUAL;
use super::state::DualState;
use crate::bound::{Aims, Certificate, Multiflow, Relaxation};
use crate::meter::Meter;
use crate::problem::{Problem, Site, Track};
use crate::tree::Tree;

struct FlowBoundParameters {
    /// Under a limit on the load, the relaxation starts once the blends' share has fallen to this.
    load_priced_share: f64,
    /// Under deadlines the relaxation has at most so many rounds.
    timed_rounds: u32,
    /// Below a branch whose gap is over this share, dual ascent takes over. A decision there moves the dual solution
    /// farther than a round of gradient steps can follow.
    widest_gap: f64,
    /// After the first rounds, each round ends with a blend of this share.
    blend_share: f64,
}

const FLOW_BOUND: FlowBoundParameters =
    FlowBoundParameters { load_priced_share: 0.2, timed_rounds: 3, widest_gap: 0.04, blend_share: 0.12 };

#[derive(Clone)]
pub(super) enum FlowBound {
    Unstarted,
    /// The problem was too large at the first visit. It may fit at the second, after reduced costs have shrunk it.
    Waiting,
    Running(Multiflow),
}

impl Bounding for FlowBound {
    fn suits(problem: &Problem) -> bool {
        problem.flows.is_none() && problem.track != Track::Priority
    }

    fn start(state: &DualState, effort: Effort) -> Option<Self> {
        let problem = &state.reduced.problem;
        // Only blends find the price of a load beside that of a cost.
        let ready = problem.max_load().is_infinite() || state.share <= FLOW_BOUND.load_priced_share;
        (effort.at_root && ready && Multiflow::applies(problem)).then_some(Self::Unstarted)
    }

    fn raise(
        &mut self,
        state: &mut DualState,
        effort: Effort,
        cutoff: f64,
        workspace: &mut Workspace,
        meter: &mut Meter,
    ) -> Raised {
        let reduced = Arc::clone(&state.reduced);
        let (problem, ascent, timed) = (&reduced.problem, &mut workspace.ascent, reduced.problem.timed());
        let untimed = timed.then(|| {
            let sites = problem.sites.iter().map(|&site| Site { due: f64::INFINITY, ..site }).collect();
            Problem { sites, ..problem.clone() }
        });
        let mut relaxation = Relaxation::new(untimed.as_ref().unwrap_or(problem), reduced.offset);
        let mut raised = Raised::Done(Tree::default());
        let dual = if let Self::Running(multiflow) = self {
            let aims = Aims { steps: effort.gradient_steps, bound: state.dual.bound, cutoff };
            match multiflow.round(&relaxation, (&mut state.prices, &mut state.usage), aims, ascent, meter) {
                Ok(Some(dual)) => {
                    state.share = DUAL.least_share;
                    dual
                }
                Ok(None) => return give_up(state, cutoff, meter),
                Err(_) => return raised,
            }
        } else {
            let aims = (&state.prices, cutoff);
            let dual = if Multiflow::fits(problem, state.priced, meter.control) {
                let (dual, multiflow) = Multiflow::start(&relaxation, aims, ascent, meter);
                match multiflow {
                    Some(multiflow) => *self = Self::Running(multiflow),
                    None => raised = Raised::Last,
                }
                dual
            } else if matches!(self, Self::Unstarted) {
                *self = Self::Waiting;
                Multiflow::first_certificate(&relaxation, aims, ascent, meter)
            } else {
                return give_up(state, cutoff, meter);
            };
            state.share = state.share.min(DUAL.largest_share);
            state.usage.fill(0.0);
            dual
        };
        if dual.bound > state.dual.bound || state.dual.costs.is_empty() {
            state.dual = dual;
        }
        if self.rounds() >= Some(Multiflow::FIRST_ROUNDS) && !timed && state.dual.bound < cutoff {
            // A first-order method is slow at the last digits, which one blend often finds.
            state.weigh_cuts(&mut relaxation, &mut workspace.rng);
            let dual = relaxation.blend(&state.dual, (FLOW_BOUND.blend_share, &state.prices), cutoff, ascent, meter);
            if dual.bound > state.dual.bound {
                state.dual = dual;
            }
        }
        raised
    }

    fn inherited(
        &self,
        &Descent { parent, child, node_map, branched, bound, cutoff }: &Descent,
    ) -> Option<Box<dyn Bounding>> {
        if branched && cutoff - bound > FLOW_BOUND.widest_gap * cutoff.abs() {
            return None;
        }
        let Self::Running(multiflow) = self else { return Some(self.duplicate()) };
        let nodes = (&node_map.nodes[..], &node_map.numbers[..]);
        Some(Box::new(Self::Running(multiflow.renumbered((parent, &child.problem), nodes, child.origins.iter()))))
    }

    fn duplicate(&self) -> Box<dyn Bounding> {
        Box::new(self.clone())
    }

    fn outlook(&mut self, state: &mut DualState, bound: f64, cutoff: f64) -> Outlook {
        let (problem, Self::Running(multiflow)) = (&state.reduced.problem, self) else { return Outlook::Hopeful };
        let timed = problem.timed();
        if !(timed && multiflow.rounds >= FLOW_BOUND.timed_rounds) && multiflow.persists(problem, bound, cutoff) {
            Outlook::Hopeful
        } else if timed {
            state.share = DUAL.largest_share;
            Outlook::HandsOver
        } else {
            Outlook::Exhausted
        }
    }

    fn rounds(&self) -> Option<u32> {
        Some(if let Self::Running(multiflow) = self { multiflow.rounds } else { 0 })
    }

    fn with_shares(&self, state: &DualState, workspace: &mut Workspace, meter: &mut Meter) -> Option<Certificate> {
        let Self::Running(multiflow) = self else { return None };
        let relaxation = || Relaxation::new(&state.reduced.problem, state.reduced.offset);
        (multiflow.rounds > 0)
            .then(|| multiflow.with_shares(&relaxation(), &state.prices, &mut workspace.ascent, meter))
    }

    fn bytes(&self) -> usize {
        if let Self::Running(multiflow) = self { multiflow.bytes() } else { 0 }
    }
}

/// Leaves dual ascent a first tree, and the prices that it suggests.
fn give_up(state: &mut DualState, cutoff: f64, meter: &mut Meter) -> Raised {
    state.follow(cutoff, true, meter).arcs.iter().for_each(|&arc| state.usage[arc as usize] = 1.0);
    Raised::Unable
}
