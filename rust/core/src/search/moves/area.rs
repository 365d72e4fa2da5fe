//! Radial ruin (Schrimpf and others): nodes that are close in the graph, however far apart in the tree.

use super::{Attempt, Move};
use crate::meter::Meter;
use crate::search::editor::TreeEditor;
use crate::search::recreate::Recreation;

/// Cuts loose some wanted nodes around one, and reconnects each by one backward search.
pub(super) struct AreaRebuild;

impl Move for AreaRebuild {
    fn attempt(editor: &mut TreeEditor, attempt: &Attempt, meter: &mut Meter) -> bool {
        let centre = editor.any_wanted_member();
        editor.ruin_area(centre, attempt.size + 1, meter);
        editor.recreate(attempt, Recreation::within(attempt.ceiling), meter)
    }
}
