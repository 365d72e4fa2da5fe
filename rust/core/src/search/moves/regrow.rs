//! For a dense reward, the exchange of a whole subtree for new branches. Each takes one bounded forward search.

use super::attempt::{Attempt, Move};
use crate::meter::Meter;
use crate::search::editing::estimates::ESTIMATES;
use crate::search::editor::EDITOR;
use crate::search::editor::Editor;
use crate::search::paths::forward::BranchQuery;
use crate::search::rebuild::ruin::drop_some_subtree;

struct RegrowParameters {
    /// The subtree that is given up has at most this many nodes, times the square of the move's size.
    dropped_nodes: usize,
    /// The search for a branch looks at this many nodes, times the square of the move's size.
    visits: usize,
    /// Under a slow reward, the share of moves that refresh gains before they choose a branch.
    refresh_share: f64,
}

const REGROW: RegrowParameters = RegrowParameters { dropped_nodes: 2, visits: 10, refresh_share: 0.2 };

/// Gives up a subtree, and spends about what it cost on densest paths from one place in the tree.
#[derive(Default)]
pub(super) struct Regrow;

impl Move for Regrow {
    fn attempt(&mut self, editor: &mut Editor, attempt: &Attempt, meter: &mut Meter) -> bool {
        let (problem, size, before) = (editor.problem, attempt.size, editor.draft.forest.cost);
        let mut centre = editor.any_member();
        let Some(stump) = drop_some_subtree(editor, REGROW.dropped_nodes * size * size) else { return false };
        centre = if editor.rng.bool() || !editor.draft.forest.contains(centre) { stump } else { centre };
        if centre != problem.root && editor.rng.bool() {
            centre = editor.leaf_below(centre);
        }
        let (freed, arc) = (before - editor.draft.forest.cost, before / editor.draft.forest.members().len() as f64);
        let span = freed * (0.5 + editor.rng.f64());
        let (goal, overhead) = (editor.draft.forest.cost + span, span * editor.rng.f64().powi(2));
        let calls = usize::from(editor.rng.f64() < REGROW.refresh_share) * ESTIMATES.refreshed_at_once;
        editor.router.query.reward_price = attempt.energy.price_of(EDITOR.passing_price * editor.rng.f64().powi(2));
        let (visits, mut grown) = (REGROW.visits * size * size, false);
        for _ in 0..=size {
            let room = (goal + arc - editor.draft.forest.cost, f64::INFINITY);
            let query = BranchQuery {
                centre: Some(centre),
                visits,
                room,
                overhead: overhead.min(room.0),
                least_density: 0.0,
                calls,
            };
            let Some(end) = editor.forward.add_densest_path(&mut editor.draft, &editor.router.query, &query, meter)
            else {
                break;
            };
            (centre, grown) = (end, true);
            if editor.draft.forest.cost >= goal {
                break;
            }
        }
        grown
    }
}
