//! A tree as a spanning tree of the crossings, with a signed flow in each street, as in the network simplex method.

use super::town::{Toll, Town};
use crate::graph::{ArcId, NONE};
use crate::heap::Heap;
use crate::tree::Tree;

#[derive(Clone, Copy, Default)]
pub(super) struct StreetState {
    /// What enters from side 0. It is negative if flow leaves there.
    pub flow: f64,
    pub toll: Toll,
    /// While the flow changes by an amount between these two, the cost changes by `slope` times that.
    pub room: (f64, f64),
    pub slope: f64,
    /// The segment at which it breaks, or [`NONE`] if it is in the spanning tree.
    pub gap: u32,
}

/// How a crossing hangs in the spanning tree.
#[derive(Clone, Copy)]
pub(super) struct Link {
    /// [`NONE`] at the root, and where no arcs lead.
    pub street: u32,
    pub parent: u32,
    /// 1 if the parent is at the street's side 0, and else -1.
    pub sign: f64,
    /// The flow that arrives.
    pub inflow: f64,
}

#[derive(Clone, Default)]
pub(super) struct Basis {
    pub streets: Vec<StreetState>,
    pub links: Vec<Link>,
    /// For each segment, what the nodes between it and side 0 draw.
    pub drawn: Vec<f64>,
    /// What each node draws with its dead ends.
    pub loads: Vec<f64>,
    pub served: Vec<bool>,
    pub total: Toll,
    pub prize: f64,
}

impl Basis {
    /// The basis of a tree. The other crossings hang from it by their shortest paths, under a factor for each street.
    ///
    /// Required nodes that the tree lacks are joined in the same way.
    pub fn of(town: &Town, tree: &Tree, mut factor: impl FnMut(u32) -> f64) -> Self {
        let (problem, graph, skeleton) = (town.problem, &*town.problem.graph, &town.skeleton);
        let (mut held, mut served) = (vec![false; graph.arc_count()], skeleton.needed.clone());
        for &arc in &tree.arcs {
            (held[arc as usize], served[graph.head(arc) as usize]) = (true, true);
        }
        let unlinked = Link { street: NONE, parent: NONE, sign: 0.0, inflow: f64::INFINITY };
        let mut basis = Self { links: vec![unlinked; skeleton.crossings.len()], served, ..Self::default() };
        let (mut heap, mut order, mut reached) = (Heap::default(), Vec::new(), vec![false; basis.links.len()]);
        heap.push(0.0, (0, unlinked));
        while let Some((distance, (crossing, link))) = heap.pop() {
            if std::mem::replace(&mut reached[crossing as usize], true) {
                continue;
            }
            basis.links[crossing as usize] = link;
            order.push(crossing);
            for &(number, side) in &skeleton.around[crossing] {
                let (street, side) = (&skeleton.streets[number as usize], usize::from(side));
                if street.passable(side) && !reached[street.ends[1 - side] as usize] {
                    let link = Link { street: number, parent: crossing, sign: 1.0 - 2.0 * side as f64, inflow: 0.0 };
                    let new = street.arcs[side].iter().filter(|&&arc| !held[arc as usize]);
                    let cost: f64 = new.map(|&arc| town.toll(arc, town.idle).cost.max(0.0)).sum();
                    let kept = held[street.arcs[side][street.nodes.len()] as usize];
                    heap.push(
                        if kept { -1.0 } else { distance.max(0.0) + cost * factor(number) },
                        (street.ends[1 - side], link),
                    );
                }
            }
        }
        basis.loads = graph.nodes().map(|v| f64::from(basis.served[v as usize]) * town.demands[v as usize]).collect();
        basis.prize = problem.earners().filter(|&v| basis.served[v as usize]).map(|v| problem.site(v).worth).sum();
        for &arc in &skeleton.hanging {
            basis.total += town.toll(arc, basis.loads[graph.head(arc) as usize]);
            basis.loads[graph.tail(arc) as usize] += basis.loads[graph.head(arc) as usize];
        }
        basis.route(town, &held, &order);
        basis
    }

    /// Breaks the streets that are not in the spanning tree, and finds all flows. `order` has parents first.
    fn route(&mut self, town: &Town, held: &[bool], order: &[u32]) {
        let skeleton = &town.skeleton;
        let mut inflows: Vec<f64> =
            skeleton.crossings.iter().map(|at| town.tick + self.loads[at.node as usize]).collect();
        for (number, street) in (0..).zip(&skeleton.streets) {
            let first = self.drawn.len();
            self.drawn.push(0.0);
            street
                .nodes
                .iter()
                .for_each(|&v| self.drawn.push(self.drawn[self.drawn.len() - 1] + self.loads[v as usize]));
            let mut state = StreetState { gap: NONE, ..StreetState::default() };
            if street.ends.iter().all(|&end| self.links[end as usize].street != number) {
                let linked =
                    |side: usize| street.ends[side] == 0 || self.links[street.ends[side] as usize].street != NONE;
                let most = |side: usize| if linked(side) { street.arcs[side].len().min(street.nodes.len()) } else { 0 };
                let kept = |side: usize| street.arcs[side].iter().take_while(|&&arc| held[arc as usize]).count();
                // The street breaks between the two stretches that the tree holds, nearer to a side that is not served.
                let (count, unserved) = (street.nodes.len(), |side: usize| {
                    !self.served[town.skeleton.crossings[street.ends[side] as usize].node as usize]
                });
                let wanted = if unserved(0) {
                    kept(0)
                } else if unserved(1) {
                    count
                } else {
                    (kept(0) + count - kept(1)) / 2
                };
                let at = first + wanted.min(count - kept(1)).max(count - most(1)).min(most(0));
                (state.gap, state.flow) = (at as u32, self.drawn[at]);
                inflows[street.ends[0] as usize] += state.flow;
                inflows[street.ends[1] as usize] += self.drawn[self.drawn.len() - 1] - state.flow;
            }
            self.streets.push(state);
        }
        for &crossing in order[1..].iter().rev() {
            let link = &mut self.links[crossing as usize];
            let own = self.drawn[town.segments_of(link.street).end - 1];
            link.inflow = inflows[crossing as usize];
            inflows[link.parent as usize] += link.inflow + own;
            self.streets[link.street as usize].flow = if link.sign > 0.0 { link.inflow + own } else { -link.inflow };
        }
        for street in 0..self.streets.len() as u32 {
            self.refresh(town, street);
        }
    }

    /// What a street would cost more with a change in its flow.
    #[inline]
    pub fn change(&self, town: &Town, street: u32, change: f64, work: &mut usize) -> Toll {
        let state = &self.streets[street as usize];
        *work += 1;
        if state.room.0 < change && change < state.room.1 {
            return Toll { cost: state.slope * change, excess: 0.0 };
        }
        let (segments, mut toll) = (town.segments_of(street), Toll::default());
        *work += segments.len();
        for (arcs, drawn) in town.segments[segments.clone()].iter().zip(&self.drawn[segments]) {
            let flow = state.flow + change - drawn;
            toll += town.toll(arcs[usize::from(flow < 0.0)], flow.abs());
        }
        toll - state.toll
    }

    pub fn push(&mut self, town: &Town, street: u32, change: f64) {
        let state = &mut self.streets[street as usize];
        state.flow += change;
        if state.room.0 < change && change < state.room.1 {
            state.room = (state.room.0 - change, state.room.1 - change);
            state.toll.cost += state.slope * change;
            self.total.cost += state.slope * change;
        } else {
            self.refresh(town, street);
        }
    }

    /// Prices a street anew.
    pub fn refresh(&mut self, town: &Town, street: u32) {
        let (state, segments) = (&mut self.streets[street as usize], town.segments_of(street));
        let (mut toll, mut room, mut slope) = (Toll::default(), (f64::NEG_INFINITY, f64::INFINITY), 0.0);
        for (arcs, drawn) in town.segments[segments.clone()].iter().zip(&self.drawn[segments]) {
            let (flow, sign) = ((state.flow - drawn).abs() - town.idle, (state.flow - drawn).signum());
            let arc = arcs[usize::from(sign < 0.0)];
            if flow < 0.0 || arc == NONE {
                (room, toll.cost) = ((0.0, 0.0), toll.cost + town.toll(arc, flow + town.idle).cost);
                continue;
            }
            let piece = town.tariff.piece(town.problem, arc, flow);
            toll += Toll { cost: piece.fixed + piece.per_unit * flow, excess: (flow - piece.to).max(0.0) };
            let (down, up) =
                if flow > piece.to { (0.0, 0.0) } else { (sign * (piece.from - flow), sign * (piece.to - flow)) };
            (room, slope) = ((room.0.max(down.min(up)), room.1.min(down.max(up))), slope + sign * piece.per_unit);
        }
        self.total += toll - state.toll;
        (state.toll, state.room, state.slope) = (toll, room, slope);
    }

    /// The arcs that carry flow or, with `idle`, all those that the basis would use if every node were served.
    pub fn arcs(&self, town: &Town, idle: bool) -> Vec<ArcId> {
        let graph = &*town.problem.graph;
        let carries = |flow: f64| idle || flow.abs() > town.idle;
        let mut arcs: Vec<ArcId> = town.skeleton.hanging.clone();
        arcs.retain(|&arc| carries(self.loads[graph.head(arc) as usize]));
        for (street, state) in (0..).zip(&self.streets) {
            for at in
                town.segments_of(street).filter(|&at| at != state.gap as usize && carries(state.flow - self.drawn[at]))
            {
                let backward = if state.gap == NONE { state.flow < 0.0 } else { at > state.gap as usize };
                arcs.extend(Some(town.segments[at][usize::from(backward)]).filter(|&arc| arc != NONE));
            }
        }
        arcs
    }

    pub fn tree(&self, town: &Town) -> Tree {
        Tree::ordered(town.problem, &self.arcs(town, false))
    }
}
