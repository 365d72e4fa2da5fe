//! Small blocks of nodes whose rewards overlap, and the exact gain of each of their subsets.
//!
//! A submodular reward is subadditive, so it is at most the sum of its gains on the blocks of any partition. The blocks
//! come from average-linkage clustering, at one gain for each pair of nodes and one for each subset of a block.

use std::collections::BTreeMap;

use crate::control::Stopped;
use crate::graph::Node;
use crate::heap::Heap;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::reward::ItemSet;

struct BlocksParameters {
    /// The most nodes in a block.
    size: usize,
    /// In how many ways the nodes are cut into blocks.
    partitions: usize,
    /// Two nodes are linked if one takes this share off the other's gain.
    least_overlap: f64,
    /// A link that one partition has cut counts so many times as much in the next.
    parted_weight: f64,
}

const BLOCKS: BlocksParameters = BlocksParameters { size: 12, partitions: 2, least_overlap: 1e-3, parted_weight: 3.0 };

/// A few partitions of the earning nodes. Each tries to keep together the pairs that those before it have parted.
///
/// It takes a gain for each pair of nodes.
pub(super) fn partitions(problem: &Problem, meter: &mut Meter) -> Result<Vec<Vec<Vec<Node>>>, Stopped> {
    let nodes: Vec<Node> = problem.earners().collect();
    let (mut earnings, mut pairs) = (problem.earnings(), Vec::new());
    let alone: Vec<f64> = nodes.iter().map(|&v| earnings.gain(problem.site(v).item)).collect();
    for (a, &u) in nodes.iter().enumerate() {
        meter.pass(6 * a)?;
        earnings.insert(problem.site(u).item);
        let mut overlaps: Vec<_> =
            (0..a).map(|b| (alone[b] - earnings.gain(problem.site(nodes[b]).item), a, b)).collect();
        earnings.remove(problem.site(u).item);
        overlaps.retain(|pair| pair.0 > BLOCKS.least_overlap * alone[a]);
        overlaps.sort_by(|x, y| y.0.total_cmp(&x.0));
        pairs.extend(overlaps.into_iter().take(2 * BLOCKS.size));
    }
    let mut partitions = Vec::new();
    for _ in 0..BLOCKS.partitions {
        let blocks = agglomerate(nodes.len(), &pairs);
        let mut block_of = vec![0; nodes.len()];
        for (number, block) in blocks.iter().enumerate() {
            for &a in block {
                block_of[a] = number;
            }
        }
        for pair in pairs.iter_mut().filter(|pair| block_of[pair.1] != block_of[pair.2]) {
            pair.0 *= BLOCKS.parted_weight;
        }
        meter.pass(50 * pairs.len())?;
        partitions.push(blocks.into_iter().map(|block| block.into_iter().map(|a| nodes[a]).collect()).collect());
    }
    Ok(partitions)
}

/// Average-linkage clustering of `0..count` by (overlap, one, other), with a limit on a block's size.
fn agglomerate(count: usize, pairs: &[(f64, usize, usize)]) -> Vec<Vec<usize>> {
    let mut blocks: Vec<Vec<usize>> = (0..count).map(|a| vec![a]).collect();
    let (mut links, mut heap) = (vec![BTreeMap::new(); count], Heap::default());
    for &(overlap, a, b) in pairs {
        links[a].insert(b, overlap);
        links[b].insert(a, overlap);
        heap.push(-overlap, (a, b));
    }
    while let Some((key, (a, b))) = heap.pop() {
        let mean =
            |overlap: f64, blocks: &[Vec<usize>], c: usize| -overlap / (blocks[a].len() * blocks[c].len()) as f64;
        let current = links[a].get(&b).is_some_and(|&overlap| mean(overlap, &blocks, b) == key);
        if !current || blocks[a].len() + blocks[b].len() > BLOCKS.size {
            continue;
        }
        let joined = std::mem::take(&mut blocks[b]);
        blocks[a].extend(joined);
        for (c, overlap) in std::mem::take(&mut links[b]) {
            links[c].remove(&b);
            if c != a {
                *links[a].entry(c).or_default() += overlap;
                *links[c].entry(a).or_default() += overlap;
            }
        }
        links[a].iter().for_each(|(&c, &overlap)| heap.push(mean(overlap, &blocks, c), (a, c)));
    }
    blocks.retain(|block| !block.is_empty());
    blocks
}

/// What each subset of some nodes adds to the root, by its bit mask. It takes one gain for each.
pub(super) fn gains(problem: &Problem, nodes: &[Node], meter: &mut Meter) -> Result<Vec<f64>, Stopped> {
    fn extend(earnings: &mut ItemSet, items: &[u32], set: usize, first: usize, gains: &mut [f64]) {
        for (at, &item) in items.iter().enumerate().skip(first) {
            gains[set | 1 << at] = gains[set] + earnings.gain(item);
            if at + 1 < items.len() && earnings.insert(item) {
                extend(earnings, items, set | 1 << at, at + 1, gains);
                earnings.remove(item);
            }
        }
    }
    meter.pass(12 << nodes.len())?;
    let items: Vec<u32> = nodes.iter().map(|&v| problem.site(v).item).collect();
    let mut gains = vec![0.0; 1 << nodes.len()];
    extend(&mut problem.earnings(), &items, 0, 0, &mut gains);
    Ok(gains)
}
