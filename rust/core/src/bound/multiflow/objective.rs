//! The relaxation's costs and prizes in units of a typical arc, and the prices that the gradient method moves.
//!
//! Under a budget or in a cover, the *rate* at which prizes count against cost is such a price. Where the reward is a
//! sum of capped *rows*, as a partition matroid's rank is, so is the *share* of each row's weight that its nodes get as
//! prizes. The rest of the weight is granted for the whole cap, which bounds the row for any share from 0 to 1.

use super::commodity::Commodity;
use super::detours::{Cells, detour};
use crate::bound::certificate::Certificate;
use crate::bound::prices::Prices;
use crate::bound::relaxation::Relaxation;
use crate::graph::{NONE, Node};
use crate::problem::{Goal, Problem};
use crate::reward::Curve;
use crate::tolerance::RELATIVE;

/// The nodes that can still earn in one row, each with its weighted load, and the most that they earn together.
pub(super) struct Row {
    pub members: Vec<(Node, f64)>,
    pub cap: f64,
}

/// The rows of a reward in which every row is capped, and every node is in one row at most.
pub(super) fn capped_rows(problem: &Problem) -> Option<Vec<Row>> {
    let (mut nodes, mut given) = (vec![NONE; problem.reward.items()], vec![false; problem.reward.items()]);
    problem.earners().for_each(|v| nodes[problem.site(v).item as usize] = v);
    problem.given.iter().for_each(|&item| given[item as usize] = true);
    let (mut rows, mut seen) = (Vec::new(), vec![false; nodes.len()]);
    for row in problem.reward.concave_rows()? {
        let Curve::Capped(mut cap) = row.curve else { return None };
        let mut members = Vec::new();
        for (item, load) in row.entries {
            if std::mem::replace(&mut seen[item as usize], true) {
                return None;
            } else if given[item as usize] {
                cap -= load;
            } else if nodes[item as usize] != NONE {
                members.push((nodes[item as usize], row.weight * load));
            }
        }
        let all: f64 = members.iter().map(|member| member.1).sum();
        rows.push(Row { members, cap: all.min(row.weight * cap.max(0.0)) });
    }
    Some(rows)
}

/// What one commodity earns and pays.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    /// At a rate and a share of 1. It is infinite for a required node.
    pub prize: f32,
    /// [`NONE`] if it is in none.
    pub row: u32,
    /// The price of a unit of detour.
    pub weight: f32,
}

pub(super) struct Objective {
    pub costs: Vec<f32>,
    /// How much longer each arc makes a path than the shortest to its head. Empty if no commodity has a weight.
    pub detours: Vec<f32>,
    pub demands: Vec<Demand>,
    /// Each row's cap, and its first share.
    pub rows: Vec<(f32, f32)>,
    /// In a cover, a share may pass 1, as the rate can make up for that.
    pub largest_share: f32,
    /// The reward to be earned, if the rate is to be found.
    pub target: Option<f32>,
    reward_rows: Vec<Row>,
    cells: Cells,
    /// The price of a unit of load.
    load_price: f64,
}

impl Objective {
    /// `dual` holds the costs at these prices, and `loss` is the one at which a budget's price should settle.
    pub fn new(
        Relaxation { problem, earliest, .. }: &Relaxation,
        (dual, prices): (&Certificate, &Prices),
        commodities: &[Commodity],
        unit: f64,
        loss: f64,
    ) -> Self {
        let in_units = |value: f64| (value / (prices.cost * unit)).min(1e20) as f32;
        let demand = |commodity: &Commodity| {
            let (sink, site) = (commodity.sink() as usize, problem.site(commodity.sink()));
            let prize = if site.required { f32::INFINITY } else { in_units(prices.reward * prices.prizes[sink]) };
            Demand { prize, row: NONE, weight: in_units(prices.load * site.weight) }
        };
        let mut demands: Vec<Demand> = commodities.iter().map(demand).collect();
        let has_rows = problem.goal != Goal::Connect && !problem.reward.additive();
        let (reward_rows, mut rows) =
            (has_rows.then(|| capped_rows(problem)).flatten().unwrap_or_default(), Vec::new());
        for (at, row) in (0..).zip(&reward_rows) {
            let (mut offered, mut all) = (0.0, f64::MIN_POSITIVE);
            for &(v, load) in &row.members {
                if let Ok(own) = commodities.binary_search_by_key(&v, Commodity::sink) {
                    demands[own] = Demand { prize: in_units(prices.reward * load), row: at, ..demands[own] };
                }
                (offered, all) = (offered + prices.prizes[v as usize], all + load);
            }
            rows.push((in_units(prices.reward * row.cap), (offered / all) as f32));
        }
        let reward = match problem.goal {
            Goal::Cover if !has_rows => Some(problem.full.value * (1.0 - RELATIVE) - prices.base),
            Goal::Earn { .. } => Some(-loss - if has_rows { problem.earnings().value() } else { prices.base }),
            _ => None,
        };
        let weighted = problem.tracked() && demands.iter().any(|demand| demand.weight > 0.0);
        let detours =
            problem.graph.arc_ids().filter(|_| weighted).map(|arc| detour(problem, earliest, arc).min(1e15) as f32);
        Self {
            costs: dual.costs.iter().map(|&cost| in_units(cost)).collect(),
            detours: detours.collect(),
            demands,
            rows,
            largest_share: if problem.goal == Goal::Cover { 100.0 } else { 1.0 },
            target: reward.map(|reward| in_units(prices.reward * reward)).filter(|&target| target > 0.0),
            reward_rows,
            cells: Cells::new(problem),
            load_price: prices.load / (prices.cost * unit),
        }
    }

    /// The price of a unit of detour for the relays that a sink answers for, on an arc into a node.
    pub fn relays_weight(&self, sink: Node, head: Node) -> f32 {
        (self.load_price * self.cells.weight(sink, head)).min(1e20) as f32
    }

    /// The prices that this objective was made from, at the rate and the shares that the sinks have come to.
    pub fn prices(&self, problem: &Problem, old: &Prices, rate: f32, shares: &[f32]) -> Prices {
        let largest = shares.iter().copied().fold(1.0, f32::max);
        let mut prices = old.at_rate(problem, f64::from(rate * largest));
        if !shares.is_empty() {
            prices.base = problem.earnings().value();
            prices.prizes.fill(0.0);
        }
        for (row, &share) in self.reward_rows.iter().zip(shares) {
            let share = if share > 0.0 { f64::from(share / largest).min(1.0) } else { 0.0 };
            prices.base += (1.0 - share) * row.cap;
            row.members.iter().for_each(|&(v, load)| prices.prizes[v as usize] = share * load);
        }
        prices
    }
}
