//! The degree tests, which look only at which arcs there are, in O(m). They end every pass, as the reduced problem is
//! built from what they leave. Each keeps at least one optimal tree.

use std::collections::VecDeque;

use super::presolver::Presolver;
use crate::control::{Control, Stopped};
use crate::graph::{Hop, NONE, Node};
use crate::resources::within;

struct DegreesParameters {
    /// The search for dead ends looks at each arc about so many times at most.
    dead_end_passes: usize,
}

const DEGREES: DegreesParameters = DegreesParameters { dead_end_passes: 10 };

/// The one node that some hops lead to: [`NONE`] if there is no hop, and `None` if they lead to several.
fn sole<'a>(mut hops: impl Iterator<Item = &'a Hop>) -> Option<Node> {
    let first = hops.next().map_or(NONE, |hop| hop.node);
    hops.all(|hop| hop.node == first).then_some(first)
}

/// No tree goes back to a node's only possible parent, or enters a relay from its only possible child.
pub(crate) fn drop_dead_ends(presolver: &mut Presolver, control: &Control) -> Result<(), Stopped> {
    let (graph, watch) = (&*presolver.problem.graph, control.watch());
    let (mut queue, mut queued) = (graph.nodes().collect::<VecDeque<_>>(), vec![true; graph.node_count()]);
    let mut allowance = DEGREES.dead_end_passes * graph.arc_count();
    while let Some(v) = queue.pop_front()
        && allowance > 0
    {
        watch()?;
        queued[v as usize] = false;
        if v == presolver.problem.root {
            continue;
        }
        allowance = allowance.saturating_sub(graph.entering(v).len() + graph.leaving(v).len());
        let child = if presolver.sites[v as usize].wanted() { None } else { sole(presolver.leaving(v)) };
        for (only, hops) in [(sole(presolver.entering(v)), graph.leaving(v)), (child, graph.entering(v))] {
            let Some(only) = only else { continue };
            for hop in hops.iter().filter(|hop| only == NONE || hop.node == only) {
                if std::mem::take(&mut presolver.live[hop.arc as usize]) {
                    let ends = [hop.node, v].into_iter();
                    queue.extend(ends.filter(|&end| !std::mem::replace(&mut queued[end as usize], true)));
                }
            }
        }
    }
    Ok(())
}

/// Keeps the nodes between the root and a wanted node, and lists them breadth first; `None` if one is required
/// and cut off.
pub(super) fn keep_connected(presolver: &mut Presolver, control: &Control) -> Result<Option<Vec<Node>>, Stopped> {
    let (graph, watch) = (&*presolver.problem.graph, control.watch());
    let flood = |mut order: Vec<Node>, forward: bool, allowed: &dyn Fn(Node) -> bool| {
        let (mut seen, mut next) = (vec![false; graph.node_count()], 0);
        for &v in &order {
            seen[v as usize] = true;
        }
        while let Some(&v) = order.get(next) {
            next += 1;
            watch()?;
            for hop in if forward { graph.leaving(v) } else { graph.entering(v) } {
                if presolver.live[hop.arc as usize] && !seen[hop.node as usize] && allowed(hop.node) {
                    seen[hop.node as usize] = true;
                    order.push(hop.node);
                }
            }
        }
        Ok((order, seen))
    };
    let (_, useful) =
        flood(graph.nodes().filter(|&v| presolver.sites[v as usize].wanted()).collect(), false, &|_| true)?;
    let (order, kept) = flood(vec![presolver.problem.root], true, &|v| useful[v as usize])?;
    for arc in graph.arc_ids() {
        presolver.live[arc as usize] &= kept[graph.tail(arc) as usize] && kept[graph.head(arc) as usize];
    }
    Ok(presolver.sites.iter().zip(kept).all(|(site, kept)| kept || !site.required).then_some(order))
}

/// Contracts a required node's cheapest arc if it has one possible parent, or if that arc leaves the root.
///
/// No other arc into the node may use less of a resource.
pub(super) fn contract(presolver: &mut Presolver, order: &[Node]) {
    for &v in order[1..].iter().rev() {
        if let Some(hop) = best_way_in(presolver, v).filter(|_| sole(presolver.entering(v)).is_some()) {
            presolver.merged[v as usize] = hop.arc;
            presolver.require(hop.node);
        }
    }
    let mut rooted = vec![false; presolver.sites.len()];
    rooted[presolver.problem.root as usize] = true;
    for &v in &order[1..] {
        if let Some(hop) = best_way_in(presolver, v).filter(|hop| rooted[hop.node as usize]) {
            (presolver.merged[v as usize], rooted[v as usize]) = (hop.arc, true);
        }
    }
}

/// The arc into a required node that neither costs nor uses more than any other.
fn best_way_in(presolver: &Presolver, node: Node) -> Option<Hop> {
    let cheapest = *presolver.entering(node).next().filter(|_| presolver.sites[node as usize].required)?;
    let uses = presolver.problem.uses(cheapest.arc);
    (uses.is_empty() || presolver.entering(node).all(|hop| within(uses, presolver.problem.uses(hop.arc))))
        .then_some(cheapest)
}

/// Whether the arcs at a node differ in what they can carry already, so that no one arc can stand for two of them.
fn line_ends_at(presolver: &Presolver, node: Node) -> bool {
    let problem = presolver.problem;
    let mut flows = presolver.entering(node).chain(presolver.leaving(node)).map(|hop| problem.existing(hop.arc).flow);
    problem.partly_built() && flows.next().is_some_and(|first| flows.any(|flow| flow != first))
}

/// Marks the relays at which no tree can branch: those with one arc out, or with two neighbours.
pub(super) fn skip_relays(presolver: &mut Presolver, order: &[Node]) {
    let mut funnels = Vec::new();
    for &v in &order[1..] {
        if presolver.sites[v as usize].wanted() || presolver.sites[v as usize].burdens() || line_ends_at(presolver, v) {
            continue;
        }
        let head = |rank| presolver.leaving(v).nth(rank).map(|hop| hop.node);
        presolver.skipped[v as usize] = match (head(0), head(1), head(2)) {
            (Some(a), Some(b), None) => a != b && presolver.entering(v).all(|hop| hop.node == a || hop.node == b),
            (Some(next), None, _) if sole(presolver.entering(v)).is_none() => {
                funnels.push((v, next));
                false
            }
            (Some(_), None, _) => true,
            _ => false,
        };
    }
    // A long path after a funnel would be copied for every arc into it.
    let mut last = vec![false; presolver.sites.len()];
    for (v, next) in funnels {
        if !presolver.skipped[next as usize] && !last[v as usize] {
            (presolver.skipped[v as usize], last[next as usize]) = (true, true);
        }
    }
}
