//! A node of the branch and bound: a reduced problem with its dual solution, and how that is improved.

use std::sync::Arc;

use fastrand::Rng;

use super::branching::Decision;
use super::parameters::{Effort, PARAMETERS};
use super::restart::RestartSchedule;
use crate::bound::{CapacityPrices, Certificate, DualAscent, Multiflow, Prices, Relaxation};
use crate::control::Stopped;
use crate::graph::{ArcId, Hop, Node};
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Score, Site};
use crate::reduce::{NodeMap, Presolver, ReducedProblem, Stage, undirected};
use crate::tolerance::RELATIVE;
use crate::tree::Tree;
use crate::{paths, search};

#[derive(Clone)]
pub(crate) struct BranchNode {
    pub reduced: Arc<ReducedProblem>,
    pub dual: Certificate,
    pub prices: Prices,
    /// In their place, for the problems that have these.
    pub capacity_prices: Option<Box<CapacityPrices>>,
    /// The flow relaxation, for the problems that it suits, and whether it was ever started.
    pub multiflow: Option<Multiflow>,
    pub flows_tried: bool,
    /// The share of recent relaxed trees that held each arc, or the arc's capacity in the flow relaxation.
    pub usage: Vec<f32>,
    /// The share of the next blend; 1 starts the certificate afresh.
    pub share: f64,
    pub restarts: RestartSchedule,
}

/// The buffers and random numbers that one worker lends to the nodes that it visits.
pub(crate) struct Workspace {
    pub ascent: DualAscent,
    pub rng: Rng,
}

impl BranchNode {
    /// The whole of a problem that presolving has left. `tree` gives the prices their scale.
    pub fn whole(problem: &Problem, tree: &Tree, meter: &mut Meter) -> Result<Option<Self>, Stopped> {
        let reduced = if undirected::applies(problem) {
            Presolver::new(problem).finish(meter)?.map(|reduced| ReducedProblem { two_way: true, ..reduced })
        } else {
            Some(ReducedProblem::all_of(problem))
        };
        Ok(reduced.map(|reduced| Self::fresh(reduced, &tree.score(problem))))
    }

    /// A reduced problem of which nothing is known.
    pub fn fresh(reduced: ReducedProblem, scale: &Score) -> Self {
        Self {
            dual: Certificate::blank(0),
            prices: Prices::new(&reduced.problem, scale),
            capacity_prices: None,
            multiflow: None,
            flows_tried: false,
            usage: vec![0.0; reduced.problem.graph.arc_count()],
            share: 1.0,
            restarts: RestartSchedule::default(),
            reduced: Arc::new(reduced),
        }
    }

    /// What is left after a decision, and after what the certificate rules out. `None` if nothing is.
    pub fn narrowed(
        &self,
        decision: Option<Decision>,
        cutoff: f64,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stopped> {
        let problem = &self.reduced.problem;
        if decision.is_none() && self.too_open_to_narrow(cutoff) {
            return Ok(Some(self.clone()));
        }
        let mut presolver = Presolver::new(problem);
        presolver.apply(Stage::Bounded { dual: &self.dual, cutoff }, meter)?;
        match decision {
            Some(decision) => decision.apply(&mut presolver),
            None if presolver.eliminated as f64
                <= PARAMETERS.eliminated_shares.0 * problem.graph.arc_count() as f64 =>
            {
                return Ok(Some(self.clone()));
            }
            None => {}
        }
        presolver.apply(Stage::Branch, meter)?;
        let Some((reduced, node_map)) = presolver.finish_traced(meter)? else { return Ok(None) };
        let (dual, prices) = self.inherited(&reduced, &node_map);
        let least = |path: &[ArcId]| path.iter().map(|&arc| self.usage[arc as usize]).fold(1.0, f32::min);
        let usage = reduced.origins.iter().map(least).collect();
        let share = if decision.is_some() { PARAMETERS.branch_share } else { self.share };
        let mut capacity_prices = self.capacity_prices.as_ref().map(|old| Box::new(old.renumbered(&node_map.nodes)));
        if let Some(prices) = capacity_prices.as_mut().filter(|_| decision.is_some()) {
            prices.step = prices.step.max(PARAMETERS.capacity_step.0);
        }
        let renumbered = |old: &Multiflow| {
            old.renumbered((problem, &reduced.problem), (&node_map.nodes, &node_map.numbers), reduced.origins.iter())
        };
        let wide = decision.is_some() && cutoff - self.dual.bound > PARAMETERS.widest_flow_gap * cutoff.abs();
        Ok(Some(Self {
            capacity_prices,
            multiflow: self.multiflow.as_ref().filter(|_| !wide).map(renumbered),
            flows_tried: self.flows_tried,
            reduced: Arc::new(reduced.within(&self.reduced)),
            dual,
            prices,
            usage,
            share,
            restarts: self.restarts,
        }))
    }

    pub(super) fn is_large(&self) -> bool {
        self.usage.len() > PARAMETERS.large
    }

    /// Whether the graph is large, and the gap so wide that reduced costs would decide next to nothing.
    fn too_open_to_narrow(&self, cutoff: f64) -> bool {
        let wanted = || self.reduced.problem.sites.iter().filter(|site| site.wanted()).count() as f64;
        self.is_large() && (cutoff - self.dual.bound) * wanted() > PARAMETERS.widest_gap * cutoff.abs()
    }

    /// About how many bytes it holds.
    pub fn bytes(&self) -> usize {
        self.reduced.bytes() + self.multiflow.as_ref().map_or(0, Multiflow::bytes)
    }

    /// The share of the arcs that the reduced costs would decide.
    pub fn eliminated_share(&self, cutoff: f64, meter: &mut Meter) -> Result<f64, Stopped> {
        let mut presolver = Presolver::new(&self.reduced.problem);
        presolver.apply(Stage::Bounded { dual: &self.dual, cutoff }, meter)?;
        Ok(presolver.eliminated as f64 / presolver.live.len().max(1) as f64)
    }

    /// Carries the certificate and the prices over to a reduction of this node's problem.
    fn inherited(&self, reduced: &ReducedProblem, NodeMap { nodes, granted, .. }: &NodeMap) -> (Certificate, Prices) {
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

    /// Whether the nodes that are left could earn enough.
    pub fn attainable(&self, cutoff: f64) -> bool {
        let problem = &self.reduced.problem;
        if problem.reward.additive() {
            return true;
        }
        let mut earnings = problem.earnings();
        for v in problem.earners() {
            earnings.insert(problem.site(v).item);
        }
        match problem.goal {
            Goal::Cover => !problem.uncovered(&mut earnings),
            Goal::Earn { .. } => -earnings.value() < cutoff,
            Goal::Connect | Goal::Collect => true,
        }
    }

    /// Improves the certificate by the flow relaxation, or else by blends. Returns the last tree of those.
    pub fn raise_dual(&mut self, effort: Effort, cutoff: f64, workspace: &mut Workspace, meter: &mut Meter) -> Tree {
        let mut tree = Tree::default();
        let reduced = Arc::clone(&self.reduced);
        self.capacity_prices =
            self.capacity_prices.take().or_else(|| CapacityPrices::new(&reduced.problem).map(Box::new));
        if let Some(prices) = &mut self.capacity_prices {
            // Paths track length, so no arc was contracted, and there is no offset.
            let (steps, lent) = (effort.capacity_steps, (&mut workspace.ascent, &mut workspace.rng));
            self.dual = prices.raise(&reduced.problem, (steps, cutoff), &mut self.usage, lent, meter);
            self.share = prices.step * PARAMETERS.capacity_step.1;
            return tree;
        }
        let mut relaxation = Relaxation::new(&reduced.problem, reduced.offset);
        if self.follow_flows(&mut relaxation, (effort, cutoff), workspace, meter) {
            return tree;
        }
        let mut best = self.dual.clone();
        for round in 0..effort.blends {
            let fresh = self.share == 1.0;
            if !fresh {
                self.weigh_cuts(&mut relaxation, &mut workspace.rng);
            }
            self.dual = relaxation.blend(&self.dual, (self.share, &self.prices), cutoff, &mut workspace.ascent, meter);
            let gain = self.dual.bound - best.bound;
            if fresh || gain > 0.0 {
                best.clone_from(&self.dual);
            } else {
                self.share *= PARAMETERS.share_decay;
            }
            self.share = self.share.clamp(PARAMETERS.shares.0, PARAMETERS.shares.1);
            if best.bound >= cutoff || meter.should_yield() {
                break;
            }
            tree = self.follow(cutoff, false, meter);
            let weight = if fresh { 1.0 } else { PARAMETERS.recency };
            self.prices.adjust_resources(&reduced.problem, &tree.arcs, (self.dual.bound, cutoff), self.share);
            for used in &mut self.usage {
                *used *= 1.0 - weight;
            }
            for &arc in &tree.arcs {
                self.usage[arc as usize] += weight;
            }
            if round >= 2 && gain.max(0.0) < effort.least_progress * (cutoff - best.bound) {
                break;
            }
        }
        self.dual = best;
        tree
    }

    /// Replaces the certificate by one that keeps the shares of so many terminals, as the subset program needs.
    pub fn raise_dual_with_shares(&mut self, terminals: usize, workspace: &mut Workspace, meter: &mut Meter) {
        if let Some(multiflow) = self.multiflow.take().filter(|multiflow| multiflow.rounds > 0) {
            let relaxation = Relaxation::new(&self.reduced.problem, self.reduced.offset);
            self.dual = multiflow.with_shares(&relaxation, &self.prices, &mut workspace.ascent, meter);
            return;
        }
        (self.dual, self.share) = (Certificate::blank(terminals * self.reduced.problem.graph.node_count()), 1.0);
        let blends = if terminals <= PARAMETERS.subset_blends.2 { 1 } else { PARAMETERS.root_effort.blends };
        for _ in 0..(terminals * terminals / PARAMETERS.subset_blends.0).clamp(1, PARAMETERS.subset_blends.1) {
            self.raise_dual(Effort::blends(blends), f64::INFINITY, workspace, meter);
        }
    }

    /// Makes the next ascent begin with the cuts that recent trees cross once.
    pub(super) fn weigh_cuts(&self, relaxation: &mut Relaxation, rng: &mut Rng) {
        for (weight, used) in relaxation.cut_weights.iter_mut().zip(&self.usage) {
            *weight = 1.0 + PARAMETERS.cut_weight_noise * rng.f32() + PARAMETERS.used_cut_weight * used;
        }
    }

    /// Finds a tree on the arcs that the certificate has paid for, and adjusts the prices by it.
    ///
    /// The `first` step on a budget's price, which was only a guess, is as large as the reward is off.
    pub(super) fn follow(&mut self, cutoff: f64, first: bool, meter: &mut Meter) -> Tree {
        let (problem, costs) = (&self.reduced.problem, &self.dual.costs);
        let price = |hop: &Hop| if costs[hop.arc as usize] > 0.0 { f64::INFINITY } else { hop.cost };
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
        let mut step = PARAMETERS.price_step * self.share;
        if first && problem.reward.additive() && problem.budget().is_finite() {
            let priced = self.prices.base + served.iter().map(|&v| self.prices.prizes[v as usize]).sum::<f64>();
            step = step.max(PARAMETERS.first_price_step * (priced / -cutoff).ln().abs().min(1.0));
        }
        self.prices.adjust(problem, (&served, &totals), goal, step, meter);
        tree
    }

    /// A tree of the reduced problem, grown where reduced costs are low and then improved within an allowance of work.
    pub fn guided_tree(&self, allowance: u64, rng: &mut Rng, meter: &mut Meter) -> Option<Tree> {
        let price = |hop: &Hop| {
            let unused = if self.multiflow.is_some() { 1.0 - f64::from(self.usage[hop.arc as usize]) } else { 1.0 };
            PARAMETERS.guided_weights.0 * self.dual.costs[hop.arc as usize] / self.prices.cost
                + PARAMETERS.guided_weights.1 * hop.cost * unused.powi(3).max(PARAMETERS.guided_by_flows.1)
        };
        search::guided_tree(&self.reduced.problem, price, allowance, rng, meter)
    }
}
