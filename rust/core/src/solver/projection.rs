//! Carrying a tree over to a reduction of its problem.

use crate::graph::{Hop, NONE};
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site};
use crate::reduce::ReducedProblem;
use crate::search;
use crate::tree::Tree;

/// A tree of a reduced problem that follows one of the whole's where it can. It may break the limits.
///
/// With `same_earners` it serves just the nodes that the given tree does, which spares asking the reward about every node.
pub(super) fn project(
    reduced: &ReducedProblem,
    whole: &Problem,
    tree: &Tree,
    same_earners: bool,
    meter: &mut Meter,
) -> Tree {
    let mut used = vec![false; whole.graph.arc_count()];
    reduced.either_way(whole, tree.arcs.clone()).into_iter().for_each(|arc| used[arc as usize] = true);
    let followed: Vec<bool> = reduced.origins.iter().map(|path| path.iter().all(|&arc| used[arc as usize])).collect();
    let surcharged = search::surcharged(&reduced.problem);
    let price = |hop: &Hop| if followed[hop.arc as usize] { 0.0 } else { surcharged(hop) };
    if !same_earners {
        return search::grow(&reduced.problem, price, 1.0, meter);
    }
    let mut held = vec![false; whole.reward.items()];
    let items = tree.arcs.iter().map(|&arc| whole.site(whole.graph.head(arc)).item);
    items.filter(|&item| item != NONE).for_each(|item| held[item as usize] = true);
    let mut same = Problem { goal: Goal::Connect, ..reduced.problem.clone() };
    for site in &mut same.sites {
        let required = site.required || (site.worth > 0.0 && held[site.item as usize]);
        *site = Site { required, ..Site::RELAY };
    }
    search::grow(&same, price, 1.0, meter)
}
