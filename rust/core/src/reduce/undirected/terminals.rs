//! Each node's nearest terminals, and the special distances that follow from them.
//!
//! Terminals cut a path into stretches. The *special distance*, or bottleneck Steiner distance,
//! between two nodes is the least, over their paths, of
//! the dearest stretch. A tree that holds both nodes and falls in two between them can be reconnected for that much.

use super::edges::EdgeGraph;
use crate::control::Stopped;
use crate::graph::{NONE, Node};
use crate::heap::Heap;
use crate::meter::Meter;
use crate::tolerance::MARGIN;

const NEAREST: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct NearTerminal {
    pub terminal: Node,
    /// The next node on the way there.
    pub via: Node,
    pub distance: f64,
}

const NOWHERE: NearTerminal = NearTerminal { terminal: NONE, via: NONE, distance: f64::INFINITY };

/// Special distances stay valid as upper bounds while the graph is reduced, since no test raises one.
pub(crate) struct SpecialDistances {
    nearest: Vec<[NearTerminal; NEAREST]>,
    /// Kruskal's merges of the terminals: the one that took each in, and at what distance.
    above: Vec<(Node, f64)>,
}

impl SpecialDistances {
    pub fn new(graph: &EdgeGraph, meter: &mut Meter) -> Result<Self, Stopped> {
        let nearest = nearest(graph, meter)?;
        let mut links: Vec<(f64, Node, Node)> = Vec::new();
        for (u, hop) in graph.edges() {
            let (a, b) = (nearest[u as usize][0], nearest[hop.node as usize][0]);
            links.extend((a.terminal != b.terminal).then_some((
                a.distance + hop.cost + b.distance,
                a.terminal,
                b.terminal,
            )));
        }
        links.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        meter.pass(graph.size() + 10 * links.len())?;
        let (mut above, mut sizes) = (vec![(NONE, f64::INFINITY); nearest.len()], vec![1_u32; nearest.len()]);
        for (distance, a, b) in links {
            let [a, b] = [a, b].map(|mut v| {
                while above[v as usize].0 != NONE {
                    v = above[v as usize].0;
                }
                v as usize
            });
            if a != b {
                let (small, large) = if sizes[a] < sizes[b] { (a, b) } else { (b, a) };
                above[small] = (large as Node, distance);
                sizes[large] += sizes[small];
            }
        }
        Ok(Self { nearest, above })
    }

    /// Nearest first, by paths that pass no other terminal.
    pub(super) fn near(&self, node: Node) -> impl Iterator<Item = &NearTerminal> {
        self.nearest[node as usize].iter().take_while(|near| near.terminal != NONE)
    }

    /// A value strictly above the special distance, so that a tie with the path's own edges proves nothing.
    pub(super) fn special(&self, u: Node, v: Node, mut limit: f64) -> f64 {
        let mut best = f64::INFINITY;
        for a in self.near(u) {
            for b in self.near(v) {
                let (mut dearest, mut x, mut y) = (a.distance.max(b.distance), a.terminal, b.terminal);
                while x != y && dearest < limit {
                    let lower = if self.above[x as usize].1 <= self.above[y as usize].1 { &mut x } else { &mut y };
                    let (next, distance) = self.above[*lower as usize];
                    (*lower, dearest) = (next, dearest.max(distance));
                }
                if dearest < limit {
                    (best, limit) = (dearest, dearest);
                }
            }
        }
        strictly_above(best)
    }
}

/// A little more than a sum of costs, whatever rounding did to it.
pub(super) fn strictly_above(distance: f64) -> f64 {
    (distance * (1.0 + MARGIN)).next_up()
}

/// One Dijkstra search from all terminals, in which a node keeps a label from each of several.
fn nearest(graph: &EdgeGraph, meter: &mut Meter) -> Result<Vec<[NearTerminal; NEAREST]>, Stopped> {
    let (mut nearest, mut heap) = (vec![[NOWHERE; NEAREST]; graph.nodes().len()], Heap::default());
    for terminal in graph.nodes().filter(|&v| graph.is_terminal(v)) {
        nearest[terminal as usize][0] = NearTerminal { terminal, via: NONE, distance: 0.0 };
        heap.push(0.0, (terminal, terminal));
    }
    while let Some((distance, (u, terminal))) = heap.pop() {
        if !nearest[u as usize].iter().any(|near| near.terminal == terminal && near.distance == distance) {
            continue;
        }
        meter.pass(8 + graph.around(u).len())?;
        for hop in graph.around(u) {
            let (labels, distance) = (&mut nearest[hop.node as usize], distance + hop.cost);
            let mut at = labels.iter().position(|near| near.terminal == terminal).unwrap_or(NEAREST - 1);
            if distance < labels[at].distance && !graph.is_terminal(hop.node) {
                while at > 0 && labels[at - 1].distance > distance {
                    (labels[at], at) = (labels[at - 1], at - 1);
                }
                labels[at] = NearTerminal { terminal, via: u, distance };
                heap.push(distance, (hop.node, terminal));
            }
        }
    }
    Ok(nearest)
}
