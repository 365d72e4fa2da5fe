//! The reduction test by reduced costs.

use super::draft::Draft;
use crate::bound::Certificate;
use crate::graph::Hop;
use crate::meter::Meter;
use crate::tolerance::MARGIN;
use crate::{Stopped, paths};

impl Draft<'_> {
    /// Requires the nodes without which all the others cannot match a known reward, such as those with a huge prize.
    pub fn require_dominant(&mut self, reward: f64) {
        let problem = self.problem;
        let most = problem.earnings().value() + problem.earners().map(|v| problem.site(v).worth).sum::<f64>();
        for v in problem.earners().filter(|&v| most * (1.0 + MARGIN) - problem.site(v).worth < reward) {
            self.require(v);
        }
    }

    /// Removes the arcs that no tree under the cutoff holds, and requires the nodes that all serve. Returns how many.
    ///
    /// A tree with an arc holds a path to it and a path on to a wanted node, and pays their reduced costs.
    pub(super) fn eliminate(&mut self, dual: &Certificate, cutoff: f64, meter: &mut Meter) -> Result<usize, Stopped> {
        let (problem, graph) = (self.problem, &*self.problem.graph);
        let room = (cutoff - dual.bound) * (1.0 + MARGIN);
        let step = |distance, hop: &Hop| distance + dual.costs[hop.arc as usize];
        let (nodes, root, control) = (graph.node_count(), [(problem.root, 0.0)], meter.control);
        let before = paths::spread_in_time(nodes, root, |v| graph.leaving(v), room, step, control)?.distance;
        let wanted = graph.nodes().filter(|&v| problem.site(v).wanted()).map(|v| (v, 0.0));
        let after = paths::spread_in_time(nodes, wanted, |v| graph.entering(v), room, step, control)?.distance;
        meter.pass(5 * graph.arc_count())?;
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
        Ok(changes)
    }
}
