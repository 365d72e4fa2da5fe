//! The first half of a move: the ways to take part of the tree apart.

use super::editor::Editor;
use crate::meter::Meter;
use crate::{NONE, Node};

/// At a node with more children than this, only so many are cut.
const CHILDREN_CUT: usize = 24;

impl Editor<'_> {
    pub fn any_member(&mut self) -> Node {
        let members = self.forest.members();
        members[self.rng.usize(..members.len())]
    }

    /// The key node at the lower end of a member's key path.
    fn key_below(&self, mut node: Node) -> Node {
        while let Some(child) = self.forest.relays_to(node) {
            node = child;
        }
        node
    }

    /// The first key node above a member, or [`NONE`].
    fn key_above(&self, node: Node) -> Node {
        let mut above = self.forest.parent(node);
        while above != NONE && self.forest.relays_to(above).is_some() && !self.forest.is_top(above) {
            above = self.forest.parent(above);
        }
        above
    }

    /// Cuts every key path at a node.
    pub fn isolate(&mut self, node: Node) {
        self.cut(node);
        for _ in 0..CHILDREN_CUT {
            let Some(child) = self.forest.children(node).next() else { break };
            self.cut(child);
        }
    }

    /// Isolates some key nodes that are neighbours in the tree.
    pub fn ruin_branch(&mut self, centre: Node, size: usize) {
        let above = if self.rng.bool() { self.key_above(centre) } else { NONE };
        let mut keys = std::mem::take(&mut self.scratch);
        keys.clear();
        keys.push(if above == NONE { self.key_below(centre) } else { above });
        let mut chosen = 1;
        while chosen < size {
            let last = keys[chosen - 1];
            let below = self.forest.children(last).take(CHILDREN_CUT).map(|child| self.key_below(child));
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
        area.extend(self.near.of(self.problem, centre, meter).iter().take(2 * size));
        self.rng.shuffle(&mut area);
        for &node in area.iter().take(size) {
            if !self.forest.serves(node) {
                self.candidates.push(node);
            } else if self.rng.u8(..4) == 0 && self.key_above(node) != NONE {
                self.isolate(self.key_above(node));
            } else if self.rng.bool() {
                self.isolate(node);
            } else {
                self.cut(node);
            }
        }
        self.scratch = area;
    }

    /// Picks a node beside the tree as a new branch point, and cuts loose some members that it could take over.
    pub fn ruin_around_hub(&mut self, start: Node, size: usize, meter: &mut Meter) -> Option<Node> {
        let graph = &*self.problem.graph;
        let mut hub = start;
        for _ in 0..4 {
            let hops = graph.entering(hub);
            // The product of two draws favours cheap arcs.
            hub = hops.get((self.rng.f64() * self.rng.f64() * hops.len() as f64) as usize)?.node;
            if !self.forest.contains(hub) {
                break;
            }
        }
        if self.forest.contains(hub) {
            return None;
        }
        let mut taken = std::mem::take(&mut self.scratch);
        taken.clear();
        let hops = &graph.leaving(hub)[..graph.leaving(hub).len().min(4 * CHILDREN_CUT)];
        meter.spend(hops.len());
        for hop in hops.iter().filter(|hop| self.forest.up(hop.node).is_some()) {
            let relayed = self.forest.relays_to(self.forest.parent(hop.node)).is_some();
            if relayed || hop.cost <= self.forest.toll(hop.node) || hop.node == start {
                taken.push(hop.node);
            }
        }
        self.rng.shuffle(&mut taken);
        for (rank, &node) in taken.iter().enumerate().take(CHILDREN_CUT) {
            let above = if rank + 1 < size && self.forest.contains(node) { self.key_above(node) } else { NONE };
            if above != NONE && !self.forest.matters(above) {
                self.isolate(above);
            }
            self.cut(node);
        }
        self.scratch = taken;
        Some(hub)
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
