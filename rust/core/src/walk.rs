//! Reading someone's arcs as a tree. It shares nothing with the solvers, so that it can check them.

use crate::graph::{NONE, Node};
use crate::lists::Lists;

/// The arcs that a search from the roots uses, parents first. They are a forest exactly if it uses all.
#[derive(Debug, Default)]
pub struct Walk {
    /// Positions in the given arcs.
    pub order: Vec<u32>,
    /// The node that each leads to.
    pub nodes: Vec<Node>,
    /// The place in `order` of the arc above each, or [`NONE`] under a root.
    pub above: Vec<u32>,
}

impl Walk {
    /// Every node must be below `nodes`.
    pub fn new(nodes: usize, roots: &[Node], tails: &[Node], heads: &[Node], directed: bool) -> Self {
        let (leaving, mut reached, mut walk) =
            (leaving(nodes, tails, heads, directed), vec![false; nodes], Self::default());
        walk.extend(&leaving, &mut reached, roots);
        walk
    }

    /// Over edges, from one root, or else from the lowest node of each connected part.
    pub(crate) fn of_each_part(nodes: usize, root: Option<Node>, tails: &[Node], heads: &[Node]) -> Self {
        let (leaving, mut reached, mut walk) =
            (leaving(nodes, tails, heads, false), vec![false; nodes], Self::default());
        for start in root.map_or(0..nodes as Node, |root| root..root + 1) {
            if !reached[start as usize] {
                walk.extend(&leaving, &mut reached, &[start]);
            }
        }
        walk
    }

    fn extend(&mut self, leaving: &Lists<(Node, u32)>, reached: &mut [bool], roots: &[Node]) {
        for &root in roots {
            reached[root as usize] = true;
        }
        let mut at = self.nodes.len();
        let mut grow = |walk: &mut Self, from: Node, above: u32| {
            for &(node, arc) in &leaving[from] {
                if !std::mem::replace(&mut reached[node as usize], true) {
                    walk.order.push(arc);
                    walk.nodes.push(node);
                    walk.above.push(above);
                }
            }
        };
        for &root in roots {
            grow(self, root, NONE);
        }
        while let Some(&node) = self.nodes.get(at) {
            grow(self, node, at as u32);
            at += 1;
        }
    }

    /// Folds a value for each arc, in `order`, along the path from the root to each.
    pub fn down(&self, mut values: Vec<f64>, join: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        for (at, &above) in self.above.iter().enumerate().filter(|&(_, &above)| above != NONE) {
            values[at] = join(values[above as usize], values[at]);
        }
        values
    }

    /// Sums a value for each arc, in `order`, over the subtree of each.
    pub fn up(&self, mut values: Vec<f64>) -> Vec<f64> {
        for (at, &above) in self.above.iter().enumerate().rev().filter(|&(_, &above)| above != NONE) {
            values[above as usize] += values[at];
        }
        values
    }
}

/// For each node, the head and the position of each arc out of it.
fn leaving(nodes: usize, tails: &[Node], heads: &[Node], directed: bool) -> Lists<(Node, u32)> {
    let forward = tails.iter().zip(heads).zip(0_u32..).map(|((&u, &v), arc)| (u, (v, arc)));
    let backward = forward.clone().filter(|_| !directed).map(|(u, (v, arc))| (v, (u, arc)));
    Lists::group(nodes, forward.chain(backward))
}
