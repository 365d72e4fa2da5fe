//! Key-path exchange (Verhoeven, Severens and Aarts).

use super::attempt::{Attempt, Move};
use crate::meter::Meter;
use crate::search::editor::Editor;
use crate::search::rebuild::recreate::{Recreation, recreate};

/// Removes one key path, and reconnects the subtree below it by the cheapest path. It costs one backward search.
#[derive(Default)]
pub(super) struct KeyPathExchange;

impl Move for KeyPathExchange {
    fn attempt(&mut self, editor: &mut Editor, attempt: &Attempt, meter: &mut Meter) -> bool {
        let member = editor.any_member();
        editor.draft.cut(member);
        recreate(editor, attempt.energy, Recreation::within(attempt.ceiling), meter)
    }
}
