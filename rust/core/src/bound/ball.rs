//! What dual ascent keeps of one wanted node's ball between its turns.

use super::trace::Payments;
use crate::graph::{ArcId, Node};

/// An arc into a ball.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// `NONE` once it has left the cut.
    pub arc: ArcId,
    pub tail: Node,
    /// The next entry with the same tail.
    pub next: u32,
    pub cut_weight: f32,
    /// When, in this turn, its charging starts.
    pub start: f64,
    /// The length from its tail to the ball's centre.
    pub length: f64,
}

#[derive(Default)]
pub(super) struct Ball {
    pub nodes: Vec<Node>,
    /// Under a deadline, the least length from each of `nodes` to the ball's centre.
    pub lengths: Vec<f64>,
    pub cut: Vec<Entry>,
    /// The nodes that wait until this ball has reached the root or stopped.
    pub waiting: Vec<Node>,
    pub payments: Payments,
}

impl Ball {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.lengths.clear();
        self.cut.clear();
        self.waiting.clear();
        self.payments.clear();
    }

    /// The nodes and arcs that it has memory for.
    pub fn held(&self) -> usize {
        self.nodes.capacity() + self.cut.capacity()
    }
}

/// Takes the time since an entry's start off its reduced cost. The arc whose event this is gets exactly zero.
#[inline]
pub(super) fn charge(costs: &mut [f64], &Entry { arc, tail, start, .. }: &Entry, now: f64, open_root: Node) {
    let cost = &mut costs[arc as usize];
    if now > start && tail == open_root {
        *cost -= now - start;
    } else if now > start {
        *cost = if start + *cost <= now { 0.0 } else { (*cost - (now - start)).max(0.0) };
    }
}
