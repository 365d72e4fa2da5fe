//! The arcs that take part in an epoch of the gradient method, with their flows.

use super::simd::Vector;
use crate::graph::NONE;

/// The entries that are pushed, levelled and cut off together, while they are in the first cache.
pub(super) const BLOCK: usize = 128;

/// Columns for the arcs, and for their *entries*: an arc has one for each row of its head.
#[derive(Default)]
pub(super) struct ActiveArcs {
    /// The head's first row, and how many it has.
    pub heads: Vec<(u32, u8)>,
    pub steps: Vec<f32>,
    /// The step times the cost.
    pub pulls: Vec<f32>,
    pub capacities: Vec<f32>,
    /// The arcs' detours, which are empty unless some commodity has a weight.
    pub detours: Vec<f32>,
    /// Each entry's row at the tail, and its flows.
    pub tails: Vec<u32>,
    pub flows: Vec<Vector>,
    /// The arcs and the entries at which each block ends.
    pub blocks: Vec<(usize, usize)>,
    /// For each of the graph's arcs: its position here and its first entry, or [`NONE`].
    pub places: Vec<(u32, u32)>,
}

impl ActiveArcs {
    /// Empties it for a graph of so many arcs, and keeps its memory.
    pub fn clear(&mut self, arcs: usize) {
        for column in [&mut self.steps, &mut self.pulls, &mut self.capacities, &mut self.detours] {
            column.clear();
        }
        self.heads.clear();
        self.tails.clear();
        self.flows.clear();
        self.blocks.clear();
        self.places.clear();
        self.places.resize(arcs, (NONE, NONE));
    }

    pub fn capacity(&self, arc: usize) -> f32 {
        self.places.get(arc).and_then(|place| self.capacities.get(place.0 as usize)).copied().unwrap_or(0.0)
    }

    /// For each entry in turn: its arc's position, and its row at the head.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize)> {
        let rows = |(arc, &(first, count)): (usize, &(u32, u8))| {
            (0..usize::from(count)).map(move |rank| (arc, first as usize + rank))
        };
        self.heads.iter().enumerate().flat_map(rows)
    }
}
