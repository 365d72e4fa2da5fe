//! Key-path exchange for a dense reward, where a path is chosen for what it passes.

use super::{Attempt, Move};
use crate::graph::NONE;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::editor::TreeEditor;
use crate::search::parameters::PARAMETERS;

/// Removes a stretch of the tree, earning nodes and all, and reconnects what hung from it by a path whose arcs are
/// cheaper by what their nodes would add. It costs one backward search for each orphan, with a gain for each node.
pub(super) struct Reroute;

impl Move for Reroute {
    fn applies(problem: &Problem) -> bool {
        problem.dense
    }

    fn attempt(editor: &mut TreeEditor, attempt: &Attempt, meter: &mut Meter) -> bool {
        let (bottom, before) = (editor.any_member(), editor.spent());
        let mut above = editor.forest.parent(bottom);
        if above == NONE || editor.forest.is_leaf(bottom) {
            return false;
        }
        editor.forest.detach(bottom);
        editor.orphans.push((bottom, NONE));
        for _ in 0..editor.rng.usize(1..=PARAMETERS.rerouted_nodes * attempt.size) {
            if above == editor.problem.root || !editor.forest.is_leaf(above) || editor.problem.site(above).required {
                break;
            }
            let parent = editor.forest.parent(above);
            editor.forest.remove(above);
            above = parent;
        }
        editor.loose.push(above);
        editor.query.reward_price = attempt.energy.price_of(editor.rng.f64());
        editor.query.noise *= 1.0 + PARAMETERS.reroute_noise * editor.rng.f64();
        editor.list_orphans();
        let detour = PARAMETERS.longest_detour * (before - editor.spent()) + attempt.leeway;
        let whole = editor.reconnect_all(before + detour, meter);
        editor.finish();
        whole
    }
}
