//! Best paths from one node.

use std::cell::Cell;

pub use crate::graph::Paths;

use crate::control::{Control, Stopped};
use crate::graph::{Graph, Hop, NONE, Node};
use crate::heap::Heap;

/// Dijkstra's algorithm out to `radius`, in O(m log n). `extend` gives the distance after a hop, which must not fall.
pub(crate) fn dijkstra(graph: &Graph, source: Node, radius: f64, extend: impl Fn(f64, &Hop) -> f64) -> Paths {
    spread(graph.node_count(), [(source, 0.0)], |v| graph.leaving(v), radius, extend)
}

/// Dijkstra's algorithm from several sources, each with its own start, along any hops.
pub(crate) fn spread<'g>(
    nodes: usize,
    sources: impl IntoIterator<Item = (Node, f64)>,
    hops: impl Fn(Node) -> &'g [Hop],
    radius: f64,
    extend: impl Fn(f64, &Hop) -> f64,
) -> Paths {
    let mut paths = Paths { distance: vec![f64::INFINITY; nodes], parent: vec![NONE; nodes], order: Vec::new() };
    let mut heap = Heap::default();
    for (source, start) in sources {
        paths.distance[source as usize] = start;
        heap.push(start, source);
    }
    while let Some((distance, nearest)) = heap.pop() {
        if distance > paths.distance[nearest as usize] {
            continue;
        }
        // Nodes that a free hop reaches are as near as any, and need no heap.
        let mut next = paths.order.len();
        paths.order.push(nearest);
        while let Some(&u) = paths.order.get(next) {
            next += 1;
            for hop in hops(u) {
                let further = extend(distance, hop);
                if further < paths.distance[hop.node as usize] && further <= radius {
                    paths.distance[hop.node as usize] = further;
                    paths.parent[hop.node as usize] = hop.arc;
                    if further == distance {
                        paths.order.push(hop.node);
                    } else {
                        heap.push(further, hop.node);
                    }
                }
            }
        }
    }
    paths
}

/// [`spread`], but it can be stopped.
pub(crate) fn spread_in_time<'g>(
    nodes: usize,
    sources: impl IntoIterator<Item = (Node, f64)>,
    hops: impl Fn(Node) -> &'g [Hop],
    radius: f64,
    extend: impl Fn(f64, &Hop) -> f64,
    control: &Control,
) -> Result<Paths, Stopped> {
    let (watch, outcome) = (control.watch(), Cell::new(Ok(())));
    // Once it is stopped no node has hops, so the search runs out.
    let watched = |node| {
        outcome.set(outcome.get().and_then(|()| watch()));
        if outcome.get().is_ok() { hops(node) } else { &[] }
    };
    let paths = spread(nodes, sources, watched, radius, extend);
    outcome.get().map(|()| paths)
}

/// The cheapest paths from a node that cost at most `radius`, by Dijkstra's algorithm, in O(m log n).
pub fn cheapest(graph: &Graph, source: Node, radius: f64) -> Paths {
    dijkstra(graph, source, radius, |distance, hop| distance + hop.cost)
}
