//! The search's one way to find a path: backward, from a node that needs a parent to a tree that can take it.

use super::forest::Forest;
use super::pieces::{MAIN, Piece, Pieces};
use crate::heap::Heap;
use crate::meter::Meter;
use crate::{ArcId, NONE, Node};

/// What a path is sought for.
#[derive(Clone, Copy)]
pub(super) struct Errand {
    /// The piece that needs the path, or [`NONE`].
    pub piece: Piece,
    /// A piece that the path must not touch, or [`NONE`]. With one, it must not touch its own either.
    pub shunned: Piece,
    pub radius: f64,
    /// A path through a member frees that member's arc, and so can turn an orphan around. So many get that credit.
    pub credits: u32,
    /// The price of a unit of the path's length.
    pub urgency: f64,
    /// The price of a unit of load.
    pub load_price: f64,
    /// The largest label with which the path may arrive.
    pub due: f64,
    /// Costs are raised at random by up to this share.
    pub noise: f64,
    pub salt: u32,
}

impl Errand {
    #[inline]
    fn jitter(&self, node: Node) -> f64 {
        let mixed = (node ^ self.salt).wrapping_mul(0x9E37_79B1);
        1.0 + self.noise * f64::from((mixed ^ (mixed >> 15)).wrapping_mul(0x85EB_CA6B) >> 16) / 65536.0
    }
}

#[derive(Clone, Copy, Default)]
struct Trail {
    /// Twice the number of the search that reached the node, plus one once it is settled.
    mark: u32,
    onward: ArcId,
    distance: f64,
    length: f64,
}

/// A path's first arc, and its price.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub arc: ArcId,
    pub price: f64,
}

pub(super) struct Scout {
    trails: Vec<Trail>,
    mark: u32,
    heap: Heap<Node>,
    pub settled: Vec<Node>,
}

impl Scout {
    pub fn new(nodes: usize) -> Self {
        Self { trails: vec![Trail::default(); nodes], mark: 0, heap: Heap::default(), settled: Vec::new() }
    }

    pub fn begin(&mut self) {
        if self.mark >= u32::MAX - 3 {
            *self = Self::new(self.trails.len());
        }
        self.mark += 2;
        self.heap.clear();
        self.settled.clear();
    }

    /// Adds a node at which the path may end.
    pub fn aim_at(&mut self, node: Node, distance: f64) {
        self.trails[node as usize] = Trail { mark: self.mark, onward: NONE, distance, length: 0.0 };
        self.heap.push(distance, node);
    }

    /// Makes a node a better end for the path. Until the search runs, `settled` lists such nodes.
    pub fn favour(&mut self, node: Node, saving: f64) {
        let trail = &mut self.trails[node as usize];
        if trail.mark != self.mark {
            *trail = Trail { mark: self.mark, onward: NONE, distance: 0.0, length: 0.0 };
            self.settled.push(node);
        }
        trail.distance -= saving;
    }

    pub fn aim_at_favoured(&mut self, allowed: impl Fn(Node) -> bool) {
        for node in self.settled.drain(..).filter(|&node| allowed(node)) {
            self.heap.push(self.trails[node as usize].distance, node);
        }
    }

    pub fn distance(&self, node: Node) -> Option<f64> {
        let trail = &self.trails[node as usize];
        (trail.mark == self.mark + 1).then_some(trail.distance)
    }

    /// The next arc of a settled node's path, or [`NONE`] at its end.
    pub fn onward(&self, node: Node) -> ArcId {
        self.trails[node as usize].onward
    }

    /// Dijkstra's algorithm with one label to a node, so not exact under credits or deadlines.
    ///
    /// Where paths track something, `earliest` holds each node's least label, and only the root's tree can take the
    /// path. It passes through a node of that tree only if the node is too late, which rules out a cycle.
    pub fn run(
        &mut self,
        forest: &Forest,
        pieces: &mut Pieces,
        earliest: &[f64],
        errand: &Errand,
        meter: &mut Meter,
    ) -> Option<Found> {
        let (problem, graph) = (forest.problem, &*forest.problem.graph);
        let (tracked, mut credits) = (problem.tracked(), errand.credits);
        let mut best = Found { arc: NONE, price: errand.radius };
        while let Some((distance, v)) = self.heap.pop()
            && distance < best.price
        {
            let trail = self.trails[v as usize];
            if trail.mark != self.mark {
                continue;
            }
            self.trails[v as usize].mark += 1;
            self.settled.push(v);
            let mut refund = 0.0;
            if credits > 0 && forest.contains(v) {
                credits -= 1;
                refund = forest.children(v).take(8).map(|child| forest.toll(child)).fold(0.0, f64::max);
            }
            meter.spend(6);
            for hop in graph.entering(v) {
                if distance + hop.cost - refund >= best.price {
                    break;
                }
                meter.spend(1);
                let u = hop.node;
                if self.trails[u as usize].mark == self.mark + 1 {
                    continue;
                }
                let (mut price, mut length) = (distance + hop.cost * errand.jitter(u), 0.0);
                if tracked {
                    length = problem.track.extend(trail.length, graph.length(hop.arc));
                    if problem.track.extend(earliest[u as usize], length) > errand.due {
                        continue;
                    }
                    price += errand.urgency * (graph.length(hop.arc) + earliest[u as usize] - earliest[v as usize]);
                }
                if forest.contains(u) {
                    let piece = pieces.of(forest, u);
                    if errand.shunned != NONE && (piece == errand.shunned || piece == errand.piece) {
                        continue;
                    }
                    let on_time = || problem.track.extend(forest.label(u), length) <= errand.due;
                    if if tracked { piece == MAIN && on_time() } else { piece != errand.piece } {
                        if tracked {
                            price += errand.urgency * (forest.label(u) - earliest[u as usize]);
                        }
                        if price < best.price {
                            best = Found { arc: hop.arc, price };
                        }
                        continue;
                    }
                    if credits > 0 {
                        price -= 0.9999 * forest.toll(u) * errand.jitter(u);
                    }
                } else if tracked {
                    price += errand.load_price * problem.site(u).weight * earliest[u as usize];
                }
                let next = &mut self.trails[u as usize];
                if price < best.price && (next.mark != self.mark || price < next.distance) {
                    *next = Trail { mark: self.mark, onward: hop.arc, distance: price, length };
                    self.heap.push(price, u);
                }
            }
            if meter.expired() {
                return None;
            }
        }
        (best.arc != NONE).then_some(best)
    }
}
