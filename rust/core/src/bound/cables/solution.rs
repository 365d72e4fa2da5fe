//! A fractional solution and its prices, which the method of multipliers moves toward the relaxation's optimum.
//!
//! A *pass* gives each part one Frank–Wolfe step on the augmented Lagrangian, as in Gidel, Pedregosa and Lacoste-Julien.
//! Nothing here is trusted: the bound is [computed afresh](super::value) from the prices alone.

use super::crossing::CrossingPart;
use super::groups::Commodity;
use super::layout::{Layout, PRIZE_ROW};
use super::rows::{FREE, NEGLIGIBLE, Rows};
use super::street::{StreetPart, Terms, Workspace, bit};
use crate::control::Stopped;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::streets::Tables;

struct MultipliersParameters {
    /// The penalty on the excess of one typical commodity, or of one path, in typical streets.
    penalty: f64,
    /// Prices must rise further in a larger town, so the penalty grows with the number of streets to this power.
    penalty_power: f64,
    /// It stops growing at so many streets.
    most_counted_streets: f64,
    /// The penalty on a unit of a group's flow falls with the group's size to this power.
    size_power: f64,
    /// The share of the way that a price first moves after a pass. Over one half, large towns oscillate.
    price_step: f64,
    /// That share falls with the root of the number of passes, from about so many on.
    steady_passes: f64,
    /// The prices stay for so many passes, while the solution settles.
    settling_passes: usize,
    /// The share by which a prize's price is raised for each share of the budget that is unspent.
    budget_penalty: f64,
    /// The running mean of the prices covers about this share of the passes.
    averaged_share: f64,
    /// A street takes steps in proportion to its gap, but in at least this share of the passes.
    least_visits: f64,
    /// With at most so many commodities, those that are single customers are not split between cables.
    most_whole_commodities: usize,
}

const MULTIPLIERS: MultipliersParameters = MultipliersParameters {
    penalty: 0.06,
    penalty_power: 0.4,
    most_counted_streets: 2000.0,
    size_power: 1.4,
    price_step: 0.35,
    steady_passes: 400.0,
    settling_passes: 2,
    budget_penalty: 0.05,
    averaged_share: 0.15,
    least_visits: 0.25,
    most_whole_commodities: 50,
};

#[derive(Clone)]
pub(super) struct Solution {
    pub streets: Vec<StreetPart>,
    pub crossings: Vec<CrossingPart>,
    pub rows: Rows,
    /// A running mean of the prices, which swings less than they do.
    pub mean: Vec<f64>,
    /// For each street, how much of a step is due to it.
    due: Vec<f64>,
    pub passes: usize,
    /// No tree of interest has more flow on an arc.
    pub most_flow: f64,
}

impl Solution {
    pub fn new((problem, layout, tables): (&Problem, &Layout, &Tables), prices: Vec<f64>, most_flow: f64) -> Self {
        let mut rows = Rows { raised: prices.clone(), prices: prices.clone(), penalties: penalties(problem, layout) };
        for (row, limit) in (0..).map(Layout::resource_row).zip(problem.limits()) {
            rows.raised[row as usize] -= rows.penalties[row as usize] * limit;
        }
        let (streets, crossings) = (layout.skeleton.streets.len(), layout.skeleton.crossings.len());
        let mut solution = Self {
            streets: (0..streets as u32).map(|at| StreetPart::new(problem, layout, at, &rows.penalties)).collect(),
            crossings: (0..crossings as u32).map(|at| CrossingPart::new(layout, at)).collect(),
            rows,
            mean: prices,
            due: vec![0.0; streets],
            passes: 0,
            most_flow,
        };
        solution.weigh(layout, tables);
        solution
    }

    /// Tells each street how much there is of each commodity, which the tables decide.
    pub fn weigh(&mut self, layout: &Layout, tables: &Tables) {
        let most = |number: usize| match layout.groups.commodities[number] {
            Commodity::Street(street) => tables.street_loads[street as usize],
            Commodity::Crossing(crossing) => tables.choices[crossing].last().map_or(0.0, |choice| choice.load),
        };
        let sums = running_sums(layout, |number| if layout.reaches[number].is_none() { most(number) } else { 0.0 });
        let whole = |commodity: Commodity| match commodity {
            _ if layout.groups.commodities.len() > MULTIPLIERS.most_whole_commodities => false,
            Commodity::Street(street) => tables.whole_streets[street as usize],
            Commodity::Crossing(crossing) => tables.choices[crossing].len() == 1,
        };
        // Each term of a running sum can lose half of the sum's last bit.
        let rounding = f64::EPSILON * layout.tariff.total;
        for (part, passages) in self.streets.iter_mut().zip(layout.passages.iter()) {
            part.whole = 0;
            for (at, (flow, passage)) in
                part.flows.iter_mut().zip(passages).enumerate().filter(|entry| !entry.1.1.members.is_empty())
            {
                let (first, end) = (passage.members.start as usize, passage.members.end as usize);
                flow.most = sums[end] - sums[first] + rounding * (end - first + 1) as f64;
                part.whole |= if end == first + 1 && whole(layout.groups.commodities[first]) { bit(at) } else { 0 };
            }
        }
        for (number, streets) in layout.reaches.iter().enumerate() {
            for &street in streets.iter().flatten() {
                let passages = &layout.passages[street];
                let at = passages.partition_point(|passage| passage.members.end as usize <= number);
                if passages.get(at).is_some_and(|passage| passage.members.start as usize <= number) {
                    self.streets[street as usize].flows[at].most += most(number);
                }
            }
        }
    }

    pub fn pass(
        &mut self,
        (problem, layout, tables): (&Problem, &Layout, &Tables),
        workspace: &mut Workspace,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let (first, rows, count, mut targets) = (self.passes == 0, &mut self.rows, self.streets.len(), Vec::new());
        for (number, part) in (0..).zip(&mut self.crossings) {
            let best = part.best(&tables.choices[number], if first { &rows.prices } else { &rows.raised }).1;
            part.step(best, first, rows, &mut targets);
        }
        let typical_gap = self.streets.iter().map(|part| part.gap).sum::<f64>() / count as f64;
        // The streets are in the order of their distance from the root. Passes go out and back in turn.
        for at in (0..count).map(|at| if self.passes.is_multiple_of(2) { at } else { count - 1 - at }) {
            let (part, terms) = (&mut self.streets[at], Terms::of(layout, tables, at, self.most_flow));
            let settling = self.passes <= MULTIPLIERS.settling_passes || part.gap >= typical_gap;
            self.due[at] += if settling { 1.0 } else { (part.gap / typical_gap).max(MULTIPLIERS.least_visits) };
            if self.due[at] >= 1.0 {
                self.due[at] -= 1.0;
                let best = part.best(problem, terms, if first { &rows.prices } else { &rows.raised }, workspace);
                part.step((problem, terms.street), &best, first, rows, workspace);
                meter.pass(part.flows.len() + 30)?;
            }
        }
        self.passes += 1;
        if self.passes > MULTIPLIERS.settling_passes {
            self.move_prices(problem);
        }
        meter.pass(self.mean.len() / 4 + 5 * self.crossings.len())
    }

    fn move_prices(&mut self, problem: &Problem) {
        if let Goal::Earn { budget, .. } = problem.goal {
            let costs = self.streets.iter().map(|part| part.cost).chain(self.crossings.iter().map(|part| part.cost));
            let (row, budget) = (PRIZE_ROW as usize, budget.max(1e-100));
            let (price, unspent) = (self.rows.prices[row], (1.0 - costs.sum::<f64>() / budget).max(-1.0));
            self.rows.raised[row] = (price * (1.0 + MULTIPLIERS.budget_penalty * unspent)).clamp(1e-60, 1e60);
            self.rows.penalties[row] = MULTIPLIERS.budget_penalty * price * price / budget;
        }
        self.rows.update(MULTIPLIERS.price_step / (1.0 + self.passes as f64 / MULTIPLIERS.steady_passes).sqrt());
        let weight = (MULTIPLIERS.averaged_share * (self.passes - MULTIPLIERS.settling_passes) as f64).recip().min(1.0);
        for (mean, price) in self.mean.iter_mut().zip(&self.rows.prices) {
            *mean = if (price - *mean).abs() > NEGLIGIBLE { *mean + weight * (price - *mean) } else { *price };
        }
    }
}

/// The sum of an amount over the first so many commodities.
fn running_sums(layout: &Layout, amount: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0];
    (0..layout.groups.commodities.len()).for_each(|number| sums.push(sums[sums.len() - 1] + amount(number)));
    sums
}

fn penalties(problem: &Problem, layout: &Layout) -> Vec<f64> {
    let streets = (layout.skeleton.streets.len() as f64).clamp(1.0, MULTIPLIERS.most_counted_streets);
    let usual = MULTIPLIERS.penalty * streets.powf(MULTIPLIERS.penalty_power) * layout.scale;
    let mut penalties = vec![usual; layout.row_count()];
    let sums = running_sums(layout, |number| match layout.groups.commodities[number] {
        Commodity::Street(street) => layout.skeleton.streets[street as usize].demand,
        Commodity::Crossing(crossing) => layout.skeleton.crossings[crossing as usize].demand,
    });
    let (typical, power) = (sums[sums.len() - 1] / (sums.len() - 1) as f64, MULTIPLIERS.size_power);
    for (row, _, members) in layout.group_rows().filter(|group| !group.2.is_empty()) {
        let size = ((sums[members.end] - sums[members.start]) / typical).max(1e-3);
        penalties[row as usize] = usual / (typical * typical * size.powf(power));
    }
    for (resource, unit) in (0..).zip(problem.resources.iter().flat_map(|resources| &resources.units)) {
        penalties[Layout::resource_row(resource) as usize] /= unit * unit;
    }
    (penalties[FREE as usize], penalties[PRIZE_ROW as usize]) = (0.0, 0.0);
    penalties
}
