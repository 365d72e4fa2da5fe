//! The Lagrangian relaxation that turns any problem into a prize-collecting arborescence, on which dual ascent runs.
//!
//! The budget, the load, the reward and the resources each get a [price](Prices). A feasible tree keeps every limit, so
//! adding "price × (use − limit)" never raises its loss, and a bound on the priced problem holds for the real one.
//! Pricing takes O(m).

use fastrand::Rng;

use super::certificate::Certificate;
use super::dual_ascent::{DualAscent, Guidance};
use super::prices::Prices;
use super::trace::Trace;
use crate::meter::Meter;
use crate::problem::Problem;

struct RelaxationParameters {
    /// A random addition to each arc's weight in a cut, so that ascents differ.
    cut_weight_noise: f32,
}

const RELAXATION: RelaxationParameters = RelaxationParameters { cut_weight_noise: 0.3 };

/// What the ascents on one problem share.
pub(crate) struct Relaxation<'a> {
    pub problem: &'a Problem,
    /// Added to every loss.
    pub offset: f64,
    pub earliest: Vec<f64>,
    cut_weights: Vec<f32>,
}

impl<'a> Relaxation<'a> {
    pub fn new(problem: &'a Problem, offset: f64) -> Self {
        let earliest = problem.earliest_paths().map(|paths| paths.distance).unwrap_or_default();
        Self { problem, offset, earliest, cut_weights: vec![1.0; problem.graph.arc_count()] }
    }

    /// Sets what each arc counts for in the size of a cut: 1, and `used_weight` times its `usage`.
    pub fn weigh_cuts(&mut self, usage: &[f32], used_weight: f32, rng: &mut Rng) {
        for (weight, used) in self.cut_weights.iter_mut().zip(usage) {
            *weight = 1.0 + RELAXATION.cut_weight_noise * rng.f32() + used_weight * used;
        }
    }

    /// Keeps `1 - share` of a certificate, prices the problem anew for the rest, and ascends on the sum.
    ///
    /// Arcs that the old part left slack are dear in the sum, so the ascent works on a sparser graph, where it is
    /// nearer to exact. Repeated with a falling share, this closes most of what one ascent leaves.
    pub fn blend(
        &self,
        old: &Certificate,
        (share, prices): (f64, &Prices),
        enough: f64,
        ascent: &mut DualAscent,
        meter: &mut Meter,
    ) -> Certificate {
        let mut new = self.priced(old, (share, prices), meter);
        self.ascend(&mut new, (share * prices.load, enough), ascent, meter);
        new
    }

    /// Ascends, and returns the balls, with potentials in this unit, unless they are too large.
    pub(super) fn ascend_traced(
        &self,
        dual: &mut Certificate,
        (load_price, enough): (f64, f64),
        unit: f64,
        ascent: &mut DualAscent,
        meter: &mut Meter,
    ) -> Option<Vec<Trace>> {
        ascent.run(self.problem, dual, &self.guidance(load_price, enough, Some(unit)), meter);
        ascent.traces.take().map(|traces| traces.balls)
    }

    /// Ascends from a certificate, until it is enough.
    pub(super) fn ascend(
        &self,
        dual: &mut Certificate,
        (load_price, enough): (f64, f64),
        ascent: &mut DualAscent,
        meter: &mut Meter,
    ) {
        ascent.run(self.problem, dual, &self.guidance(load_price, enough, None), meter);
    }

    fn guidance(&self, load_price: f64, enough: f64, trace_unit: Option<f64>) -> Guidance<'_> {
        Guidance { earliest: &self.earliest, load_price, cut_weights: &self.cut_weights, enough, trace_unit }
    }

    /// The sum before the ascent.
    pub(super) fn priced(&self, old: &Certificate, (share, prices): (f64, &Prices), meter: &mut Meter) -> Certificate {
        let (problem, graph) = (self.problem, &*self.problem.graph);
        let (kept, load_price) = (1.0 - share, share * prices.load);
        let scaled =
            |old: &[f64], count| if kept > 0.0 { old.iter().map(|x| kept * x).collect() } else { vec![0.0; count] };
        let mut new = Certificate {
            bound: 0.0,
            costs: scaled(&old.costs, graph.arc_count()),
            prizes: scaled(&old.prizes, graph.node_count()),
            shares: scaled(&old.shares, old.shares.len()),
        };
        new.raise(if kept > 0.0 { kept * old.bound } else { 0.0 }, 0);
        new.costs.iter_mut().zip(&graph.arcs().costs).for_each(|(sum, cost)| *sum += share * prices.cost * cost);
        new.prizes.iter_mut().zip(&prices.prizes).for_each(|(sum, prize)| *sum += share * prices.reward * prize);
        let terms = prices.prizes.iter().filter(|&&prize| prize > 0.0).count() + problem.given.len();
        for constant in prices.constants(problem).into_iter().chain([self.offset]) {
            new.raise(share * constant, terms);
        }
        self.charge_resources(&mut new, share, &prices.resources);
        if load_price > 0.0 && problem.tracked() {
            self.charge_load(&mut new, load_price);
        }
        meter.spend(graph.arc_count() / 2 + new.shares.len() / 4);
        new
    }

    /// Charges each arc for what it uses, and takes the price of the limits off the bound.
    fn charge_resources(&self, dual: &mut Certificate, share: f64, prices: &[f64]) {
        let Some(resources) = self.problem.resources.as_ref().filter(|_| prices.iter().any(|&price| price > 0.0))
        else {
            return;
        };
        for (cost, uses) in dual.costs.iter_mut().zip(resources.uses.iter()) {
            *cost += share * uses.iter().map(|used| prices[used.resource as usize] * used.amount).sum::<f64>();
        }
        let worth: f64 = prices.iter().zip(&resources.limits).map(|(price, limit)| price * limit).sum();
        dual.raise(-share * worth, prices.len() + self.problem.sites.len());
    }

    /// Charges each node its least label. A node with a ball pays for its path's detours there; others pay for the last.
    fn charge_load(&self, dual: &mut Certificate, price: f64) {
        let (problem, graph) = (self.problem, &*self.problem.graph);
        let mut certain = 0.0;
        for v in graph.nodes().filter(|&v| problem.site(v).weight > 0.0 && self.earliest[v as usize].is_finite()) {
            let (weight, least) = (price * problem.site(v).weight, self.earliest[v as usize]);
            if problem.site(v).required {
                certain += weight * least;
                continue;
            }
            for hop in graph.entering(v) {
                let arrival = self.earliest[hop.node as usize] + graph.length(hop.arc);
                let exact = dual.prizes[v as usize] == 0.0 && arrival.is_finite();
                dual.costs[hop.arc as usize] += weight * if exact { arrival } else { least };
            }
        }
        dual.raise(certain, graph.node_count());
    }
}
