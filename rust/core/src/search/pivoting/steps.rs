//! The two steps on a [`Basis`]: a pivot, and serving or dropping a customer. Each is priced before it is taken.

use fastrand::Rng;

use super::basis::{Basis, Link};
use super::town::{Anchor, Toll, Town};
use crate::graph::{NONE, Node};

/// Moves the break of a street along its cycle, which is the branch exchange of Civanlar and others.
pub(super) struct Pivot {
    street: u32,
    /// The side whose crossing feeds more afterwards.
    gaining: usize,
    /// The new break: its street, its segment, and the crossing under it, or [`NONE`] if it is in the same street.
    cut: (u32, u32, u32),
    /// The flow that changes sides.
    amount: f64,
}

impl Pivot {
    /// A random one from a street that is not in the spanning tree. The break passes each crossing with a chance.
    pub fn draw(town: &Town, basis: &Basis, street: u32, onward: f32, rng: &mut Rng) -> Option<Self> {
        let (state, ends) = (&basis.streets[street as usize], town.ends[street as usize]);
        if state.gap == NONE || ends.iter().any(|&end| end != 0 && basis.links[end as usize].street == NONE) {
            return None;
        }
        // Of two segments the dearer is the likelier break.
        let segment = |street: u32, rng: &mut Rng| {
            let cost = |at: usize| town.problem.graph.cost(town.segments[at][0].min(town.segments[at][1]));
            let (a, b) = (rng.usize(town.segments_of(street)), rng.usize(town.segments_of(street)));
            if a == b || town.segments[a] == [NONE; 2] || town.segments[b] == [NONE; 2] || cost(a) > cost(b) {
                a
            } else {
                b
            }
        };
        if town.segments_of(street).len() > 1 && rng.f32() > onward {
            let at = segment(street, rng);
            let (gaining, amount) = (usize::from(at < state.gap as usize), (basis.drawn[at] - state.flow).abs());
            return (at != state.gap as usize).then_some(Self {
                street,
                gaining,
                cut: (street, at as u32, NONE),
                amount,
            });
        }
        let gaining = usize::from(rng.bool());
        let (mut below, mut other) = (ends[1 - gaining], ends[gaining]);
        loop {
            let link = &basis.links[below as usize];
            while basis.links[other as usize].inflow < link.inflow {
                other = basis.links[other as usize].parent;
            }
            if below == other || below == 0 {
                return None;
            }
            let flow = basis.streets[link.street as usize].flow;
            let entering = link.inflow + basis.drawn[town.segments_of(link.street).end - 1];
            if entering > town.idle && rng.f32() > onward {
                let at = segment(link.street, rng);
                return Some(Self {
                    street,
                    gaining,
                    cut: (link.street, at as u32, below),
                    amount: (flow - basis.drawn[at]).abs(),
                });
            }
            below = link.parent;
        }
    }

    /// Calls `visit` with each crossing on the cycle but its top, and the change in the flow into it.
    #[inline]
    fn around(&self, town: &Town, links: &[Link], mut visit: impl FnMut(u32, f64)) {
        let ends = town.ends[self.street as usize];
        let (mut gaining, mut losing) = (ends[self.gaining], ends[1 - self.gaining]);
        while gaining != losing {
            let (a, b) = (&links[gaining as usize], &links[losing as usize]);
            if a.inflow < b.inflow {
                visit(gaining, self.amount);
                gaining = a.parent;
            } else {
                visit(losing, -self.amount);
                losing = b.parent;
            }
        }
    }

    fn signed(&self) -> f64 {
        if self.gaining == 0 { self.amount } else { -self.amount }
    }

    pub fn price(&self, town: &Town, basis: &Basis, work: &mut usize) -> Toll {
        let mut toll = basis.change(town, self.street, self.signed(), work);
        self.around(town, &basis.links, |crossing, change| {
            let link = &basis.links[crossing as usize];
            toll += basis.change(town, link.street, link.sign * change, work);
        });
        toll
    }

    /// Returns the work.
    pub fn take(&self, town: &Town, basis: &mut Basis, cycle: &mut Vec<(u32, f64)>) -> usize {
        cycle.clear();
        self.around(town, &basis.links, |crossing, change| cycle.push((crossing, change)));
        basis.push(town, self.street, self.signed());
        for &(crossing, change) in &*cycle {
            let link = &mut basis.links[crossing as usize];
            link.inflow += change;
            let (street, sign) = (link.street, link.sign);
            basis.push(town, street, sign * change);
        }
        let (cut, segment, last) = self.cut;
        basis.streets[self.street as usize].gap = NONE;
        basis.streets[cut as usize].gap = segment;
        let ends = town.ends[self.street as usize];
        let (mut street, mut parent, mut crossing) = (self.street, ends[self.gaining], ends[1 - self.gaining]);
        let mut turning = last != NONE;
        while turning {
            let (forward, flow) = (town.ends[street as usize][0] == parent, basis.streets[street as usize].flow);
            let inflow = if forward { flow - basis.drawn[town.segments_of(street).end - 1] } else { -flow };
            let link = Link { street, parent, sign: if forward { 1.0 } else { -1.0 }, inflow };
            let old = std::mem::replace(&mut basis.links[crossing as usize], link);
            turning = crossing != last;
            (street, parent, crossing) = (old.street, crossing, old.parent);
        }
        3 * cycle.len()
    }
}

/// Serves an optional customer, or drops it.
pub(super) struct Toggle {
    node: Node,
    /// The change in the flow, and in the prizes.
    amount: f64,
    pub prize: f64,
}

impl Toggle {
    /// `None` unless it is the last customer on its way, as the tree serves all that it reaches.
    pub fn new(town: &Town, basis: &Basis, node: Node) -> Option<Self> {
        let (at, served) = (node as usize, basis.served[node as usize]);
        let passed = match town.anchors[at] {
            Anchor::Nowhere => return None,
            Anchor::Below(_) => false,
            Anchor::Crossing(crossing) => basis.links[crossing as usize].inflow > basis.loads[at] + town.idle,
            Anchor::Street(street, next) => [next - 1, next]
                .iter()
                .all(|&at| (basis.streets[street as usize].flow - basis.drawn[at as usize]).abs() > town.idle),
        };
        let mut above = node;
        while let Anchor::Below(arc) = town.anchors[above as usize] {
            above = town.problem.graph.tail(arc);
            if !basis.served[above as usize] && town.demands[above as usize] > 0.0 {
                return None;
            }
        }
        let sign = if served { -1.0 } else { 1.0 };
        let blocked = served && (passed || basis.loads[at] > town.demands[at]);
        (!blocked).then(|| Self { node, amount: sign * town.demands[at], prize: sign * town.problem.site(node).worth })
    }

    /// Changes the node's dead end and its street by an amount, and returns the crossing that feeds them.
    fn draw(&self, town: &Town, basis: &mut Basis, amount: f64) -> u32 {
        let mut node = self.node;
        loop {
            let load = basis.loads[node as usize];
            basis.loads[node as usize] += amount;
            match town.anchors[node as usize] {
                Anchor::Nowhere => return NONE,
                Anchor::Crossing(crossing) => return crossing,
                Anchor::Below(arc) => {
                    basis.total += town.toll(arc, load + amount) - town.toll(arc, load);
                    node = town.problem.graph.tail(arc);
                }
                Anchor::Street(street, next) => {
                    let state = &mut basis.streets[street as usize];
                    let forward = if state.gap == NONE { state.flow > 0.0 } else { next <= state.gap };
                    state.flow += if forward { amount } else { 0.0 };
                    basis.drawn[next as usize..town.segments_of(street).end]
                        .iter_mut()
                        .for_each(|drawn| *drawn += amount);
                    basis.refresh(town, street);
                    return town.ends[street as usize][usize::from(!forward)];
                }
            }
        }
    }

    /// Takes the step if `accepts` agrees to what it changes.
    pub fn attempt(
        &self,
        town: &Town,
        basis: &mut Basis,
        accepts: impl FnOnce(Toll) -> bool,
        work: &mut usize,
    ) -> bool {
        let before = basis.total;
        let street = if let Anchor::Street(street, _) = town.top(self.node) {
            Some((street, basis.streets[street as usize]))
        } else {
            None
        };
        let start = self.draw(town, basis, self.amount);
        let (mut toll, mut crossing) = (basis.total - before, start);
        *work += 20;
        while let Some(link) = basis.links.get(crossing as usize).filter(|link| link.street != NONE) {
            toll += basis.change(town, link.street, link.sign * self.amount, work);
            crossing = link.parent;
        }
        if crossing != 0 || !accepts(toll) {
            self.draw(town, basis, -self.amount);
            basis.total = before;
            if let Some((street, state)) = street {
                basis.streets[street as usize] = state;
            }
            return false;
        }
        crossing = start;
        while crossing != 0 {
            basis.links[crossing as usize].inflow += self.amount;
            let link = basis.links[crossing as usize];
            basis.push(town, link.street, link.sign * self.amount);
            crossing = link.parent;
        }
        basis.served[self.node as usize] ^= true;
        basis.prize += self.prize;
        true
    }
}
