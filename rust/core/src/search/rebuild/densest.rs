//! Completing a tree for a dense reward, greedily: the path that adds most for its cost, again and again.
//!
//! A search over the whole graph for each path would be too slow, so one such search also marks where other paths are
//! nearly as dense, and short searches add those.

use super::recreate::complete_required;
use crate::meter::Meter;
use crate::search::editor::Editor;
use crate::search::paths::forward::BranchQuery;
use crate::search::paths::forward::FORWARD;
use crate::tree::Tree;

struct DensestParameters {
    /// The most calls to a slow reward for one path.
    calls_per_path: usize,
    /// One search in so many has no limit on its nodes.
    far_search_odds: u8,
    /// After each search from the whole tree, short searches over so many nodes add more paths.
    local_visits: usize,
    /// Those paths must have this share of the best path's density.
    nearly_as_dense: f64,
}

const DENSEST: DensestParameters =
    DensestParameters { calls_per_path: 60, far_search_odds: 8, local_visits: 40, nearly_as_dense: 0.88 };

/// Completes a tree: its required nodes, and then densest paths, with this share of the budget as their overhead.
///
/// Paths bend toward the nodes that earn, at this price for a unit of their worth.
pub(in crate::search) fn build(
    editor: &mut Editor,
    start: &Tree,
    overhead: f64,
    reward_price: f64,
    meter: &mut Meter,
) -> Option<Tree> {
    editor.draft.forest.reset(start);
    editor.begin(0.0);
    if !complete_required(editor, meter) {
        editor.draft.forest.undo();
        return None;
    }
    editor.router.query.reward_price = reward_price;
    fill(editor, overhead * editor.problem.budget(), meter);
    editor.draft.forest.commit();
    Some(editor.draft.forest.tree())
}

/// Adds densest paths until none fits the limits. A search from the whole tree finds the densest, and the places
/// where others are nearly as dense. Short searches then add paths at those places, for as long as they are.
fn fill(editor: &mut Editor, overhead: f64, meter: &mut Meter) {
    let (problem, estimated, mut far) = (editor.problem, editor.plan.estimated_gains, true);
    let limited = |editor: &Editor, query: BranchQuery, meter: &mut Meter| {
        let room = (problem.budget() - editor.draft.forest.cost, problem.max_load() - editor.draft.forest.load);
        let calls = if meter.expired() { 0 } else { DENSEST.calls_per_path };
        BranchQuery { room, overhead: overhead.min(room.0), calls, ..query }
    };
    // Past the time limit a slow reward is not called, and the tree is finished on what is known of it.
    while !meter.expired() || (estimated && !meter.control.failed()) {
        let visits = if far { usize::MAX } else { FORWARD.near_visits + 2 * editor.draft.forest.members().len() };
        let query = limited(editor, BranchQuery { visits, ..BranchQuery::default() }, meter);
        let Some(end) = editor.forward.find_densest_path(&mut editor.draft, &editor.router.query, &query, meter) else {
            if editor.forward.visited() < visits || query.calls == 0 {
                return;
            }
            far = true;
            continue;
        };
        let least_density =
            DENSEST.nearly_as_dense * editor.forward.density(&editor.draft.forest, end, &query).min(f64::MAX);
        let mut places = editor.forward.places(&editor.draft.forest, &query, least_density);
        editor.forward.add_path(&mut editor.draft, end);
        places.push(end);
        while let Some(centre) = places.pop().filter(|_| !meter.expired()) {
            let near = BranchQuery { centre: Some(centre), visits: DENSEST.local_visits, least_density, ..query };
            let near = limited(editor, near, meter);
            places.extend(editor.forward.add_densest_path(&mut editor.draft, &editor.router.query, &near, meter));
        }
        far = query.calls > 0 && (estimated || editor.rng.u8(..DENSEST.far_search_odds) == 0);
    }
}
