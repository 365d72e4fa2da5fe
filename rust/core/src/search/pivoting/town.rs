//! The streets and demands as pivoting sees them.
//!
//! Flows are whole multiples of a small power of two, so they add up exactly. Each crossing also draws a far smaller
//! *tick*, so flows rise strictly toward the root. An arc that carries only ticks is *idle*, and is not in the tree.

use std::ops::Range;

use crate::graph::{ArcId, NONE, Node};
use crate::problem::{Problem, Site};
use crate::streets::{Skeleton, Tariff};

/// Where a node draws its flow from the skeleton.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Nowhere,
    Crossing(u32),
    /// The street, and the first of the segments that follow the node.
    Street(u32, u32),
    /// In a dead end, under this arc.
    Below(ArcId),
}

/// What stays the same while a basis changes.
pub(super) struct Town<'p> {
    pub problem: &'p Problem,
    pub tariff: Tariff,
    pub skeleton: Skeleton,
    pub ends: Vec<[u32; 2]>,
    /// Where each street's segments start. A *segment* is the arc from each side between two of its nodes.
    starts: Vec<u32>,
    pub segments: Vec<[ArcId; 2]>,
    pub anchors: Vec<Anchor>,
    /// What each node draws when it is served. One that is wanted draws something.
    pub demands: Vec<f64>,
    /// More than all ticks together, and less than any demand.
    pub idle: f64,
    pub tick: f64,
}

impl<'p> Town<'p> {
    pub fn new(problem: &'p Problem, tariff: Tariff, skeleton: Skeleton) -> Self {
        let (mut starts, mut segments) = (vec![0], Vec::new());
        let mut anchors = vec![Anchor::Nowhere; problem.sites.len()];
        for (number, street) in (0..).zip(&skeleton.streets) {
            let (count, arc) =
                (street.nodes.len(), |side: usize, at: usize| street.arcs[side].get(at).copied().unwrap_or(NONE));
            for (at, &v) in (segments.len() as u32 + 1..).zip(&street.nodes) {
                anchors[v as usize] = Anchor::Street(number, at);
            }
            segments.extend((0..=count).map(|at| [arc(0, at), arc(1, count - at)]));
            starts.push(segments.len() as u32);
        }
        (0..)
            .zip(&skeleton.crossings)
            .for_each(|(number, crossing)| anchors[crossing.node as usize] = Anchor::Crossing(number));
        skeleton.hanging.iter().for_each(|&arc| anchors[problem.graph.head(arc) as usize] = Anchor::Below(arc));
        // Of a float's 53 bits, the ticks take as many as they need, and the demands the rest.
        let tick_bits = (skeleton.crossings.len() as f64).log2().ceil() + 2.0;
        let unit = (tariff.total.max(1e-100).log2().ceil() + tick_bits - 50.0).exp2();
        let demand = |site: &Site| ((site.demand / unit).floor() * unit).max(if site.wanted() { unit } else { 0.0 });
        Self {
            ends: skeleton.streets.iter().map(|street| street.ends).collect(),
            demands: problem.sites.iter().map(demand).collect(),
            idle: 0.5 * unit,
            tick: unit * (-tick_bits).exp2(),
            problem,
            tariff,
            skeleton,
            starts,
            segments,
            anchors,
        }
    }

    #[inline]
    pub fn segments_of(&self, street: u32) -> Range<usize> {
        self.starts[street as usize] as usize..self.starts[street as usize + 1] as usize
    }

    /// Where a node's dead end, or else the node itself, meets the skeleton.
    pub fn top(&self, mut node: Node) -> Anchor {
        while let Anchor::Below(arc) = self.anchors[node as usize] {
            node = self.problem.graph.tail(arc);
        }
        self.anchors[node as usize]
    }

    /// An arc's cost and overload at a flow.
    #[inline]
    pub fn toll(&self, arc: ArcId, flow: f64) -> Toll {
        if flow < self.idle {
            return Toll::default();
        }
        if arc == NONE {
            return Toll { cost: f64::INFINITY, excess: 0.0 };
        }
        let (piece, flow) = (self.tariff.piece(self.problem, arc, flow - self.idle), flow - self.idle);
        Toll { cost: piece.fixed + piece.per_unit * flow, excess: (flow - piece.to).max(0.0) }
    }
}

/// A cost, and by how much flows are over their capacities.
#[derive(Clone, Copy, Default)]
pub(super) struct Toll {
    pub cost: f64,
    pub excess: f64,
}

impl std::ops::AddAssign for Toll {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        (self.cost, self.excess) = (self.cost + other.cost, self.excess + other.excess);
    }
}

impl std::ops::Sub for Toll {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { cost: self.cost - other.cost, excess: self.excess - other.excess }
    }
}
