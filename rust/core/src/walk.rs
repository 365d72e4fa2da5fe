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
        let forward = tails.iter().zip(heads).zip(0_u32..).map(|((&u, &v), arc)| (u, (v, arc)));
        let backward = forward.clone().filter(|_| !directed).map(|(u, (v, arc))| (v, (u, arc)));
        let leaving = Lists::group(nodes, forward.chain(backward));
        let mut reached = vec![false; nodes];
        for &root in roots {
            reached[root as usize] = true;
        }
        let mut walk = Self::default();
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
            grow(&mut walk, root, NONE);
        }
        let mut at = 0;
        while let Some(&node) = walk.nodes.get(at) {
            grow(&mut walk, node, at as u32);
            at += 1;
        }
        walk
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
