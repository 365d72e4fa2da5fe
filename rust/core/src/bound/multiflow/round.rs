//! One round of the flow relaxation, from widening the neighbourhoods to a certificate.

use super::commodity::Positions;
use super::gradient::Gradient;
use super::lanes::Lanes;
use super::objective::Objective;
use super::state::MULTIFLOW;
use super::state::Multiflow;
use crate::bound::certificate::Certificate;
use crate::bound::dual_ascent::DualAscent;
use crate::bound::prices::Prices;
use crate::bound::relaxation::Relaxation;
use crate::control::{Control, Stopped};
use crate::meter::Meter;
use crate::problem::Problem;

struct RoundParameters {
    /// On a large graph the method is given up unless there is time to end so many rounds.
    affordable_endings: f64,
    /// A neighbourhood's margin is this share of the graph's nodes for each commodity, and `margin_nodes` more.
    margin_share: f64,
    /// The nodes that every margin has.
    margin_nodes: f64,
    /// A sink's parent joins its neighbourhood if the arc costs at most this multiple of what is prepaid.
    nearly_prepaid: f64,
    /// There may always be so many layers.
    least_layers: usize,
    /// The method is given up if its first packing has more entries than this.
    first_entries: usize,
    /// The method is also given up if its first packing holds less than this share of the neighbourhoods' nodes.
    least_fitted: f64,
    /// The largest step where a reward's rows have shares. Those move with the potentials, and do not show in the
    /// errors.
    step_with_rows: f32,
    /// The steps in the first epoch of a round. The active arcs are chosen anew for each epoch.
    first_epoch: usize,
    /// The most steps in an epoch.
    longest_epoch: usize,
    /// The potentials are averaged from this share of a round on.
    averaged_from: f64,
    /// The weight of an epoch in the running means of the primal and dual errors.
    error_weight: f64,
    /// The step settles where the primal error is this multiple of the dual one, which alone weakens the bound.
    balance: f64,
    /// From one round to the next, the step grows or shrinks by at most this factor.
    largest_step_factor: f64,
    /// A round stops when the time left is under this multiple of what an epoch and the ending last took.
    time_kept: f64,
}

const ROUND: RoundParameters = RoundParameters {
    affordable_endings: 3.0,
    margin_share: 0.6,
    margin_nodes: 2.0,
    nearly_prepaid: 1.25,
    least_layers: 3,
    first_entries: 1_500_000,
    least_fitted: 0.8,
    step_with_rows: 0.4,
    first_epoch: 10,
    longest_epoch: 40,
    averaged_from: 0.8,
    error_weight: 0.25,
    balance: 2.5,
    largest_step_factor: 1.8,
    time_kept: 1.2,
};

#[derive(Clone, Copy)]
pub(crate) struct Aims {
    /// About how many gradient steps to take.
    pub steps: usize,
    /// The best bound so far, and one that would be enough.
    pub bound: f64,
    pub cutoff: f64,
}

/// Running means of how far the two sides are from feasible, in units.
#[derive(Default)]
struct Errors {
    primal: f64,
    dual: f64,
}

impl Multiflow {
    /// A round, which also moves the `prices`. `usage` is each arc's capacity in the relaxation.
    ///
    /// `None` if the commodities overlap too much for the method, or the graph is too large for the time.
    pub fn round(
        &mut self,
        relaxation: &Relaxation,
        (prices, usage): (&mut Prices, &mut [f32]),
        aims: Aims,
        ascent: &mut DualAscent,
        meter: &mut Meter,
    ) -> Result<Option<Certificate>, Stopped> {
        if self.rounds == 0 && self.lacks_time(relaxation.problem, meter.control) {
            return Ok(None);
        }
        let Some(lanes) = self.packed(relaxation.problem, meter)? else { return Ok(None) };
        let ended = self.take_steps(relaxation, &lanes, (prices, usage), aims, meter)?;
        drop(lanes);
        self.rounds += 1;
        // Without its ascent, a round would be worth little.
        meter.end_turn();
        let mut dual = self.repaired(relaxation, prices, 0, meter);
        // The loads' price is spent on the potentials, and the ascent must not count it again.
        if let Some(traces) = relaxation.ascend_traced(&mut dual, (0.0, aims.cutoff), 1.0, ascent, meter) {
            self.absorb(relaxation.problem, traces, 0.0, meter);
        }
        self.ending = meter.control.elapsed() - ended;
        Ok(Some(dual))
    }

    /// Whether the graph is large, and the time left too short for the rounds that would pay for the first.
    fn lacks_time(&self, problem: &Problem, control: &Control) -> bool {
        problem.graph.is_large()
            && control.remaining().is_some_and(|left| left < ROUND.affordable_endings * self.ending)
    }

    fn packed(&mut self, problem: &Problem, meter: &mut Meter) -> Result<Option<Lanes>, Stopped> {
        let graph = &*problem.graph;
        let mut positions = Positions::new(graph.node_count());
        let share = graph.node_count() as f64 / self.commodities.len().max(1) as f64;
        for commodity in &mut self.commodities {
            // Arcs that are prepaid cost a ball nothing, and so do not show in its trace.
            let parents = graph.entering(commodity.sink());
            let parents = parents.partition_point(|hop| hop.cost <= ROUND.nearly_prepaid * commodity.prepaid);
            let size =
                self.breadth * ((commodity.ball + parents) as f64 + ROUND.margin_share * share + ROUND.margin_nodes);
            commodity.widen(graph, problem.root, size as usize, &mut positions);
            meter.pass(2 * commodity.nodes.len())?;
        }
        self.followed = self.commodities.iter().map(|commodity| commodity.nodes.len()).sum();
        let layers = (meter.control.room(MULTIFLOW.entries) / graph.arc_count().max(1)).max(ROUND.least_layers);
        let lanes = Lanes::pack(graph, &self.commodities, layers, meter)?;
        let fitted: usize = lanes.places.iter().map(|place| place.1).sum();
        let entries: usize = graph.nodes().map(|v| lanes.rows(v).len() * graph.entering(v).len()).sum();
        let suits = fitted as f64 >= ROUND.least_fitted * self.followed as f64
            && entries <= ROUND.first_entries.max(ROUND.least_layers * graph.arc_count());
        Ok((suits || self.rounds > 0).then_some(lanes))
    }

    /// Returns the second at which the steps ended.
    fn take_steps(
        &mut self,
        relaxation: &Relaxation,
        lanes: &Lanes,
        (prices, usage): (&mut Prices, &mut [f32]),
        Aims { steps, bound, cutoff }: Aims,
        meter: &mut Meter,
    ) -> Result<f64, Stopped> {
        let (problem, control) = (relaxation.problem, meter.control);
        let first = self.prepaid(relaxation, prices, 0, meter);
        let loss = if cutoff.is_finite() { bound.midpoint(cutoff) } else { bound };
        let objective = Objective::new(relaxation, (&first, prices), &self.commodities, self.unit, loss);
        let constant = |prices: &Prices| relaxation.offset + prices.constants(problem).iter().sum::<f64>();
        let (certain, unit) = ((first.bound - constant(prices)) / prices.cost, self.unit);
        let as_loss = |earned: f64, prices: &Prices| constant(prices) + prices.cost * (certain + unit * earned);
        drop(first);
        control.proceed()?;
        if !objective.rows.is_empty() {
            self.step = self.step.min(ROUND.step_with_rows);
        }
        let mut gradient = Gradient::new((&problem.graph, lanes, &objective), &self.commodities, usage, self.step);
        let moved =
            |gradient: &Gradient| objective.prices(problem, prices, gradient.sinks.rate, &gradient.sinks.shares);
        let (mut taken, mut earned, mut errors) = (0, 0.0, Errors::default());
        loop {
            if taken as f64 >= ROUND.averaged_from * steps as f64 {
                gradient.average();
            }
            // The first epochs are short, as the active arcs then change fast.
            let (length, began, before) =
                ((taken + ROUND.first_epoch).min(ROUND.longest_epoch), control.elapsed(), moved(&gradient));
            let estimates = gradient.epoch(length, meter);
            let enough = taken > 0 && as_loss(earned - estimates.overdraft, &before) >= cutoff;
            let weight = if taken > 0 && length == ROUND.longest_epoch { ROUND.error_weight } else { 1.0 };
            errors.primal += weight * ((estimates.primal - estimates.dual).abs() - errors.primal);
            errors.dual += weight * (estimates.overdraft - errors.dual);
            (taken, earned) = (taken + length, estimates.dual);
            let needed = ROUND.time_kept * (self.ending + control.elapsed() - began);
            if enough || taken >= steps || control.remaining().is_some_and(|left| left < needed) || meter.should_yield()
            {
                break;
            }
        }
        control.proceed()?;
        let ended = control.elapsed();
        *prices = moved(&gradient);
        gradient.unpack(&mut self.commodities, usage);
        self.outlook = as_loss(earned + errors.primal, prices);
        // The side that is farther from feasible gets less of the step.
        let factor = (ROUND.balance * errors.dual / errors.primal).sqrt();
        let factor = if factor.is_nan() {
            1.0
        } else {
            factor.clamp(1.0 / ROUND.largest_step_factor, ROUND.largest_step_factor)
        };
        self.step = (f64::from(self.step) * factor).clamp(MULTIFLOW.least_step, MULTIFLOW.largest_step) as f32;
        Ok(ended)
    }
}
