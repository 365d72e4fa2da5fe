//! The ways to cut the growth phase's forest down.

use super::growth::Growth;
use super::network::{Forest, Network};
use crate::graph::{NONE, Node};
use crate::walk::Walk;

fn marked(marks: &[bool]) -> Vec<Node> {
    (0..).zip(marks).filter_map(|(v, &marked)| marked.then_some(v)).collect()
}

/// Every tight edge with its ends, and the survivors that are single nodes.
pub(super) fn none(network: &Network, growth: &Growth) -> Forest {
    let (edges, mut held) = (growth.edges(), vec![false; network.prizes.len()]);
    let ends = edges.iter().flat_map(|&edge| network.ends[edge as usize]);
    for v in ends.chain(growth.survivors.iter().copied().filter(|&v| (v as usize) < network.prizes.len())) {
        held[v as usize] = true;
    }
    Forest { nodes: marked(&held), edges }
}

/// The survivors. With `spent`, a cluster that was reached after it had stopped stays only if a later edge needs it.
pub(super) fn by_clusters(network: &Network, growth: &Growth, spent: bool) -> Forest {
    let count = network.prizes.len();
    let mut above = vec![NONE; count + growth.merges.len()];
    for (number, merge) in (count as u32..).zip(&growth.merges) {
        merge.clusters.into_iter().for_each(|cluster| above[cluster as usize] = number);
    }
    let (mut kept, mut needed, mut edges) = (vec![false; above.len()], vec![false; above.len()], Vec::new());
    let need = |needed: &mut [bool], mut cluster: u32| {
        while cluster != NONE && !std::mem::replace(&mut needed[cluster as usize], true) {
            cluster = above[cluster as usize];
        }
    };
    growth.survivors.iter().for_each(|&cluster| kept[cluster as usize] = true);
    network.root.into_iter().for_each(|root| need(&mut needed, root));
    for (at, merge) in growth.merges.iter().enumerate().rev() {
        let [active, other] = merge.clusters.map(|cluster| cluster as usize);
        kept[active] = kept[count + at];
        if kept[active] && (!spent || merge.both_active || needed[other]) {
            kept[other] = true;
            edges.push(merge.edge);
            network.ends[merge.edge as usize].into_iter().for_each(|end| need(&mut needed, end));
        }
    }
    Forest { nodes: marked(&kept[..count]), edges }
}

/// The best subtree of each tree in some edges, and of those the best few; or the root's best. It takes O(n).
pub(super) fn strong(network: &Network, edges: &[u32]) -> Forest {
    let count = network.prizes.len();
    let (tails, heads): (Vec<Node>, Vec<Node>) = edges.iter().map(|&edge| network.ends[edge as usize].into()).unzip();
    let walk = Walk::of_each_part(count, network.root, &tails, &heads);
    let parent = |at: usize| tails[walk.order[at] as usize] ^ heads[walk.order[at] as usize] ^ walk.nodes[at];
    let cost = |at: usize| network.costs[edges[walk.order[at] as usize] as usize];
    // What each node's best subtree earns, and the best top at or below it. A child has none once it has handed that up.
    let (mut profit, mut top) = (network.prizes.to_vec(), (0..count as Node).collect::<Vec<_>>());
    let mut below = vec![NONE; count];
    let better =
        |profit: &[f64], a: Node, b: Node| if b != NONE && profit[b as usize] > profit[a as usize] { b } else { a };
    for (at, &child) in walk.nodes.iter().enumerate().rev() {
        let best = better(&profit, std::mem::replace(&mut top[child as usize], NONE), below[child as usize]);
        profit[parent(at) as usize] += (profit[child as usize] - cost(at)).max(0.0);
        below[parent(at) as usize] = better(&profit, best, below[parent(at) as usize]);
    }
    let mut tops: Vec<Node> = network.root.into_iter().collect();
    if tops.is_empty() {
        tops.extend(top.iter().filter(|&&v| v != NONE).map(|&v| better(&profit, v, below[v as usize])));
        if network.trees < tops.len() {
            tops.select_nth_unstable_by(network.trees, |&a, &b| profit[b as usize].total_cmp(&profit[a as usize]));
            tops.truncate(network.trees);
        }
    }
    let (mut kept, mut chosen) = (vec![false; count], Vec::new());
    for top in tops {
        kept[top as usize] = true;
    }
    for (at, &child) in walk.nodes.iter().enumerate() {
        if kept[parent(at) as usize] && profit[child as usize] > cost(at) {
            kept[child as usize] = true;
            chosen.push(edges[walk.order[at] as usize]);
        }
    }
    Forest { nodes: marked(&kept), edges: chosen }
}
