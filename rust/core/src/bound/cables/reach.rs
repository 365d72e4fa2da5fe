//! The streets through which each commodity can pass, and still reach one of its customers on time.
//!
//! It takes a Dijkstra search from each commodity, as far as its deadline allows.

use super::groups::Commodity;
use crate::control::Stopped;
use crate::graph::{ArcId, Node};
use crate::heap::Heap;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::streets::Skeleton;
use crate::tolerance::MARGIN;

struct ReachParameters {
    /// A commodity that can pass through more streets than this is hardly held back, and may pass through all.
    most_streets: usize,
}

const REACH: ReachParameters = ReachParameters { most_streets: 1000 };

/// For each commodity, its streets; or `None` if it may pass through any.
pub(super) fn streets_in_reach(
    problem: &Problem,
    skeleton: &Skeleton,
    commodities: &[Commodity],
    meter: &mut Meter,
) -> Result<Vec<Option<Vec<u32>>>, Stopped> {
    let Some(earliest) = problem.timed().then(|| problem.earliest_paths()).flatten() else {
        return Ok(vec![None; commodities.len()]);
    };
    let (graph, latest) = (&*problem.graph, latest_arrivals(problem, skeleton));
    let length = |arcs: &[ArcId]| arcs.iter().map(|&arc| graph.length(arc)).sum::<f64>();
    let (mut heap, mut seen, mut found) = (Heap::default(), vec![usize::MAX; skeleton.crossings.len()], Vec::new());
    for (number, commodity) in commodities.iter().enumerate() {
        // The key of a crossing is minus the latest arrival there that is of use.
        heap.clear();
        match *commodity {
            Commodity::Crossing(at) => heap.push(-latest[skeleton.crossings[at as usize].node as usize], at),
            Commodity::Street(at) => {
                let street = &skeleton.streets[at as usize];
                for (side, arcs) in street.arcs.iter().enumerate() {
                    let early = |at: usize| length(&arcs[..=at]) - latest[street.node(side, at) as usize];
                    heap.push(
                        (0..arcs.len().min(street.nodes.len())).map(early).fold(f64::INFINITY, f64::min),
                        street.ends[side],
                    );
                }
            }
        }
        let (spare, mut streets) = (MARGIN * heap.least().abs(), Vec::new());
        while let Some((early, crossing)) =
            heap.pop().filter(|_| spare.is_finite() && streets.len() <= REACH.most_streets)
        {
            if std::mem::replace(&mut seen[crossing as usize], number) == number {
                continue;
            }
            for &(at, side) in &skeleton.around[crossing] {
                let (street, from) = (&skeleton.streets[at as usize], 1 - usize::from(side));
                let (early, start) = (early + length(&street.arcs[from]), street.ends[from]);
                if street.passable(from)
                    && earliest.distance[skeleton.crossings[start as usize].node as usize] + early <= spare
                {
                    streets.push(at);
                    heap.push(early, start);
                }
            }
        }
        meter.pass(5 * streets.len() + 5)?;
        let limited = spare.is_finite() && streets.len() <= REACH.most_streets;
        streets.sort_unstable();
        streets.dedup();
        found.push(limited.then_some(streets));
    }
    Ok(found)
}

/// For each node, the latest arrival at which a demand at it or in its dead ends must be carried.
///
/// A late customer at the tip of a dead end earns nothing, so its demand may be forgotten. Others may be on the way.
fn latest_arrivals(problem: &Problem, skeleton: &Skeleton) -> Vec<f64> {
    let graph = &*problem.graph;
    let mut tips = vec![false; graph.node_count()];
    for &arc in &skeleton.hanging {
        tips[graph.head(arc) as usize] = skeleton.below[graph.head(arc)].is_empty();
    }
    let own = |v: Node| match problem.site(v) {
        site if site.demand == 0.0 => f64::NEG_INFINITY,
        site if site.required || (tips[v as usize] && site.wanted()) => site.due,
        _ => f64::INFINITY,
    };
    let mut latest: Vec<f64> = graph.nodes().map(own).collect();
    for &arc in &skeleton.hanging {
        let (tail, head) = (graph.tail(arc) as usize, graph.head(arc) as usize);
        latest[tail] = latest[tail].max(latest[head] - graph.length(arc));
    }
    latest
}
