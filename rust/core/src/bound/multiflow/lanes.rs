//! Packing commodities into the lanes of vectors, by first-fit colouring of their neighbourhoods, largest first.
//!
//! Commodities whose neighbourhoods no arc joins can share a lane. Eight lanes make a *layer*, and a node has a *row*
//! of eight potentials in each layer that has a commodity there. So a thousand commodities may take a few rows a node.

use super::commodity::Commodity;
use super::simd::WIDTH;
use crate::control::Stopped;
use crate::graph::{Graph, Node};
use crate::meter::Meter;

/// The row of every node that has none of its own in a layer. Its potentials stay zero.
pub(super) const OUTSIDE: u32 = 0;

pub(super) struct Lanes {
    /// Each commodity's lane, and how many of its first nodes fit there.
    pub places: Vec<(usize, usize)>,
    /// For each node: a bit for each layer in which it has a row, and the first of those rows.
    nodes: Vec<(u64, u32)>,
    /// For each row: a bit for each lane whose commodity's neighbourhood holds the node.
    pub members: Vec<u8>,
}

impl Lanes {
    /// A commodity that fits in none of at most 64 layers keeps the nodes that do.
    pub fn pack(graph: &Graph, commodities: &[Commodity], layers: usize, meter: &mut Meter) -> Result<Self, Stopped> {
        let lanes = commodities.len().min(WIDTH * layers.min(64));
        let words = lanes.div_ceil(64);
        // The lanes that hold each node, and those that hold it or the head of one of its arcs.
        let (mut held, mut near) = (vec![0_u64; words * graph.node_count()], vec![0_u64; words * graph.node_count()]);
        let mut order: Vec<usize> = (0..commodities.len()).collect();
        order.sort_by_key(|&at| std::cmp::Reverse(commodities[at].nodes.len()));
        let (mut places, mut opened) = (vec![(0, 0); commodities.len()], 0);
        for at in order {
            let (nodes, mut scanned) = (&commodities[at].nodes, 0);
            let fitting = |word: usize| {
                let mut free = u64::MAX >> (64 - (lanes - 64 * word).min(64));
                let mut count = 0;
                for &(v, _) in nodes {
                    let tails = graph.entering(v).iter().map(|hop| held[hop.node as usize * words + word]);
                    let left = free & !tails.fold(near[v as usize * words + word], |taken, more| taken | more);
                    scanned += 1 + graph.entering(v).len();
                    if left == 0 {
                        break;
                    }
                    (free, count) = (left, count + 1);
                }
                (64 * word + free.trailing_zeros() as usize, count)
            };
            let mut best = (0, 0);
            for place in (0..words).map(fitting) {
                best = if place.1 > best.1 { place } else { best };
                if best.1 == nodes.len() {
                    break;
                }
            }
            let (word, bit) = (best.0 / 64, 1 << (best.0 % 64));
            for &(v, _) in &nodes[..best.1] {
                held[v as usize * words + word] |= bit;
                near[v as usize * words + word] |= bit;
                graph.entering(v).iter().for_each(|hop| near[hop.node as usize * words + word] |= bit);
            }
            (places[at], opened) = (best, opened.max(best.0 + 1));
            meter.pass(scanned / 2)?;
        }
        let (mut nodes, mut members) = (Vec::with_capacity(graph.node_count()), vec![0]);
        for v in 0..graph.node_count() {
            let (first, mut layers) = (members.len() as u32, 0);
            let bytes = held[v * words..][..words].iter().flat_map(|word| word.to_le_bytes());
            for (layer, lanes) in bytes.take(opened.div_ceil(WIDTH)).enumerate().filter(|layer| layer.1 != 0) {
                layers |= 1 << layer;
                members.push(lanes);
            }
            nodes.push((layers, first));
        }
        Ok(Self { places, nodes, members })
    }

    #[inline]
    pub fn row(&self, node: Node, layer: usize) -> u32 {
        let (layers, first) = self.nodes[node as usize];
        if layers >> layer & 1 == 0 { OUTSIDE } else { first + self.rank(node, layer) as u32 }
    }

    pub fn first_row(&self, node: Node) -> u32 {
        self.nodes[node as usize].1
    }

    /// How many rows a node has in earlier layers.
    #[inline]
    pub fn rank(&self, node: Node, layer: usize) -> usize {
        (self.nodes[node as usize].0 & ((1 << layer) - 1)).count_ones() as usize
    }

    /// The layers in which a node has a row, with those rows.
    #[inline]
    pub fn rows(&self, node: Node) -> impl ExactSizeIterator<Item = (usize, u32)> + use<> {
        let (mut layers, first) = self.nodes[node as usize];
        (first..first + layers.count_ones()).map(move |row| {
            let layer = layers.trailing_zeros() as usize;
            layers &= layers - 1;
            (layer, row)
        })
    }
}
