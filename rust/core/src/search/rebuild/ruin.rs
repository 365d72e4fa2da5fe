//! The first half of a move: the ways to take a random part of the tree apart.

use crate::graph::{NONE, Node};
use crate::meter::Meter;
use crate::search::editing::draft::DRAFT;
use crate::search::editor::Editor;

pub(in crate::search) struct RuinParameters {
    /// One time in so many, a whole branch point is taken out in place of one path.
    pub isolation_odds: u8,
}

pub(in crate::search) const RUIN: RuinParameters = RuinParameters { isolation_odds: 4 };

/// Removes the largest subtree of at most `most` nodes on a random way down the tree. Returns a node near its place.
pub(in crate::search) fn drop_some_subtree(editor: &mut Editor, most: usize) -> Option<Node> {
    let mut node = editor.any_member();
    let mut above = editor.draft.forest.parent(node);
    while !editor.draft.drop_subtree(node, most) {
        (above, node) = (node, editor.any_child(node)?);
    }
    Some(if editor.draft.forest.contains(above) { above } else { editor.any_member() })
}

/// Isolates some key nodes that are neighbours in the tree, at a random place.
pub(in crate::search) fn ruin_branch(editor: &mut Editor, size: usize) {
    let centre = editor.any_member();
    let above = if editor.rng.bool() { editor.draft.key_above(centre) } else { NONE };
    let mut keys = std::mem::take(&mut editor.scratch);
    keys.clear();
    keys.push(if above == NONE { editor.draft.key_below(centre) } else { above });
    let mut chosen = 1;
    while chosen < size {
        let last = keys[chosen - 1];
        let below =
            editor.draft.forest.children(last).take(DRAFT.most_children).map(|child| editor.draft.key_below(child));
        for key in below.chain([editor.draft.key_above(last)]) {
            if key != NONE && !keys[..chosen].contains(&key) {
                keys.push(key);
            }
        }
        if keys.len() == chosen {
            break;
        }
        let pick = editor.rng.usize(chosen..keys.len());
        keys.swap(chosen, pick);
        chosen += 1;
    }
    keys[..chosen].iter().for_each(|&key| editor.draft.isolate(key));
    editor.scratch = keys;
}

/// Frees some wanted nodes that are neighbours in the graph. Those outside the tree become candidates.
pub(in crate::search) fn ruin_area(editor: &mut Editor, centre: Node, size: usize, meter: &mut Meter) {
    let mut area = std::mem::take(&mut editor.scratch);
    area.clear();
    area.extend(editor.neighbours.of(editor.problem, centre, meter).iter().take(2 * size));
    editor.rng.shuffle(&mut area);
    for &node in area.iter().take(size) {
        if !editor.draft.forest.serves(node) {
            editor.draft.candidates.push(node);
        } else if editor.rng.u8(..RUIN.isolation_odds) == 0 && editor.draft.key_above(node) != NONE {
            editor.draft.isolate(editor.draft.key_above(node));
        } else if editor.rng.bool() {
            editor.draft.isolate(node);
        } else {
            editor.draft.cut(node);
        }
    }
    editor.scratch = area;
}
