//! Key-path exchange (Verhoeven, Severens and Aarts).

use super::{Attempt, Move};
use crate::meter::Meter;
use crate::search::editor::TreeEditor;
use crate::search::recreate::Recreation;

/// Removes one key path, and reconnects the subtree below it by the cheapest path. It costs one backward search.
pub(super) struct KeyPathExchange;

impl Move for KeyPathExchange {
    fn attempt(editor: &mut TreeEditor, attempt: &Attempt, meter: &mut Meter) -> bool {
        let member = editor.any_member();
        editor.cut(member);
        editor.recreate(attempt, Recreation::within(attempt.ceiling), meter)
    }
}
