//! New subtrees of low reduced cost, from those in use: by dropping a node, adding one, or both.

use super::pool::Pool;
use super::relaxation::Relaxation;
use crate::graph::{ArcId, NONE, Node};
use crate::meter::Meter;
use crate::problem::Problem;

struct PricingParameters {
    /// A subtree may gain any of so many cheapest heads of each of its nodes.
    near_heads: usize,
    /// A new subtree is pooled if its reduced cost is under this, in units of what the best tree pays for a node.
    pooled_cost: f64,
    /// A new subtree is built if the estimate of its reduced cost is under this, in the same units.
    built_cost: f64,
}

const PRICING: PricingParameters = PricingParameters { near_heads: 10, pooled_cost: 0.3, built_cost: 0.8 };

pub(super) struct Pricing<'p> {
    problem: &'p Problem,
    /// For each tail and head, the cheapest arc for the head's demand alone, and its price.
    between: Vec<(f32, ArcId)>,
    /// For each node, the cheapest heads.
    near: Vec<Vec<Node>>,
    /// The most that any subtree carries.
    capacity: f64,
    /// The last tree that was built: its nodes and arcs, parents first, and each one's parent and flow.
    nodes: Vec<Node>,
    links: Vec<(f32, ArcId, usize)>,
    flows: Vec<f64>,
}

impl<'p> Pricing<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let (graph, count) = (&*problem.graph, problem.graph.node_count());
        let mut between = vec![(f32::INFINITY, NONE); count * count];
        for arc in graph.arc_ids() {
            let (tail, head) = (graph.tail(arc) as usize, graph.head(arc) as usize);
            let site = &problem.sites[head];
            let surcharge = problem.flows.as_ref().map_or(0.0, |flows| flows.surcharge(site.demand));
            let price = (graph.cost(arc) + graph.length(arc) * (surcharge + site.weight)) as f32;
            if price < between[tail * count + head].0 && site.demand <= problem.capacity(arc) {
                between[tail * count + head] = (price, arc);
            }
        }
        let nearest = |row: &[(f32, ArcId)]| {
            let mut heads: Vec<Node> = graph.nodes().filter(|&v| row[v as usize].1 != NONE).collect();
            heads.sort_by(|&u, &v| row[u as usize].0.total_cmp(&row[v as usize].0));
            heads[..heads.len().min(PRICING.near_heads)].to_vec()
        };
        Self {
            problem,
            near: between.chunks(count).map(nearest).collect(),
            between,
            capacity: graph.leaving(problem.root).iter().map(|hop| problem.capacity(hop.arc)).fold(0.0, f64::max),
            nodes: Vec::new(),
            links: Vec::new(),
            flows: Vec::new(),
        }
    }

    fn arc(&self, tail: Node, head: Node) -> (f32, ArcId) {
        self.between[tail as usize * self.near.len() + head as usize]
    }

    /// Pools the variants of a subtree that the relaxation is likely to use.
    pub fn vary(&mut self, at: usize, relaxation: &Relaxation, pool: &mut Pool, meter: &mut Meter) {
        let (sites, prices) = (&self.problem.sites, &relaxation.prices);
        let old: Vec<Node> = pool.subtrees[at].nodes().iter().copied().filter(|&v| relaxation.is_open(v)).collect();
        let mut outside: Vec<Node> = old.iter().flat_map(|&v| &self.near[v as usize]).copied().collect();
        outside.retain(|&v| relaxation.is_open(v) && !old.contains(&v));
        outside.sort_unstable();
        outside.dedup();
        // For each: the cheapest arc to it from the subtree, that arc's tail, and the cheapest from another.
        let joins = |&v: &Node| {
            old.iter().fold((v, f32::INFINITY, NONE, f32::INFINITY), |(_, first, tail, second), &u| {
                let price = self.arc(u, v).0;
                if price < first { (v, price, u, first) } else { (v, first, tail, second.min(price)) }
            })
        };
        let joins: Vec<_> = outside.iter().map(joins).collect();
        meter.spend(2 * joins.len() * old.len());
        let (worthwhile, hopeful) = (PRICING.pooled_cost * relaxation.unit, PRICING.built_cost * relaxation.unit);
        for dropped in old.iter().copied().chain([NONE]) {
            let kept = || old.iter().copied().filter(move |&v| v != dropped);
            let room = self.capacity - kept().map(|v| sites[v as usize].demand).sum::<f64>();
            let reduced = self.offer(kept(), relaxation, worthwhile, pool, meter);
            let nearest = self.nodes.first().map_or(0.0, |&top| self.arc(self.problem.root, top).0);
            for &(v, first, tail, second) in &joins {
                let join = f64::from(if tail == dropped { second } else { first });
                let saved = f64::from(nearest - self.arc(self.problem.root, v).0).max(0.0);
                if sites[v as usize].demand <= room && reduced + join - saved - prices[v as usize] < hopeful {
                    self.offer(kept().chain([v]), relaxation, worthwhile, pool, meter);
                }
            }
        }
    }

    /// Builds a tree on some nodes, and pools it if its reduced cost, which it returns, is under a limit.
    fn offer(
        &mut self,
        nodes: impl Iterator<Item = Node>,
        relaxation: &Relaxation,
        limit: f64,
        pool: &mut Pool,
        meter: &mut Meter,
    ) -> f64 {
        self.nodes.clear();
        self.nodes.extend(nodes);
        meter.spend(10 + self.nodes.len() * self.nodes.len() / 2);
        let Some(cost) = self.span() else { return f64::INFINITY };
        let reduced = cost - self.nodes.iter().map(|&v| relaxation.prices[v as usize]).sum::<f64>();
        if reduced < limit && pool.lacks(&self.nodes, cost) {
            let arcs: Box<[ArcId]> = self.links.iter().map(|link| link.1).collect();
            if self.problem.usage(&arcs).excess() == 0.0 {
                pool.insert(self.problem, arcs, cost);
            }
        }
        reduced
    }

    /// Prim's tree on `nodes`, from the one that is nearest to the root. Returns its cost and load if it is feasible.
    fn span(&mut self) -> Option<f64> {
        let (problem, graph, size) = (self.problem, &*self.problem.graph, self.nodes.len());
        let from_root = |at: &usize| self.arc(problem.root, self.nodes[*at]);
        let top = (0..size).min_by(|a, b| from_root(a).0.total_cmp(&from_root(b).0))?;
        let first = from_root(&top);
        self.nodes.swap(0, top);
        self.links.clear();
        self.links.resize(size, (f32::INFINITY, NONE, 0));
        self.links[0] = (first.0, first.1, 0);
        for placed in 1..size {
            let mut next = placed;
            for at in placed..size {
                let (price, arc) = self.arc(self.nodes[placed - 1], self.nodes[at]);
                if price < self.links[at].0 {
                    self.links[at] = (price, arc, placed - 1);
                }
                next = if self.links[at].0 < self.links[next].0 { at } else { next };
            }
            self.nodes.swap(placed, next);
            self.links.swap(placed, next);
        }
        self.flows.clear();
        self.flows.resize(2 * size, 0.0);
        let (flows, weights) = self.flows.split_at_mut(size);
        let mut cost = 0.0;
        for (at, &(_, arc, parent)) in self.links.iter().enumerate().rev() {
            let own = &problem.sites[self.nodes[at] as usize];
            let (flow, weight) = (flows[at] + own.demand, weights[at] + own.weight);
            if arc == NONE || flow > problem.capacity(arc) {
                return None;
            }
            cost += graph.cost(arc) + problem.flows.as_ref()?.toll(graph, arc, flow).0 + weight * graph.length(arc);
            flows[parent] += flow;
            weights[parent] += weight;
        }
        Some(cost)
    }
}
