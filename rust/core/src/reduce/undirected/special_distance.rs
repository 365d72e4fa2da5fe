//! The special distance test, and the bottleneck degree test for relays of three or four edges (Duin and Volgenant).
//!
//! Each node takes a Dijkstra search of bounded size.

use super::edge_test::UndirectedTest;
use super::edges::EdgeGraph;
use super::local_dijkstra::LocalDijkstra;
use super::terminals::SpecialDistances;
use crate::control::Stopped;
use crate::graph::{Hop, NONE, Node};
use crate::meter::Meter;

struct SpecialDistanceParameters {
    /// A search for a way round an edge gives up after so many arcs, besides `hops_per_edge`.
    hops: usize,
    /// The search tries so many more arcs for each edge that it may remove.
    hops_per_edge: usize,
}

const SPECIAL_DISTANCE: SpecialDistanceParameters = SpecialDistanceParameters { hops: 40, hops_per_edge: 4 };

/// Relays with more edges are not bypassed.
const DEGREE: usize = 4;

/// Removes each edge that costs as much as the special distance between its ends by other ways, and bypasses each relay
/// at which branching is never cheaper than reconnecting the tree without it.
pub(super) struct SpecialDistance;

impl UndirectedTest for SpecialDistance {
    fn apply(graph: &mut EdgeGraph, terminals: &SpecialDistances, meter: &mut Meter) -> Result<(), Stopped> {
        let mut search = LocalDijkstra::new(graph);
        let mut hops: Vec<Hop> = Vec::new();
        for u in graph.nodes() {
            if graph.around(u).is_empty() {
                continue;
            }
            let dearest = graph.around(u).iter().map(|hop| hop.cost).fold(0.0, f64::max);
            search.explore(
                graph,
                (u, NONE),
                dearest,
                SPECIAL_DISTANCE.hops + SPECIAL_DISTANCE.hops_per_edge * graph.around(u).len(),
                meter,
            );
            let needless = |hop: &&Hop| {
                search.detour(hop.node) <= hop.cost
                    || (hop.node > u && terminals.special(u, hop.node, hop.cost) <= hop.cost)
            };
            hops.extend(graph.around(u).iter().filter(needless));
            hops.drain(..).for_each(|hop| graph.remove(hop.arc));
            graph.settle(meter)?;
            if !graph.is_terminal(u) && (3..=DEGREE).contains(&graph.around(u).len()) {
                bypass_if_no_fork(graph, u, terminals, &mut search, meter);
                graph.settle(meter)?;
            }
            meter.pass(4 * graph.around(u).len())?;
        }
        Ok(())
    }
}

fn bypass_if_no_fork(
    graph: &mut EdgeGraph,
    relay: Node,
    terminals: &SpecialDistances,
    search: &mut LocalDijkstra,
    meter: &mut Meter,
) {
    let hops = graph.around(relay);
    let total: f64 = hops.iter().map(|hop| hop.cost).sum();
    // What it costs at most to reconnect a tree between two neighbours, without the relay or else strictly less.
    let mut mend = [[0.0; DEGREE]; DEGREE];
    for (i, a) in hops.iter().enumerate().skip(1) {
        search.explore(
            graph,
            (a.node, relay),
            total,
            SPECIAL_DISTANCE.hops + SPECIAL_DISTANCE.hops_per_edge * DEGREE,
            meter,
        );
        for (j, b) in hops[..i].iter().enumerate() {
            mend[i][j] = search.distance(b.node).min(terminals.special(a.node, b.node, total));
            mend[j][i] = mend[i][j];
        }
    }
    let through = |i: usize, j: usize| hops[i].cost + hops[j].cost;
    let replaceable = |fork: u32| {
        let members = || (0..hops.len()).filter(move |i| fork >> i & 1 == 1);
        let (mut joined, mut mended) = (1 << fork.trailing_zeros(), 0.0);
        while joined != fork {
            let pairs = members().flat_map(|i| members().map(move |j| (i, j)));
            let crossing = pairs.filter(|(i, j)| joined >> i & 1 > joined >> j & 1);
            let priced = crossing.map(|(i, j)| (mend[i][j].min(through(i, j)), j));
            let Some((cost, member)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            (joined, mended) = (joined | 1 << member, mended + cost);
        }
        mended <= members().map(|i| hops[i].cost).sum()
    };
    if (0..1_u32 << hops.len()).filter(|fork| fork.count_ones() >= 3).all(replaceable) {
        let pairs = (0..hops.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let ways: Vec<_> =
            pairs.filter(|&(i, j)| through(i, j) < mend[i][j]).map(|(i, j)| (hops[i], hops[j])).collect();
        if ways.len() <= hops.len() {
            graph.bypass(relay, &ways, meter);
        }
    }
}
