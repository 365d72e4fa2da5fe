//! Special distances between the nodes on a border.

use rustc_hash::FxHashMap;

use super::edges::EdgeGraph;
use super::local_dijkstra::LocalDijkstra;
use super::terminals::{SpecialDistances, strictly_above};
use crate::graph::{NONE, Node};
use crate::meter::Meter;

struct BorderParameters {
    /// The search around a node on a region's border tries so many arcs.
    hops: usize,
}

const BORDER: BorderParameters = BorderParameters { hops: 150 };

#[derive(Clone, Copy)]
enum Known {
    /// A path that the search found. One by way of terminals may be cheaper.
    Path(f64),
    Best(f64),
}

pub(super) struct BorderDistances {
    terminals: SpecialDistances,
    dijkstra: LocalDijkstra,
    /// What is known, from each node that was asked about.
    known: Vec<FxHashMap<Node, Known>>,
}

impl BorderDistances {
    pub fn new(graph: &EdgeGraph, terminals: SpecialDistances) -> Self {
        Self { known: vec![FxHashMap::default(); graph.nodes().len()], terminals, dijkstra: LocalDijkstra::new(graph) }
    }

    /// Strictly more than it costs to reconnect a tree that falls in two between two of its nodes.
    pub fn cost(&mut self, graph: &EdgeGraph, u: Node, v: Node, meter: &mut Meter) -> f64 {
        let (known, dijkstra) = (&mut self.known[u as usize], &mut self.dijkstra);
        if known.is_empty() {
            dijkstra.explore(graph, (u, NONE), f64::INFINITY, BORDER.hops, meter);
            let path = |v: Node| Known::Path(strictly_above(dijkstra.distance(v)));
            known.extend(dijkstra.nodes.iter().map(|&v| (v, path(v))));
        }
        let entry = known.entry(v).or_insert(Known::Path(f64::INFINITY));
        let cost = match *entry {
            Known::Path(cost) => cost.min(self.terminals.special(u, v, cost)),
            Known::Best(cost) => cost,
        };
        *entry = Known::Best(cost);
        cost
    }

    /// Frees what is known from a node that is on no border any more.
    pub fn forget(&mut self, node: Node) {
        self.known[node as usize] = FxHashMap::default();
    }
}
