//! An open part with what is known of it, and how that knowledge grows.

use std::sync::Arc;

use fastrand::Rng;

use super::branch::Decision;
use super::draft::{Draft, Fates};
use super::part::Part;
use super::renewal::Prospects;
use super::undirected;
use crate::bound::{Ascent, Certificate, Prices, Relaxation};
use crate::graph::Hop;
use crate::meter::Meter;
use crate::tree::Tree;
use crate::{ArcId, Goal, Node, Problem, Score, Site, Stopped, paths, search};

/// In the size of a cut, an arc that recent trees all used counts as this many. An optimal dual solution pays only for
/// cuts that an optimal tree crosses once, so those go first.
const USED_BREADTH: f32 = 50.0;
/// The weight of the latest tree in `usage`.
const RECENCY: f32 = 0.1;
/// A blend that fails to raise the bound shrinks the share by this factor, within these limits.
const SHRINK: f64 = 0.93;
const SHARES: (f64, f64) = (0.01, 0.5);

#[derive(Clone)]
pub(super) struct Case {
    pub part: Arc<Part>,
    pub dual: Certificate,
    pub prices: Prices,
    /// The share of recent relaxed trees that held each arc.
    pub usage: Vec<f32>,
    /// The share of the next blend; 1 starts the certificate afresh.
    pub share: f64,
    pub prospects: Prospects,
}

/// What a prover lends to the cases that it works on.
pub(super) struct Tools {
    pub ascent: Ascent,
    pub rng: Rng,
}

impl Case {
    /// The whole of a problem that [`reduce`](super::reduce) has left. `tree` gives the prices their scale.
    pub fn whole(problem: &Problem, tree: &Tree, meter: &mut Meter) -> Result<Option<Self>, Stopped> {
        let part = if undirected::applies(problem) {
            Draft::new(problem).finish(meter)?.map(|part| Part { two_way: true, ..part })
        } else {
            Some(Part::all_of(problem))
        };
        Ok(part.map(|part| Self::fresh(part, &tree.score(problem))))
    }

    /// A part of which nothing is known.
    pub fn fresh(part: Part, scale: &Score) -> Self {
        Self {
            dual: Certificate::blank(0),
            prices: Prices::new(&part.problem, scale),
            usage: vec![0.0; part.problem.graph.arc_count()],
            share: 1.0,
            prospects: Prospects::default(),
            part: Arc::new(part),
        }
    }

    /// What is left after a decision, and after what the certificate rules out. `None` if nothing is.
    pub fn narrowed(
        &self,
        decision: Option<Decision>,
        cutoff: f64,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stopped> {
        let problem = &self.part.problem;
        let mut draft = Draft::new(problem);
        let changes = draft.eliminate(&self.dual, cutoff, meter)?;
        match decision {
            Some(decision) => decision.apply(&mut draft),
            None if 50 * changes <= problem.graph.arc_count() => return Ok(Some(self.clone())),
            None => {}
        }
        draft.drop_late(meter);
        if problem.budget() < 3.0 * problem.graph.arcs().costs.iter().copied().fold(0.0, f64::max) {
            draft.drop_remote(meter)?;
        }
        let Some((part, fates)) = draft.finish_traced(meter)? else { return Ok(None) };
        let (dual, prices) = self.bequeath(&part, &fates);
        let least = |path: &[ArcId]| path.iter().map(|&arc| self.usage[arc as usize]).fold(1.0, f32::min);
        let usage = part.origins.iter().map(least).collect();
        let share = if decision.is_some() { 0.8 * SHARES.1 } else { self.share };
        Ok(Some(Self {
            part: Arc::new(part.within(&self.part)),
            dual,
            prices,
            usage,
            share,
            prospects: self.prospects,
        }))
    }

    /// Carries the certificate and the prices over to a part of this case's problem.
    fn bequeath(&self, part: &Part, Fates { nodes, granted }: &Fates) -> (Certificate, Prices) {
        let (dual, prices) = (&self.dual, &self.prices);
        let sum = |values: &[f64], at: &[u32]| at.iter().map(|&at| values[at as usize]).sum::<f64>();
        let carried = |values: &[f64]| -> Vec<f64> {
            let value = |(site, &v): (&Site, &Node)| if site.worth > 0.0 { values[v as usize] } else { 0.0 };
            part.problem.sites.iter().zip(nodes).map(value).collect()
        };
        let prices =
            Prices { base: prices.base + sum(&prices.prizes, granted), prizes: carried(&prices.prizes), ..*prices };
        let mut forfeited = dual.prizes.clone();
        let open = part.problem.earners().map(|v| nodes[v as usize]);
        open.chain(granted.iter().copied()).for_each(|v| forfeited[v as usize] = 0.0);
        let costs = part.origins.iter().map(|path| sum(&dual.costs, path)).collect();
        let mut carried = Certificate { bound: dual.bound, costs, prizes: carried(&dual.prizes), shares: Vec::new() };
        carried.raise(sum(&dual.costs, &part.bought) + forfeited.iter().sum::<f64>(), forfeited.len());
        (carried, prices)
    }

    /// Whether the nodes that are left could earn enough.
    pub fn attainable(&self, cutoff: f64) -> bool {
        let problem = &self.part.problem;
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

    /// Blends the certificate up to `rounds` times, and keeps the best.
    ///
    /// From the third round on, it stops when one closes less than `pace` of the gap that remains.
    pub fn tighten(&mut self, (rounds, pace): (usize, f64), cutoff: f64, tools: &mut Tools, meter: &mut Meter) {
        let part = Arc::clone(&self.part);
        let mut relaxation = Relaxation::new(&part.problem, part.offset);
        let mut best = self.dual.clone();
        for round in 0..rounds {
            let fresh = self.share == 1.0;
            for (breadth, used) in relaxation.breadths.iter_mut().zip(&self.usage).filter(|_| !fresh) {
                *breadth = 1.0 + 0.3 * tools.rng.f32() + USED_BREADTH * used;
            }
            self.dual = relaxation.blend(&self.dual, (self.share, &self.prices), cutoff, &mut tools.ascent, meter);
            let gain = self.dual.bound - best.bound;
            if fresh || gain > 0.0 {
                best.clone_from(&self.dual);
            } else {
                self.share *= SHRINK;
            }
            self.share = self.share.clamp(SHARES.0, SHARES.1);
            if best.bound >= cutoff || meter.should_yield() {
                break;
            }
            let (tree, weight) = (self.follow(cutoff, meter), if fresh { 1.0 } else { RECENCY });
            for used in &mut self.usage {
                *used *= 1.0 - weight;
            }
            for arc in tree.arcs {
                self.usage[arc as usize] += weight;
            }
            if round >= 2 && gain.max(0.0) < pace * (cutoff - best.bound) {
                break;
            }
        }
        self.dual = best;
    }

    /// Finds a tree on the arcs that the certificate has paid for, and adjusts the prices by it.
    fn follow(&mut self, cutoff: f64, meter: &mut Meter) -> Tree {
        let (problem, costs) = (&self.part.problem, &self.dual.costs);
        let price = |hop: &Hop| if costs[hop.arc as usize] > 0.0 { f64::INFINITY } else { hop.cost };
        if problem.goal == Goal::Connect {
            return search::grow(problem, price, f64::INFINITY, meter);
        }
        let reached = paths::dijkstra(&problem.graph, problem.root, 0.0, |_, hop| costs[hop.arc as usize]);
        let served: Vec<Node> = reached.order.into_iter().filter(|&v| problem.site(v).worth > 0.0).collect();
        let mut relaxed = Problem { goal: Goal::Connect, ..problem.clone() };
        for &v in &served {
            relaxed.sites[v as usize].required = true;
        }
        for site in &mut relaxed.sites {
            (site.worth, site.weight) = (0.0, site.weight * self.prices.load / self.prices.cost);
        }
        let tree = search::grow(&relaxed, price, f64::INFINITY, meter);
        let totals = if problem.max_load().is_finite() { tree.score(problem) } else { Score::default() };
        let goal = if problem.goal == Goal::Cover {
            problem.full.value * (1.0 - 1e-9)
        } else {
            -0.5 * (cutoff + self.dual.bound)
        };
        self.prices.adjust(problem, (&served, &totals), goal, 0.3 * self.share, meter);
        tree
    }

    /// A tree of the part, grown where reduced costs are low and then improved within an allowance of work.
    pub fn sketch(&self, allowance: u64, rng: &mut Rng, meter: &mut Meter) -> Option<Tree> {
        let price = |hop: &Hop| 3.6 * self.dual.costs[hop.arc as usize] / self.prices.cost + 0.36 * hop.cost;
        search::sketch(&self.part.problem, price, allowance, rng, meter)
    }
}
