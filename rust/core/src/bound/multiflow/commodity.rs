//! One wanted node's flow, and the neighbourhood in which the relaxation follows it.

use crate::graph::{ArcId, Graph, NONE, Node};

/// Flow may enter the neighbourhood from any node outside it, where the potential is zero.
#[derive(Clone)]
pub(super) struct Commodity {
    /// The neighbourhood with its potentials. The sink is first, and the root is never in it.
    pub nodes: Vec<(Node, f32)>,
    pub flows: Vec<(ArcId, f32)>,
    /// The size of the largest ball that an ascent has grown around the sink.
    pub ball: usize,
    /// What the sink pays on every arc into it, besides its potential. A required sink is sure to have one of those arcs.
    pub prepaid: f64,
}

/// For each node, its position in one commodity's neighbourhood at a time, or [`NONE`].
pub(super) struct Positions(Vec<u32>);

impl Positions {
    pub fn new(nodes: usize) -> Self {
        Self(vec![NONE; nodes])
    }

    #[inline]
    pub fn of(&self, node: Node) -> usize {
        self.0[node as usize] as usize
    }

    pub fn enter(&mut self, commodity: &Commodity) {
        (0..).zip(&commodity.nodes).for_each(|(at, &(v, _))| self.0[v as usize] = at);
    }

    pub fn leave(&mut self, commodity: &Commodity) {
        commodity.nodes.iter().for_each(|&(v, _)| self.0[v as usize] = NONE);
    }

    /// A node's potential, once it is in the neighbourhood.
    fn admit<'c>(&mut self, commodity: &'c mut Commodity, node: Node) -> &'c mut f32 {
        if self.0[node as usize] == NONE {
            self.0[node as usize] = commodity.nodes.len() as u32;
            commodity.nodes.push((node, 0.0));
        }
        &mut commodity.nodes[self.of(node)].1
    }
}

impl Commodity {
    pub fn new(sink: Node) -> Self {
        Self { nodes: vec![(sink, 0.0)], flows: Vec::new(), ball: 0, prepaid: 0.0 }
    }

    pub fn sink(&self) -> Node {
        self.nodes[0].0
    }

    /// Takes in some nodes, and this share of their potentials.
    pub fn absorb(&mut self, nodes: &[(Node, f32)], share: f32, positions: &mut Positions) {
        positions.enter(self);
        for &(v, potential) in nodes {
            *positions.admit(self, v) += share * potential;
        }
        positions.leave(self);
    }

    /// Adds the nearest nodes, by the arcs on their way to the neighbourhood, until it has so many.
    pub fn widen(&mut self, graph: &Graph, root: Node, size: usize, positions: &mut Positions) {
        if self.nodes.len() >= size {
            return;
        }
        positions.enter(self);
        let mut next = 0;
        while let Some(&(v, _)) = self.nodes.get(next).filter(|_| self.nodes.len() < size) {
            next += 1;
            for hop in graph.entering(v).iter().filter(|hop| hop.node != root).take(size - self.nodes.len()) {
                positions.admit(self, hop.node);
            }
        }
        positions.leave(self);
    }

    /// This commodity in a reduced problem, given its sink there, and the new numbers of the nodes and arcs that stay.
    pub fn renumbered(&self, sink: Node, nodes: &[Node], arcs: &[ArcId]) -> Self {
        let kept = |numbers: &[u32], values: &[(u32, f32)]| -> Vec<(u32, f32)> {
            values.iter().map(|&(old, value)| (numbers[old as usize], value)).filter(|new| new.0 != NONE).collect()
        };
        let prepaid = if nodes[self.sink() as usize] == sink { self.prepaid } else { 0.0 };
        let mut nodes = kept(nodes, &self.nodes);
        match nodes.iter().position(|node| node.0 == sink) {
            Some(at) => nodes.swap(0, at),
            None => nodes.insert(0, (sink, 0.0)),
        }
        Self { ball: self.ball * nodes.len() / self.nodes.len(), nodes, flows: kept(arcs, &self.flows), prepaid }
    }

    /// Together with another commodity of the same sink.
    pub fn merged(self, other: Self, positions: &mut Positions) -> Self {
        let (mut larger, smaller) = if other.nodes.len() > self.nodes.len() { (other, self) } else { (self, other) };
        larger.absorb(&smaller.nodes, 1.0, positions);
        Self { prepaid: larger.prepaid.max(smaller.prepaid), ..larger }
    }
}
