//! An undirected graph that can be edited, and that remembers the arcs behind each edge.

use std::sync::Arc;

use crate::control::Stopped;
use crate::graph::{ArcId, Arcs, Graph, Hop, NONE, Node};
use crate::lists::Lists;
use crate::meter::Meter;
use crate::problem::{Problem, Site};
use crate::reduce::presolver::Presolver;
use crate::reduce::reduced::ReducedProblem;

pub(super) type EdgeId = u32;

#[derive(Clone, Copy)]
enum Origin {
    Arc(ArcId),
    Path(EdgeId, EdgeId),
}

#[derive(Clone, Copy)]
struct Edge {
    ends: [Node; 2],
    /// The edge's position among each end's hops, or [`NONE`] once it is gone.
    slots: [u32; 2],
    origin: Origin,
}

/// A graph with no loops or parallel edges, and after [`settle`](Self::settle) no free edges. A hop's `arc` is an edge.
pub(crate) struct EdgeGraph {
    edges: Vec<Edge>,
    hops: Vec<Vec<Hop>>,
    terminal: Vec<bool>,
    terminals: usize,
    root: Node,
    size: usize,
    fixed: Vec<EdgeId>,
    spent: f64,
    /// The nodes whose degree has fallen.
    unsettled: Vec<Node>,
}

impl EdgeGraph {
    pub fn new(presolver: &Presolver, meter: &mut Meter) -> Result<Self, Stopped> {
        let (digraph, root) = (&*presolver.problem.graph, presolver.problem.root);
        let terminal: Vec<bool> = digraph.nodes().map(|v| v == root || presolver.sites[v as usize].required).collect();
        let mut graph = Self {
            edges: Vec::new(),
            hops: vec![Vec::new(); digraph.node_count()],
            terminals: terminal.iter().filter(|&&terminal| terminal).count(),
            terminal,
            root,
            size: 0,
            fixed: Vec::new(),
            spent: 0.0,
            unsettled: Vec::new(),
        };
        let (mut joined, mut around) = (vec![NONE; digraph.node_count()], Vec::new());
        for u in digraph.nodes() {
            meter.pass(2 + 2 * digraph.leaving(u).len())?;
            around.extend(presolver.leaving(u).chain(presolver.entering(u)).filter(|hop| hop.node > u));
            around.sort_by(|a: &Hop, b| a.cost.total_cmp(&b.cost));
            for hop in around.drain(..).filter(|hop| std::mem::replace(&mut joined[hop.node as usize], u) != u) {
                let edge = graph.number(Origin::Arc(hop.arc));
                graph.attach(edge, [u, hop.node], hop.cost);
            }
            graph.unsettled.extend((graph.around(u).len() == 1 || graph.around(u).len() == 2).then_some(u));
        }
        for edge in 0..graph.edges.len() as EdgeId {
            if graph.cost(edge) == Some(0.0) {
                graph.contract(edge, meter);
            }
        }
        Ok(graph)
    }

    pub(super) fn nodes(&self) -> std::ops::Range<Node> {
        0..self.hops.len() as Node
    }

    pub(super) fn root(&self) -> Node {
        self.root
    }

    /// Every edge's number is below this.
    pub(super) fn edges_ever(&self) -> usize {
        self.edges.len()
    }

    /// The number of edges.
    pub fn size(&self) -> usize {
        self.size
    }

    pub(super) fn around(&self, node: Node) -> &[Hop] {
        &self.hops[node as usize]
    }

    /// Each edge once: its lower end, and the hop from there.
    pub(super) fn edges(&self) -> impl Iterator<Item = (Node, &Hop)> {
        self.nodes().flat_map(|u| self.around(u).iter().filter(move |hop| hop.node > u).map(move |hop| (u, hop)))
    }

    pub(super) fn is_terminal(&self, node: Node) -> bool {
        self.terminal[node as usize]
    }

    /// `None` if the edge is gone.
    fn cost(&self, edge: EdgeId) -> Option<f64> {
        let Edge { ends, slots, .. } = self.edges[edge as usize];
        self.around(ends[0]).get(slots[0] as usize).map(|hop| hop.cost)
    }

    fn number(&mut self, origin: Origin) -> EdgeId {
        self.edges.push(Edge { ends: [0; 2], slots: [NONE; 2], origin });
        self.edges.len() as EdgeId - 1
    }

    fn attach(&mut self, edge: EdgeId, ends: [Node; 2], cost: f64) {
        for side in 0..2 {
            let hops = &mut self.hops[ends[side] as usize];
            self.edges[edge as usize].slots[side] = hops.len() as u32;
            hops.push(Hop { node: ends[1 - side], arc: edge, cost });
        }
        self.edges[edge as usize].ends = ends;
        self.size += 1;
    }

    /// Attaches an edge unless a parallel one is as cheap, and removes one that is dearer.
    fn offer(&mut self, edge: EdgeId, [a, b]: [Node; 2], cost: f64, meter: &mut Meter) {
        let (a, b) = if self.around(a).len() <= self.around(b).len() { (a, b) } else { (b, a) };
        meter.spend(10 + self.around(a).len() / 4);
        match self.around(a).iter().find(|hop| hop.node == b) {
            Some(rival) if rival.cost <= cost => return,
            Some(rival) => self.remove(rival.arc),
            None => {}
        }
        self.attach(edge, [a, b], cost);
    }

    pub(super) fn remove(&mut self, edge: EdgeId) {
        let Edge { ends, slots, .. } = self.edges[edge as usize];
        for (end, slot) in ends.into_iter().zip(slots) {
            let hops = &mut self.hops[end as usize];
            hops.swap_remove(slot as usize);
            if let Some(moved) = hops.get(slot as usize) {
                let moved = &mut self.edges[moved.arc as usize];
                moved.slots[usize::from(moved.ends[1] == end)] = slot;
            }
            self.unsettled.extend((hops.len() <= 2).then_some(end));
        }
        self.edges[edge as usize].slots = [NONE; 2];
        self.size -= 1;
    }

    fn isolate(&mut self, node: Node) {
        while let Some(hop) = self.around(node).last() {
            self.remove(hop.arc);
        }
        self.hops[node as usize] = Vec::new();
    }

    /// Contracts an edge, if it is still there, and merges its ends. Unless it is free, they become a terminal.
    pub(super) fn contract(&mut self, edge: EdgeId, meter: &mut Meter) {
        let Some(cost) = self.cost(edge) else { return };
        let [a, b] = self.edges[edge as usize].ends;
        let (kept, gone) = if self.around(a).len() >= self.around(b).len() { (a, b) } else { (b, a) };
        self.remove(edge);
        self.fixed.push(edge);
        self.spent += cost;
        while let Some(&hop) = self.around(gone).last() {
            self.remove(hop.arc);
            self.offer(hop.arc, [kept, hop.node], hop.cost, meter);
        }
        let before = usize::from(self.is_terminal(a)) + usize::from(self.is_terminal(b));
        (self.terminal[kept as usize], self.terminal[gone as usize]) = (before > 0 || cost > 0.0, false);
        self.terminals = self.terminals + usize::from(self.is_terminal(kept)) - before;
        self.root = if self.root == gone { kept } else { self.root };
    }

    /// Removes a relay, and keeps as edges the given ways through it.
    pub(super) fn bypass(&mut self, relay: Node, ways: &[(Hop, Hop)], meter: &mut Meter) {
        self.isolate(relay);
        for (a, b) in ways {
            let edge = self.number(Origin::Path(a.arc, b.arc));
            self.offer(edge, [a.node, b.node], a.cost + b.cost, meter);
        }
    }

    /// Removes relays with under three edges, and contracts a terminal's only edge.
    pub fn settle(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        while let Some(v) = self.unsettled.pop() {
            meter.pass(2)?;
            match (self.is_terminal(v), self.around(v)) {
                (false, [_]) => self.isolate(v),
                (false, &[a, b]) => self.bypass(v, &[(a, b)], meter),
                (true, &[only]) if self.terminals > 1 => self.contract(only.arc, meter),
                _ => {}
            }
        }
        Ok(())
    }

    fn arcs_behind(&self, mut open: Vec<EdgeId>) -> Vec<ArcId> {
        let mut arcs = Vec::new();
        while let Some(edge) = open.pop() {
            match self.edges[edge as usize].origin {
                Origin::Arc(arc) => arcs.push(arc),
                Origin::Path(a, b) => open.extend([a, b]),
            }
        }
        arcs
    }

    /// What the root can reach, with two arcs for each edge. `None` if that lacks a terminal.
    pub fn finish(&self, whole: &Problem, meter: &mut Meter) -> Result<Option<ReducedProblem>, Stopped> {
        let (mut order, mut number, mut next) = (vec![self.root], vec![NONE; self.hops.len()], 0);
        let (mut arcs, mut origins) = (Arcs::default(), Lists::default());
        number[self.root as usize] = 0;
        while let Some(&u) = order.get(next as usize).filter(|_| self.terminals > 1) {
            meter.pass(10 * self.around(u).len())?;
            for hop in self.around(u) {
                if number[hop.node as usize] == NONE {
                    number[hop.node as usize] = order.len() as Node;
                    order.push(hop.node);
                }
                if number[hop.node as usize] > next {
                    let behind = self.arcs_behind(vec![hop.arc]);
                    arcs.tails.extend([next, number[hop.node as usize]]);
                    arcs.heads.extend([number[hop.node as usize], next]);
                    arcs.costs.extend([hop.cost; 2]);
                    origins.push(behind.iter().copied());
                    origins.push(behind);
                }
            }
            next += 1;
        }
        if order.iter().filter(|&&v| self.is_terminal(v)).count() < self.terminals {
            return Ok(None);
        }
        let site = |&v: &Node| Site { required: v != self.root && self.is_terminal(v), ..Site::RELAY };
        let problem = Problem {
            graph: Arc::new(Graph::trusted_in_time(order.len(), arcs, meter.control)?),
            root: 0,
            sites: order.iter().map(site).collect(),
            given: Vec::new(),
            reward: Arc::clone(&whole.reward),
            resources: None,
            flows: None,
            ..*whole
        };
        Ok(Some(ReducedProblem {
            problem,
            offset: self.spent,
            origins,
            fixed: self.arcs_behind(self.fixed.clone()),
            two_way: true,
        }))
    }
}
