//! An evaluator for any matroid that can grow and shrink a basis at one end.

use super::interface::Evaluator;

/// An independent set, kept as a stack.
pub(super) trait Basis: Send {
    /// Adds the item if it is independent of the others, and says whether it was.
    fn try_push(&mut self, item: u32) -> bool;

    fn pop(&mut self);
}

pub(super) struct Rank<B> {
    basis: B,
    /// The members in order of arrival.
    members: Vec<u32>,
    /// For a prefix of the members, whether each is in the basis. The rest are offered to it when a value is needed.
    chosen: Vec<bool>,
    size: u32,
}

impl<B: Basis> Rank<B> {
    pub fn new(basis: B) -> Self {
        Self { basis, members: Vec::new(), chosen: Vec::new(), size: 0 }
    }

    fn catch_up(&mut self) {
        for &item in &self.members[self.chosen.len()..] {
            let independent = self.basis.try_push(item);
            self.size += u32::from(independent);
            self.chosen.push(independent);
        }
    }
}

impl<B: Basis> Evaluator for Rank<B> {
    fn gain(&mut self, item: u32) -> f64 {
        self.catch_up();
        let independent = self.basis.try_push(item);
        if independent {
            self.basis.pop();
        }
        f64::from(independent)
    }

    fn insert(&mut self, item: u32) {
        self.members.push(item);
    }

    fn remove(&mut self, item: u32) {
        let Some(at) = self.members.iter().rposition(|&member| member == item) else { return };
        self.members.remove(at);
        match self.chosen.get(at) {
            None => {}
            Some(false) => _ = self.chosen.remove(at),
            Some(true) => {
                for _ in self.chosen.drain(at..).filter(|&chosen| chosen) {
                    self.basis.pop();
                    self.size -= 1;
                }
            }
        }
    }

    fn value(&mut self) -> f64 {
        self.catch_up();
        f64::from(self.size)
    }
}
