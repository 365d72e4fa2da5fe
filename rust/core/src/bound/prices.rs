//! Lagrangian relaxation of the limits, which turns every goal into a prize-collecting problem.
//!
//! A feasible tree keeps each limit, so adding a price times "use − limit" never raises its loss, whatever the price.
//! The prices move by subgradient steps (Held, Wolfe and Crowder), each of which reads one relaxed tree.

use crate::graph::{ArcId, Node};
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Score};
use crate::tolerance::{REORDERING, clearly_below};

pub(super) struct PricesParameters {
    /// The first price of the limits together, as a share of a known tree's reward for each unit of them.
    first_limit_price: f64,
    /// In a cover, the first price of the reward, as a multiple of a known tree's cost for each unit of it.
    first_rank_price: f64,
    /// How much faster the prices of cost and load move against each other than together.
    tilt: f64,
    /// A step on the prices of resources, as a multiple of Polyak's step and of the share of a new ascent.
    resource_step: f64,
    /// Until there is a tree, a step on the prices aims to raise the bound by this share.
    pub hoped_rise: f64,
}

pub(super) const PRICES: PricesParameters =
    PricesParameters { first_limit_price: 0.6, first_rank_price: 2.0, tilt: 2.0, resource_step: 2.0, hoped_rise: 0.3 };

/// Prices stay below this, and above its inverse, so that their products with costs are finite.
const PRICE_LIMIT: f64 = 1e150;

/// Multipliers for a tree's cost, load and reward, and a modular upper bound on the reward.
#[derive(Clone, Default)]
pub(crate) struct Prices {
    pub cost: f64,
    pub load: f64,
    pub reward: f64,
    /// No tree's reward exceeds `base` plus the `prizes` of the optional nodes that it serves.
    pub base: f64,
    pub prizes: Vec<f64>,
    /// The price of each resource. One that is not listed is free.
    pub resources: Vec<f64>,
}

impl Prices {
    /// First prices, scaled by a feasible tree. No node of the problem may be both required and worth something.
    pub fn new(problem: &Problem, tree: &Score) -> Self {
        let base = problem.earnings().value();
        let prizes: Vec<f64> = problem.sites.iter().map(|site| site.worth).collect();
        let earned = prizes.iter().copied().fold(tree.reward - base, f64::max);
        let per =
            |amount: f64, limit: f64| if limit > 0.0 && amount > 0.0 { (amount / limit).min(PRICE_LIMIT) } else { 1.0 };
        let (cost, load, reward) = match problem.goal {
            Goal::Connect | Goal::Collect => (1.0, 1.0, 1.0),
            Goal::Cover => (1.0, 0.0, PRICES.first_rank_price * per(tree.cost, earned)),
            Goal::Earn { budget, max_load } if max_load.is_finite() => (
                0.5 * PRICES.first_limit_price * per(earned, budget),
                0.5 * PRICES.first_limit_price * per(earned, max_load),
                1.0,
            ),
            Goal::Earn { budget, .. } => {
                let price = PRICES.first_limit_price * per(earned, budget);
                (price, problem.expense(0.0, price), 1.0)
            }
        };
        Self { cost, load, reward, base, prizes, resources: Vec::new() }
    }

    /// The terms of the Lagrangian that no tree changes, given that a tree pays the prizes that it leaves.
    pub(super) fn constants(&self, problem: &Problem) -> [f64; 2] {
        let most = self.reward * (self.base + self.prizes.iter().sum::<f64>());
        match problem.goal {
            Goal::Connect => [0.0; 2],
            Goal::Collect => [problem.full.value, -most],
            Goal::Cover => [self.reward * problem.full.value * (1.0 - REORDERING), -most],
            Goal::Earn { budget, max_load } => {
                [-self.cost * budget - if max_load.is_finite() { self.load * max_load } else { 0.0 }, -most]
            }
        }
    }

    /// The prices at which the reward counts so many times as much against the limits, if the goal leaves that open.
    pub(super) fn at_rate(&self, problem: &Problem, rate: f64) -> Self {
        let within = |price: f64| price.clamp(1.0 / PRICE_LIMIT, PRICE_LIMIT);
        match problem.goal {
            _ if !rate.is_normal() => self.clone(),
            Goal::Connect | Goal::Collect => self.clone(),
            Goal::Cover => Self { reward: within(self.reward * rate), ..self.clone() },
            Goal::Earn { .. } => Self { cost: within(self.cost / rate), load: self.load / rate, ..self.clone() },
        }
    }

    /// A subgradient step of relative size `step`, given the nodes that the relaxation serves.
    ///
    /// `goal` is the reward at which it should settle, and `usage` the totals of a tree on those nodes.
    pub fn adjust(
        &mut self,
        problem: &Problem,
        (served, usage): (&[Node], &Score),
        goal: f64,
        step: f64,
        meter: &mut Meter,
    ) {
        let priced = self.base + served.iter().map(|&v| self.prizes[v as usize]).sum::<f64>();
        let surplus = if priced > goal { step } else { -step };
        match problem.goal {
            Goal::Connect | Goal::Collect => return,
            Goal::Cover => self.reward *= (-surplus).exp(),
            Goal::Earn { .. } if problem.load_in_budget => {
                self.cost = (self.cost * surplus.exp()).clamp(1.0 / PRICE_LIMIT, PRICE_LIMIT);
                self.load = self.cost;
            }
            Goal::Earn { budget, max_load } => {
                let heavier = usage.load * budget > usage.cost * max_load;
                let tilt = if self.load == 0.0 {
                    0.0
                } else if heavier {
                    step
                } else {
                    -step
                };
                let part = if self.load == 0.0 {
                    0.0
                } else {
                    self.load * max_load / (self.load * max_load + self.cost * budget)
                };
                let part = if part.is_nan() { 0.5 } else { part };
                self.cost =
                    (self.cost * (surplus - PRICES.tilt * tilt * part).exp()).clamp(1.0 / PRICE_LIMIT, PRICE_LIMIT);
                self.load = (self.load * (surplus + PRICES.tilt * tilt * (1.0 - part)).exp()).min(PRICE_LIMIT);
            }
        }
        self.reward = self.reward.clamp(1.0 / PRICE_LIMIT, PRICE_LIMIT);
        if !problem.reward.additive() {
            self.lean_toward(problem, served, step, meter);
        }
    }

    /// Polyak's subgradient step on the resources' prices, given the relaxation's arcs, its bound and the cutoff.
    ///
    /// The resource that allows one arc out of the root stays free, as the ascent finds its price.
    pub fn adjust_resources(&mut self, problem: &Problem, arcs: &[ArcId], (bound, cutoff): (f64, f64), share: f64) {
        let Some(resources) = &problem.resources else { return };
        self.resources.resize(resources.limits.len(), 0.0);
        let (used, exempt) = (problem.usage(arcs).used, problem.single_branch());
        let slope = |at: usize| {
            let slope = (used[at] - resources.limits[at]) / resources.units[at];
            if exempt == Some(at as u32) || (slope < 0.0 && self.resources[at] == 0.0) { 0.0 } else { slope }
        };
        let slopes: Vec<f64> = (0..used.len()).map(slope).collect();
        let spent: f64 = arcs.iter().map(|&arc| self.cost * problem.graph.cost(arc)).sum();
        let distance = if cutoff.is_finite() { cutoff - bound } else { PRICES.hoped_rise * (bound.abs() + spent) };
        let step = PRICES.resource_step * share * distance / slopes.iter().map(|x| x * x).sum::<f64>().max(1.0);
        for ((price, slope), unit) in self.resources.iter_mut().zip(slopes).zip(&resources.units) {
            *price = (*price + step * slope / unit).clamp(0.0, PRICE_LIMIT);
        }
        if let Some(resource) = exempt {
            self.resources[resource as usize] = 0.0;
        }
    }

    /// Mixes in a bound that is tight on some nodes: f(T) <= f(A) + the gains on A of the nodes of T.
    ///
    /// A is those of the nodes that overlap with the others. For a matroid that is the union of their circuits.
    fn lean_toward(&mut self, problem: &Problem, served: &[Node], share: f64, meter: &mut Meter) {
        let mut earnings = problem.earnings();
        for &v in served {
            earnings.insert(problem.site(v).item);
        }
        for site in served.iter().map(|&v| problem.site(v)) {
            meter.spend(problem.gain_work());
            if !meter.expired() && !clearly_below(earnings.contribution(site.item), site.worth) {
                earnings.remove(site.item);
            }
        }
        self.base += share * (earnings.value() - self.base);
        let items = || problem.earners().map(|v| problem.site(v).item).collect::<Vec<_>>();
        let mut in_bulk = (problem.reward.batched() && !meter.expired()).then(|| earnings.gains(&items()).into_iter());
        for v in problem.earners() {
            let (site, known) = (problem.site(v), in_bulk.as_mut().and_then(Iterator::next));
            meter.spend(if known.is_some() { 4 } else { problem.gain_work() });
            let gain = known.unwrap_or_else(|| if meter.expired() { site.worth } else { earnings.gain(site.item) });
            self.prizes[v as usize] += share * (gain - self.prizes[v as usize]);
        }
    }
}
