//! Neighbour lists: the wanted nodes around a node, found by a short Dijkstra search when first asked for.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::Node;
use crate::heap::Heap;
use crate::meter::Meter;
use crate::problem::Problem;

struct NeighboursParameters {
    /// The length of a node's list. The search that fills it follows as many of each node's cheapest arcs.
    length: usize,
    /// That search visits at most so many nodes.
    most_visits: usize,
}

const NEIGHBOURS: NeighboursParameters = NeighboursParameters { length: 12, most_visits: 4000 };

#[derive(Default)]
pub(in crate::search) struct NeighbourLists {
    lists: FxHashMap<Node, Box<[Node]>>,
    heap: Heap<Node>,
    visited: FxHashSet<Node>,
}

impl NeighbourLists {
    /// Nearest first, along arcs in either direction, the centre included if it is wanted.
    pub fn of(&mut self, problem: &Problem, centre: Node, meter: &mut Meter) -> &[Node] {
        self.lists.entry(centre).or_insert_with(|| {
            let mut found = Vec::with_capacity(NEIGHBOURS.length);
            self.heap.clear();
            self.visited.clear();
            self.heap.push(0.0, centre);
            while let Some((distance, v)) = self.heap.pop()
                && found.len() < NEIGHBOURS.length
                && self.visited.len() < NEIGHBOURS.most_visits
            {
                if !self.visited.insert(v) {
                    continue;
                }
                found.extend(problem.site(v).wanted().then_some(v));
                if v == problem.root && v != centre && problem.limits_roots() {
                    // Candidates for the root are not near each other.
                    continue;
                }
                for hops in [problem.graph.leaving(v), problem.graph.entering(v)] {
                    for hop in hops.iter().take(NEIGHBOURS.length).filter(|hop| !self.visited.contains(&hop.node)) {
                        self.heap.push(distance + hop.cost, hop.node);
                        meter.spend(6);
                    }
                }
            }
            found.into()
        })
    }
}
