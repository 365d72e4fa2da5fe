//! Leaving out the partial trees that cannot be in a tree of some reward.

use std::sync::Arc;

use crate::graph::{Graph, Node};
use crate::paths;

/// From a dual solution on the metric closure: in any tree that earns enough, the links' reduced costs add up to at
/// most `room`. On the closure, a link pays for passing a node without earning it, as it does in the recursion.
#[derive(Clone, Debug)]
pub struct Pruning {
    closure: Arc<Graph>,
    costs: Vec<f64>,
    /// Each node's distance from the root in those costs.
    approach: Vec<f64>,
    room: f64,
}

impl Pruning {
    /// `costs` has the reduced cost of each arc of the closure, and `limit` is the most for a whole tree.
    pub fn new(closure: Arc<Graph>, root: Node, costs: Vec<f64>, limit: f64) -> Self {
        let paths = paths::dijkstra(&closure, root, f64::INFINITY, |at, hop| at + costs[hop.arc as usize]);
        Self { closure, costs, approach: paths.distance, room: limit }
    }

    /// The reduced cost of the link from a node to each other.
    pub(super) fn links(&self, from: Node) -> Vec<f64> {
        let mut costs = vec![f64::INFINITY; self.approach.len()];
        for hop in self.closure.leaving(from) {
            costs[hop.node as usize] = self.costs[hop.arc as usize];
        }
        costs
    }

    /// The same for the best chain of links; infinite where there is no room.
    pub(super) fn distances(&self, from: Node) -> Vec<f64> {
        paths::dijkstra(&self.closure, from, self.room_at(from), |at, hop| at + self.costs[hop.arc as usize]).distance
    }

    /// What is left for the links from a node on, as others must lead there.
    #[inline]
    pub(super) fn room_at(&self, node: Node) -> f64 {
        self.room - self.approach[node as usize]
    }
}
