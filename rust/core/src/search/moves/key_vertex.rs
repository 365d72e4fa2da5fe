//! Key-vertex elimination (Uchoa and Werneck), for several key vertices at once.

use super::attempt::{Attempt, Move};
use crate::meter::Meter;
use crate::search::editor::Editor;
use crate::search::rebuild::recreate::{Recreation, recreate};
use crate::search::rebuild::ruin::ruin_branch;

/// Removes the key paths at some adjacent key nodes, and reconnects each orphan by one backward search.
#[derive(Default)]
pub(super) struct KeyVertexElimination;

impl Move for KeyVertexElimination {
    fn attempt(&mut self, editor: &mut Editor, attempt: &Attempt, meter: &mut Meter) -> bool {
        ruin_branch(editor, attempt.size);
        recreate(editor, attempt.energy, Recreation::within(attempt.ceiling), meter)
    }
}
