//! The open parts of a branch and bound, which any number of provers may share.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::branch::Decision;
use super::case::Case;
use crate::Control;

/// Past this many bytes the newest part goes next, so that the agenda stops growing.
const MEMORY: usize = 600 << 20;

pub(super) struct Task {
    /// `None` for the whole problem, before any work on it.
    pub case: Option<Arc<Case>>,
    pub decision: Option<Decision>,
    pub bound: f64,
    /// Whether no decision led to it.
    pub top: bool,
}

impl Task {
    fn bytes(&self) -> usize {
        self.case.as_ref().map_or(0, |case| case.part.bytes())
    }
}

pub(crate) struct Agenda {
    tasks: BTreeMap<u64, Task>,
    /// The bound of every task that is open or under way, by its order and its number.
    bounds: BTreeMap<(i64, u64), f64>,
    issued: u64,
    bytes: usize,
    pub(crate) branches: u64,
}

fn order(bound: f64) -> i64 {
    crate::heap::ordered(bound.to_bits().cast_signed())
}

impl Agenda {
    pub(crate) fn new() -> Self {
        let mut agenda =
            Self { tasks: BTreeMap::new(), bounds: BTreeMap::new(), issued: u64::MAX, bytes: 0, branches: 0 };
        agenda.add(Task { case: None, decision: None, bound: f64::NEG_INFINITY, top: true });
        agenda
    }

    pub(super) fn add(&mut self, task: Task) {
        // Numbers fall, so that the newest of equals is first.
        self.issued -= 1;
        self.bytes += task.bytes();
        self.branches += u64::from(task.decision.is_some());
        self.bounds.insert((order(task.bound), self.issued), task.bound);
        self.tasks.insert(self.issued, task);
    }

    /// A task and its number. Its bound counts until it is [settled](Self::settle).
    pub(super) fn take(&mut self, control: &Control) -> Option<(u64, Task)> {
        let number = if self.bytes > control.room(MEMORY) {
            *self.tasks.keys().next()?
        } else {
            self.bounds.keys().map(|key| key.1).find(|number| self.tasks.contains_key(number))?
        };
        let task = self.tasks.remove(&number)?;
        self.bytes -= task.bytes();
        Some((number, task))
    }

    pub(super) fn settle(&mut self, number: u64, bound: f64) {
        self.bounds.remove(&(order(bound), number));
    }

    /// A bound on every tree that the board's best tree does not match.
    pub(super) fn floor(&self) -> f64 {
        self.bounds.values().next().copied().unwrap_or(f64::INFINITY)
    }
}
