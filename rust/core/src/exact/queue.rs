//! The open nodes of a branch and bound, best bound first. Any number of workers may share them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::branching::Decision;
use super::node::BranchNode;
use crate::control::Control;

struct QueueParameters {
    /// Past this many bytes of open nodes the newest goes next, so that the queue stops growing.
    most_bytes: usize,
}

const QUEUE: QueueParameters = QueueParameters { most_bytes: 600 << 20 };

/// A node that awaits a visit: its parent, or itself from an earlier visit, and the decision to apply to that.
pub(super) struct OpenNode {
    /// `None` for the whole problem, before any work on it.
    pub node: Option<Arc<BranchNode>>,
    pub decision: Option<Decision>,
    pub bound: f64,
    /// Whether it is the root: no decision led to it.
    pub at_root: bool,
}

impl OpenNode {
    fn bytes(&self) -> usize {
        self.node.as_ref().map_or(0, |node| node.bytes())
    }
}

pub(crate) struct NodeQueue {
    open_nodes: BTreeMap<u64, OpenNode>,
    /// The bound of every node that is open or under way, by its order and its number.
    bounds: BTreeMap<(i64, u64), f64>,
    issued: u64,
    bytes: usize,
    pub(crate) branches: u64,
}

fn order(bound: f64) -> i64 {
    crate::heap::ordered(bound.to_bits().cast_signed())
}

impl NodeQueue {
    pub(crate) fn new() -> Self {
        let mut queue =
            Self { open_nodes: BTreeMap::new(), bounds: BTreeMap::new(), issued: u64::MAX, bytes: 0, branches: 0 };
        queue.add(OpenNode { node: None, decision: None, bound: f64::NEG_INFINITY, at_root: true });
        queue
    }

    pub(super) fn add(&mut self, open: OpenNode) {
        // Numbers fall, so that the newest of equals is first.
        self.issued -= 1;
        self.bytes += open.bytes();
        self.branches += u64::from(open.decision.is_some());
        self.bounds.insert((order(open.bound), self.issued), open.bound);
        self.open_nodes.insert(self.issued, open);
    }

    /// The best node, with its number. Its bound counts until it is [settled](Self::settle).
    pub(super) fn take(&mut self, control: &Control) -> Option<(u64, OpenNode)> {
        let number = if self.bytes > control.room(QUEUE.most_bytes) {
            *self.open_nodes.keys().next()?
        } else {
            self.bounds.keys().map(|key| key.1).find(|number| self.open_nodes.contains_key(number))?
        };
        let open = self.open_nodes.remove(&number)?;
        self.bytes -= open.bytes();
        Some((number, open))
    }

    pub(super) fn settle(&mut self, number: u64, bound: f64) {
        self.bounds.remove(&(order(bound), number));
    }

    /// A bound on every tree that the incumbent does not match.
    pub(super) fn bound(&self) -> f64 {
        self.bounds.values().next().copied().unwrap_or(f64::INFINITY)
    }
}
