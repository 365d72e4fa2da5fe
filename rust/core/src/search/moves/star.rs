//! Key-vertex elimination, repaired by the best stars, as in the greedy of Rayward-Smith.

use super::attempt::{Attempt, Move};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::editor::Editor;
use crate::search::rebuild::recreate::{Recreation, recreate_after};
use crate::search::rebuild::ruin::ruin_branch;

/// Adds the branch point that saves all orphans most, a few times over. Each takes a backward search for each orphan.
#[derive(Default)]
pub(super) struct StarRebuild;

impl Move for StarRebuild {
    fn applies(problem: &Problem) -> bool {
        !problem.tracked()
    }

    fn attempt(&mut self, editor: &mut Editor, attempt: &Attempt, meter: &mut Meter) -> bool {
        ruin_branch(editor, attempt.size);
        recreate_after(editor, attempt.energy, Recreation::within(attempt.ceiling), meter, |editor, meter| {
            for _ in 0..attempt.size {
                let radius = attempt.ceiling - editor.spent();
                if editor.draft.orphans.len() < 2 || !editor.router.add_branch_point(&mut editor.draft, radius, meter) {
                    break;
                }
            }
        })
    }
}
