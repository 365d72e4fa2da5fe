//! What a commodity pays for the length of its path, where the tree has a load.
//!
//! A node's label is its least one, plus the *detours* of the arcs above it. A commodity pays for those by its sink's
//! weight. Relays with weights have no commodities, so each wanted node answers for some of them: those of its Voronoi
//! *cell* that every path to it must pass. They lie below every arc of that path whose head is outside the cell.

use crate::graph::{ArcId, NONE, Node};
use crate::problem::Problem;

/// How much longer an arc makes a path than the shortest to its head.
#[inline]
pub(super) fn detour(problem: &Problem, earliest: &[f64], arc: ArcId) -> f64 {
    let graph = &problem.graph;
    (earliest[graph.tail(arc) as usize] + graph.length(arc) - earliest[graph.head(arc) as usize]).max(0.0)
}

/// The wanted nodes' Voronoi cells. Both lists are empty unless every relay has a weight.
#[derive(Default)]
pub(super) struct Cells {
    /// For each node, the wanted node that is the fewest arcs away, or [`NONE`].
    owners: Vec<Node>,
    /// For each wanted node, the least weight of the relays that a path to it passes last, within its cell.
    relays: Vec<f64>,
}

impl Cells {
    pub fn new(problem: &Problem) -> Self {
        let graph = &*problem.graph;
        let is_relay = |&v: &Node| v != problem.root && !problem.site(v).wanted();
        let lightest = graph.nodes().filter(is_relay).map(|v| problem.site(v).weight).fold(f64::INFINITY, f64::min);
        if !problem.tracked() || !lightest.is_normal() {
            return Self::default();
        }
        let (mut owners, mut relays) = (vec![NONE; graph.node_count()], vec![f64::INFINITY; graph.node_count()]);
        let mut queue: Vec<(Node, u32)> = graph.nodes().filter(|&v| problem.site(v).wanted()).map(|v| (v, 0)).collect();
        for &(v, _) in &queue {
            owners[v as usize] = v;
        }
        let mut next = 0;
        while let Some(&(v, passed)) = queue.get(next) {
            let owner = owners[v as usize];
            for hop in graph.entering(v) {
                if owners[hop.node as usize] == NONE && hop.node != problem.root {
                    owners[hop.node as usize] = owner;
                    queue.push((hop.node, passed + 1));
                } else if owners[hop.node as usize] != owner {
                    relays[owner as usize] = relays[owner as usize].min(lightest * f64::from(passed));
                }
            }
            next += 1;
        }
        // No path leads into a cell without a border.
        relays.iter_mut().filter(|weight| weight.is_infinite()).for_each(|weight| *weight = 0.0);
        Self { owners, relays }
    }

    /// The weight that a sink answers for on an arc into a node, besides its own.
    #[inline]
    pub fn weight(&self, sink: Node, head: Node) -> f64 {
        if self.owners.get(head as usize).is_some_and(|&owner| owner != sink) {
            self.relays[sink as usize]
        } else {
            0.0
        }
    }
}
