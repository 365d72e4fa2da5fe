//! The flow on each arc of the forest that the search edits.

use crate::flows::Flows;
use crate::graph::{ArcId, Graph, Node};

/// The flows in a forest. The lists are empty where the problem has no flows.
#[derive(Default)]
pub(in crate::search) struct Loading {
    /// The demand at and below each member.
    pub flow: Vec<f64>,
    /// How many arcs are overloaded, and by how much together.
    over: usize,
    overload: f64,
}

impl Loading {
    pub fn new(nodes: usize) -> Self {
        Self { flow: vec![0.0; nodes], ..Self::default() }
    }

    /// Zero exactly if no arc is overloaded.
    #[inline]
    pub fn overload(&self) -> f64 {
        if self.over == 0 { 0.0 } else { self.overload.max(f64::MIN_POSITIVE) }
    }

    /// Counts the arc into a member in, with a sign of 1, or out, with -1. Returns what that adds to the load.
    #[expect(clippy::inline_always, reason = "as a call it makes a search under capacities a quarter slower")]
    #[inline(always)]
    pub fn count(&mut self, flows: &Flows, graph: &Graph, (node, arc): (Node, ArcId), sign: f64) -> f64 {
        let (surcharge, overload) = flows.toll(graph, arc, self.flow[node as usize]);
        if overload > 0.0 {
            self.over = if sign > 0.0 { self.over + 1 } else { self.over - 1 };
            self.overload = if self.over == 0 { 0.0 } else { self.overload + sign * overload };
        }
        sign * surcharge
    }
}
