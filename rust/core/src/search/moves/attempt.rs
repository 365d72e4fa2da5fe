//! What a move is, and what one attempt at it is given.

use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::annealing::energy::Energy;
use crate::search::editor::Editor;

/// Each search has its own value of each move, which may keep state from one attempt to the next.
pub(in crate::search) trait Move: Send {
    /// Whether it has anything to do on a problem. Whether it is worth its time is the strategy's to say.
    fn applies(_problem: &Problem) -> bool
    where
        Self: Sized,
    {
        true
    }

    /// Edits the tree, and says whether the result is a tree again. The caller then keeps or undoes the edits.
    fn attempt(&mut self, editor: &mut Editor, attempt: &Attempt, meter: &mut Meter) -> bool;

    /// Whether it makes the annealing's test itself, so that any tree that it ends in is kept.
    fn tests_itself(&self) -> bool {
        false
    }
}

/// What one attempt at a move is given.
pub(in crate::search) struct Attempt<'a> {
    /// The prices of cost and load.
    pub energy: &'a Energy,
    /// About how many nodes to take apart.
    pub size: usize,
    /// How much more the tree may cost for the same reward, and still be accepted.
    pub leeway: f64,
    /// What the tree had [spent](Editor::spent) before the move, plus the leeway.
    pub ceiling: f64,
    /// The mean of the leeway, for a move that tries many changes and draws one for each.
    pub temperature: f64,
}
