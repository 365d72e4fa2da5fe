//! Steiner-vertex insertion (Minoux).

use super::attempt::{Attempt, Move};
use crate::graph::{NONE, Node};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::editing::draft::DRAFT;
use crate::search::editor::Editor;
use crate::search::rebuild::recreate::{Recreation, recreate};

struct BranchPointParameters {
    /// A new branch point is at most so many arcs from the tree.
    most_steps: usize,
}

const BRANCH_POINT: BranchPointParameters = BranchPointParameters { most_steps: 4 };

/// Connects a node beside the tree, and offers it as a parent to the members around it.
#[derive(Default)]
pub(super) struct BranchPointInsertion;

impl Move for BranchPointInsertion {
    fn applies(problem: &Problem) -> bool {
        problem.flows.is_none() || problem.terminals() + 1 < problem.sites.len()
    }

    fn attempt(&mut self, editor: &mut Editor, attempt: &Attempt, meter: &mut Meter) -> bool {
        let member = editor.any_member();
        let first = ruin_around_hub(editor, member, attempt.size, meter).map(|hub| (hub, f64::INFINITY));
        recreate(editor, attempt.energy, Recreation { first, ceiling: attempt.ceiling }, meter)
    }
}

/// Picks a node beside the tree as a new branch point, and cuts loose some members that it could take over.
fn ruin_around_hub(editor: &mut Editor, start: Node, size: usize, meter: &mut Meter) -> Option<Node> {
    let graph = &*editor.problem.graph;
    let mut hub = start;
    for _ in 0..BRANCH_POINT.most_steps {
        let hops = graph.entering(hub);
        // The product of two draws favours cheap arcs.
        hub = hops.get((editor.rng.f64() * editor.rng.f64() * hops.len() as f64) as usize)?.node;
        if !editor.draft.forest.contains(hub) {
            break;
        }
    }
    if editor.draft.forest.contains(hub) {
        return None;
    }
    let mut taken = std::mem::take(&mut editor.scratch);
    taken.clear();
    let hops = &graph.leaving(hub)[..graph.leaving(hub).len().min(4 * DRAFT.most_children)];
    meter.spend(hops.len());
    for hop in hops.iter().filter(|hop| editor.draft.forest.up(hop.node).is_some()) {
        let relayed = editor.draft.forest.relays_to(editor.draft.forest.parent(hop.node)).is_some();
        if relayed || hop.cost <= editor.draft.forest.in_cost(hop.node) || hop.node == start {
            taken.push(hop.node);
        }
    }
    editor.rng.shuffle(&mut taken);
    for (rank, &node) in taken.iter().enumerate().take(DRAFT.most_children) {
        let above =
            if rank + 1 < size && editor.draft.forest.contains(node) { editor.draft.key_above(node) } else { NONE };
        if above != NONE && !editor.draft.forest.matters(above) {
            editor.draft.isolate(above);
        }
        editor.draft.cut(node);
    }
    editor.scratch = taken;
    Some(hub)
}
