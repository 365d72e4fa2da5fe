//! What an arc costs in all, as a function of its flow alone.

use crate::flows::Cable;
use crate::graph::ArcId;
use crate::problem::{Goal, Problem};
use crate::tolerance::{RELATIVE, REORDERING, common_divisor};

/// An arc's own cost, with its part of the load and its surcharge. That never falls as the flow rises, and is never
/// more than a tree pays.
#[derive(Clone)]
pub(crate) struct Tariff {
    /// The price of a unit of length, in linear pieces. Each holds from the capacity of the one before up to its own.
    pieces: Vec<Cable>,
    /// A whole number that divides every flow, or 0.
    unit: f64,
    /// The demand of all nodes together.
    pub total: f64,
    /// The mean of the demands that are not zero, or 1.
    pub typical_demand: f64,
}

/// What an arc costs at the flows above `from` and up to `to`: `fixed + per_unit * flow`.
pub(crate) struct Piece {
    pub from: f64,
    pub to: f64,
    pub fixed: f64,
    pub per_unit: f64,
}

impl Tariff {
    /// Whether a tree's loss follows from its arcs' tariff and from a prize on each node.
    pub fn describes(problem: &Problem) -> bool {
        let goal = match problem.goal {
            Goal::Connect => true,
            Goal::Collect => problem.reward.additive(),
            Goal::Earn { .. } => problem.reward.additive() && problem.load_in_budget,
            Goal::Cover => false,
        };
        goal && Self::new(problem).is_some()
    }

    /// A first guess at the cost that a unit of prize is worth, given the loss of some tree.
    pub fn prize_price(&self, problem: &Problem, loss: f64) -> f64 {
        let Goal::Earn { budget, .. } = problem.goal else { return 1.0 };
        let (all, known) =
            (problem.sites.iter().map(|site| site.worth).sum::<f64>(), -loss - problem.earnings().value());
        let least = |v| problem.graph.entering(v).first().map_or(0.0, |hop| self.cost(problem, hop.arc, 0.0));
        let price = (budget / known.max(0.0)).min(problem.graph.nodes().map(least).sum::<f64>().max(budget) / all);
        if price.is_normal() { price } else { 1.0 }
    }

    /// The piece that holds a flow. It is the arc's last if the flow is over its capacity.
    #[inline]
    pub fn piece(&self, problem: &Problem, arc: ArcId, flow: f64) -> Piece {
        let (capacity, length) = (problem.capacity(arc), problem.graph.length(arc));
        let line = problem.existing(arc);
        if flow.min(capacity) <= line.flow {
            return Piece { from: 0.0, to: line.flow.min(capacity), fixed: problem.graph.cost(arc), per_unit: 0.0 };
        }
        let at = self.piece_at(flow.min(capacity));
        let (cable, last) = (&self.pieces[at], at + 1 == self.pieces.len());
        Piece {
            from: at.checked_sub(1).map_or(0.0, |before| self.pieces[before].capacity).max(line.flow),
            to: if last { capacity } else { cable.capacity.min(capacity) },
            fixed: problem.graph.cost(arc) + line.renewal + length * cable.fixed,
            per_unit: length * cable.per_unit,
        }
    }

    /// `None` without flows, or if the load is too far from a multiple of the flow for the price to rise with it.
    pub fn new(problem: &Problem) -> Option<Self> {
        let loaded = || problem.sites.iter().filter(|site| site.demand > 0.0);
        let rate = loaded().map(|site| site.weight / site.demand).reduce(f64::min).unwrap_or(0.0);
        let cables = problem.flows.as_ref()?.cables();
        let with_load = |cable: &Cable| Cable { per_unit: (cable.per_unit + rate).max(0.0), ..*cable };
        let rising = loaded().next().is_none() || cables.iter().all(|cable| cable.per_unit + rate >= -RELATIVE * rate);
        let total = loaded().map(|site| site.demand).sum::<f64>() * (1.0 + REORDERING);
        rising.then(|| Self {
            pieces: lower_envelope(&cables.iter().map(with_load).collect::<Vec<_>>()),
            unit: common_divisor(loaded().map(|site| site.demand)),
            total,
            typical_demand: if total > 0.0 { total / loaded().count() as f64 } else { 1.0 },
        })
    }

    /// Infinite if the arc cannot carry the flow.
    #[inline]
    pub fn cost(&self, problem: &Problem, arc: ArcId, flow: f64) -> f64 {
        // A tree may add the same demands in another order.
        let flow = if self.unit > 0.0 { flow } else { flow * (1.0 - REORDERING) };
        if flow > problem.capacity(arc) {
            return f64::INFINITY;
        }
        let (piece, line) = (&self.pieces[self.piece_at(flow)], problem.existing(arc));
        let new = line.renewal + problem.graph.length(arc) * (piece.fixed + piece.per_unit * flow);
        problem.graph.cost(arc) + if flow <= line.flow { 0.0 } else { new }
    }

    #[inline]
    fn piece_at(&self, flow: f64) -> usize {
        self.pieces.partition_point(|piece| piece.capacity < flow).min(self.pieces.len() - 1)
    }

    /// The least that a unit more of flow adds to the price of a unit of length, between two flows.
    pub fn least_slope(&self, from: f64, to: f64) -> f64 {
        let pieces = &self.pieces[self.piece_at(from * (1.0 - REORDERING))..=self.piece_at(to.max(from))];
        pieces.iter().map(|piece| piece.per_unit).fold(f64::INFINITY, f64::min)
    }

    /// The price of a unit of length, if it is the same at two flows and between them.
    pub fn level(&self, from: f64, to: f64) -> Option<f64> {
        let at = self.piece_at(from * (1.0 - REORDERING));
        (at == self.piece_at(to) && self.pieces[at].per_unit == 0.0).then_some(self.pieces[at].fixed)
    }

    /// The flows after which the price steps up or bends.
    pub fn corners(&self) -> impl Iterator<Item = f64> + '_ {
        self.pieces[..self.pieces.len() - 1].iter().map(|piece| piece.capacity)
    }

    /// Two flows with none between them that a tree can have: the last up to a limit, and the first past it.
    pub fn around(&self, limit: f64) -> (f64, f64) {
        if self.unit > 0.0 {
            let last = (limit / self.unit).floor() * self.unit;
            (last, last + self.unit)
        } else {
            let past = limit + 4.0 * REORDERING * self.total;
            (past, past)
        }
    }
}

/// The cheapest cable at each flow, with the flow up to which it stays so for its capacity.
fn lower_envelope(cables: &[Cable]) -> Vec<Cable> {
    let mut corners: Vec<f64> = cables.iter().map(|cable| cable.capacity).collect();
    for (steep, flat) in cables.iter().flat_map(|a| cables.iter().map(move |b| (a, b))) {
        let even = (flat.fixed - steep.fixed) / (steep.per_unit - flat.per_unit);
        corners.extend((steep.per_unit > flat.per_unit && even > 0.0 && even < flat.capacity).then_some(even));
    }
    corners.sort_by(f64::total_cmp);
    corners.dedup();
    let mut pieces: Vec<Cable> = Vec::new();
    for (at, &corner) in corners.iter().enumerate() {
        let before = at.checked_sub(1).map_or(0.0, |at| corners[at]);
        let inside = if corner.is_finite() { 0.5 * (before + corner) } else { 2.0 * before + 1.0 };
        let price = |cable: &&Cable| cable.fixed + cable.per_unit * inside;
        let carrying = cables.iter().filter(|cable| cable.capacity >= corner);
        let Some(cheapest) = carrying.min_by(|a, b| price(a).total_cmp(&price(b))) else { break };
        pieces.pop_if(|last| (last.fixed, last.per_unit) == (cheapest.fixed, cheapest.per_unit));
        pieces.push(Cable { capacity: corner, ..*cheapest });
    }
    pieces
}
