//! Changing which optional nodes the tree serves: the drop and add moves of orienteering heuristics.

use super::attempt::{Attempt, Move};
use crate::graph::Node;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::editor::EDITOR;
use crate::search::editor::Editor;
use crate::search::rebuild::recreate::{Recreation, recreate};
use crate::search::rebuild::ruin::RUIN;
use crate::search::rebuild::ruin::ruin_area;

struct ExchangeParameters {
    /// A dropped subtree has at most this many nodes, times the square of the move's size.
    dropped_nodes: usize,
}

const EXCHANGE: ExchangeParameters = ExchangeParameters { dropped_nodes: 16 };

fn has_optional_nodes(problem: &Problem) -> bool {
    problem.earners().any(|v| !problem.site(v).required)
}

/// Gives up a small subtree, and reconnects what must stay.
#[derive(Default)]
pub(super) struct DropSubtree;

impl Move for DropSubtree {
    fn applies(problem: &Problem) -> bool {
        has_optional_nodes(problem)
    }

    fn attempt(&mut self, editor: &mut Editor, attempt: &Attempt, meter: &mut Meter) -> bool {
        give_up(editor, EXCHANGE.dropped_nodes * attempt.size * attempt.size);
        recreate(editor, attempt.energy, Recreation::within(f64::INFINITY), meter)
    }
}

/// Rebuilds the area around a node that the tree does not serve, beginning with that node.
#[derive(Default)]
pub(super) struct AddNode;

impl Move for AddNode {
    fn applies(problem: &Problem) -> bool {
        has_optional_nodes(problem)
    }

    fn attempt(&mut self, editor: &mut Editor, attempt: &Attempt, meter: &mut Meter) -> bool {
        let (size, newcomer) = (attempt.size, outsider(editor, meter));
        let first = newcomer.map(|(node, gain)| {
            let radius = attempt.energy.price_of(gain) * (1.0 + size as f64 * editor.rng.f64()) + attempt.leeway;
            ruin_area(editor, node, size, meter);
            editor.draft.candidates.extend(editor.neighbours.of(editor.problem, node, meter).iter().take(2 * size));
            (node, radius)
        });
        recreate(editor, attempt.energy, Recreation { first, ceiling: f64::INFINITY }, meter)
    }
}

/// An optional node that the tree does not serve, and what it would add.
fn outsider(editor: &mut Editor, meter: &mut Meter) -> Option<(Node, f64)> {
    for _ in 0..EDITOR.outsider_tries {
        let mut node = editor.optional[editor.rng.usize(..editor.optional.len())];
        if editor.rng.bool() {
            let centre = editor.any_wanted_member();
            node = editor.rng.choice(editor.neighbours.of(editor.problem, centre, meter)).copied().unwrap_or(node);
        }
        let gain = editor.draft.gain(node, meter);
        if gain > 0.0 {
            return Some((node, gain));
        }
    }
    None
}

/// Gives up a small subtree, or else one node's place in the tree.
fn give_up(editor: &mut Editor, most: usize) {
    let mut node = editor.any_member();
    while !editor.draft.drop_subtree(node, most) {
        let Some(child) = editor.any_child(node) else { return };
        if editor.draft.forest.matters(node) && editor.rng.u8(..RUIN.isolation_odds) == 0 {
            return editor.draft.isolate(node);
        }
        node = child;
    }
}
