//! Ruin and recreate on the root's subtrees, where all nodes are required and a subtree carries only a few.
//!
//! It follows Christiaens and Vanden Berghe's string removals for vehicle routing. A move takes adjacent nodes out of
//! neighbouring subtrees, and puts each back where there is room. So no capacity is ever passed, and a tight packing can
//! still change. Prim's algorithm then spans each changed subtree anew. Resources have a rising price.

mod branches;

use arrayvec::ArrayVec;
use fastrand::Rng;

use super::annealing::log_uniform;
use super::links::Links;
use crate::graph::{ArcId, NONE, Node};
use crate::incumbent::Incumbent;
use crate::lists::Lists;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::resources::Usage;
use crate::tolerance::noise;
use crate::tree::Tree;
use branches::{Branch, Branches, MOST_NODES, capacity, price};

struct RepackingParameters {
    /// The most nodes, as the distances between all are found first.
    most_nodes: usize,
    /// The moves of the first round, for each node.
    first_sweeps: f64,
    /// Each round has so many times the moves of the last.
    sweep_growth: f64,
    /// The most moves of a round, for each node.
    most_sweeps: f64,
    /// The least first temperature of a round, in the mean cost of a node.
    least_heat: f64,
    /// The highest first temperature. It is drawn evenly on a log scale.
    most_heat: f64,
    /// The last temperature.
    final_heat: f64,
    /// The least price of a unit of excess, in the mean cost of a node.
    least_price: f64,
    /// The price rises by this share at each move while there is an excess.
    price_rise: f64,
    /// It falls by this share while there is none.
    price_fall: f64,
}

const REPACKING: RepackingParameters = RepackingParameters {
    most_nodes: 600,
    first_sweeps: 20.0,
    sweep_growth: 1.5,
    most_sweeps: 3000.0,
    least_heat: 0.1,
    most_heat: 0.5,
    final_heat: 0.015,
    least_price: 0.03,
    price_rise: 1e-3,
    price_fall: 1e-3,
};

pub(crate) struct Repacking<'p> {
    problem: &'p Problem,
    branches: Branches<'p>,
    links: Links,
    /// Each arc's price with its head's demand alone.
    prices: Vec<f64>,
    /// For each node, its arcs from the root, cheapest first.
    feeders: Lists<ArcId>,
    usage: Usage<'p>,
    rng: Rng,
    sweeps: f64,
}

impl<'p> Repacking<'p> {
    pub fn suits(problem: &Problem) -> bool {
        let (count, demand) = (problem.sites.len(), problem.sites.iter().map(|site| site.demand).sum::<f64>());
        problem.goal == Goal::Connect
            && problem.flows.is_some()
            && !problem.timed()
            && (3..=REPACKING.most_nodes).contains(&count)
            && problem.graph.nodes().all(|v| v == problem.root || problem.site(v).required)
            && capacity(problem).min(demand) * (count as f64) < MOST_NODES as f64 * demand
    }

    pub fn new(problem: &'p Problem, seed: u64) -> Self {
        let graph = &*problem.graph;
        let prices: Vec<f64> = graph.arc_ids().map(|arc| price(problem, arc)).collect();
        let mut feeders: Vec<_> = graph.leaving(problem.root).iter().map(|hop| (hop.node, hop.arc)).collect();
        feeders.sort_by(|a, b| prices[a.1 as usize].total_cmp(&prices[b.1 as usize]));
        Self {
            problem,
            branches: Branches::new(problem),
            links: Links::new(problem),
            feeders: Lists::group(graph.node_count(), feeders.into_iter()),
            usage: problem.usage(&[]),
            rng: Rng::with_seed(seed),
            sweeps: REPACKING.first_sweeps,
            prices,
        }
    }

    /// Anneals the best tree once, or a new one, and offers the incumbent the best that it meets.
    pub fn round(&mut self, incumbent: &Incumbent, meter: &mut Meter) {
        let (problem, count) = (self.problem, self.problem.sites.len() as f64);
        meter.spend(problem.graph.arc_count() + problem.limits().len() + 100);
        let Some(mut cost) = self.start(incumbent) else { return };
        let unit = cost / count;
        let heat = log_uniform(REPACKING.least_heat, REPACKING.most_heat, &mut self.rng);
        let moves = (self.sweeps * count).ceil();
        let (mut temperature, cooling) = (unit * heat, (REPACKING.final_heat / heat).powf(1.0 / moves));
        let (least_price, rise, fall) = (unit * REPACKING.least_price, REPACKING.price_rise, REPACKING.price_fall);
        let (mut excess_price, mut best, mut best_loss) = (least_price, None, incumbent.loss());
        for _ in 0..moves as usize {
            let leeway = -temperature * (1.0 - self.rng.f64()).ln();
            cost += self.attempt(leeway, excess_price, meter);
            let feasible = self.usage.excess() == 0.0;
            if feasible && cost < best_loss - noise(cost) {
                (best, best_loss) = (Some(self.arcs()), cost);
            }
            temperature *= cooling;
            excess_price =
                (excess_price * if feasible { 1.0 - fall } else { 1.0 + rise }).clamp(least_price, count * unit);
            if meter.pass(600).is_err() || (feasible && !best_loss.is_finite()) {
                break;
            }
        }
        self.sweeps = (self.sweeps * REPACKING.sweep_growth).min(REPACKING.most_sweeps);
        if let Some(arcs) = best {
            incumbent.offer(problem, Tree { arcs }, meter);
        }
    }

    fn arcs(&self) -> Vec<ArcId> {
        self.branches.all.iter().flat_map(|branch| &branch.arcs).copied().collect()
    }

    /// Takes the best tree, or else builds one that may be over its resources, and returns its cost.
    fn start(&mut self, incumbent: &Incumbent) -> Option<f64> {
        self.branches.reset(&if incumbent.solved() { incumbent.best().arcs.clone() } else { Vec::new() });
        if !self.branches.is_whole() {
            self.branches.recreate(usize::MAX, &mut self.rng);
            self.span_changed(None)?;
            self.keep();
        }
        for at in 0..self.branches.all.len() {
            self.branches.all[at].cost = self.cost(&self.branches.all[at])?;
        }
        self.usage = self.problem.usage(&self.arcs());
        Some(self.branches.all.iter().map(|branch| branch.cost).sum())
    }

    /// Tries a move, and returns what it has added to the cost.
    fn attempt(&mut self, leeway: f64, excess_price: f64, meter: &mut Meter) -> f64 {
        let (excess, used) = (self.usage.excess(), self.branches.used());
        // A limit on the root's children shows only at the end, so some moves keep to the branches that there are.
        let most = match self.rng.u8(..4) {
            0 if excess > 0.0 => used - 1,
            0 | 1 => used,
            _ => usize::MAX,
        };
        self.branches.ruin(&mut self.rng);
        self.branches.recreate(most, &mut self.rng);
        let mut rise = self.span_changed(None).filter(|&rise| rise <= leeway + excess_price * excess);
        if rise.is_some() && self.problem.resources.is_some() {
            meter.spend(2000);
            rise = self.within_resources(leeway + excess_price * excess, excess_price);
        }
        if rise.is_some() {
            self.keep();
        } else {
            self.branches.undo();
        }
        rise.unwrap_or(0.0)
    }

    fn keep(&mut self) {
        while let Some((at, _)) = self.branches.changed.pop() {
            self.branches.follow_arcs(at);
        }
    }

    /// Spans the changed branches again with a price on the excess, and lets each feeder that is in the way take
    /// another arc. Returns the rise in cost, if that and the price of the excess are within the limit.
    fn within_resources(&mut self, limit: f64, excess_price: f64) -> Option<f64> {
        for (at, old) in &self.branches.changed {
            self.usage.change_all(&old.arcs, -1.0);
            self.branches.all[*at].arcs.clear();
        }
        let spanned = self.span_changed(Some(excess_price));
        for at in (0..self.branches.all.len()).filter(|_| spanned.is_some()) {
            self.reroute(at, excess_price);
        }
        let (all, changed) = (&self.branches.all, &self.branches.changed);
        let rise = changed.iter().map(|(at, old)| all[*at].cost - old.cost).sum::<f64>();
        if spanned.is_some() && rise + excess_price * self.usage.excess() <= limit {
            return Some(rise);
        }
        for (at, old) in changed {
            self.usage.change_all(&all[*at].arcs, -1.0);
            self.usage.change_all(&old.arcs, 1.0);
        }
        None
    }

    /// Gives a branch the best of its first node's feeders, if its own is over a limit.
    fn reroute(&mut self, at: usize, excess_price: f64) {
        let Some(&old) = self.branches.all[at].arcs.first() else { return };
        if self.usage.overused_by(old).next().is_none() {
            return;
        }
        self.usage.change(old, -1.0);
        let branch = &self.branches.all[at];
        let mut other = branch.clone();
        other.arcs[0] = self.best_feeder(&branch.nodes[..1], branch.demand, Some(excess_price)).unwrap_or(old);
        if let Some(cost) = self.cost(&other).filter(|_| other.arcs[0] != old) {
            self.branches.touch(at);
            self.branches.all[at] = Branch { cost, ..other };
        }
        self.usage.change(self.branches.all[at].arcs[0], 1.0);
    }

    /// The cheapest arc from the root to any of some nodes.
    fn best_feeder(&self, nodes: &[Node], demand: f64, excess_price: Option<f64>) -> Option<ArcId> {
        let (mut least, mut best) = (f64::INFINITY, None);
        for &arc in nodes.iter().flat_map(|&v| &self.feeders[v]) {
            if self.prices[arc as usize] < least && demand <= self.problem.capacity(arc) {
                let price =
                    self.prices[arc as usize] + excess_price.map_or(0.0, |price| price * self.usage.added_excess(arc));
                (least, best) = if price < least { (price, Some(arc)) } else { (least, best) };
            }
        }
        best
    }

    /// Gives the changed branches new arcs, and returns the rise in cost. With a price, it counts their uses too.
    fn span_changed(&mut self, excess_price: Option<f64>) -> Option<f64> {
        let mut rise = 0.0;
        for entry in 0..self.branches.changed.len() {
            let at = self.branches.changed[entry].0;
            self.span(at, excess_price)?;
            self.branches.all[at].cost = self.cost(&self.branches.all[at])?;
            rise += self.branches.all[at].cost - self.branches.changed[entry].1.cost;
        }
        Some(rise)
    }

    /// Prim's algorithm, from the best feeder. An arc's excess is looked at only when it is the cheapest without that.
    fn span(&mut self, at: usize, excess_price: Option<f64>) -> Option<()> {
        let (graph, size) = (&*self.problem.graph, self.branches.all[at].nodes.len());
        self.branches.all[at].arcs.clear();
        if size == 0 {
            return Some(());
        }
        let mut arc = self.best_feeder(&self.branches.all[at].nodes, self.branches.all[at].demand, excess_price)?;
        let Branch { nodes, arcs, .. } = &mut self.branches.all[at];
        let mut links: ArrayVec<(f64, ArcId), MOST_NODES> = nodes.iter().map(|_| (f64::INFINITY, NONE)).collect();
        let mut next = nodes.iter().position(|&v| v == graph.head(arc))?;
        for placed in 1..=size {
            nodes.swap(placed - 1, next);
            links.swap(placed - 1, next);
            arcs.push(arc);
            excess_price.inspect(|_| self.usage.change(arc, 1.0));
            if placed == size {
                break;
            }
            let priced =
                |tail: Node, head: Node| self.links.between(tail, head).map(|arc| (self.prices[arc as usize], arc));
            for at in placed..size {
                links[at] =
                    priced(nodes[placed - 1], nodes[at]).filter(|link| link.0 < links[at].0).unwrap_or(links[at]);
            }
            let mut settled = 0u64;
            loop {
                next = (placed..size)
                    .min_by(|&a, &b| links[a].0.total_cmp(&links[b].0))
                    .filter(|&at| links[at].1 != NONE)?;
                arc = links[next].1;
                let Some(price) = excess_price.filter(|_| settled >> next & 1 == 0 && !self.usage.fits(arc)) else {
                    break;
                };
                let all = nodes[..placed].iter().filter_map(|&tail| priced(tail, nodes[next]));
                links[next] = all
                    .map(|(own, arc)| (own + price * self.usage.added_excess(arc), arc))
                    .min_by(|a, b| a.0.total_cmp(&b.0))?;
                settled |= 1 << next;
            }
        }
        Some(())
    }

    /// A branch's cost with its load. `None` if an arc is overloaded.
    fn cost(&self, branch: &Branch) -> Option<f64> {
        let (problem, graph, flows) = (self.problem, &*self.problem.graph, self.problem.flows.as_ref()?);
        let (mut below, mut cost) = ([(0.0, 0.0); MOST_NODES], 0.0);
        for (at, (&node, &arc)) in branch.nodes.iter().zip(&branch.arcs).enumerate().rev() {
            let (flow, weight) = (below[at].0 + problem.site(node).demand, below[at].1 + problem.site(node).weight);
            let (surcharge, overload) = flows.toll(graph, arc, flow);
            cost += Some(graph.cost(arc) + surcharge + weight * graph.length(arc)).filter(|_| overload == 0.0)?;
            if let Some(parent) = branch.nodes[..at].iter().rposition(|&v| v == graph.tail(arc)) {
                below[parent] = (below[parent].0 + flow, below[parent].1 + weight);
            }
        }
        Some(cost)
    }
}
