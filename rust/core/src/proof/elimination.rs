//! The reduction test by reduced costs.

use super::draft::Draft;
use crate::bound::{Certificate, MARGIN};
use crate::meter::Meter;
use crate::paths;

impl Draft<'_> {
    /// Removes the arcs that no tree under the cutoff holds, and requires the nodes that all serve. Returns how many.
    ///
    /// A tree with an arc holds a path to it and a path on to a wanted node, and pays their reduced costs.
    pub(super) fn eliminate(&mut self, dual: &Certificate, cutoff: f64, meter: &mut Meter) -> usize {
        let (problem, graph) = (self.problem, &*self.problem.graph);
        let room = (cutoff - dual.bound) * (1.0 + MARGIN);
        let step = paths::in_time(meter.control, |distance, hop| distance + dual.costs[hop.arc as usize]);
        let before = paths::dijkstra(graph, problem.root, room, &step).distance;
        let wanted = graph.nodes().filter(|&v| problem.site(v).wanted()).map(|v| (v, 0.0));
        let after = paths::spread(graph.node_count(), wanted, |v| graph.entering(v), room, step).distance;
        if meter.pass(5 * graph.arc_count()).is_none() {
            return 0;
        }
        let mut changes = 0;
        for arc in graph.arc_ids() {
            if before[graph.tail(arc) as usize] + dual.costs[arc as usize] + after[graph.head(arc) as usize] > room {
                changes += usize::from(std::mem::take(&mut self.live[arc as usize]));
            }
        }
        for v in problem.earners().filter(|&v| dual.prizes[v as usize] > room) {
            self.require(v);
            changes += 1;
        }
        changes
    }
}
