//! Key-vertex elimination that may put a new branch point in place of the old ones.

use super::attempt::{Attempt, Move};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::editor::Editor;
use crate::search::rebuild::recreate::{Recreation, recreate_after};
use crate::search::rebuild::ruin::ruin_branch;

/// Reconnects two of the orphans through the best branch point for both, which takes three backward searches.
#[derive(Default)]
pub(super) struct ForkRebuild;

impl Move for ForkRebuild {
    fn applies(problem: &Problem) -> bool {
        !problem.tracked()
    }

    fn attempt(&mut self, editor: &mut Editor, attempt: &Attempt, meter: &mut Meter) -> bool {
        ruin_branch(editor, attempt.size);
        recreate_after(editor, attempt.energy, Recreation::within(attempt.ceiling), meter, |editor, meter| {
            let radius = attempt.ceiling - editor.spent();
            if let [.., first, second] = editor.draft.orphans[..]
                && editor.router.reconnect_pair(&mut editor.draft, [first, second], radius, meter)
            {
                editor.draft.orphans.truncate(editor.draft.orphans.len() - 2);
            }
        })
    }
}
