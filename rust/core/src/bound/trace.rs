//! The record of a dual ascent as potentials: what each wanted node's ball paid while it held each node.

use crate::control::Control;
use crate::graph::Node;

struct TraceParameters {
    /// The traced balls of one ascent may have this many nodes together, besides `nodes_per_node`.
    nodes: usize,
    /// The traced balls may have so many more nodes for each node of the graph.
    nodes_per_node: usize,
}

const TRACE: TraceParameters = TraceParameters { nodes: 2_000_000, nodes_per_node: 12 };

/// What one ball has paid.
#[derive(Default)]
pub(super) struct Payments {
    pub total: f64,
    /// The total when each of its nodes joined.
    pub before: Vec<f64>,
    /// The part of the total that earlier traces hold.
    traced: f64,
}

impl Payments {
    pub fn clear(&mut self) {
        (self.total, self.traced) = (0.0, 0.0);
        self.before.clear();
    }
}

pub(super) struct Trace {
    pub centre: Node,
    pub nodes: Vec<(Node, f32)>,
}

pub(super) struct Traces {
    pub balls: Vec<Trace>,
    unit: f64,
    /// The nodes that more balls may have.
    room: usize,
}

impl Traces {
    pub fn new(unit: f64, nodes: usize, control: &Control) -> Self {
        Self { balls: Vec::new(), unit, room: control.room(TRACE.nodes) + TRACE.nodes_per_node * nodes }
    }

    /// Adds what a ball has paid for its centre since it was last traced. `None` if there is no room for that.
    pub fn with(mut self, centre: Node, nodes: &[Node], payments: &mut Payments) -> Option<Self> {
        let (total, traced) = (payments.total, std::mem::replace(&mut payments.traced, payments.total));
        if total > traced {
            let held = nodes.iter().zip(&payments.before).take_while(|node| *node.1 < total);
            let potential = |before: f64| ((total - before.max(traced)) / self.unit).min(1e20) as f32;
            let nodes: Vec<(Node, f32)> = held.map(|(&v, &before)| (v, potential(before))).collect();
            self.room = self.room.checked_sub(nodes.len())?;
            self.balls.push(Trace { centre, nodes });
        }
        Some(self)
    }
}
