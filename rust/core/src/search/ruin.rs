//! The first half of a move: the ways to take part of the tree apart.

use super::editor::TreeEditor;
use super::parameters::PARAMETERS;
use crate::graph::{NONE, Node};
use crate::meter::Meter;

impl TreeEditor<'_> {
    pub fn any_member(&mut self) -> Node {
        let members = self.forest.members();
        members[self.rng.usize(..members.len())]
    }

    /// The first node that is there for its own sake, at or below a random member.
    pub fn any_wanted_member(&mut self) -> Node {
        let mut node = self.any_member();
        while !self.forest.matters(node) {
            let Some(child) = self.forest.children(node).next() else { break };
            node = child;
        }
        node
    }

    /// A random leaf at or below a member.
    pub fn leaf_below(&mut self, mut node: Node) -> Node {
        while let Some(child) = self.any_child(node) {
            node = child;
        }
        node
    }

    pub fn any_child(&mut self, node: Node) -> Option<Node> {
        let children = self.forest.children(node).take(PARAMETERS.children_cut).count();
        self.forest.children(node).nth(self.rng.usize(..children.max(1)))
    }

    /// Removes the largest subtree of at most `most` nodes on a random way down the tree. Returns a node near its place.
    pub fn drop_some_subtree(&mut self, most: usize) -> Option<Node> {
        let mut node = self.any_member();
        let mut above = self.forest.parent(node);
        while !self.drop_subtree(node, most) {
            (above, node) = (node, self.any_child(node)?);
        }
        Some(if self.forest.contains(above) { above } else { self.any_member() })
    }

    /// The key node at the lower end of a member's key path.
    fn key_below(&self, mut node: Node) -> Node {
        while let Some(child) = self.forest.relays_to(node) {
            node = child;
        }
        node
    }

    /// The first key node above a member, or [`NONE`].
    pub fn key_above(&self, node: Node) -> Node {
        let mut above = self.forest.parent(node);
        while above != NONE && self.forest.relays_to(above).is_some() && !self.forest.is_top(above) {
            above = self.forest.parent(above);
        }
        above
    }

    /// Cuts every key path at a node.
    pub fn isolate(&mut self, node: Node) {
        self.cut(node);
        for _ in 0..PARAMETERS.children_cut {
            let Some(child) = self.forest.children(node).next() else { break };
            self.cut(child);
        }
    }

    /// Isolates some key nodes that are neighbours in the tree, at a random place.
    pub fn ruin_branch(&mut self, size: usize) {
        let centre = self.any_member();
        let above = if self.rng.bool() { self.key_above(centre) } else { NONE };
        let mut keys = std::mem::take(&mut self.scratch);
        keys.clear();
        keys.push(if above == NONE { self.key_below(centre) } else { above });
        let mut chosen = 1;
        while chosen < size {
            let last = keys[chosen - 1];
            let below = self.forest.children(last).take(PARAMETERS.children_cut).map(|child| self.key_below(child));
            for key in below.chain([self.key_above(last)]) {
                if key != NONE && !keys[..chosen].contains(&key) {
                    keys.push(key);
                }
            }
            if keys.len() == chosen {
                break;
            }
            let pick = self.rng.usize(chosen..keys.len());
            keys.swap(chosen, pick);
            chosen += 1;
        }
        keys[..chosen].iter().for_each(|&key| self.isolate(key));
        self.scratch = keys;
    }

    /// Frees some wanted nodes that are neighbours in the graph. Those outside the tree become candidates.
    pub fn ruin_area(&mut self, centre: Node, size: usize, meter: &mut Meter) {
        let mut area = std::mem::take(&mut self.scratch);
        area.clear();
        area.extend(self.neighbours.of(self.problem, centre, meter).iter().take(2 * size));
        self.rng.shuffle(&mut area);
        for &node in area.iter().take(size) {
            if !self.forest.serves(node) {
                self.candidates.push(node);
            } else if self.rng.u8(..PARAMETERS.isolation_odds) == 0 && self.key_above(node) != NONE {
                self.isolate(self.key_above(node));
            } else if self.rng.bool() {
                self.isolate(node);
            } else {
                self.cut(node);
            }
        }
        self.scratch = area;
    }

    /// Removes a subtree of at most `most` nodes, none of them required. Says whether it could.
    pub fn drop_subtree(&mut self, top: Node, most: usize) -> bool {
        self.forest.subtree(top, most, &mut self.scratch);
        let required = self.scratch.iter().any(|&node| self.problem.site(node).required);
        if required || self.scratch.len() > most || self.forest.up(top).is_none() {
            return false;
        }
        let parent = self.forest.parent(top);
        self.scratch.iter().rev().for_each(|&node| self.forest.remove(node));
        self.forest.prune(parent);
        true
    }
}
