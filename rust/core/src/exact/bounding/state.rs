//! What every bounding method works on: a branch node's problem, its dual solution, and the prices behind that.

use std::sync::Arc;

use fastrand::Rng;

use crate::bound::{Certificate, Prices, Relaxation};
use crate::graph::{ArcId, Hop, Node};
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Score, Site};
use crate::reduce::{NodeMap, ReducedProblem};
use crate::resources::Use;
use crate::tolerance::RELATIVE;
use crate::tree::Tree;
use crate::{paths, search};

pub(super) struct DualParameters {
    /// The least share of a new ascent in a blend.
    pub least_share: f64,
    /// The largest share of a new ascent in a blend, after a node's first.
    pub largest_share: f64,
    /// The share of the first blend below a branching decision.
    branch_share: f64,
    /// A subgradient step on the prices, as a multiple of the share.
    price_step: f64,
    /// The first step on a budget's price, for each unit by which the logarithm of the reward is off.
    first_price_step: f64,
    /// In the size of a cut, an arc that recent trees all used counts as so many more. An optimal dual solution pays
    /// only for cuts that an optimal tree crosses once, so those go first.
    used_cut_weight: f32,
}

pub(super) const DUAL: DualParameters = DualParameters {
    least_share: 0.01,
    largest_share: 0.5,
    branch_share: 0.4,
    price_step: 0.3,
    first_price_step: 0.7,
    used_cut_weight: 50.0,
};

#[derive(Clone)]
pub(crate) struct DualState {
    pub reduced: Arc<ReducedProblem>,
    pub dual: Certificate,
    pub prices: Prices,
    /// Whether the budget's price was known from the start.
    pub priced: bool,
    /// The share of recent relaxed trees that held each arc, or the arc's capacity in the flow relaxation.
    pub usage: Vec<f32>,
    /// The share of the next blend; 1 starts the certificate afresh.
    pub share: f64,
}

impl DualState {
    /// The state of a problem of which nothing is known. The totals of some tree give the prices their scale.
    pub fn new(reduced: ReducedProblem, scale: &Score) -> Self {
        Self {
            dual: Certificate::blank(0),
            prices: Prices::new(&reduced.problem, scale),
            priced: false,
            usage: vec![0.0; reduced.problem.graph.arc_count()],
            share: 1.0,
            reduced: Arc::new(reduced),
        }
    }

    /// The same state for a reduction of the problem.
    pub fn inherited(&self, reduced: ReducedProblem, node_map: &NodeMap, branched: bool) -> Self {
        let (dual, prices) = self.carried_over(&reduced, node_map);
        let least = |path: &[ArcId]| path.iter().map(|&arc| self.usage[arc as usize]).fold(1.0, f32::min);
        let usage = reduced.origins.iter().map(least).collect();
        let share = if branched { DUAL.branch_share } else { self.share };
        Self { reduced: Arc::new(reduced.within(&self.reduced)), dual, prices, priced: self.priced, usage, share }
    }

    /// Carries the certificate and the prices over to a reduction of the problem.
    ///
    /// Every tree that is left pays the reduced costs of the fixed arcs, and the prizes of the nodes that are gone, so
    /// both move into the bound.
    fn carried_over(
        &self,
        reduced: &ReducedProblem,
        NodeMap { nodes, granted, .. }: &NodeMap,
    ) -> (Certificate, Prices) {
        let (dual, prices) = (&self.dual, &self.prices);
        let sum = |values: &[f64], at: &[u32]| at.iter().map(|&at| values[at as usize]).sum::<f64>();
        let carried = |values: &[f64]| -> Vec<f64> {
            let value = |(site, &v): (&Site, &Node)| if site.worth > 0.0 { values[v as usize] } else { 0.0 };
            reduced.problem.sites.iter().zip(nodes).map(value).collect()
        };
        let mut resources = prices.resources.clone();
        resources.truncate(reduced.problem.limits().len());
        let base = prices.base + sum(&prices.prizes, granted);
        let prices = Prices { base, prizes: carried(&prices.prizes), resources, ..*prices };
        let mut forfeited = dual.prizes.clone();
        let open = reduced.problem.earners().map(|v| nodes[v as usize]);
        open.chain(granted.iter().copied()).for_each(|v| forfeited[v as usize] = 0.0);
        let costs = reduced.origins.iter().map(|path| sum(&dual.costs, path)).collect();
        let mut carried = Certificate { bound: dual.bound, costs, prizes: carried(&dual.prizes), shares: Vec::new() };
        carried.raise(sum(&dual.costs, &reduced.fixed) + forfeited.iter().sum::<f64>(), forfeited.len());
        (carried, prices)
    }

    /// Makes the next ascent begin with the cuts that recent trees cross once.
    pub(super) fn weigh_cuts(&self, relaxation: &mut Relaxation, rng: &mut Rng) {
        relaxation.weigh_cuts(&self.usage, DUAL.used_cut_weight, rng);
    }

    /// Finds a tree on the arcs that the certificate has paid for, and adjusts the prices by it.
    ///
    /// A budget's price starts as a guess. So its `first` step is large if the tree earns far more or less than the best.
    pub(super) fn follow(&mut self, cutoff: f64, first: bool, meter: &mut Meter) -> Tree {
        let (problem, costs) = (&self.reduced.problem, &self.dual.costs);
        let used =
            |used: &Use| self.prices.resources.get(used.resource as usize).map_or(0.0, |price| price * used.amount);
        let priced = |hop: &Hop| hop.cost + problem.uses(hop.arc).iter().map(used).sum::<f64>() / self.prices.cost;
        let price = |hop: &Hop| if costs[hop.arc as usize] > 0.0 { f64::INFINITY } else { priced(hop) };
        if problem.goal == Goal::Connect {
            let relaxed = problem.resources.is_some().then(|| problem.unlimited());
            return search::grow(relaxed.as_ref().unwrap_or(problem), price, f64::INFINITY, meter);
        }
        let reached = paths::dijkstra(&problem.graph, problem.root, 0.0, |_, hop| costs[hop.arc as usize]);
        let served: Vec<Node> = reached.order.into_iter().filter(|&v| problem.site(v).worth > 0.0).collect();
        let mut relaxed = Problem { goal: Goal::Connect, ..problem.unlimited() };
        for &v in &served {
            relaxed.sites[v as usize].required = true;
        }
        for site in &mut relaxed.sites {
            (site.worth, site.weight) = (0.0, site.weight * self.prices.load / self.prices.cost);
        }
        let tree = search::grow(&relaxed, price, f64::INFINITY, meter);
        let totals = if problem.max_load().is_finite() { tree.score(problem) } else { Score::default() };
        let goal = if problem.goal == Goal::Cover {
            problem.full.value * (1.0 - RELATIVE)
        } else {
            -0.5 * (cutoff + self.dual.bound)
        };
        let mut step = DUAL.price_step * self.share;
        if first && problem.reward.additive() && problem.budget().is_finite() {
            let priced = self.prices.base + served.iter().map(|&v| self.prices.prizes[v as usize]).sum::<f64>();
            step = step.max(DUAL.first_price_step * (priced / -cutoff).ln().abs().min(1.0));
        }
        self.prices.adjust(problem, (&served, &totals), goal, step, meter);
        tree
    }
}
