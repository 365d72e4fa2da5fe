//! The second half of a move: making the tree whole again, greedily, by one backward search for each orphan or new node.

use super::repair::repair;
use crate::graph::{NONE, Node};
use crate::meter::Meter;
use crate::search::annealing::energy::Energy;
use crate::search::editor::Editor;

struct RecreateParameters {
    /// An optional node is added if its path costs up to this multiple of its worth.
    least_eagerness: f64,
    /// A random part of this is added to that multiple.
    added_eagerness: f64,
    /// How many optional nodes are compared for each one that a cover needs.
    cover_rivals: usize,
}

const RECREATE: RecreateParameters = RecreateParameters { least_eagerness: 0.8, added_eagerness: 1.5, cover_rivals: 6 };

/// What a move asks of the tree that is recreated.
#[derive(Clone, Copy)]
pub(in crate::search) struct Recreation {
    /// A node to connect before the orphans, and the most that its path may cost.
    pub first: Option<(Node, f64)>,
    /// The move is given up once the tree costs more. Infinite for a move that changes the reward on purpose.
    pub ceiling: f64,
}

impl Recreation {
    pub fn within(ceiling: f64) -> Self {
        Self { first: None, ceiling }
    }
}

/// Reconnects the orphans, and adds the candidates that pay. Says whether that gave a tree.
pub(in crate::search) fn recreate(
    editor: &mut Editor,
    energy: &Energy,
    recreation: Recreation,
    meter: &mut Meter,
) -> bool {
    recreate_after(editor, energy, recreation, meter, |_, _| {})
}

/// [`recreate`], in which `prepare` may first connect some of the orphans.
pub(in crate::search) fn recreate_after(
    editor: &mut Editor,
    energy: &Energy,
    Recreation { first, ceiling }: Recreation,
    meter: &mut Meter,
    prepare: impl FnOnce(&mut Editor, &mut Meter),
) -> bool {
    editor.draft.list_orphans(&mut editor.rng);
    if ceiling == f64::INFINITY && first.is_none() {
        // What was just given up is not taken back.
        editor.draft.candidates.clear();
    } else if ceiling.is_finite() && !editor.problem.tracked() && editor.rng.f64() < editor.plan.repairs {
        let repaired = repair(editor, ceiling - editor.spent(), meter);
        editor.draft.finish();
        return repaired && !editor.problem.uncovered(&mut editor.draft.forest.earnings);
    }
    if let Some((node, radius)) = first
        && (!editor.draft.forest.contains(node) || (editor.problem.tracked() && !editor.draft.forest.serves(node)))
    {
        let radius = radius.min(ceiling - editor.spent());
        let Some(found) = editor.router.find_path(&mut editor.draft, node, radius, meter) else { return false };
        editor.router.serve(&mut editor.draft, found, meter);
        editor.draft.loosen(node);
    }
    prepare(editor, meter);
    if !reconnect_all(editor, ceiling, meter) {
        return false;
    }
    add_candidates(editor, energy, meter);
    let covered = complete_cover(editor, meter);
    editor.draft.finish();
    if let Some(substitutes) = &editor.substitutes {
        substitutes.release_replaced(&mut editor.draft.forest, &mut editor.rng, meter);
    }
    covered
}

/// Gives every orphan a parent, and says whether it could before the tree cost more than the ceiling.
pub(in crate::search) fn reconnect_all(editor: &mut Editor, ceiling: f64, meter: &mut Meter) -> bool {
    // Every orphan will cost at least its cheapest arc, so a hopeless move ends early.
    let graph = &*editor.problem.graph;
    let in_cost = |orphan: &(Node, u32)| graph.entering(orphan.0).first().map_or(0.0, |hop| hop.cost);
    let mut reserved: f64 = editor.draft.orphans.iter().map(in_cost).sum();
    while let Some(orphan) = editor.draft.orphans.pop() {
        reserved -= in_cost(&orphan);
        let radius = (ceiling - reserved - editor.spent()) * (1.0 + editor.router.query.noise);
        if !editor.router.reconnect(&mut editor.draft, orphan, radius, meter) {
            return false;
        }
    }
    true
}

/// Adds each candidate whose gain is about worth its path.
fn add_candidates(editor: &mut Editor, energy: &Energy, meter: &mut Meter) {
    editor.rng.shuffle(&mut editor.draft.candidates);
    let eagerness = RECREATE.least_eagerness + RECREATE.added_eagerness * editor.rng.f64().powi(2);
    while let Some(node) = editor.draft.candidates.pop() {
        let gain = editor.draft.gain(node, meter);
        if gain > 0.0
            && let Some(found) =
                editor.router.find_path(&mut editor.draft, node, eagerness * energy.price_of(gain), meter)
        {
            editor.router.serve(&mut editor.draft, found, meter);
        }
    }
}

/// Adds optional nodes until the whole reward is earned, and says whether it is.
pub(in crate::search) fn complete_cover(editor: &mut Editor, meter: &mut Meter) -> bool {
    if !editor.problem.uncovered(&mut editor.draft.forest.earnings) {
        return true;
    }
    let mut likely =
        editor.substitutes.as_ref().map_or_else(Vec::new, |lists| lists.replacements(&editor.draft.forest));
    let mut all = std::mem::take(&mut editor.optional);
    let covered = cover_from(editor, &mut likely, meter) || cover_from(editor, &mut all, meter);
    editor.optional = all;
    covered
}

/// Completes a cover from some nodes, by adding the densest of a few each time.
fn cover_from(editor: &mut Editor, nodes: &mut [Node], meter: &mut Meter) -> bool {
    while editor.problem.uncovered(&mut editor.draft.forest.earnings) {
        let (mut best, mut density, mut rivals) = (NONE, f64::INFINITY, 0);
        let mut unseen = nodes.len();
        while unseen > 0 && rivals < RECREATE.cover_rivals && !meter.expired() {
            nodes.swap(editor.rng.usize(..unseen), unseen - 1);
            unseen -= 1;
            let node = nodes[unseen];
            let gain = editor.draft.gain(node, meter);
            if gain > 0.0 {
                rivals += 1;
                if let Some(found) = editor.router.find_path(&mut editor.draft, node, density * gain, meter) {
                    (best, density) = (node, found.price / gain);
                }
            }
        }
        let Some(found) =
            (best != NONE).then(|| editor.router.find_path(&mut editor.draft, best, f64::INFINITY, meter)).flatten()
        else {
            return false;
        };
        editor.router.serve(&mut editor.draft, found, meter);
    }
    true
}

/// Serves every required node that the tree misses. Says whether it could.
pub(in crate::search) fn complete_required(editor: &mut Editor, meter: &mut Meter) -> bool {
    editor.rng.shuffle(&mut editor.wanted);
    for at in 0..editor.wanted.len() {
        let node = editor.wanted[at];
        if editor.problem.site(node).required && !editor.draft.forest.serves(node) {
            let Some(found) = editor.router.find_path(&mut editor.draft, node, f64::INFINITY, meter) else {
                return false;
            };
            editor.router.serve(&mut editor.draft, found, meter);
        }
    }
    editor.draft.forest.complete()
}
