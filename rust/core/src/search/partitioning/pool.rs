//! The cheapest subtree that was seen on each set of nodes.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::graph::{ArcId, Node};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::editing::forest::Forest;

/// A child of the root with all that is below it, within every capacity.
pub(super) struct Subtree {
    /// The subtree's cost, with its load.
    pub cost: f64,
    /// Parents first.
    pub arcs: Box<[ArcId]>,
    /// The subtree's nodes, and then, numbered after all nodes, the resources of which its first arc takes one unit.
    pub rows: Box<[u32]>,
}

impl Subtree {
    pub fn nodes(&self) -> &[Node] {
        &self.rows[..self.arcs.len()]
    }

    pub fn reduced_cost(&self, prices: &[f64]) -> f64 {
        self.cost - self.rows.iter().map(|&row| prices[row as usize]).sum::<f64>()
    }
}

pub(super) struct Pool {
    pub subtrees: Vec<Subtree>,
    /// A set of nodes is known by the exclusive or of their keys.
    keys: Vec<u64>,
    places: FxHashMap<u64, usize>,
    nodes: Vec<Node>,
}

impl Pool {
    pub fn new(problem: &Problem, rng: &mut Rng) -> Self {
        let keys = problem.graph.nodes().map(|_| rng.u64(..)).collect();
        Self { subtrees: Vec::new(), keys, places: FxHashMap::default(), nodes: Vec::new() }
    }

    fn key(&self, nodes: &[Node]) -> u64 {
        nodes.iter().fold(0, |key, &node| key ^ self.keys[node as usize])
    }

    /// Whether some nodes have no subtree yet that is as cheap.
    pub fn lacks(&self, nodes: &[Node], cost: f64) -> bool {
        self.places.get(&self.key(nodes)).is_none_or(|&place| cost < self.subtrees[place].cost)
    }

    /// Adds a subtree, in place of any other on its nodes.
    pub fn insert(&mut self, problem: &Problem, arcs: Box<[ArcId]>, cost: f64) {
        let uses = problem.uses(arcs[0]).iter();
        let counted = uses.filter(|used| used.amount == 1.0).map(|used| self.keys.len() as u32 + used.resource);
        let rows = arcs.iter().map(|&arc| problem.graph.head(arc)).chain(counted).collect();
        let subtree = Subtree { cost, arcs, rows };
        let place = *self.places.entry(self.key(subtree.nodes())).or_insert(self.subtrees.len());
        match self.subtrees.get_mut(place) {
            Some(old) => *old = subtree,
            None => self.subtrees.push(subtree),
        }
    }

    pub fn record(&mut self, forest: &Forest, meter: &mut Meter) {
        let (problem, graph) = (forest.problem, &*forest.problem.graph);
        let Some(flows) = problem.flows.as_deref() else { return };
        meter.spend(3 * forest.members().len());
        let mut nodes = std::mem::take(&mut self.nodes);
        for top in forest.children(problem.root) {
            forest.subtree(top, usize::MAX, &mut nodes);
            let arcs = nodes.iter().filter_map(|&node| forest.up(node));
            let (mut cost, mut fits) = (0.0, true);
            for (&node, arc) in nodes.iter().zip(arcs.clone()) {
                let (surcharge, overload) = flows.toll(graph, arc, forest.flow(node));
                cost += graph.cost(arc) + surcharge + problem.sites[node as usize].weight * forest.label(node);
                fits &= overload == 0.0 && (node == top || forest.usage.overused_by(arc).next().is_none());
            }
            if fits && self.lacks(&nodes, cost) {
                self.insert(problem, arcs.collect(), cost);
            }
        }
        self.nodes = nodes;
    }

    /// Once there are twice so many subtrees, keeps so many: those of least reduced cost. Says whether it did,
    /// which renumbers them.
    pub fn forget(&mut self, count: usize, prices: &[f64], meter: &mut Meter) -> bool {
        let full = self.subtrees.len() > 2 * count;
        if full {
            meter.spend(20 * self.subtrees.len());
            let reduced = |subtree: &Subtree| subtree.reduced_cost(prices);
            self.subtrees.select_nth_unstable_by(count, |a, b| reduced(a).total_cmp(&reduced(b)));
            self.subtrees.truncate(count);
            self.places = self.subtrees.iter().map(|subtree| self.key(subtree.nodes())).zip(0..).collect();
        }
        full
    }
}
