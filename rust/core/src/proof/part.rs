//! A smaller problem that stands for part of a larger one.

use crate::bound::{Certificate, Prices};
use crate::tree::Tree;
use crate::{ArcId, Lists, Node, Problem};

/// A tree of `problem`, with the arcs in `bought`, is a tree of the whole whose loss is at most `offset` more.
pub(crate) struct Part {
    pub problem: Problem,
    pub offset: f64,
    /// The whole's path behind each arc.
    pub origins: Lists<ArcId>,
    pub bought: Vec<ArcId>,
    /// The nodes that stay, by their numbers in the whole.
    pub nodes: Vec<Node>,
    /// The whole's optional nodes that every tree now serves.
    pub granted: Vec<Node>,
}

impl Part {
    /// Restates this part of `outer`'s problem as a part of what `outer` is part of.
    #[must_use]
    pub fn within(self, outer: &Self) -> Self {
        let expand = |arcs: &[ArcId]| arcs.iter().flat_map(|&arc| &outer.origins[arc]).copied().collect::<Vec<_>>();
        let mut origins = Lists::default();
        self.origins.iter().for_each(|arcs| origins.push(arcs.iter().flat_map(|&arc| &outer.origins[arc]).copied()));
        let bought = [&outer.bought[..], &expand(&self.bought)].concat();
        Self { offset: self.offset + outer.offset, origins, bought, nodes: Vec::new(), granted: Vec::new(), ..self }
    }

    /// The whole's tree behind one of this part's.
    pub fn lift(&self, whole: &Problem, tree: &Tree) -> Tree {
        let arcs: Vec<ArcId> =
            tree.arcs.iter().flat_map(|&arc| &self.origins[arc]).chain(&self.bought).copied().collect();
        Tree::spanning(whole, &arcs)
    }

    /// For each arc, whether a tree of the whole has all of its path.
    pub fn shadow(&self, whole: &Problem, tree: &Tree) -> Vec<bool> {
        let used = tree.mask(&whole.graph);
        self.origins.iter().map(|path| path.iter().all(|&arc| used[arc as usize])).collect()
    }

    /// Carries the whole's certificate and prices over to this part.
    pub fn inherit(&self, dual: &Certificate, prices: &Prices) -> (Certificate, Prices) {
        let sum = |values: &[f64], at: &[u32]| at.iter().map(|&at| values[at as usize]).sum::<f64>();
        let carried = |values: &[f64]| -> Vec<f64> {
            let value = |(site, &v): (&crate::Site, &Node)| if site.worth > 0.0 { values[v as usize] } else { 0.0 };
            self.problem.sites.iter().zip(&self.nodes).map(value).collect()
        };
        let prices = Prices {
            base: prices.base + sum(&prices.prizes, &self.granted),
            prizes: carried(&prices.prizes),
            ..*prices
        };
        let mut forfeited = dual.prizes.clone();
        let open = self.problem.earners().map(|v| self.nodes[v as usize]);
        open.chain(self.granted.iter().copied()).for_each(|v| forfeited[v as usize] = 0.0);
        let costs = self.origins.iter().map(|path| sum(&dual.costs, path)).collect();
        let mut carried = Certificate { bound: dual.bound, costs, prizes: carried(&dual.prizes), shares: Vec::new() };
        carried.raise(sum(&dual.costs, &self.bought) + forfeited.iter().sum::<f64>(), forfeited.len());
        (carried, prices)
    }

    /// About how many bytes it holds, with a certificate.
    pub fn bytes(&self) -> usize {
        let graph = &self.problem.graph;
        let listed = self.origins.items().len() + self.bought.len() + self.problem.given.len();
        500 + 80 * graph.arc_count() + 70 * graph.node_count() + 4 * listed
    }
}
