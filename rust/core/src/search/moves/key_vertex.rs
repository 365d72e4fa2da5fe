//! Key-vertex elimination (Uchoa and Werneck), for several key vertices at once.

use super::{Attempt, Move};
use crate::meter::Meter;
use crate::search::editor::TreeEditor;
use crate::search::recreate::Recreation;

/// Removes the key paths at some adjacent key nodes, and reconnects each orphan by one backward search.
pub(super) struct KeyVertexElimination;

impl Move for KeyVertexElimination {
    fn attempt(editor: &mut TreeEditor, attempt: &Attempt, meter: &mut Meter) -> bool {
        editor.ruin_branch(attempt.size);
        editor.recreate(attempt, Recreation::within(attempt.ceiling), meter)
    }
}
