//! Which nodes are crossings, which lie along a street, and which hang in a dead end. It takes O(m log m).

use crate::graph::{ArcId, NONE, Node};
use crate::lists::Lists;
use crate::problem::Problem;

/// How large the parts may be. A node that would make one larger becomes a crossing.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// The earners that hang from a crossing. [Tables](super::Tables) take at most 63.
    pub earners_at_a_crossing: usize,
    /// The earners along a street and in its dead ends. Tables take at most 64.
    pub earners_in_a_street: usize,
    pub nodes_in_a_street: usize,
}

/// A path between two crossings. Its two *sides* are its ends, and the directions that lead away from them.
pub(crate) struct Street {
    /// The numbers of its crossings, which differ.
    pub ends: [u32; 2],
    /// The nodes between them, from the first side on.
    pub nodes: Vec<Node>,
    /// From each side, the arcs that lead along it, as far as there are any.
    pub arcs: [Vec<ArcId>; 2],
    /// The earners along it and in its dead ends.
    pub earners: Vec<Node>,
    pub demand: f64,
}

impl Street {
    /// The node that so many arcs from a side lead to, less one.
    pub fn node(&self, side: usize, at: usize) -> Node {
        self.nodes[if side == 0 { at } else { self.nodes.len() - 1 - at }]
    }

    /// Whether a tree can pass through it from a side.
    pub fn passable(&self, side: usize) -> bool {
        self.arcs[side].len() > self.nodes.len()
    }
}

pub(crate) struct Crossing {
    pub node: Node,
    /// The earners at it and in its dead ends.
    pub earners: Vec<Node>,
    pub demand: f64,
}

pub(crate) struct Skeleton {
    /// The first is the root.
    pub crossings: Vec<Crossing>,
    pub streets: Vec<Street>,
    /// The streets at each crossing, each with the side that is there.
    pub around: Lists<(u32, u8)>,
    /// The arcs of the dead ends, children first.
    pub hanging: Vec<ArcId>,
    /// For each node, those of them that leave it.
    pub below: Lists<ArcId>,
    /// Whether a node, or one that hangs from it, is required.
    pub needed: Vec<bool>,
    /// Each earner's place in the list of its street or crossing.
    pub places: Vec<u8>,
}

/// An arc and perhaps one that runs the other way. No tree holds both.
#[derive(Clone, Copy)]
struct Edge {
    ends: [Node; 2],
    /// The arc that leaves each end, or [`NONE`].
    arcs: [ArcId; 2],
}

impl Edge {
    /// The other end, the arc to it, and the arc back.
    fn from(&self, node: Node) -> (Node, ArcId, ArcId) {
        let side = usize::from(self.ends[1] == node);
        (self.ends[1 - side], self.arcs[side], self.arcs[1 - side])
    }
}

fn edges(problem: &Problem) -> Vec<Edge> {
    let graph = &*problem.graph;
    let ends = |arc: ArcId| (graph.tail(arc).min(graph.head(arc)), graph.tail(arc).max(graph.head(arc)));
    let useful = |&arc: &ArcId| graph.head(arc) != problem.root && graph.head(arc) != graph.tail(arc);
    let mut arcs: Vec<ArcId> = graph.arc_ids().filter(useful).collect();
    let falls = |arc: ArcId| graph.tail(arc) > graph.head(arc);
    arcs.sort_by(|&a, &b| (ends(a), falls(a)).cmp(&(ends(b), falls(b))).then(graph.cost(a).total_cmp(&graph.cost(b))));
    let mut edges = Vec::new();
    for parallel in arcs.chunk_by(|&a, &b| ends(a) == ends(b)) {
        let (up, down) = parallel.split_at(parallel.partition_point(|&arc| !falls(arc)));
        let pair = |at: usize| [up, down].map(|arcs| arcs.get(at).copied().unwrap_or(NONE));
        edges.extend((0..up.len().max(down.len())).map(|at| Edge { ends: ends(parallel[0]).into(), arcs: pair(at) }));
    }
    edges
}

/// A skeleton under construction.
struct Survey<'p> {
    problem: &'p Problem,
    limits: Limits,
    edges: Vec<Edge>,
    incident: Lists<u32>,
    /// Whether each edge is in a dead end or a street by now.
    taken: Vec<bool>,
    /// The edges at each node that are in no dead end.
    degrees: Vec<u32>,
    /// The earners at each node and in its dead ends.
    earners: Vec<usize>,
    /// Each node's number as a crossing, or [`NONE`].
    numbers: Vec<u32>,
    crossings: Vec<Node>,
}

impl Survey<'_> {
    fn make_crossing(&mut self, node: Node) -> u32 {
        if self.numbers[node as usize] == NONE {
            self.numbers[node as usize] = self.crossings.len() as u32;
            self.crossings.push(node);
        }
        self.numbers[node as usize]
    }

    fn free_edge(&self, node: Node) -> Option<usize> {
        self.incident[node].iter().map(|&edge| edge as usize).find(|&edge| !self.taken[edge])
    }

    /// Takes off leaf after leaf, and returns the arcs into them.
    fn peel(&mut self) -> Vec<ArcId> {
        let mut open: Vec<Node> = self.problem.graph.nodes().filter(|&v| self.degrees[v as usize] == 1).collect();
        let (mut hanging, mut next) = (Vec::new(), 0);
        while let Some(&leaf) = open.get(next) {
            next += 1;
            let Some(edge) = self.free_edge(leaf).filter(|_| self.numbers[leaf as usize] == NONE) else { continue };
            let (parent, _, arc) = self.edges[edge].from(leaf);
            let earners = self.earners[parent as usize] + self.earners[leaf as usize];
            if arc != NONE && earners <= self.limits.earners_at_a_crossing {
                (self.taken[edge], self.earners[parent as usize], self.degrees[leaf as usize]) = (true, earners, 0);
                hanging.push(arc);
                self.degrees[parent as usize] -= 1;
                open.extend((self.degrees[parent as usize] == 1).then_some(parent));
            }
        }
        hanging
    }

    /// The street that leaves a crossing by an edge.
    fn follow(&mut self, start: Node, mut edge: usize) -> Street {
        let (mut nodes, mut arcs, mut earners, mut last) = (Vec::new(), [Vec::new(), Vec::new()], 0, start);
        loop {
            let (next, forward, backward) = self.edges[edge].from(last);
            self.taken[edge] = true;
            arcs[0].push(forward);
            arcs[1].push(backward);
            earners += self.earners[next as usize];
            let fits = earners <= self.limits.earners_in_a_street && nodes.len() < self.limits.nodes_in_a_street;
            let onward = (fits && self.numbers[next as usize] == NONE).then(|| self.free_edge(next)).flatten();
            let Some(onward) = onward.filter(|&onward| self.edges[onward].from(next).0 != start) else {
                arcs[1].reverse();
                for arcs in &mut arcs {
                    arcs.truncate(arcs.iter().take_while(|&&arc| arc != NONE).count());
                }
                let ends = [self.numbers[start as usize], self.make_crossing(next)];
                return Street { ends, nodes, arcs, earners: Vec::new(), demand: 0.0 };
            };
            nodes.push(next);
            (last, edge) = (next, onward);
        }
    }
}

impl Skeleton {
    /// The ends of an arc that uses a resource are crossings, so that its price changes no table.
    pub fn new(problem: &Problem, limits: Limits) -> Self {
        let (graph, edges) = (&*problem.graph, edges(problem));
        let count = graph.node_count();
        let incident = Lists::group(count, (0..).zip(&edges).flat_map(|(at, edge)| edge.ends.map(|end| (end, at))));
        let mut survey = Survey {
            problem,
            limits,
            taken: vec![false; edges.len()],
            degrees: incident.iter().map(|edges| edges.len() as u32).collect(),
            earners: problem.sites.iter().map(|site| usize::from(site.worth > 0.0)).collect(),
            numbers: vec![NONE; count],
            crossings: Vec::new(),
            edges,
            incident,
        };
        survey.make_crossing(problem.root);
        for arc in graph.arc_ids().filter(|&arc| !problem.uses(arc).is_empty()) {
            survey.make_crossing(graph.tail(arc));
            survey.make_crossing(graph.head(arc));
        }
        let hanging = survey.peel();
        for v in graph.nodes() {
            if !matches!(survey.degrees[v as usize], 0 | 2) {
                survey.make_crossing(v);
            }
        }
        let (mut streets, mut next) = (Vec::new(), 0);
        while let Some(&start) = survey.crossings.get(next) {
            next += 1;
            for at in 0..survey.incident[start].len() {
                let edge = survey.incident[start][at] as usize;
                if !survey.taken[edge] {
                    streets.push(survey.follow(start, edge));
                }
            }
        }
        Self::assembled(problem, &survey.crossings, streets, hanging)
    }

    fn assembled(problem: &Problem, crossings: &[Node], mut streets: Vec<Street>, hanging: Vec<ArcId>) -> Self {
        let graph = &*problem.graph;
        let below = Lists::group(graph.node_count(), hanging.iter().map(|&arc| (graph.tail(arc), arc)));
        let mut needed: Vec<bool> = problem.sites.iter().map(|site| site.required).collect();
        needed[problem.root as usize] = true;
        for &arc in &hanging {
            needed[graph.tail(arc) as usize] |= needed[graph.head(arc) as usize];
        }
        let mut places = vec![0; graph.node_count()];
        let mut members = |tops: &[Node]| {
            let (mut open, mut earners, mut demand) = (tops.to_vec(), Vec::new(), 0.0);
            while let Some(v) = open.pop() {
                open.extend(below[v].iter().map(|&arc| graph.head(arc)));
                demand += problem.site(v).demand;
                places[v as usize] = earners.len().min(63) as u8;
                earners.extend((problem.site(v).worth > 0.0).then_some(v));
            }
            (earners, demand)
        };
        for street in &mut streets {
            (street.earners, street.demand) = members(&street.nodes);
        }
        let crossing = |&node: &Node| {
            let (earners, demand) = members(&[node]);
            Crossing { node, earners, demand }
        };
        let crossings: Vec<Crossing> = crossings.iter().map(crossing).collect();
        let sides =
            (0..).zip(&streets).flat_map(|(at, street)| [0, 1].map(|side| (street.ends[side], (at, side as u8))));
        let around = Lists::group(crossings.len(), sides);
        Self { crossings, streets, around, hanging, below, needed, places }
    }
}
