//! A reduced problem, and the way between its trees and those of the whole.

use crate::graph::{ArcId, Hop, NONE};
use crate::lists::Lists;
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site};
use crate::search;
use crate::tree::Tree;

/// A tree of `problem`, with the arcs in `fixed`, is a tree of the whole whose loss is at most `offset` more.
pub(crate) struct ReducedProblem {
    pub problem: Problem,
    pub offset: f64,
    /// The whole's path behind each arc.
    pub origins: Lists<ArcId>,
    /// The whole's arcs that every tree holds.
    pub fixed: Vec<ArcId>,
    /// Whether those arcs of the whole stand for themselves or their twins, whichever the tree needs.
    pub two_way: bool,
}

impl ReducedProblem {
    /// All of a problem, which shares its graph.
    pub fn all_of(problem: &Problem) -> Self {
        let mut origins = Lists::default();
        problem.graph.arc_ids().for_each(|arc| origins.push([arc]));
        Self { problem: problem.clone(), offset: 0.0, origins, fixed: Vec::new(), two_way: false }
    }

    /// Restates this reduction of `outer`'s problem as one of the problem that `outer` came from.
    #[must_use]
    pub fn within(self, outer: &Self) -> Self {
        let mut origins = Lists::default();
        self.origins.iter().for_each(|arcs| origins.push(outer.behind(arcs)));
        let fixed = outer.fixed.iter().copied().chain(outer.behind(&self.fixed)).collect();
        Self { offset: self.offset + outer.offset, origins, fixed, two_way: self.two_way || outer.two_way, ..self }
    }

    fn behind(&self, arcs: &[ArcId]) -> impl Iterator<Item = ArcId> {
        arcs.iter().flat_map(|&arc| &self.origins[arc]).copied()
    }

    /// Some arcs of the whole, with their twins if those count too.
    pub fn either_way(&self, whole: &Problem, mut arcs: Vec<ArcId>) -> Vec<ArcId> {
        if let Some(twins) = self.two_way.then(|| whole.graph.twins()).flatten() {
            arcs = arcs.into_iter().flat_map(|arc| [arc, twins[arc as usize]]).collect();
        }
        arcs
    }

    /// The whole's tree behind one of this problem's.
    pub fn lift(&self, whole: &Problem, tree: &Tree) -> Tree {
        let arcs = self.behind(&tree.arcs).chain(self.fixed.iter().copied()).collect();
        Tree::spanning(whole, &self.either_way(whole, arcs))
    }

    /// A tree of this problem that follows one of the whole's where it can. It may break the limits.
    pub fn project(&self, whole: &Problem, tree: &Tree, meter: &mut Meter) -> Tree {
        let mut used = vec![false; whole.graph.arc_count()];
        self.either_way(whole, tree.arcs.clone()).into_iter().for_each(|arc| used[arc as usize] = true);
        let followed: Vec<bool> = self.origins.iter().map(|path| path.iter().all(|&arc| used[arc as usize])).collect();
        let surcharged = search::surcharged(&self.problem);
        let price = |hop: &Hop| if followed[hop.arc as usize] { 0.0 } else { surcharged(hop) };
        if !self.problem.dense {
            return search::grow(&self.problem, price, 1.0, meter);
        }
        // Growing by gains would ask the reward about every node, so the tree's own are simply required.
        let mut held = vec![false; whole.reward.items()];
        let items = tree.arcs.iter().map(|&arc| whole.site(whole.graph.head(arc)).item);
        items.filter(|&item| item != NONE).for_each(|item| held[item as usize] = true);
        let mut same = Problem { goal: Goal::Connect, ..self.problem.clone() };
        for site in &mut same.sites {
            let required = site.required || (site.worth > 0.0 && held[site.item as usize]);
            *site = Site { required, ..Site::RELAY };
        }
        search::grow(&same, price, 1.0, meter)
    }

    /// About how many bytes it holds, with a certificate.
    pub fn bytes(&self) -> usize {
        let graph = &self.problem.graph;
        let listed = self.origins.items().len() + self.fixed.len() + self.problem.given.len();
        500 + 80 * graph.arc_count() + 70 * graph.node_count() + 4 * listed
    }
}
