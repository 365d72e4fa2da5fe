//! A quick improvement: span each tree's nodes at least cost, grow paths out from them, and prune again.

use super::network::{Forest, Network};
use super::pruning;
use crate::graph::{Hop, NONE, Node};
use crate::heap::Heap;
use crate::lists::Lists;
use crate::walk::Walk;

/// The rounds at most; the first gains most. Each takes about a third of the time of the growth phase.
const ROUNDS: usize = 3;
/// A path is not followed once it is dearer, beyond its prizes, than this multiple of the richest prize left out.
const REACH: f64 = 1.5;

pub(super) fn improved(network: &Network, mut forest: Forest) -> Forest {
    let ways = (0..)
        .zip(network.ends)
        .zip(network.costs)
        .flat_map(|((arc, &[u, v]), &cost)| [(u, Hop { node: v, arc, cost }), (v, Hop { node: u, arc, cost })]);
    let (around, mut loss) = (Lists::group(network.prizes.len(), ways), network.loss(&forest, 1.0));
    for _ in 0..ROUNDS {
        let next = pruning::strong(network, &respanned(network, &around, &forest));
        let next_loss = network.loss(&next, 1.0);
        if next_loss >= loss {
            break;
        }
        (forest, loss) = (next, next_loss);
    }
    forest
}

/// The edges of a minimum spanning tree on each tree's nodes (Prim), and of paths from those to the other nodes.
fn respanned(network: &Network, around: &Lists<Hop>, forest: &Forest) -> Vec<u32> {
    let count = network.prizes.len();
    let (tails, heads): (Vec<Node>, Vec<Node>) =
        forest.edges.iter().map(|&edge| network.ends[edge as usize].into()).unzip();
    let mut tree = vec![NONE; count];
    forest.nodes.iter().for_each(|&v| tree[v as usize] = v);
    let walk = Walk::of_each_part(count, None, &tails, &heads);
    for (&at, &v) in walk.order.iter().zip(&walk.nodes) {
        tree[v as usize] = tree[(tails[at as usize] ^ heads[at as usize] ^ v) as usize];
    }
    let left_out = network.prizes.iter().zip(&tree).filter(|each| *each.1 == NONE);
    let reach = REACH * left_out.map(|each| *each.0).fold(0.0, f64::max);
    // Each node's price and last edge so far. A node that has joined has a price of minus infinity.
    let mut labels: Vec<(f64, u32)> =
        tree.iter().map(|&own| (if own == NONE { reach } else { f64::INFINITY }, NONE)).collect();
    let (mut inner, mut outer, mut edges) = (Heap::default(), Heap::default(), Vec::with_capacity(count));
    forest.nodes.iter().filter(|&&v| tree[v as usize] == v).for_each(|&v| inner.push(0.0, v));
    while let Some((price, u)) = inner.pop().or_else(|| outer.pop()) {
        let (known, edge) = std::mem::replace(&mut labels[u as usize], (f64::NEG_INFINITY, NONE));
        if known == f64::NEG_INFINITY {
            continue;
        }
        edges.extend((edge != NONE).then_some(edge));
        let own = tree[u as usize];
        let debt = if own == NONE { (price - network.prizes[u as usize]).max(0.0) } else { 0.0 };
        for hop in &around[u] {
            let (price, other) = (debt + hop.cost, tree[hop.node as usize]);
            if price < labels[hop.node as usize].0 && (other == NONE || other == own) {
                labels[hop.node as usize] = (price, hop.arc);
                if other == NONE { &mut outer } else { &mut inner }.push(price, hop.node);
            }
        }
    }
    edges
}
