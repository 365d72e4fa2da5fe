//! The tree that needs no search, which stands in when time leaves no other.

use super::Tree;
use crate::control::Control;
use crate::graph::{Hop, Node, Paths};
use crate::paths;
use crate::problem::{Goal, Problem};

/// So many sets of roots are tried. Each takes two Dijkstra searches, and a few do unless the input is contrived.
const ROOT_TRIES: usize = 64;

impl Tree {
    /// The tree of safest paths, cut down to what the goal needs.
    ///
    /// It reaches what it must whenever any tree does, but it heeds no budget. Of the resources it heeds only the number
    /// of roots, and that as a heuristic.
    pub fn fallback(problem: &Problem, control: &Control) -> Self {
        if matches!(problem.goal, Goal::Earn { .. } | Goal::Collect) && problem.required().next().is_none() {
            return Self::default();
        }
        let chosen = problem.limits_roots().then(|| from_few_roots(problem, control)).flatten();
        let paths = chosen.map_or_else(|| problem.safest_paths(), std::borrow::Cow::Owned);
        let mut needed: Vec<bool> = problem.sites.iter().map(|site| site.required).collect();
        if problem.goal == Goal::Cover {
            let earners: Vec<Node> = paths.order.iter().copied().filter(|&v| problem.site(v).worth > 0.0).collect();
            for v in nearest_cover(problem, &earners, control) {
                needed[v as usize] = true;
            }
        }
        for &v in paths.order[1..].iter().rev() {
            if needed[v as usize] {
                needed[problem.graph.tail(paths.parent[v as usize]) as usize] = true;
            }
        }
        let kept = paths.order[1..].iter().filter(|&&v| needed[v as usize]);
        Self { arcs: kept.map(|&v| paths.parent[v as usize]).collect() }
    }
}

/// Safest paths from roots that together reach all that is needed.
///
/// Each root has a list of arcs out of the artificial root that could serve as it. Whatever is still missed narrows the
/// first list that it can, or else starts another. With one root allowed, that loses no solution.
fn from_few_roots(problem: &Problem, control: &Control) -> Option<Paths> {
    let graph = &*problem.graph;
    let step = |label: f64, hop: &Hop| {
        if problem.tracked() { problem.track.extend(label, graph.length(hop.arc)) } else { label + hop.cost }
    };
    let mut lists: Vec<Vec<Hop>> = Vec::new();
    for _ in 0..ROOT_TRIES {
        let chosen: Vec<Hop> = lists.iter().map(|list| list[0]).collect();
        let hops = |v: Node| if v == problem.root { &chosen[..] } else { graph.leaving(v) };
        let reached = paths::spread(graph.node_count(), [(problem.root, 0.0)], hops, f64::INFINITY, step);
        let missed = missed(problem, &reached, control);
        let Some(&first) = missed.first() else { return Some(reached) };
        let due = if problem.tracked() { problem.site(first).due } else { f64::INFINITY };
        let back =
            paths::spread(graph.node_count(), missed.iter().map(|&v| (v, 0.0)), |v| graph.entering(v), due, step);
        let way = |hop: &Hop| step(back.distance[hop.node as usize], hop);
        let serves = |hop: &Hop| way(hop).is_finite() && way(hop) <= due;
        if let Some(list) = lists.iter_mut().find(|list| list.iter().any(serves)) {
            list.retain(serves);
            continue;
        }
        let mut list: Vec<Hop> = graph.leaving(problem.root).iter().copied().filter(serves).collect();
        list.sort_by(|a, b| way(a).total_cmp(&way(b)));
        lists.push(Some(list).filter(|list| !list.is_empty())?);
    }
    None
}

/// Nodes of which a feasible tree has at least one, and some paths reach none on time.
fn missed(problem: &Problem, paths: &Paths, control: &Control) -> Vec<Node> {
    let label = |v: Node| paths.distance[v as usize];
    let absent = |&v: &Node| label(v).is_infinite() || (problem.tracked() && label(v) > problem.site(v).due);
    if let Some(node) = problem.required().find(absent) {
        return vec![node];
    }
    if problem.goal != Goal::Cover {
        return Vec::new();
    }
    let mut earnings = problem.earnings();
    problem.earners().filter(|v| !absent(v)).for_each(|v| _ = earnings.insert(problem.site(v).item));
    if !problem.uncovered(&mut earnings) {
        return Vec::new();
    }
    let mut gains = |v: &Node| problem.hurried(control) || earnings.gain(problem.site(*v).item) > 0.0;
    problem.earners().filter(absent).filter(&mut gains).collect()
}

/// The earners that add something to those before them, up to the whole reward.
fn nearest_cover(problem: &Problem, earners: &[Node], control: &Control) -> Vec<Node> {
    let mut earnings = problem.earnings();
    let (mut chosen, mut rest, mut stride) = (Vec::new(), earners, 1);
    while !rest.is_empty() && problem.uncovered(&mut earnings) {
        // In a hurry, take ever more nodes unseen, so that few values are needed.
        stride *= if problem.hurried(control) { 2 } else { 1 };
        let (next, after) = rest.split_at(stride.min(rest.len()));
        if stride > 1 || earnings.gain(problem.site(next[0]).item) > 0.0 {
            for &v in next {
                earnings.insert(problem.site(v).item);
            }
            chosen.extend(next);
        }
        rest = after;
    }
    chosen
}
