//! A modular model of a slow reward around the current tree: what each node would add to it, or does add.
//!
//! Moves are chosen and screened on the model, and the reward is asked only about those that pass. Each answer corrects
//! the model, and so does a node's own gain whenever that is asked for.

use super::forest::Forest;
use crate::graph::Node;
use crate::meter::Meter;
use crate::paths;
use crate::problem::Problem;
use crate::reward::ItemSet;

pub(in crate::search) struct EstimatesParameters {
    /// A node that was never asked about is taken to add at least this share of the mean. A correction also leaves at
    /// least this share of an estimate.
    least_guess: f64,
    /// How many gains are refreshed between two choices of a path.
    pub refreshed_at_once: usize,
    /// One call for many gains counts as the work of so many calls for a value.
    batch_calls: usize,
}

pub(in crate::search) const ESTIMATES: EstimatesParameters =
    EstimatesParameters { least_guess: 0.2, refreshed_at_once: 3, batch_calls: 8 };

#[derive(Default)]
pub(in crate::search) struct Estimates {
    gains: Vec<f64>,
    /// For each node, the version of the tree on which its gain was taken.
    seen: Vec<u32>,
    version: u32,
}

impl Estimates {
    /// Starts from the nodes' worths. One for which there was no time takes that of the nearest node that has one.
    pub fn new(problem: &Problem) -> Self {
        let graph = &*problem.graph;
        let mut gains: Vec<f64> = problem.sites.iter().map(|site| site.worth).collect();
        let unknown = |v: Node| problem.site(v).worth >= problem.unknown_worth;
        let known = graph.nodes().filter(|&v| !unknown(v) && v != problem.root).map(|v| (v, 0.0));
        let near = paths::spread(gains.len(), known, |v| graph.leaving(v), f64::INFINITY, |at, hop| at + hop.cost);
        let known: Vec<f64> = problem.earners().filter(|&v| !unknown(v)).map(|v| gains[v as usize]).collect();
        let mean = if known.is_empty() { 1.0 } else { known.iter().sum::<f64>() / known.len() as f64 };
        graph.nodes().filter(|&v| unknown(v)).for_each(|v| gains[v as usize] = mean);
        for &v in near.order.iter().filter(|&&v| unknown(v)) {
            // An estimate of zero would never be refreshed.
            gains[v as usize] = gains[graph.tail(near.parent[v as usize]) as usize].max(ESTIMATES.least_guess * mean);
        }
        Self { seen: vec![0; gains.len()], gains, version: 1 }
    }

    pub fn of(&self, node: Node) -> f64 {
        self.gains[node as usize]
    }

    /// What the model says that adding and removing some nodes does, if removals cost only a share of their estimates.
    pub fn predict(&self, exchanged: &[(Node, f64)], share: f64) -> f64 {
        exchanged.iter().map(|&(node, sign)| self.of(node) * if sign > 0.0 { 1.0 } else { -share }).sum()
    }

    /// Shares the error of a prediction among its nodes, in proportion to their estimates (Kaczmarz's method).
    pub fn correct(&mut self, exchanged: &[(Node, f64)], change: f64) {
        let (error, total) =
            (change - self.predict(exchanged, 1.0), exchanged.iter().map(|each| self.of(each.0)).sum::<f64>());
        for &(node, sign) in exchanged.iter().filter(|_| total > 0.0) {
            self.gains[node as usize] *= (1.0 + sign * error / total).max(ESTIMATES.least_guess);
        }
    }

    /// Fits the model to a new tree. Its reward is shared among its nodes by their worths, and others are asked about
    /// if one call does that.
    pub fn centre(&mut self, forest: &mut Forest, meter: &mut Meter) {
        let problem = forest.problem;
        let worth = |v: Node| Some(problem.site(v).worth).filter(|&worth| worth < problem.unknown_worth);
        let known: Vec<(Node, f64)> = forest.members().iter().filter_map(|&v| Some((v, worth(v)?))).collect();
        let total: f64 = known.iter().map(|each| each.1).sum();
        let earned = forest.earnings.value() * known.len() as f64 / forest.members().len() as f64;
        for (node, worth) in known.into_iter().filter(|_| total > 0.0) {
            self.gains[node as usize] = worth * (earned / total).min(1.0);
        }
        self.outdate();
        if problem.reward.batched() {
            let others: Vec<Node> = problem.earners().filter(|&v| !forest.contains(v)).collect();
            self.refresh(problem, &mut forest.earnings, &others, meter);
        }
    }

    /// Notes that the tree has changed.
    pub fn outdate(&mut self) {
        self.version = self.version.wrapping_add(1);
    }

    pub fn is_stale(&self, node: Node) -> bool {
        self.seen[node as usize] != self.version && self.gains[node as usize] > 0.0
    }

    /// Asks what some nodes would add to the tree: in one call, if the reward can answer so.
    pub fn refresh(&mut self, problem: &Problem, tree: &mut ItemSet, nodes: &[Node], meter: &mut Meter) {
        let nodes: Vec<Node> = nodes.iter().copied().filter(|&v| problem.site(v).worth > 0.0).collect();
        let items: Vec<u32> = nodes.iter().map(|&v| problem.site(v).item).collect();
        let in_bulk = problem.reward.batched() && items.len() > ESTIMATES.refreshed_at_once;
        meter.spend(problem.gain_work() * if in_bulk { ESTIMATES.batch_calls } else { items.len() });
        let gains = if in_bulk { tree.gains(&items) } else { items.iter().map(|&item| tree.gain(item)).collect() };
        for (&node, gain) in nodes.iter().zip(gains) {
            (self.gains[node as usize], self.seen[node as usize]) = (gain, self.version);
        }
    }
}
