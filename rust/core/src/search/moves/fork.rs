//! Key-vertex elimination that may put a new branch point in place of the old ones.

use super::{Attempt, Move};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::editor::TreeEditor;
use crate::search::recreate::Recreation;

/// Reconnects two of the orphans through the best branch point for both, which takes three backward searches.
pub(super) struct ForkRebuild;

impl Move for ForkRebuild {
    fn applies(problem: &Problem) -> bool {
        !problem.tracked()
    }

    fn attempt(editor: &mut TreeEditor, attempt: &Attempt, meter: &mut Meter) -> bool {
        editor.ruin_branch(attempt.size);
        editor.recreate_after(attempt, Recreation::within(attempt.ceiling), meter, |editor, meter| {
            if let [.., first, second] = editor.orphans[..]
                && editor.reconnect_pair([first, second], attempt.ceiling - editor.spent(), meter)
            {
                editor.orphans.truncate(editor.orphans.len() - 2);
            }
        })
    }
}
