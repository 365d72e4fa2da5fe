//! A smaller problem that stands for part of a larger one.

use crate::graph::Hop;
use crate::meter::Meter;
use crate::tree::Tree;
use crate::{ArcId, Lists, Problem, search};

/// A tree of `problem`, with the arcs in `bought`, is a tree of the whole whose loss is at most `offset` more.
pub(crate) struct Part {
    pub problem: Problem,
    pub offset: f64,
    /// The whole's path behind each arc.
    pub origins: Lists<ArcId>,
    pub bought: Vec<ArcId>,
    /// Whether those arcs of the whole stand for themselves or their twins, whichever the tree needs.
    pub two_way: bool,
}

impl Part {
    /// All of a problem, which shares its graph.
    pub fn all_of(problem: &Problem) -> Self {
        let mut origins = Lists::default();
        problem.graph.arc_ids().for_each(|arc| origins.push([arc]));
        Self { problem: problem.clone(), offset: 0.0, origins, bought: Vec::new(), two_way: false }
    }

    /// Restates this part of `outer`'s problem as a part of what `outer` is part of.
    #[must_use]
    pub fn within(self, outer: &Self) -> Self {
        let mut origins = Lists::default();
        self.origins.iter().for_each(|arcs| origins.push(outer.behind(arcs)));
        let bought = outer.bought.iter().copied().chain(outer.behind(&self.bought)).collect();
        Self { offset: self.offset + outer.offset, origins, bought, two_way: self.two_way || outer.two_way, ..self }
    }

    fn behind(&self, arcs: &[ArcId]) -> impl Iterator<Item = ArcId> {
        arcs.iter().flat_map(|&arc| &self.origins[arc]).copied()
    }

    /// Some arcs of the whole, with their twins if those count too.
    fn either_way(&self, whole: &Problem, mut arcs: Vec<ArcId>) -> Vec<ArcId> {
        if let Some(twins) = self.two_way.then(|| whole.graph.twins()).flatten() {
            arcs = arcs.into_iter().flat_map(|arc| [arc, twins[arc as usize]]).collect();
        }
        arcs
    }

    /// The whole's tree behind one of this part's.
    pub fn lift(&self, whole: &Problem, tree: &Tree) -> Tree {
        let arcs = self.behind(&tree.arcs).chain(self.bought.iter().copied()).collect();
        Tree::spanning(whole, &self.either_way(whole, arcs))
    }

    /// A tree of this part that follows one of the whole's where it can. It may break the limits.
    pub fn imitate(&self, whole: &Problem, tree: &Tree, meter: &mut Meter) -> Tree {
        let mut used = vec![false; whole.graph.arc_count()];
        self.either_way(whole, tree.arcs.clone()).into_iter().for_each(|arc| used[arc as usize] = true);
        let followed: Vec<bool> = self.origins.iter().map(|path| path.iter().all(|&arc| used[arc as usize])).collect();
        search::grow(&self.problem, |hop: &Hop| if followed[hop.arc as usize] { 0.0 } else { hop.cost }, 1.0, meter)
    }

    /// About how many bytes it holds, with a certificate.
    pub fn bytes(&self) -> usize {
        let graph = &self.problem.graph;
        let listed = self.origins.items().len() + self.bought.len() + self.problem.given.len();
        500 + 80 * graph.arc_count() + 70 * graph.node_count() + 4 * listed
    }
}
