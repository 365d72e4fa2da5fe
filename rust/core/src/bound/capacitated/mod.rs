//! The bound for flows under capacities, where every node has a demand: Lagrangian relax-and-cut (Lucena).
//!
//! The relaxed tree is a q-arb if the loads are few whole numbers, and else a spanning arborescence. Rounded capacity
//! cuts, the resources and, for q-arbs, each node's one parent are priced. The volume algorithm of Barahona and Anbil
//! moves the prices, and its running mean of the relaxed trees shows which cuts to add and where to branch.

mod arborescence;
mod cuts;
mod q_arbs;
mod row;

use fastrand::Rng;

use super::certificate::Certificate;
use super::dual_ascent::{DualAscent, Guidance};
use crate::bound::prices::PRICES;
use crate::graph::{ArcId, NONE, Node};
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::tolerance::MARGIN;
use cuts::Cuts;
use q_arbs::QArbs;
use row::Row;

struct CapacitiesParameters {
    /// Cuts are priced in a square matrix, so the bound is not for more nodes than this.
    most_nodes: usize,
    /// The first step, as a share of Polyak's.
    first_step: f64,
    /// The factor on the step after one that raises the bound.
    step_growth: f64,
    /// The factor on the step after more than `patience` that do not.
    step_decay: f64,
    /// So many steps in a row may fail to raise the bound, and leave the step as it is.
    patience: usize,
    /// The least weight of a relaxed tree in the running means.
    least_weight: f64,
    /// The largest weight of a relaxed tree in the running means.
    largest_weight: f64,
    /// The least rise that a step aims at, as a share of the largest.
    least_aim: f64,
    /// The squared norm of a step's direction counts as at least this.
    least_norm: f64,
    /// The steps between two searches for violated cuts.
    separation_period: usize,
}

const CAPACITIES: CapacitiesParameters = CapacitiesParameters {
    most_nodes: 700,
    first_step: 0.2,
    step_growth: 1.1,
    step_decay: 0.8,
    patience: 6,
    least_weight: 0.02,
    largest_weight: 0.1,
    least_aim: 0.01,
    least_norm: 0.1,
    separation_period: 5,
};

/// The prices for one problem, which a reduction of it inherits.
#[derive(Clone)]
pub(crate) struct CapacityPrices {
    /// For each node, its number of parents. These are equations, so their prices have either sign.
    parents: Vec<Row>,
    resources: Vec<Row>,
    cuts: Cuts,
    /// The step, as a share of Polyak's.
    pub step: f64,
    fresh: bool,
}

impl CapacityPrices {
    pub fn new(problem: &Problem) -> Option<Self> {
        applies(problem).then(|| Self {
            parents: problem.graph.nodes().map(|v| Row { price: -cheapest(problem, v), ..Row::default() }).collect(),
            resources: Vec::new(),
            cuts: Cuts::new(problem),
            step: CAPACITIES.first_step,
            fresh: true,
        })
    }

    /// Whether the relaxed trees are q-arbs.
    pub fn by_q_arbs(problem: &Problem) -> bool {
        QArbs::new(problem).is_some()
    }

    /// These prices for a reduction that lists the same nodes in another order.
    pub fn renumbered(&self, nodes: &[Node]) -> Self {
        let mut number = vec![NONE; nodes.len()];
        (0..).zip(nodes).for_each(|(new, &old)| number[old as usize] = new);
        Self {
            parents: nodes.iter().map(|&v| self.parents[v as usize]).collect(),
            resources: self.resources.clone(),
            cuts: self.cuts.renumbered(&number),
            ..*self
        }
    }

    /// Takes so many steps, keeps `usage` as the running mean, and returns the certificate of the best prices.
    ///
    /// It holds for the trees under the cutoff. Their loss is the problem's, with no offset.
    pub fn raise(
        &mut self,
        problem: &Problem,
        (steps, cutoff): (usize, f64),
        usage: &mut [f32],
        (ascent, rng): (&mut DualAscent, &mut Rng),
        meter: &mut Meter,
    ) -> Certificate {
        let (mut relaxed, ceiling) = (Relaxed::new(problem), problem.highest_loss());
        self.resources.resize(problem.limits().len(), Row::default());
        let (mut best, mut misses) = (f64::NEG_INFINITY, 0);
        for step in 0..steps {
            self.try_prices(relaxed.q_arbs.is_some(), if step == 0 { 0.0 } else { self.distance(best, cutoff) });
            let (value, arcs) = relaxed.solve(self, meter);
            // With no tree, and so no cutoff, the prices would rise for ever.
            if value > ceiling {
                let (costs, prizes) = (vec![0.0; problem.graph.arc_count()], vec![0.0; problem.sites.len()]);
                return Certificate { bound: f64::INFINITY, costs, prizes, shares: Vec::new() };
            }
            let weight = if std::mem::take(&mut self.fresh) {
                1.0
            } else {
                (0.5 * self.step).clamp(CAPACITIES.least_weight, CAPACITIES.largest_weight)
            };
            self.measure(problem, &arcs);
            let agreement: f64 = self.rows().map(|row| row.excess * row.mean).sum();
            self.rows().for_each(|row| row.mean += weight * (row.excess - row.mean));
            for used in &mut *usage {
                // Products of tiny numbers are slow.
                *used = if *used > 1e-9 { *used * (1.0 - weight as f32) } else { 0.0 };
            }
            for &arc in &arcs {
                usage[arc as usize] += weight as f32;
            }
            if value > best {
                self.rows().for_each(|row| row.price = row.trial);
                self.step *= if step > 0 && agreement >= 0.0 { CAPACITIES.step_growth } else { 1.0 };
                (best, misses, self.step) = (value, 0, self.step.min(2.0));
            } else if misses == CAPACITIES.patience {
                (misses, self.step) = (0, self.step * CAPACITIES.step_decay);
            } else {
                misses += 1;
            }
            if best >= cutoff || meter.should_yield() {
                break;
            }
            if (step + 1) % CAPACITIES.separation_period == 0 {
                self.cuts.separate(problem, usage, rng, meter);
            }
        }
        self.try_prices(false, 0.0);
        relaxed.certificate(self, cutoff, ascent, meter)
    }

    fn rows(&mut self) -> impl Iterator<Item = &mut Row> {
        self.parents.iter_mut().chain(&mut self.resources).chain(self.cuts.rows())
    }

    /// How far the next step hopes to raise the bound.
    fn distance(&self, best: f64, cutoff: f64) -> f64 {
        let most = PRICES.hoped_rise * best.abs().max(f64::MIN_POSITIVE.sqrt());
        self.step * (cutoff - best).clamp(CAPACITIES.least_aim * most, most)
    }

    /// Steps from the best prices along the mean excess.
    fn try_prices(&mut self, with_parents: bool, distance: f64) {
        let slope = |row: &Row| if row.price > 0.0 { row.mean } else { row.mean.max(0.0) };
        let inequalities = self.resources.iter_mut().chain(self.cuts.rows()).map(|row| slope(row).powi(2));
        let equations = self.parents.iter().filter(|_| with_parents).map(|row| row.mean * row.mean);
        let step = distance / inequalities.chain(equations).sum::<f64>().max(CAPACITIES.least_norm);
        for row in self.resources.iter_mut().chain(self.cuts.rows()) {
            row.trial = (row.price + step * row.mean).max(0.0);
        }
        self.parents.iter_mut().for_each(|row| row.trial = row.price + f64::from(with_parents) * step * row.mean);
    }

    fn measure(&mut self, problem: &Problem, arcs: &[ArcId]) {
        self.parents.iter_mut().for_each(|row| row.excess = -1.0);
        self.parents[problem.root as usize].excess = 0.0;
        for &arc in arcs {
            self.parents[problem.graph.head(arc) as usize].excess += 1.0;
        }
        if let Some(resources) = &problem.resources {
            for (at, (row, used)) in self.resources.iter_mut().zip(problem.usage(arcs).used).enumerate() {
                row.excess = (used - resources.limits[at]) / resources.units[at];
            }
        }
        self.cuts.measure(problem, arcs);
    }
}

fn applies(problem: &Problem) -> bool {
    let spanning = || problem.graph.nodes().all(|v| v == problem.root || problem.site(v).required);
    problem.goal == Goal::Connect
        && problem.sites.len() <= CAPACITIES.most_nodes
        && problem.flows.is_some()
        && spanning()
}

/// What a node pays at least for the arc into it. The root pays nothing.
fn cheapest(problem: &Problem, node: Node) -> f64 {
    Some(problem.least_in_cost(node)).filter(|cost| cost.is_finite() && node != problem.root).unwrap_or(0.0)
}

/// The problem that is left once the constraints are priced.
struct Relaxed<'p> {
    problem: &'p Problem,
    q_arbs: Option<QArbs<'p>>,
    /// Each arc's cost. Without q-arbs, it holds the least load that the arc's head can have under it.
    plain: Vec<f64>,
    priced: Vec<f64>,
    /// What the prices of the cuts add between each two nodes.
    between: Vec<f64>,
}

impl<'p> Relaxed<'p> {
    fn new(problem: &'p Problem) -> Self {
        let (graph, q_arbs) = (&*problem.graph, QArbs::new(problem));
        let mut plain = graph.arcs().costs.clone();
        if q_arbs.is_none()
            && let Some(earliest) = problem.earliest_paths()
        {
            for (arc, cost) in graph.arc_ids().zip(&mut plain) {
                let label = earliest.distance[graph.tail(arc) as usize].min(f64::MAX.sqrt()) + graph.length(arc);
                *cost += problem.site(graph.head(arc)).weight * label;
            }
        }
        Self { problem, q_arbs, priced: plain.clone(), plain, between: vec![0.0; graph.node_count().pow(2)] }
    }

    /// Prices the arcs. Returns what the limits take off the bound, with more than rounding can have added to it.
    fn price(&mut self, prices: &CapacityPrices, meter: &mut Meter) -> f64 {
        let (graph, nodes) = (&*self.problem.graph, self.problem.sites.len());
        let mut limits = prices.cuts.charge(&mut self.between, meter);
        let ends = graph.arcs().tails.iter().zip(&graph.arcs().heads);
        for ((priced, plain), (&tail, &head)) in self.priced.iter_mut().zip(&self.plain).zip(ends) {
            *priced = plain + self.between[head as usize * nodes + tail as usize];
        }
        if let Some(resources) = &self.problem.resources {
            let unit_price = |resource: usize| prices.resources[resource].trial / resources.units[resource];
            for (priced, uses) in self.priced.iter_mut().zip(resources.uses.iter()) {
                *priced += uses.iter().map(|used| unit_price(used.resource as usize) * used.amount).sum::<f64>();
            }
            limits += resources.limits.iter().enumerate().map(|(at, limit)| unit_price(at) * limit).sum::<f64>();
        }
        meter.spend(graph.arc_count() / 2);
        limits * (1.0 + 2.0 * MARGIN)
    }

    /// The bound at the trial prices, and the relaxed tree's arcs, of which a q-arb may repeat some.
    fn solve(&mut self, prices: &CapacityPrices, meter: &mut Meter) -> (f64, Vec<ArcId>) {
        let limits = self.price(prices, meter);
        let (value, arcs) = match &mut self.q_arbs {
            Some(q_arbs) => {
                q_arbs.solve(&self.priced, &prices.parents.iter().map(|row| row.trial).collect::<Vec<_>>(), meter)
            }
            None => arborescence::cheapest(self.problem, &self.priced, meter),
        };
        (value - limits, arcs)
    }

    fn certificate(
        &mut self,
        prices: &CapacityPrices,
        cutoff: f64,
        ascent: &mut DualAscent,
        meter: &mut Meter,
    ) -> Certificate {
        let (limits, nodes) = (self.price(prices, meter), self.problem.sites.len());
        let mut dual =
            Certificate { bound: -limits, costs: self.priced.clone(), prizes: vec![0.0; nodes], shares: Vec::new() };
        if let Some(q_arbs) = &mut self.q_arbs {
            dual.bound +=
                q_arbs.solve(&self.priced, &prices.parents.iter().map(|row| row.trial).collect::<Vec<_>>(), meter).0;
            // The least that a tree with an arc pays beyond the bound does not add up along a path, so it only bars arcs.
            let barred = |extra: f64| if dual.bound + extra >= cutoff { f64::INFINITY } else { 0.0 };
            dual.costs = q_arbs.extra_costs(&self.priced, meter).into_iter().map(barred).collect();
        } else {
            let (mut free, cut_weights) = (self.problem.unlimited(), vec![1.0; self.priced.len()]);
            free.sites.iter_mut().for_each(|site| site.due = f64::INFINITY);
            let guidance = Guidance {
                earliest: &[],
                load_price: 0.0,
                cut_weights: &cut_weights,
                enough: f64::INFINITY,
                trace_unit: None,
            };
            ascent.run(&free, &mut dual, &guidance, meter);
        }
        dual
    }
}
