//! What annealing minimises: the loss, with a penalty in place of each hard limit.

use crate::problem::{Goal, Problem, Score};

pub(in crate::search) struct EnergyParameters {
    /// A limit's first price, as a share of the reward for each unit that the tree uses.
    first_price: f64,
    /// A price stays within this factor of its first value.
    pub price_range: f64,
    /// While the tree is under a limit, that limit's price falls by at most this share.
    max_discount: f64,
    /// How sharply a price rises over its limit, at the start of a round.
    first_stiffness: f64,
    /// How much more sharply it rises by the end of a round.
    added_stiffness: f64,
    /// The price of a unit of excess where none is allowed, as a multiple of all costs and prizes together.
    prohibitive: f64,
    /// While the tree has an excess, the price of that rises at this multiple of the other prices' rate.
    excess_rise: f64,
    /// While the tree has no excess, the price of that falls at this multiple of the other prices' rate.
    excess_fall: f64,
}

pub(in crate::search) const ENERGY: EnergyParameters = EnergyParameters {
    first_price: 0.5,
    price_range: 1e3,
    max_discount: 0.7,
    first_stiffness: 0.06,
    added_stiffness: 0.3,
    prohibitive: 2.0,
    excess_rise: 8.0,
    excess_fall: 4.0,
};

/// A limit on cost or load. Its price rises while the tree is over it and falls while under, so the tree hovers there.
#[derive(Clone, Copy)]
struct SoftLimit {
    limit: f64,
    price: f64,
    /// Being this far over the limit doubles the price.
    width: f64,
    /// The least price, which still rewards thrift under a limit that does not bind.
    least_price: f64,
}

impl SoftLimit {
    fn new(limit: f64, used: f64, reward: f64, earners: f64) -> Self {
        let scale = if used > 0.0 { used } else { limit }.max(f64::MIN_POSITIVE.sqrt());
        let price = if limit.is_finite() { ENERGY.first_price * reward / scale } else { 0.0 };
        Self { limit, price, width: scale / earners, least_price: price / ENERGY.price_range }
    }

    fn energy(&self, used: f64, stiffness: f64) -> f64 {
        if self.price == 0.0 {
            return 0.0;
        }
        // Far under the limit the parabola would reward waste, so it goes on as a line.
        let excess = (used - self.limit) * stiffness / self.width;
        let bent = excess.max(-ENERGY.max_discount);
        self.price * self.width / stiffness * (excess + bent * (excess - 0.5 * bent))
    }

    fn adapt(&mut self, used: f64, rate: f64) {
        let factor = if used > self.limit { 1.0 + rate } else { 1.0 - rate };
        self.price = (self.price * factor).clamp(self.least_price, ENERGY.price_range.powi(2) * self.least_price);
    }
}

pub(in crate::search) struct Energy {
    goal: Goal,
    load_in_budget: bool,
    cost: SoftLimit,
    load: SoftLimit,
    stiffness: f64,
    /// For a cover: the cost of a unit of reward.
    rate: f64,
    /// The cost that a unit of excess over resources and capacities counts as, and the range in which that moves.
    excess_price: f64,
    excess_prices: (f64, f64),
}

/// A price of excess that no saving in cost, load or reward is likely to pay.
pub(in crate::search) fn prohibitive_price(problem: &Problem) -> f64 {
    if !problem.limited() {
        return 0.0;
    }
    let (arcs, sites) = (problem.graph.arcs(), problem.sites.iter());
    let renewals: f64 = problem.graph.arc_ids().map(|arc| problem.existing(arc).renewal).sum();
    let load = arcs.lengths.iter().sum::<f64>() * problem.highest_load_rate() + renewals;
    let prizes = if problem.goal == Goal::Collect { sites.map(|site| site.worth).sum() } else { 0.0 };
    ENERGY.prohibitive * (arcs.costs.iter().sum::<f64>() + load + prizes).max(f64::MIN_POSITIVE.sqrt())
}

impl Energy {
    /// Takes its scales from a tree with so many optional nodes.
    pub fn new(problem: &Problem, score: &Score, earners: usize) -> Self {
        let earners = earners.max(1) as f64;
        let richest = problem
            .sites
            .iter()
            .map(|site| site.worth)
            .filter(|&worth| worth < problem.unknown_worth)
            .fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        let reward = (score.reward - problem.earnings().value()).max(richest);
        let prohibitive = prohibitive_price(problem);
        Self {
            goal: problem.goal,
            load_in_budget: problem.load_in_budget,
            cost: SoftLimit::new(
                problem.budget().min(f64::MAX.sqrt()),
                problem.expense(score.cost, score.load),
                reward,
                earners,
            ),
            load: SoftLimit::new(problem.max_load(), score.load, reward, earners),
            stiffness: 1.0,
            rate: score.cost / reward,
            excess_price: prohibitive,
            excess_prices: (prohibitive, prohibitive),
        }
    }

    /// Lets the tree cross the limits on resources and flows, at a price that starts here and then follows the tree.
    pub fn soften(&mut self, price: f64) {
        self.excess_price = price.min(self.excess_prices.1);
        self.excess_prices.0 = self.excess_price / ENERGY.price_range;
    }

    /// Lets the tree cross its limits on resources and flows, at a price that stays.
    pub fn fix_excess_price(&mut self, price: f64) {
        self.soften(price);
        self.excess_prices = (self.excess_price, self.excess_price);
    }

    pub fn excess_price(&self) -> f64 {
        self.excess_price
    }

    pub fn of(&self, score: &Score) -> f64 {
        let penalty = if score.excess > 0.0 { self.cost_price() * self.excess_price * score.excess } else { 0.0 };
        penalty + self.unpenalised(score)
    }

    fn unpenalised(&self, score: &Score) -> f64 {
        match self.goal {
            _ if score.missing > 0 => f64::INFINITY,
            Goal::Connect | Goal::Cover => score.cost + score.load,
            Goal::Collect => score.cost + score.load - score.reward,
            Goal::Earn { .. } => {
                self.cost.energy(self.expense(score), self.stiffness) + self.load.energy(score.load, self.stiffness)
                    - score.reward
            }
        }
    }

    fn expense(&self, score: &Score) -> f64 {
        if self.load_in_budget { score.cost + score.load } else { score.cost }
    }

    /// The energy of a unit of cost.
    pub fn cost_price(&self) -> f64 {
        if matches!(self.goal, Goal::Earn { .. }) { self.cost.price } else { 1.0 }
    }

    /// The cost that a unit of load is worth.
    pub fn load_price(&self) -> f64 {
        if matches!(self.goal, Goal::Earn { .. }) && !self.load_in_budget {
            self.load.price / self.cost.price
        } else {
            1.0
        }
    }

    /// The cost that a gain is worth.
    pub fn price_of(&self, gain: f64) -> f64 {
        if self.goal == Goal::Cover { gain * self.rate } else { gain / self.cost_price() }
    }

    /// Follows the tree, in a round that is `progress` of the way through.
    pub fn adapt(&mut self, score: &Score, rate: f64, progress: f64) {
        self.cost.adapt(self.expense(score), rate);
        self.load.adapt(score.load, rate);
        let factor = if score.excess > 0.0 { 1.0 + ENERGY.excess_rise * rate } else { 1.0 - ENERGY.excess_fall * rate };
        self.excess_price = (self.excess_price * factor).clamp(self.excess_prices.0, self.excess_prices.1);
        self.stiffness = ENERGY.first_stiffness + ENERGY.added_stiffness * progress * progress;
    }
}
