//! Reduction tests that compare paths.

use super::draft::Draft;
use crate::graph::Hop;
use crate::meter::Meter;
use crate::paths::{self, Paths};
use crate::tolerance::MARGIN;
use crate::{NONE, Node, Stopped, Track};

impl Draft<'_> {
    /// Removes the arcs that the budget cannot reach, or that cost more than the way from the root to their head.
    pub fn drop_remote(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        let (problem, graph) = (self.problem, &*self.problem.graph);
        let (root, step) = ([(problem.root, 0.0)], |distance, hop: &Hop| distance + hop.cost);
        let Paths { distance, .. } =
            paths::spread_in_time(graph.node_count(), root, |v| graph.leaving(v), f64::INFINITY, step, meter.control)?;
        meter.pass(5 * graph.arc_count())?;
        for arc in graph.arc_ids() {
            let (before, after) = (distance[graph.tail(arc) as usize], distance[graph.head(arc) as usize]);
            let beaten = !problem.tracked() && after < graph.cost(arc);
            self.live[arc as usize] &= !beaten && (before + graph.cost(arc)) * (1.0 - MARGIN) <= problem.budget();
        }
        Ok(())
    }

    /// Removes the arcs after which no wanted node is on time or the load is too high, and gives up the nodes that cannot be.
    pub fn drop_late(&mut self, meter: &mut Meter) {
        let (problem, graph) = (self.problem, &*self.problem.graph);
        let Some(Paths { distance: earliest, .. }) = paths::earliest(problem) else { return };
        meter.spend(10 * graph.arc_count());
        let horizon = problem.sites.iter().map(|site| site.due).filter(|due| due.is_finite()).fold(0.0, f64::max);
        let wanted = graph.nodes().filter(|&v| problem.site(v).wanted());
        let step = |early: f64, hop: &Hop| match problem.track {
            Track::Length => early + graph.length(hop.arc),
            _ if graph.length(hop.arc) > -early => f64::INFINITY,
            _ => early,
        };
        // Minus the largest label with which a node is of use.
        let sources = wanted.map(|v| (v, -problem.site(v).due));
        let early = paths::spread(graph.node_count(), sources, |v| graph.entering(v), f64::INFINITY, step).distance;
        let certain = |v: Node| {
            let site = problem.site(v);
            if site.required && site.weight > 0.0 { site.weight * earliest[v as usize] } else { 0.0 }
        };
        let spare = problem.max_load() * (1.0 + MARGIN) - graph.nodes().map(certain).sum::<f64>();
        for arc in graph.arc_ids() {
            let (arrival, head) =
                (problem.track.extend(earliest[graph.tail(arc) as usize], graph.length(arc)), graph.head(arc));
            self.live[arc as usize] &= arrival <= MARGIN * horizon - early[head as usize]
                && problem.site(head).weight * arrival - certain(head) <= spare;
        }
        for v in graph.nodes().filter(|&v| earliest[v as usize] > problem.site(v).due) {
            if self.sites[v as usize].required {
                self.keep_only(v, NONE);
            }
            self.sites[v as usize].worth = 0.0;
        }
    }

    /// Removes each arc that a path of two cheaper arcs beats, where paths track nothing.
    pub fn drop_detours(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        const TRIED: usize = 12;
        let graph = &*self.problem.graph;
        let mut direct = vec![(NONE, NONE); graph.node_count()];
        for u in graph.nodes().filter(|&u| graph.leaving(u).len() > 4 && !self.problem.tracked()) {
            let dearest = graph.leaving(u).last().map_or(0.0, |hop| hop.cost);
            graph.leaving(u).iter().for_each(|hop| direct[hop.node as usize] = (u, hop.arc));
            for first in graph.leaving(u).iter().take(TRIED) {
                let seconds = graph.leaving(first.node).iter().take(graph.leaving(u).len() * 2);
                for second in seconds.take_while(|second| first.cost + second.cost <= dearest) {
                    meter.spend(1);
                    let (tail, arc) = direct[second.node as usize];
                    if tail == u
                        && first.cost + second.cost <= graph.cost(arc)
                        && first.cost.max(second.cost) < graph.cost(arc)
                    {
                        self.live[arc as usize] = false;
                    }
                }
            }
            meter.pass(0)?;
        }
        Ok(())
    }
}
