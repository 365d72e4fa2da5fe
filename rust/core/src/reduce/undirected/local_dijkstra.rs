//! Distances to the nodes close by.

use super::edges::EdgeGraph;
use crate::graph::Node;
use crate::heap::Heap;
use crate::meter::Meter;

#[derive(Clone, Copy, Default)]
struct Reached {
    run: u32,
    /// Whether a path of several edges, each cheaper than `distance`, is that short.
    indirect: bool,
    distance: f64,
}

/// A short Dijkstra search, whose distances are those of real paths but need not be the least.
pub(super) struct LocalDijkstra {
    reached: Vec<Reached>,
    pub nodes: Vec<Node>,
    heap: Heap<Node>,
    run: u32,
}

impl LocalDijkstra {
    pub fn new(graph: &EdgeGraph) -> Self {
        Self {
            reached: vec![Reached::default(); graph.nodes().len()],
            nodes: Vec::new(),
            heap: Heap::default(),
            run: 0,
        }
    }

    /// Searches out to a radius, or until it has tried so many hops.
    pub fn explore(
        &mut self,
        graph: &EdgeGraph,
        (source, avoided): (Node, Node),
        radius: f64,
        mut allowance: usize,
        meter: &mut Meter,
    ) {
        self.run += 1;
        self.heap.clear();
        self.nodes.clear();
        self.reached[source as usize] = Reached { run: self.run, indirect: false, distance: 0.0 };
        self.heap.push(0.0, source);
        while let Some((distance, u)) = self.heap.pop()
            && allowance > 0
        {
            if distance > self.distance(u) {
                continue;
            }
            let hops = &graph.around(u)[..allowance.min(graph.around(u).len())];
            allowance -= hops.len();
            meter.spend(4 + hops.len());
            for hop in hops.iter().filter(|hop| distance + hop.cost <= radius && hop.node != avoided) {
                let (further, known) = (distance + hop.cost, self.distance(hop.node));
                if further <= known {
                    let indirect = distance.max(hop.cost) < further;
                    self.reached[hop.node as usize] = Reached { run: self.run, indirect, distance: further };
                }
                if further < known {
                    self.heap.push(further, hop.node);
                    self.nodes.extend(known.is_infinite().then_some(hop.node));
                }
            }
        }
    }

    pub fn distance(&self, node: Node) -> f64 {
        let reached = self.reached[node as usize];
        if reached.run == self.run { reached.distance } else { f64::INFINITY }
    }

    /// The distance, if a path of several edges has it.
    pub fn detour(&self, node: Node) -> f64 {
        if self.reached[node as usize].indirect { self.distance(node) } else { f64::INFINITY }
    }
}
