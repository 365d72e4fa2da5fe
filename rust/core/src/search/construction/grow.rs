//! Building a tree from nothing: the shortest-path heuristic of Takahashi and Matsuyama, by cost for each unit of gain.
//!
//! It takes about one Dijkstra search in all, as distances only fall and gains are refreshed lazily.

use crate::graph::{ArcId, Hop, NONE, Node};
use crate::heap::Heap;
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Score, Track};
use crate::resources::Usage;
use crate::reward::ItemSet;
use crate::tree::Tree;

struct GrowthParameters {
    /// A required node counts as so many of the richest optional node, so that it is joined first.
    required_priority: f64,
    /// Prizes lie close together if there is more than one to so many nodes. The nearest then joins first.
    nodes_per_close_prize: usize,
    /// Under deadlines a unit of length costs at least this share of what it typically does. Of two paths that cost the
    /// same the earlier is then taken, which leaves time for more.
    earliness: f64,
}

const GROWTH: GrowthParameters = GrowthParameters { required_priority: 1e6, nodes_per_close_prize: 2, earliness: 0.02 };

#[derive(Clone, Copy)]
struct Reached {
    distance: f64,
    label: f64,
    parent: ArcId,
    joined: bool,
}

struct Growth<'p> {
    problem: &'p Problem,
    reach: Vec<Reached>,
    frontier: Heap<Node>,
    earnings: ItemSet<'p>,
    tree: Tree,
    score: Score,
    /// The price of a unit of length.
    length_price: f64,
    usage: Usage<'p>,
}

/// Each arc's cost. Where the number of roots is limited, a root costs a mean arc more, so that a rich one is taken.
pub(crate) fn surcharged(problem: &Problem) -> impl Fn(&Hop) -> f64 {
    let (graph, limited) = (&*problem.graph, problem.limits_roots());
    let mean = || (graph.arcs().costs.iter().sum::<f64>() / graph.arc_count() as f64).max(f64::MIN_POSITIVE.sqrt());
    let surcharge = if limited { mean() } else { 0.0 };
    move |hop| if limited && graph.tail(hop.arc) == problem.root { hop.cost + surcharge } else { hop.cost }
}

/// Joins the wanted node of least distance for its gain, again and again, with one Dijkstra search that never restarts.
///
/// `price` stands in for each arc's cost. The tree may use `stretch` times its limits. It may miss a required node that
/// has a deadline or that the resources cut off, and it stops short when time does.
pub(crate) fn grow(problem: &Problem, price: impl Fn(&Hop) -> f64, stretch: f64, meter: &mut Meter) -> Tree {
    let graph = &*problem.graph;
    let mut growth = Growth::new(problem);
    let richest = problem.sites.iter().map(|site| site.worth).fold(0.0, f64::max);
    let (required, richest) = (growth.score.missing, if richest > 0.0 { richest } else { 1.0 });
    let mut unjoined = required + problem.earners().filter(|&v| !problem.site(v).required).count();
    // A required node goes before any other, unless all are required and the nearest goes first.
    let urgent = if unjoined > required { GROWTH.required_priority * richest } else { richest };
    // Where most nodes have a prize, weighing each would search far ahead for every join. The nearest goes first there.
    let crowded = problem.goal == Goal::Collect && unjoined * GROWTH.nodes_per_close_prize > graph.node_count();
    let mut offers: Heap<Node> = Heap::default();
    meter.spend(graph.node_count());
    while unjoined > 0 && !meter.expired() {
        let horizon = growth.frontier.least() / if growth.score.missing > 0 { urgent } else { richest };
        if offers.least() <= horizon
            && let Some((density, v)) = offers.pop()
        {
            let (site, reach) = (problem.site(v), growth.reach[v as usize]);
            if reach.joined || reach.distance.is_infinite() {
                continue;
            }
            meter.spend(if site.required { 4 } else { problem.gain_work() });
            let gain = if site.required { urgent } else { growth.earnings.gain(site.item) };
            let gain = if crowded && !growth.tree.arcs.is_empty() { gain.max(richest) } else { gain };
            if gain > 0.0 && reach.distance / gain > density {
                offers.push(reach.distance / gain, v);
            } else if gain > 0.0 {
                let first = growth.tree.arcs.len();
                unjoined -= growth.join(v, stretch, meter);
                growth.reroute(first, &price, meter);
                if problem.goal == Goal::Cover && growth.score.missing == 0 && !problem.uncovered(&mut growth.earnings)
                {
                    break;
                }
            }
            continue;
        }
        let Some((distance, u)) = growth.frontier.pop() else { break };
        let from = growth.reach[u as usize];
        if distance != from.distance {
            continue;
        }
        let site = problem.site(u);
        if !from.joined && site.wanted() && from.label <= site.due {
            let worth = if crowded && !growth.tree.arcs.is_empty() { richest } else { site.worth };
            offers.push(distance / if site.required { urgent } else { worth }, u);
        }
        meter.spend(6 + graph.leaving(u).len());
        for hop in graph.leaving(u) {
            let length = graph.length(hop.arc);
            let further = distance + price(hop) + growth.length_price * length;
            let next = &mut growth.reach[hop.node as usize];
            if further < next.distance && !next.joined && growth.usage.fits(hop.arc) {
                let label = problem.track.extend(from.label, length);
                *next = Reached { distance: further, label, parent: hop.arc, joined: false };
                growth.frontier.push(further, hop.node);
            }
        }
    }
    growth.tree
}

/// The least price of a unit of length under deadlines. It is zero where lengths do not add up.
pub(in crate::search) fn earliness_price(problem: &Problem) -> f64 {
    let cheapest = || problem.graph.nodes().filter_map(|v| problem.graph.entering(v).first());
    let ratio =
        cheapest().map(|hop| hop.cost).sum::<f64>() / cheapest().map(|hop| problem.graph.length(hop.arc)).sum::<f64>();
    if problem.track == Track::Length && ratio.is_finite() { GROWTH.earliness * ratio } else { 0.0 }
}

impl<'p> Growth<'p> {
    fn new(problem: &'p Problem) -> Self {
        let unreached = Reached { distance: f64::INFINITY, label: 0.0, parent: NONE, joined: false };
        let mut reach = vec![unreached; problem.graph.node_count()];
        reach[problem.root as usize] = Reached { distance: 0.0, joined: true, ..unreached };
        let mut frontier = Heap::default();
        frontier.push(0.0, problem.root);
        let missing = problem.terminals();
        let priced = problem.goal == Goal::Connect && problem.track == Track::Length && missing > 0;
        let weight =
            if priced { problem.sites.iter().map(|site| site.weight).sum::<f64>() / missing as f64 } else { 0.0 };
        Self {
            problem,
            reach,
            frontier,
            earnings: problem.earnings(),
            tree: Tree::default(),
            usage: problem.usage(&[]),
            score: Score { missing, ..Score::default() },
            length_price: weight + if problem.timed() { earliness_price(problem) } else { 0.0 },
        }
    }

    /// Adds the path to a node if that is on time and within the limits, and returns how many wanted nodes joined.
    fn join(&mut self, target: Node, stretch: f64, meter: &mut Meter) -> usize {
        let (problem, graph, first) = (self.problem, &*self.problem.graph, self.tree.arcs.len());
        let mut node = target;
        while !self.reach[node as usize].joined {
            self.tree.arcs.push(self.reach[node as usize].parent);
            node = graph.tail(self.reach[node as usize].parent);
        }
        let path = &mut self.tree.arcs[first..];
        path.reverse();
        meter.spend(2 * path.len());
        let (mut score, mut label) = (self.score, self.reach[node as usize].label);
        for &arc in &*path {
            label = problem.track.extend(label, graph.length(arc));
            self.reach[graph.head(arc) as usize].label = label;
            score.cost += graph.cost(arc);
            score.load += problem.site(graph.head(arc)).weight * label;
        }
        let fits = problem.expense(score.cost, score.load) <= stretch * problem.budget()
            && score.load <= stretch * problem.max_load();
        let excess = self.usage.excess();
        self.usage.change_all(path, 1.0);
        let fits = fits && self.usage.excess() <= excess;
        if label > problem.site(target).due || !(fits || problem.site(target).required) {
            self.usage.change_all(path, -1.0);
            self.tree.arcs.truncate(first);
            return 0;
        }
        let mut wanted = 0;
        for &arc in &*path {
            let (site, reach) = (problem.site(graph.head(arc)), &mut self.reach[graph.head(arc) as usize]);
            (reach.joined, reach.distance) = (true, self.length_price * reach.label);
            self.frontier.push(reach.distance, graph.head(arc));
            wanted += usize::from(site.wanted());
            score.missing -= usize::from(site.required);
            if site.worth > 0.0 && reach.label <= site.due {
                self.earnings.insert(site.item);
            }
        }
        self.score = score;
        wanted
    }

    /// Finds new paths in place of those that leave the newest arcs' tails by an arc for which nothing is left.
    fn reroute(&mut self, first: usize, price: impl Fn(&Hop) -> f64, meter: &mut Meter) {
        let (problem, graph) = (self.problem, &*self.problem.graph);
        let mut open: Vec<Node> = Vec::new();
        let followed = |reach: &[Reached], hop: &Hop| {
            !reach[hop.node as usize].joined && reach[hop.node as usize].parent == hop.arc
        };
        for &arc in self.tree.arcs[first..].iter().filter(|&&arc| !self.usage.fits(arc)) {
            let hops = graph.leaving(graph.tail(arc)).iter();
            open.extend(hops.filter(|hop| followed(&self.reach, hop) && !self.usage.fits(hop.arc)).map(|hop| hop.node));
        }
        let mut next = 0;
        while let Some(&v) = open.get(next) {
            next += 1;
            (self.reach[v as usize].distance, self.reach[v as usize].parent) = (f64::INFINITY, NONE);
            open.extend(graph.leaving(v).iter().filter(|hop| followed(&self.reach, hop)).map(|hop| hop.node));
        }
        for v in open {
            meter.spend(6 + 2 * graph.entering(v).len());
            for hop in graph.entering(v).iter().filter(|hop| self.usage.fits(hop.arc)) {
                let (from, length) = (self.reach[hop.node as usize], graph.length(hop.arc));
                let distance = from.distance + price(&Hop { node: v, ..*hop }) + self.length_price * length;
                if distance < self.reach[v as usize].distance {
                    let label = problem.track.extend(from.label, length);
                    self.reach[v as usize] = Reached { distance, label, parent: hop.arc, joined: false };
                }
            }
            if self.reach[v as usize].distance.is_finite() {
                self.frontier.push(self.reach[v as usize].distance, v);
            }
        }
    }
}
