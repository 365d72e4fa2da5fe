//! Neighbour lists: the wanted nodes around a node, found by a short Dijkstra search when first asked for.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::Node;
use crate::heap::Heap;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::parameters::PARAMETERS;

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
            let mut found = Vec::with_capacity(PARAMETERS.neighbours);
            self.heap.clear();
            self.visited.clear();
            self.heap.push(0.0, centre);
            while let Some((distance, v)) = self.heap.pop()
                && found.len() < PARAMETERS.neighbours
                && self.visited.len() < PARAMETERS.neighbour_visits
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
                    for hop in
                        hops.iter().take(PARAMETERS.neighbour_arcs).filter(|hop| !self.visited.contains(&hop.node))
                    {
                        self.heap.push(distance + hop.cost, hop.node);
                        meter.spend(6);
                    }
                }
            }
            found.into()
        })
    }
}
