//! Key-path exchange for a dense reward, where a path is chosen for what it passes.

use super::attempt::{Attempt, Move};
use crate::graph::NONE;
use crate::meter::Meter;
use crate::search::editor::Editor;
use crate::search::rebuild::recreate::reconnect_all;

struct RerouteParameters {
    /// The stretch that is replaced has up to this many nodes, times the move's size.
    nodes: usize,
    /// The noise on the costs is raised by up to this multiple of itself.
    noise: f64,
}

const REROUTE: RerouteParameters = RerouteParameters { nodes: 4, noise: 3.0 };

/// Removes a stretch of the tree, earning nodes and all, and reconnects what hung from it by a path whose arcs are
/// cheaper by what their nodes would add. It costs one backward search for each orphan, with a gain for each node.
#[derive(Default)]
pub(super) struct Reroute;

impl Move for Reroute {
    fn attempt(&mut self, editor: &mut Editor, attempt: &Attempt, meter: &mut Meter) -> bool {
        let (bottom, before) = (editor.any_member(), editor.spent());
        let mut above = editor.draft.forest.parent(bottom);
        if above == NONE || editor.draft.forest.is_leaf(bottom) {
            return false;
        }
        editor.draft.forest.detach(bottom);
        editor.draft.orphans.push((bottom, NONE));
        for _ in 0..editor.rng.usize(1..=REROUTE.nodes * attempt.size) {
            if above == editor.problem.root
                || !editor.draft.forest.is_leaf(above)
                || editor.problem.site(above).required
            {
                break;
            }
            let parent = editor.draft.forest.parent(above);
            editor.draft.forest.remove(above);
            above = parent;
        }
        editor.draft.loosen(above);
        editor.router.query.reward_price = attempt.energy.price_of(editor.rng.f64());
        editor.router.query.noise *= 1.0 + REROUTE.noise * editor.rng.f64();
        editor.draft.list_orphans(&mut editor.rng);
        // The new path may cost twice what the old one did.
        let detour = before - editor.spent() + attempt.leeway;
        let whole = reconnect_all(editor, before + detour, meter);
        editor.draft.finish();
        whole
    }
}
