//! Building the reduced problem from what a [`Presolver`] has left, in about O(m log m).

use std::sync::Arc;

use super::presolver::Presolver;
use super::reduced::ReducedProblem;
use super::{degrees, parallel_arcs};
use crate::control::Stopped;
use crate::flows::Existing;
use crate::graph::{ArcId, Arcs, Graph, NONE, Node};
use crate::lists::Lists;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::resources::{Use, accumulate, within};

/// Where the nodes of a presolver went.
pub(crate) struct NodeMap {
    /// The nodes that stay, in their new order.
    pub nodes: Vec<Node>,
    /// For each old node: the new one that it is or was merged into, or [`NONE`].
    pub numbers: Vec<Node>,
    /// The optional nodes that every tree now serves.
    pub granted: Vec<Node>,
}

/// The arcs of a reduced problem. `uses` and `capacities` are empty unless it is limited.
struct NewArcs {
    arcs: Arcs,
    /// The old arcs behind each.
    origins: Lists<ArcId>,
    uses: Lists<Use>,
    capacities: Vec<f64>,
    /// Empty unless it is partly built.
    existing: Vec<Existing>,
}

/// Applies the degree tests, and builds what is left. `None` if no tree is.
pub(crate) fn rebuild(presolver: Presolver, meter: &mut Meter) -> Result<Option<ReducedProblem>, Stopped> {
    Ok(rebuild_traced(presolver, meter)?.map(|(reduced, _)| reduced))
}

/// [`rebuild`], which also says where the nodes went.
pub(crate) fn rebuild_traced(
    mut presolver: Presolver,
    meter: &mut Meter,
) -> Result<Option<(ReducedProblem, NodeMap)>, Stopped> {
    let stage = 4 * (presolver.live.len() + presolver.sites.len());
    meter.pass(stage)?;
    degrees::drop_dead_ends(&mut presolver, meter.control)?;
    meter.pass(stage)?;
    let Some(order) = degrees::keep_connected(&mut presolver, meter.control)? else { return Ok(None) };
    meter.pass(stage)?;
    if !presolver.problem.tracked() {
        degrees::contract(&mut presolver, &order);
    }
    meter.control.proceed()?;
    degrees::skip_relays(&mut presolver, &order);
    if parallel_arcs::prices_length(presolver.problem) {
        parallel_arcs::skip_relays_between_cables(&mut presolver, &order);
    }
    meter.pass(stage)?;
    build(presolver, &order, meter)
}

/// `order` lists the nodes left, each after the tail of the arc that merges it.
fn build(
    mut presolver: Presolver,
    order: &[Node],
    meter: &mut Meter,
) -> Result<Option<(ReducedProblem, NodeMap)>, Stopped> {
    let (whole, graph) = (presolver.problem, &*presolver.problem.graph);
    let (mut given, mut granted, mut fixed) = (whole.given.clone(), Vec::new(), Vec::new());
    let (mut number, mut nodes) = (vec![NONE; graph.node_count()], Vec::new());
    for &v in order.iter().filter(|&&v| !presolver.skipped[v as usize]) {
        let site = &mut presolver.sites[v as usize];
        if site.required && site.worth > 0.0 {
            given.push(site.item);
            granted.push(v);
            site.worth = 0.0;
        }
        site.due = if site.wanted() { site.due } else { f64::INFINITY };
        let arc = presolver.merged[v as usize];
        if arc == NONE {
            number[v as usize] = nodes.len() as Node;
            nodes.push(v);
        } else {
            number[v as usize] = number[graph.tail(arc) as usize];
            fixed.push(arc);
        }
    }
    let spent: f64 = fixed.iter().map(|&arc| graph.cost(arc)).sum();
    let (goal, offset) = match whole.goal {
        Goal::Earn { budget, .. } if spent > budget => return Ok(None),
        Goal::Earn { budget, max_load } => (Goal::Earn { budget: budget - spent, max_load }, 0.0),
        goal => (goal, spent),
    };
    let taken = whole.usage(&fixed);
    if taken.excess() > 0.0 {
        return Ok(None);
    }
    let NewArcs { arcs, origins, uses, capacities, existing } = new_arcs(&presolver, &nodes, &number, meter)?;
    let resources = whole.resources.as_ref().and_then(|resources| {
        let limits = resources.limits.iter().zip(&taken.used).map(|(limit, taken)| limit - taken).collect();
        resources.restated(&uses, &arcs.heads, limits).map(Arc::new)
    });
    let problem = Problem {
        graph: Arc::new(Graph::trusted_in_time(nodes.len(), arcs, meter.control)?),
        root: 0,
        sites: nodes.iter().map(|&v| presolver.sites[v as usize]).collect(),
        goal,
        given,
        reward: Arc::clone(&whole.reward),
        resources,
        flows: whole.flows.as_ref().map(|flows| Arc::new(flows.for_arcs(capacities, existing))),
        ..*whole
    };
    Ok(Some((
        ReducedProblem { problem, offset, origins, fixed, two_way: false },
        NodeMap { nodes, numbers: number, granted },
    )))
}

/// The arcs into each node in turn, traced back over skipped relays, less those that a parallel arc beats.
fn new_arcs(presolver: &Presolver, nodes: &[Node], number: &[Node], meter: &mut Meter) -> Result<NewArcs, Stopped> {
    let (problem, graph) = (presolver.problem, &*presolver.problem.graph);
    let (mut arcs, mut origins, mut uses) = (Arcs::default(), Lists::default(), Lists::default());
    let (limited, mut own, mut capacities) = (problem.limited(), Vec::new(), Vec::new());
    let mut existing: Vec<Existing> = Vec::new();
    // Each trail is an arc, the trail that follows it, and the cost and length from there to the head.
    let mut trails: Vec<(ArcId, usize, f64, f64)> = Vec::new();
    let (mut ends, prices_length) = (Vec::new(), parallel_arcs::prices_length(problem));
    let mut shortest = vec![(NONE, 0.0); nodes.len()];
    for (head, &v) in (0..).zip(nodes) {
        meter.pass(1)?;
        trails.clear();
        trails.extend(presolver.entering(v).map(|hop| (hop.arc, usize::MAX, hop.cost, graph.length(hop.arc))));
        let mut at = 0;
        while let Some(&(arc, _, cost, length)) = trails.get(at) {
            if presolver.skipped[graph.tail(arc) as usize] {
                let before = presolver.entering(graph.tail(arc)).filter(|hop| hop.node != graph.head(arc));
                let longer = |arc| problem.track.extend(graph.length(arc), length);
                trails.extend(before.map(|hop| (hop.arc, at, hop.cost + cost, longer(hop.arc))));
            } else {
                ends.push(at);
            }
            at += 1;
        }
        if prices_length {
            parallel_arcs::keep_corners(&mut ends, |at| (graph.tail(trails[at].0), trails[at].2, trails[at].3));
        }
        ends.sort_by(|&a, &b| trails[a].2.total_cmp(&trails[b].2).then(trails[a].3.total_cmp(&trails[b].3)));
        let first = arcs.tails.len();
        for at in ends.drain(..) {
            let (arc, _, cost, length) = trails[at];
            let (tail, length) = (number[graph.tail(arc) as usize], if problem.tracked() { length } else { 0.0 });
            let path = std::iter::successors(trails.get(at), |trail| trails.get(trail.1)).map(|trail| trail.0);
            let mut beaten = shortest[tail as usize].0 == head && length >= shortest[tail as usize].1;
            let (mut capacity, mut line) = (f64::INFINITY, problem.existing(arc));
            if limited {
                capacity = path.clone().map(|arc| problem.capacity(arc)).fold(capacity, f64::min);
                // Relays are skipped only between lines that carry the same.
                line.renewal = path.clone().map(|arc| problem.existing(arc).renewal).sum();
                own.clear();
                path.clone().for_each(|arc| accumulate(&mut own, problem.uses(arc)));
                let as_good = |kept: usize| {
                    arcs.lengths.get(kept).is_none_or(|&other| other <= length)
                        && capacities[kept] >= capacity
                        && existing
                            .get(kept)
                            .is_none_or(|other| other.flow >= line.flow && other.renewal <= line.renewal)
                };
                let beats = |kept| arcs.tails[kept] == tail && as_good(kept) && within(&uses[kept as u32], &own);
                beaten = beaten && (first..arcs.tails.len()).any(beats);
            }
            if tail != head && !beaten {
                shortest[tail as usize] = (head, length);
                arcs.tails.push(tail);
                arcs.heads.push(head);
                arcs.costs.push(cost);
                arcs.lengths.extend(problem.tracked().then_some(length));
                origins.push(path);
                if limited {
                    uses.push(own.iter().copied());
                    capacities.push(capacity);
                    existing.extend(problem.partly_built().then_some(line));
                }
            }
        }
    }
    Ok(NewArcs { arcs, origins, uses, capacities, existing })
}
