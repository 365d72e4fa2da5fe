//! A reduced problem, and the way between its trees and those of the whole.

use crate::graph::ArcId;
use crate::lists::Lists;
use crate::problem::Problem;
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

    /// About how many bytes it holds, with a certificate.
    pub fn bytes(&self) -> usize {
        let graph = &self.problem.graph;
        let listed = self.origins.items().len() + self.fixed.len() + self.problem.given.len();
        500 + 80 * graph.arc_count() + 70 * graph.node_count() + 4 * listed
    }
}
