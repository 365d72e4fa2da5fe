//! Best paths from one node.

use std::borrow::Cow;
use std::cell::Cell;

use crate::graph::Hop;
use crate::heap::Heap;
use crate::{ArcId, Control, Graph, NONE, Node, Problem, Stopped};

#[derive(Clone, Debug)]
pub struct Paths {
    /// Infinite where a node is not reached.
    pub distance: Vec<f64>,
    /// The last arc of each node's path.
    pub parent: Vec<ArcId>,
    /// The nodes reached, nearest first.
    pub order: Vec<Node>,
}

/// Dijkstra's algorithm out to `radius`, in O(m log n). `extend` gives the distance after a hop, which must not fall.
pub(crate) fn dijkstra(graph: &Graph, source: Node, radius: f64, extend: impl Fn(f64, &Hop) -> f64) -> Paths {
    spread(graph.node_count(), [(source, 0.0)], |v| graph.leaving(v), radius, extend)
}

/// The same from several sources, each with its own start, along any hops.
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

pub fn cheapest(graph: &Graph, source: Node, radius: f64) -> Paths {
    dijkstra(graph, source, radius, |distance, hop| distance + hop.cost)
}

/// The paths of least label from the root, or `None` where paths track nothing.
pub fn earliest(problem: &Problem) -> Option<Paths> {
    let extend = |label, hop: &Hop| problem.track.extend(label, problem.graph.length(hop.arc));
    problem.tracked().then(|| dijkstra(&problem.graph, problem.root, f64::INFINITY, extend))
}

/// The cheapest paths from the root, which the graph keeps: on a huge one, a first answer is mostly this search.
pub fn cheapest_from_root(problem: &Problem) -> Cow<'_, Paths> {
    let search = || cheapest(&problem.graph, problem.root, f64::INFINITY);
    let kept = problem.graph.from_root.get_or_init(search);
    if kept.order[0] == problem.root { Cow::Borrowed(kept) } else { Cow::Owned(search()) }
}

/// Paths that reach on time every node that can be: the earliest, or else the cheapest.
pub fn safest(problem: &Problem) -> Cow<'_, Paths> {
    earliest(problem).map_or_else(|| cheapest_from_root(problem), Cow::Owned)
}
