//! Special distances between the nodes on a border.

use rustc_hash::FxHashMap;

use super::terminals::strictly_above;
use super::{Net, Terminals, Vicinity};
use crate::meter::Meter;
use crate::{NONE, Node};

/// The search around a node tries so many hops.
const HOPS: usize = 150;

#[derive(Clone, Copy)]
enum Known {
    /// A path that the search found. One by way of terminals may be cheaper.
    Path(f64),
    Best(f64),
}

pub(super) struct Mending {
    terminals: Terminals,
    vicinity: Vicinity,
    /// What is known, from each node that was asked about.
    known: Vec<FxHashMap<Node, Known>>,
}

impl Mending {
    pub fn new(net: &Net, terminals: Terminals) -> Self {
        Self { known: vec![FxHashMap::default(); net.nodes().len()], terminals, vicinity: Vicinity::new(net) }
    }

    /// Strictly more than it costs to mend a tree that falls in two between two of its nodes.
    pub fn cost(&mut self, net: &Net, u: Node, v: Node, meter: &mut Meter) -> f64 {
        let (known, vicinity) = (&mut self.known[u as usize], &mut self.vicinity);
        if known.is_empty() {
            vicinity.explore(net, (u, NONE), f64::INFINITY, HOPS, meter);
            let path = |v: Node| Known::Path(strictly_above(vicinity.distance(v)));
            known.extend(vicinity.nodes.iter().map(|&v| (v, path(v))));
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
