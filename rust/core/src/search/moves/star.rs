//! Key-vertex elimination, repaired by the best stars, as in the greedy of Rayward-Smith.

use super::{Attempt, Move};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::editor::TreeEditor;
use crate::search::recreate::Recreation;

/// Adds the branch point that saves all orphans most, a few times over. Each takes a backward search for each orphan.
pub(super) struct StarRebuild;

impl Move for StarRebuild {
    fn applies(problem: &Problem) -> bool {
        !problem.tracked()
    }

    fn attempt(editor: &mut TreeEditor, attempt: &Attempt, meter: &mut Meter) -> bool {
        editor.ruin_branch(attempt.size);
        editor.recreate_after(attempt, Recreation::within(attempt.ceiling), meter, |editor, meter| {
            for _ in 0..attempt.size {
                if editor.orphans.len() < 2 || !editor.add_branch_point(attempt.ceiling - editor.spent(), meter) {
                    break;
                }
            }
        })
    }
}
