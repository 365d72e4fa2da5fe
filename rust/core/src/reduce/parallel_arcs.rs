//! Parallel arcs that trade cost for length, as the cables on one street do.
//!
//! Where length counts only through the load, an arc with a weight W below it costs its cost plus W times its length.
//! So only the corners of the lower convex hull of such arcs are of use, and a chain of relays needs no more than those.

use super::presolver::Presolver;
use crate::graph::{NONE, Node};
use crate::problem::{Goal, Problem, Track};

struct ParallelArcsParameters {
    /// A relay between two neighbours is skipped only if it has at most so many arcs.
    most_arcs: usize,
}

const PARALLEL_ARCS: ParallelArcsParameters = ParallelArcsParameters { most_arcs: 32 };

/// A point this close to a side of the hull, as a share, is taken to be on it. Sums of proportional cables are.
const ON_A_SIDE: f64 = 16.0 * f64::EPSILON;

/// Whether length counts only through the load, at a fixed price.
pub(super) fn prices_length(problem: &Problem) -> bool {
    problem.track == Track::Length
        && matches!(problem.goal, Goal::Connect | Goal::Collect)
        && !problem.limited()
        && problem.sites.iter().all(|site| site.due.is_infinite())
}

/// Keeps the corners of each tail's hull, given each arc's tail, cost and length. The arcs share their head.
pub(super) fn keep_corners(arcs: &mut Vec<usize>, point: impl Fn(usize) -> (Node, f64, f64)) {
    arcs.sort_by(|&a, &b| {
        let (a, b) = (point(a), point(b));
        a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.total_cmp(&b.2))
    });
    let mut kept = 0_usize;
    for at in 0..arcs.len() {
        let (tail, cost, length) = point(arcs[at]);
        let corner = |back: usize, kept: usize| Some(point(arcs[kept.checked_sub(back)?])).filter(|arc| arc.0 == tail);
        if corner(1, kept).is_some_and(|last| last.2 <= length) {
            continue;
        }
        while let (Some(first), Some(middle)) = (corner(2, kept), corner(1, kept)) {
            let share = (middle.1 - first.1) / (cost - first.1);
            if middle.2 < (1.0 - share) * first.2 + share * length - ON_A_SIDE * first.2 {
                break;
            }
            kept -= 1;
        }
        (arcs[kept], kept) = (arcs[at], kept + 1);
    }
    arcs.truncate(kept);
}

/// Marks the relays that have two neighbours, by any number of arcs. No two are adjacent, as each multiplies the
/// paths; the next pass goes on from the corners.
pub(super) fn skip_relays_between_cables(presolver: &mut Presolver, order: &[Node]) {
    for &v in &order[1..] {
        if presolver.sites[v as usize].wanted() || presolver.sites[v as usize].burdens() {
            continue;
        }
        let (mut ends, mut arcs) = ([NONE; 2], 0);
        let between = presolver.leaving(v).chain(presolver.entering(v)).all(|hop| {
            arcs += 1;
            let end = ends.iter_mut().find(|end| [hop.node, NONE].contains(end));
            end.map(|end| *end = hop.node).is_some() && !presolver.skipped[hop.node as usize]
        });
        presolver.skipped[v as usize] |= between && arcs <= PARALLEL_ARCS.most_arcs;
    }
}
