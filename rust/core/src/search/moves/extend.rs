//! A new branch for a dense reward, and the exchange of a whole subtree for one.

use super::{Attempt, Move};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::branches::BranchQuery;
use crate::search::editor::TreeEditor;
use crate::search::parameters::PARAMETERS;

/// Grows densest paths from one place in the tree. If `DROPS`, it first gives up a subtree, and spends what that cost.
pub(super) struct Regrow<const DROPS: bool>;

impl<const DROPS: bool> Move for Regrow<DROPS> {
    fn applies(problem: &Problem) -> bool {
        problem.dense
    }

    fn attempt(editor: &mut TreeEditor, attempt: &Attempt, meter: &mut Meter) -> bool {
        let (problem, size, before) = (editor.problem, attempt.size, editor.forest.cost);
        let mut centre = editor.any_member();
        if DROPS {
            let Some(stump) = editor.drop_some_subtree(PARAMETERS.regrown_nodes * size * size) else { return false };
            centre = if editor.rng.bool() || !editor.forest.contains(centre) { stump } else { centre };
        }
        if centre != problem.root && editor.rng.bool() {
            centre = editor.leaf_below(centre);
        }
        let (freed, arc) = (before - editor.forest.cost, before / editor.forest.members().len() as f64);
        let span = if DROPS { freed } else { arc * (size * size) as f64 } * (0.5 + editor.rng.f64());
        let (goal, overhead) = (editor.forest.cost + span, span * editor.rng.f64().powi(2));
        let calls = usize::from(editor.rng.f64() < PARAMETERS.refresh_share) * PARAMETERS.refreshed_at_once;
        editor.query.reward_price = attempt.energy.price_of(PARAMETERS.passing_price * editor.rng.f64().powi(2));
        let (visits, mut grown) = (PARAMETERS.branch_visits * size * size, false);
        for _ in 0..if DROPS { size + 1 } else { 1 } {
            let room = (goal + arc - editor.forest.cost, f64::INFINITY);
            let query = BranchQuery {
                centre: Some(centre),
                visits,
                room,
                overhead: overhead.min(room.0),
                least_density: 0.0,
                calls,
            };
            let Some(end) = editor.add_densest_path(&query, meter) else { break };
            (centre, grown) = (end, true);
            if editor.forest.cost >= goal {
                break;
            }
        }
        grown
    }
}
