//! Looking up the arc between two nodes.

use rustc_hash::FxHashMap;

use crate::graph::{ArcId, NONE, Node};
use crate::problem::Problem;

/// Up to so many nodes, arcs are looked up in a square matrix.
const MATRIX_NODES: usize = 1024;

/// The cheapest arc between each two nodes.
pub(super) struct Links {
    nodes: usize,
    matrix: Vec<ArcId>,
    map: FxHashMap<(Node, Node), ArcId>,
}

impl Links {
    pub fn new(problem: &Problem) -> Self {
        let (graph, nodes) = (&*problem.graph, problem.sites.len());
        let matrix = vec![NONE; if nodes <= MATRIX_NODES { nodes * nodes } else { 0 }];
        let mut links = Self { nodes, matrix, map: FxHashMap::default() };
        for (head, hop) in graph.nodes().flat_map(|v| graph.entering(v).iter().rev().map(move |hop| (v, hop))) {
            match links.matrix.get_mut(hop.node as usize * nodes + head as usize) {
                Some(cell) => *cell = hop.arc,
                None => drop(links.map.insert((hop.node, head), hop.arc)),
            }
        }
        links
    }

    #[inline]
    pub fn between(&self, tail: Node, head: Node) -> Option<ArcId> {
        let found = self.matrix.get(tail as usize * self.nodes + head as usize).or_else(|| self.map.get(&(tail, head)));
        found.copied().filter(|&arc| arc != NONE)
    }
}
