//! One run of simulated annealing over pivots and toggles. Overloads and the budget have prices that follow the tree.

use fastrand::Rng;

use super::basis::Basis;
use super::steps::{Pivot, Toggle};
use super::town::{Toll, Town};
use crate::graph::Node;
use crate::meter::Meter;
use crate::problem::Goal;

struct CoolingParameters {
    /// The share of the first temperature that is left at the end.
    final_heat: f64,
    /// From this share of a run on, its best tree is kept. A run also fits itself into this share of the time left.
    recorded_from: f64,
    /// The chance that a pivot's break moves on past a street.
    onward: f32,
    /// The toggles in a sweep, for each optional customer.
    toggles: f64,
    /// At first, a unit of cost counts this much more for each typical street by which the tree is over its budget.
    first_stiffness: f64,
    /// And so much more at the end.
    last_stiffness: f64,
    /// Under the budget, a unit of cost still counts as this much.
    least_cost_weight: f64,
    /// After a sweep, a prize's price falls by this share of what a unit of cost counts more.
    price_rate: f64,
    /// It changes by at most this share.
    largest_price_step: f64,
    /// After a sweep, the price of an overload rises by this share if there is one, and else falls by it.
    overload_rate: f64,
    /// While no tree is known, that price starts each run here.
    first_overload_price: f64,
    /// It then rises slowly, by e to this power in a run, as a sudden rise would freeze the overloads in.
    overload_rise: f64,
    /// That price stays within this factor of a typical street for a typical demand.
    overload_range: f64,
    /// A step that would raise the energy by more than so many temperatures is refused at once.
    hopeless_rise: f64,
}

const COOLING: CoolingParameters = CoolingParameters {
    final_heat: 0.025,
    recorded_from: 0.9,
    onward: 0.6,
    toggles: 0.15,
    first_stiffness: 0.02,
    last_stiffness: 0.22,
    least_cost_weight: 0.3,
    price_rate: 0.1,
    largest_price_step: 0.02,
    overload_rate: 0.05,
    first_overload_price: 0.3,
    overload_rise: 3.0,
    overload_range: 1e4,
    hopeless_rise: 12.0,
};

/// The prices that one run leaves to the next.
pub(super) struct Prices {
    /// The cost that a unit of prize is worth.
    pub prize: f64,
    /// The typical streets that an overload of a typical demand counts as.
    pub overload: f64,
}

/// Where and how a run anneals.
pub(super) struct Run {
    /// The streets that pivots start from, and the customers that may be toggled.
    pub streets: Vec<u32>,
    pub customers: Vec<Node>,
    /// The first temperature, in typical streets.
    pub heat: f64,
    pub sweeps: usize,
}

/// How far a basis is over its limits, and then its loss.
pub(super) fn rank(town: &Town, basis: &Basis) -> (f64, f64) {
    let excess = if basis.total.excess > town.idle { basis.total.excess } else { 0.0 };
    match town.problem.goal {
        Goal::Earn { budget, .. } => (excess + (basis.total.cost - budget).max(0.0), -basis.prize),
        _ => (excess, basis.total.cost - basis.prize),
    }
}

/// What one sweep accepts.
struct Climate {
    temperature: f64,
    budget: f64,
    /// Zero without a budget.
    stiffness: f64,
    overload_price: f64,
}

impl Climate {
    #[inline]
    fn accepts(&self, cost: f64, toll: Toll, gain: f64, rng: &mut Rng) -> bool {
        let weight = (1.0 + self.stiffness * (cost + 0.5 * toll.cost - self.budget)).max(COOLING.least_cost_weight);
        let rise = (weight * toll.cost + self.overload_price * toll.excess - gain) / self.temperature;
        rise <= 0.0 || (rise < COOLING.hopeless_rise && (rise as f32) < -(1.0 - rng.f32()).ln())
    }
}

impl Run {
    /// Returns the best basis that it meets. With `first_tree` it ends at the first that keeps the limits.
    pub fn anneal(
        &self,
        town: &Town,
        mut basis: Basis,
        first_tree: bool,
        (prices, rng): (&mut Prices, &mut Rng),
        meter: &mut Meter,
    ) -> Basis {
        let paid = basis.streets.iter().map(|street| street.toll.cost).filter(|&cost| cost > 0.0);
        let scale =
            Some(paid.clone().sum::<f64>() / paid.count() as f64).filter(|scale| scale.is_normal()).unwrap_or(1.0);
        let budget = Some(town.problem.budget()).filter(|budget| budget.is_finite());
        let (mut best, mut saved, mut cycle) = (rank(town, &basis), basis.clone(), Vec::new());
        let clock = meter.control.remaining().map(|left| (meter.control.elapsed(), COOLING.recorded_from * left));
        let toggles = (COOLING.toggles * self.customers.len() as f64).ceil() as usize;
        let mut rate = COOLING.overload_rate;
        if first_tree {
            (prices.overload, rate) = (COOLING.first_overload_price, COOLING.overload_rise / self.sweeps as f64);
        }
        for sweep in 0..self.sweeps {
            let hurry = clock.map_or(0.0, |(began, left)| (meter.control.elapsed() - began) / left);
            let progress = hurry.max(sweep as f64 / self.sweeps as f64);
            let stiffness =
                COOLING.first_stiffness + (COOLING.last_stiffness - COOLING.first_stiffness) * progress * progress;
            let climate = Climate {
                temperature: self.heat * scale * COOLING.final_heat.powf(progress),
                budget: budget.unwrap_or(0.0),
                stiffness: budget.map_or(0.0, |_| stiffness / scale),
                overload_price: prices.overload * scale / town.tariff.typical_demand,
            };
            let mut work = 5 + self.streets.len() / 2;
            for at in 0..self.streets.len() + toggles {
                let cost = basis.total.cost;
                let taken = if let Some(&street) = self.streets.get(at) {
                    let pivot = Pivot::draw(town, &basis, street, COOLING.onward, rng);
                    let taken =
                        pivot.filter(|pivot| climate.accepts(cost, pivot.price(town, &basis, &mut work), 0.0, rng));
                    taken.map(|pivot| work += pivot.take(town, &mut basis, &mut cycle)).is_some()
                } else {
                    Toggle::new(town, &basis, self.customers[rng.usize(..self.customers.len())]).is_some_and(|toggle| {
                        let accepts = |toll| climate.accepts(cost, toll, prices.prize * toggle.prize, rng);
                        toggle.attempt(town, &mut basis, accepts, &mut work)
                    })
                };
                let now = rank(town, &basis);
                if taken && now < best && (progress > COOLING.recorded_from || (best.0 > 0.0 && now.0 == 0.0)) {
                    best = now;
                    saved.clone_from(&basis);
                    work += basis.loads.len() / 32;
                }
            }
            let step = COOLING.price_rate * climate.stiffness * (basis.total.cost - climate.budget);
            if step.is_finite() && toggles > 0 {
                let step = step.clamp(-COOLING.largest_price_step, COOLING.largest_price_step);
                prices.prize = (prices.prize * (1.0 - step)).clamp(1e-60, 1e60);
            }
            let step = if basis.total.excess > town.idle { rate } else { -rate };
            prices.overload =
                (prices.overload * (1.0 + step)).clamp(COOLING.overload_range.recip(), COOLING.overload_range);
            if meter.pass(work).is_err() || hurry >= 1.0 || (first_tree && best.0 == 0.0) {
                break;
            }
        }
        if rank(town, &basis) < best { basis } else { saved }
    }
}
