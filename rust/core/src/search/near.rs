//! The wanted nodes around a node, found when first asked for.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::heap::Heap;
use crate::meter::Meter;
use crate::{Node, Problem};

const NEIGHBOURS: usize = 12;
const HOPS_FOLLOWED: usize = 12;
const NODES_VISITED: usize = 4000;

#[derive(Default)]
pub(super) struct Near {
    lists: FxHashMap<Node, Box<[Node]>>,
    heap: Heap<Node>,
    visited: FxHashSet<Node>,
}

impl Near {
    /// Nearest first, along arcs in either direction, the centre included if it is wanted.
    pub fn of(&mut self, problem: &Problem, centre: Node, meter: &mut Meter) -> &[Node] {
        self.lists.entry(centre).or_insert_with(|| {
            let mut found = Vec::with_capacity(NEIGHBOURS);
            self.heap.clear();
            self.visited.clear();
            self.heap.push(0.0, centre);
            while let Some((distance, v)) = self.heap.pop()
                && found.len() < NEIGHBOURS
                && self.visited.len() < NODES_VISITED
            {
                if !self.visited.insert(v) {
                    continue;
                }
                found.extend(problem.site(v).wanted().then_some(v));
                for hops in [problem.graph.leaving(v), problem.graph.entering(v)] {
                    for hop in hops.iter().take(HOPS_FOLLOWED).filter(|hop| !self.visited.contains(&hop.node)) {
                        self.heap.push(distance + hop.cost, hop.node);
                        meter.spend(6);
                    }
                }
            }
            found.into()
        })
    }
}
