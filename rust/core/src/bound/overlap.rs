//! The bound for a dense reward under a budget: dual ascent under a [`Majorant`] that follows the relaxation's trees.
//!
//! Each tier of the majorant gets a sink, which free arcs reach from its nodes and from the tier before. The sinks'
//! prizes add up to the intercepts. So an intercept is earned only as far as a path from the root pays to get there,
//! which is how the bound sees that a tree cannot be everywhere. Each step is a blend, as in branch and bound, and is
//! valid wherever it stops. Between steps, the budget's price takes a subgradient step, and the majorant a
//! conditional-gradient one.
//!
//! A limit on the load gets a price of its own, which each arc pays for the least load that it can give its head.
//! Deadlines slow an ascent, so they count only once the bound has stalled without them. A sink is due when the last of its
//! nodes is. All resources but a single root are dropped, which can only loosen the bound.

use std::sync::Arc;

use fastrand::Rng;

use super::certificate::Certificate;
use super::dual_ascent::DualAscent;
use super::majorant::Majorant;
use super::prices::Prices;
use super::relaxation::Relaxation;
use crate::control::Stopped;
use crate::graph::{ArcId, Graph, Hop, Node};
use crate::meter::Meter;
use crate::paths;
use crate::problem::{Goal, Problem, Site, Track};
use crate::tolerance::MARGIN;
use crate::tree::Tree;

struct OverlapParameters {
    /// The budget's first price, as a multiple of a known tree's reward for each unit of it.
    first_price: f64,
    /// The least share of a new ascent in a blend.
    least_share: f64,
    /// The step at which that share has fallen to a half.
    halving_step: f64,
    /// The price moves by this multiple of the share for each budget by which the relaxation's tree is off.
    price_step: f64,
    /// A tree counts as at most so many budgets over.
    most_excess: f64,
    /// In the size of a cut, an arc that recent trees all used counts as so many more.
    used_cut_weight: f32,
    /// In the relaxation's tree, a prize that the ascent left unspent counts so many times more. The bound rests on the
    /// nodes with such prizes, so the tree that shows how it would change must hold them.
    unspent_weight: f64,
    /// The bound is given up after so many steps without progress.
    patience: u32,
    /// A rise by this share of the bound counts as progress.
    least_progress: f64,
}

const OVERLAP: OverlapParameters = OverlapParameters {
    first_price: 1.3,
    least_share: 0.02,
    halving_step: 10.0,
    price_step: 0.15,
    most_excess: 2.0,
    used_cut_weight: 200.0,
    unspent_weight: 20.0,
    patience: 40,
    least_progress: 0.003,
};

pub(crate) struct OverlapBound {
    /// The problem with its sinks, and without weights. Its goal is to collect prizes in units of cost.
    relaxed: Problem,
    /// What paths are to track once the bound has stalled.
    track: Track,
    budget: f64,
    majorant: Majorant,
    dual: Certificate,
    ascent: DualAscent,
    price: f64,
    /// The least load that each arc gives its head, as a share of the limit. Empty if there is none.
    loads: Vec<f64>,
    /// The price of that whole limit.
    load_price: f64,
    /// The share of recent relaxed trees that held each arc.
    usage: Vec<f32>,
    steps: u32,
    /// The best bound on the loss so far.
    best: f64,
    /// The last bound that was clearly better than those before it, and its step.
    milestone: (f64, u32),
    tree: Tree,
    rng: Rng,
}

impl OverlapBound {
    /// The goal must be to earn, and no required node may be worth anything. A known tree gives the prices their scale.
    pub fn new(problem: &Problem, tree: &Tree, meter: &mut Meter) -> Result<Self, Stopped> {
        let mut majorant = Majorant::new(problem, meter)?;
        let mut holds = vec![false; problem.sites.len()];
        tree.arcs.iter().for_each(|&arc| holds[problem.graph.head(arc) as usize] = true);
        majorant.fit(&holds, meter);
        let timed = problem.tracked() && problem.sites.iter().any(|site| site.due.is_finite());
        let mut arcs = problem.graph.arcs().clone();
        let mut sites: Vec<Site> =
            problem.sites.iter().map(|&Site { required, due, .. }| Site { required, due, ..Site::RELAY }).collect();
        for term in &majorant.terms {
            let mut due = 0.0;
            for tier in &term.tiers {
                arcs.tails.extend(&term.nodes[tier.members.clone()]);
                arcs.tails.extend((tier.members.start > 0).then(|| sites.len() as Node - 1));
                arcs.heads.resize(arcs.tails.len(), sites.len() as Node);
                due = term.nodes[tier.members.clone()].iter().map(|&v| problem.site(v).due).fold(due, f64::max);
                sites.push(Site { due, ..Site::RELAY });
            }
        }
        arcs.costs.resize(arcs.tails.len(), 0.0);
        arcs.lengths.resize(if timed { arcs.tails.len() } else { 0 }, 0.0);
        let (budget, usage) = (problem.budget(), vec![0.0; arcs.costs.len()]);
        let resources = problem.resources.as_deref().cloned().map(|mut resources| {
            (resources.uses.len()..arcs.costs.len()).for_each(|_| resources.uses.push([]));
            Arc::new(resources)
        });
        let relaxed = Problem {
            resources,
            flows: None,
            graph: Arc::new(Graph::trusted_in_time(sites.len(), arcs, meter.control)?),
            sites,
            track: Track::Nothing,
            goal: Goal::Earn { budget, max_load: f64::INFINITY },
            given: Vec::new(),
            reward: Arc::clone(&problem.reward),
            ..*problem
        };
        let earned = (tree.score(problem).reward - majorant.base).max(f64::MIN_POSITIVE.sqrt());
        let loads = least_loads(problem);
        let worth = OVERLAP.first_price * earned / if loads.is_empty() { 1.0 } else { 2.0 };
        let (price, load_price) = (worth / if budget > 0.0 { budget } else { 1.0 }, worth);
        let (dual, ascent, rng) = (Certificate::blank(0), DualAscent::default(), Rng::with_seed(0));
        Ok(Self {
            relaxed,
            track: if timed { problem.track } else { Track::Nothing },
            budget,
            majorant,
            dual,
            ascent,
            price,
            loads,
            load_price,
            usage,
            steps: 0,
            best: f64::NEG_INFINITY,
            milestone: (f64::NEG_INFINITY, 0),
            tree: Tree::default(),
            rng,
        })
    }

    /// Whether the last steps have raised the bound too little to go on.
    pub fn stalled(&self) -> bool {
        self.steps > self.milestone.1 + OVERLAP.patience
    }

    /// The tree of the last step's relaxation, without its sinks. It need not be within the budget.
    pub fn take_tree(&mut self) -> Tree {
        std::mem::take(&mut self.tree)
    }

    /// One ascent, and one step on the prices. Returns the best bound on the loss so far.
    pub fn step(&mut self, meter: &mut Meter) -> f64 {
        let share = if self.steps == 0 {
            1.0
        } else {
            (OVERLAP.halving_step / (OVERLAP.halving_step + f64::from(self.steps))).clamp(OVERLAP.least_share, 0.5)
        };
        self.steps += 1;
        let prices = self.prices();
        let mut relaxation = Relaxation::new(&self.relaxed, 0.0);
        relaxation.weigh_cuts(&self.usage, OVERLAP.used_cut_weight, &mut self.rng);
        self.dual = relaxation.priced(&self.dual, (share, &prices), meter);
        if !self.loads.is_empty() {
            let price = share * self.load_price;
            self.dual.costs.iter_mut().zip(&self.loads).for_each(|(cost, load)| *cost += price * load);
            self.dual.raise(-price * (1.0 + MARGIN), self.relaxed.sites.len());
        }
        relaxation.ascend(&mut self.dual, (0.0, f64::INFINITY), &mut self.ascent, meter);
        self.best = self.best.max(self.dual.bound);
        if self.best - self.milestone.0 > OVERLAP.least_progress * self.best.abs() {
            self.milestone = (self.best, self.steps);
        }
        if !meter.expired() {
            self.follow(&prices, share, meter);
        }
        if self.stalled() && self.relaxed.track != self.track {
            (self.relaxed.track, self.steps) = (self.track, OVERLAP.halving_step as u32);
            self.milestone.1 = self.steps;
        }
        self.best
    }

    /// The majorant as it stands, with the margin for what rounding may have taken from it.
    fn prices(&self) -> Prices {
        let Majorant { base, linear, terms } = &self.majorant;
        let mut prizes = linear.clone();
        for term in terms {
            term.nodes.iter().zip(&term.prizes).for_each(|(&v, prize)| prizes[v as usize] += prize);
        }
        for tiers in terms.iter().map(|term| &term.tiers) {
            let next = tiers[1..].iter().map(|tier| tier.intercept).chain([0.0]);
            prizes.extend(tiers.iter().zip(next).map(|(tier, next)| (tier.intercept - next).max(0.0)));
        }
        let base = base + MARGIN * (base + prizes.iter().sum::<f64>());
        Prices { cost: self.price, load: 0.0, reward: 1.0, base, prizes, resources: Vec::new() }
    }

    /// Finds the best tree on the arcs that the dual solution has paid for, and moves the prices by it.
    fn follow(&mut self, prices: &Prices, share: f64, meter: &mut Meter) {
        let (graph, costs) = (&*self.relaxed.graph, &self.dual.costs);
        let paid = |distance, hop: &Hop| if costs[hop.arc as usize] > 0.0 { f64::INFINITY } else { distance };
        let reached = paths::dijkstra(graph, self.relaxed.root, 0.0, paid).order;
        let arcs =
            reached.iter().flat_map(|&v| graph.leaving(v)).map(|hop| hop.arc).filter(|&arc| costs[arc as usize] == 0.0);
        let tree = Tree::spanning(&self.relaxed, &arcs.collect::<Vec<_>>());
        meter.spend(30 * tree.arcs.len() + graph.arc_count() / 2);

        // Strong pruning: a subtree stays if its prizes pay for it.
        let mut profit: Vec<f64> = prices
            .prizes
            .iter()
            .zip(&self.dual.prizes)
            .zip(&self.relaxed.sites)
            .map(
                |((&prize, &unspent), site)| {
                    if site.required { f64::INFINITY } else { prize + OVERLAP.unspent_weight * unspent }
                },
            )
            .collect();
        let load_of = |arc: ArcId| self.loads.get(arc as usize).copied().unwrap_or(0.0);
        for &arc in tree.arcs.iter().rev() {
            profit[graph.head(arc) as usize] -= self.price * graph.cost(arc) + self.load_price * load_of(arc);
            profit[graph.tail(arc) as usize] += profit[graph.head(arc) as usize].max(0.0);
        }
        let (mut holds, mut cost, mut load) = (vec![false; graph.node_count()], 0.0, 0.0);
        holds[self.relaxed.root as usize] = true;
        self.usage.iter_mut().for_each(|used| *used *= 1.0 - share as f32);
        for &arc in &tree.arcs {
            if holds[graph.tail(arc) as usize] && profit[graph.head(arc) as usize] > 0.0 {
                holds[graph.head(arc) as usize] = true;
                self.usage[arc as usize] += share as f32;
                (cost, load) = (cost + graph.cost(arc), load + load_of(arc));
            }
        }
        self.majorant.fit(&holds, meter);
        let real =
            |&arc: &ArcId| holds[graph.head(arc) as usize] && (graph.head(arc) as usize) < self.majorant.linear.len();
        self.tree.arcs = tree.arcs.into_iter().filter(real).collect();
        let excess = if cost == self.budget { 0.0 } else { (cost / self.budget - 1.0).min(OVERLAP.most_excess) };
        self.price *= (OVERLAP.price_step * share * excess).exp();
        self.load_price *= (OVERLAP.price_step * share * (load - 1.0).min(OVERLAP.most_excess)).exp();
    }
}

/// The least load that each arc gives its head, as a share of the limit. Empty without a limit.
fn least_loads(problem: &Problem) -> Vec<f64> {
    let (graph, limit) = (&*problem.graph, problem.max_load());
    let Some(earliest) = limit.is_normal().then(|| problem.earliest_paths()).flatten() else { return Vec::new() };
    let share = |arc| {
        let label = problem.track.extend(earliest.distance[graph.tail(arc) as usize], graph.length(arc));
        Some(problem.site(graph.head(arc)).weight * label / limit).filter(|share| share.is_finite()).unwrap_or(0.0)
    };
    graph.arc_ids().map(share).collect()
}
