//! The reduction test by deadlines, priorities and the limit on load.
//!
//! A path to an arc is never earlier than the earliest path to its tail. If even that is too late for every wanted node
//! beyond, no tree has a use for the arc.

use super::presolver::Presolver;
use super::stage::{ReductionTest, Stage};
use crate::control::Stopped;
use crate::graph::{Hop, NONE, Node, Paths};
use crate::meter::Meter;
use crate::paths;
use crate::problem::Problem;
use crate::problem::Track;
use crate::tolerance::MARGIN;

/// Removes the arcs after which no wanted node is on time or the load is too high, and gives up the nodes that cannot
/// be on time. It takes two Dijkstra searches.
pub(crate) struct Deadlines;

impl ReductionTest for Deadlines {
    fn applies(problem: &Problem) -> bool {
        problem.tracked()
    }

    fn apply(presolver: &mut Presolver, stage: Stage, meter: &mut Meter) -> Result<(), Stopped> {
        let (Stage::Repeat | Stage::Branch) = stage else { return Ok(()) };
        let (problem, graph) = (presolver.problem, &*presolver.problem.graph);
        let Some(Paths { distance: earliest, .. }) = problem.earliest_paths() else { return Ok(()) };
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
            presolver.live[arc as usize] &= arrival <= MARGIN * horizon - early[head as usize]
                && problem.site(head).weight * arrival - certain(head) <= spare;
        }
        for v in graph.nodes().filter(|&v| earliest[v as usize] > problem.site(v).due) {
            if presolver.sites[v as usize].required {
                presolver.keep_only(v, NONE);
            }
            presolver.sites[v as usize].worth = 0.0;
        }
        Ok(())
    }
}
