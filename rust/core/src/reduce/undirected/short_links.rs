//! The test of nearest special vertices, or short links (Duin and Volgenant), in O(m log m).

use super::edge_test::UndirectedTest;
use super::edges::{EdgeGraph, EdgeId};
use super::terminals::SpecialDistances;
use crate::control::Stopped;
use crate::graph::{Hop, NONE, Node};
use crate::lists::Lists;
use crate::meter::Meter;

/// Contracts each edge on a path between two terminals that costs no more than any other edge across a cut between them.
///
/// A tree without the edge crosses the cut elsewhere, and can take the path instead. The best cut for an edge is the
/// one that it spans in a minimum spanning tree. `terminals` must be those of the graph as it stands.
pub(super) struct ShortLinks;

impl UndirectedTest for ShortLinks {
    fn apply(graph: &mut EdgeGraph, terminals: &SpecialDistances, meter: &mut Meter) -> Result<(), Stopped> {
        let mut sure: Vec<EdgeId> = Vec::new();
        for (u, hop, rival) in spanning_edges(graph, meter)? {
            let onward = |from: Node, across: Node| terminals.near(from).find(|near| near.via != across);
            // A path that crossed the cut on the way would cost more than the rival edge, unless rounding hid the rest.
            if let (Some(a), Some(b)) = (onward(u, hop.node), onward(hop.node, u))
                && a.distance + hop.cost + b.distance <= rival
                && a.distance.max(b.distance) < rival
            {
                sure.push(hop.arc);
            }
        }
        for edge in sure {
            graph.contract(edge, meter);
            meter.pass(1)?;
        }
        graph.settle(meter)
    }
}

fn find(leaders: &mut [Node], mut node: Node) -> Node {
    while leaders[node as usize] != node {
        leaders[node as usize] = leaders[leaders[node as usize] as usize];
        node = leaders[node as usize];
    }
    node
}

/// The edges of a minimum spanning forest, each with the cost of the cheapest other edge across its cut.
fn spanning_edges(graph: &EdgeGraph, meter: &mut Meter) -> Result<Vec<(Node, Hop, f64)>, Stopped> {
    let mut edges: Vec<(Node, Hop)> = graph.edges().map(|(u, &hop)| (u, hop)).collect();
    edges.sort_unstable_by(|a, b| a.1.cost.total_cmp(&b.1.cost));
    meter.pass(10 * edges.len())?;
    let mut leaders: Vec<Node> = graph.nodes().collect();
    let (spanning, chords): (Vec<_>, Vec<_>) = edges.into_iter().partition(|&(u, hop)| {
        let (a, b) = (find(&mut leaders, u), find(&mut leaders, hop.node));
        leaders[a as usize] = b;
        a != b
    });
    let both_ways = spanning.iter().flat_map(|&(u, hop)| [(u, hop), (hop.node, Hop { node: u, ..hop })]);
    let forest = Lists::group(leaders.len(), both_ways);

    let (mut depth, mut up) = (vec![NONE; leaders.len()], vec![Hop::default(); leaders.len()]);
    let mut open: Vec<Node> = graph.nodes().filter(|&v| leaders[v as usize] == v).collect();
    for &top in &open {
        depth[top as usize] = 0;
    }
    while let Some(u) = open.pop() {
        meter.pass(6)?;
        for hop in &forest[u] {
            if depth[hop.node as usize] == NONE {
                (depth[hop.node as usize], up[hop.node as usize]) = (depth[u as usize] + 1, Hop { node: u, ..*hop });
                open.push(hop.node);
            }
        }
    }

    // Each chord, cheapest first, is the rival of the edges on its cycle that have none yet, which then merge.
    let mut rivals = vec![f64::INFINITY; leaders.len()];
    leaders = graph.nodes().collect();
    for (u, chord) in chords {
        meter.pass(4)?;
        let (mut a, mut b) = (find(&mut leaders, u), find(&mut leaders, chord.node));
        while a != b {
            let lower = if depth[a as usize] >= depth[b as usize] { &mut a } else { &mut b };
            (rivals[*lower as usize], leaders[*lower as usize]) = (chord.cost, up[*lower as usize].node);
            *lower = find(&mut leaders, *lower);
        }
    }
    Ok(graph.nodes().filter(|&v| depth[v as usize] > 0).map(|v| (v, up[v as usize], rivals[v as usize])).collect())
}
