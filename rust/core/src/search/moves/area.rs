//! Radial ruin (Schrimpf and others): nodes that are close in the graph, however far apart in the tree.

use super::attempt::{Attempt, Move};
use crate::meter::Meter;
use crate::search::editor::Editor;
use crate::search::rebuild::recreate::{Recreation, recreate};
use crate::search::rebuild::ruin::ruin_area;

/// Cuts loose some wanted nodes around one, and reconnects each by one backward search.
#[derive(Default)]
pub(super) struct AreaRebuild;

impl Move for AreaRebuild {
    fn attempt(&mut self, editor: &mut Editor, attempt: &Attempt, meter: &mut Meter) -> bool {
        let centre = editor.any_wanted_member();
        ruin_area(editor, centre, attempt.size + 1, meter);
        recreate(editor, attempt.energy, Recreation::within(attempt.ceiling), meter)
    }
}
