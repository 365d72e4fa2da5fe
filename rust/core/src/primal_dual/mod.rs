//! The primal-dual algorithm of Goemans and Williamson for a prize-collecting forest in an undirected graph.
//!
//! It is for callers who need thousands of small answers. So it works on the edges as they are given, with no index, no
//! clock and no thread, and it proves no bound.

mod growth;
mod network;
mod pruning;
mod respanning;

pub use network::{Forest, Network};

use crate::error::{Error, require};
use crate::graph::NONE;
use crate::tolerance::RELATIVE;

/// The weights of the prizes under which a forest is sought, in turn, that keeps the guarantee of the pruning.
const PRIZE_FACTORS: [f64; 3] = [1.0, 1.2, 1.5];

/// How much of the growth phase's forest is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pruning {
    /// Every edge that became tight.
    None,
    /// The clusters that were growing at the end, or the root's.
    Simple,
    /// `Simple`, less the clusters that ran out of prize and hang by one edge. It has the guarantee of Goemans and
    /// Williamson on the cost plus *twice* the prizes left out. A better forest takes its place if that has it too.
    GoemansWilliamson,
    /// The best subtrees (Johnson, Minkoff and Phillips), then spanned anew and pruned again while that pays.
    Strong,
}

impl Network<'_> {
    /// Grows a forest, and prunes it. It takes O(m log n) for each bit of precision.
    pub fn forest(&self, pruning: Pruning) -> Result<Forest, Error> {
        let count = self.prizes.len();
        require(count < NONE as usize / 2 && self.costs.len() < NONE as usize / 8, "the graph is too large")?;
        require(self.ends.len() == self.costs.len(), "costs must have a value for each edge")?;
        require(self.ends.iter().flatten().all(|&v| (v as usize) < count), "an edge ends at a node that has no prize")?;
        require(self.root.is_none_or(|root| (root as usize) < count), "the root is not a node")?;
        require(self.costs.iter().all(|&cost| cost >= 0.0), "costs must be non-negative numbers")?;
        require(self.prizes.iter().all(|&prize| prize >= 0.0), "prizes must be non-negative numbers")?;
        let finite: f64 = self.prizes.iter().chain(self.costs).filter(|x| x.is_finite()).sum();
        require((4.0 * finite * count as f64).is_finite(), "the costs and prizes are too large to add up")?;
        if self.prizes.contains(&f64::INFINITY) {
            let prizes: Vec<f64> = self.prizes.iter().map(|prize| prize.min(2.0 * finite + 1.0)).collect();
            return Network { prizes: &prizes, ..*self }.forest(pruning);
        }
        let growth = growth::grow(self);
        let improved = |factor: f64| {
            let prizes: Vec<f64> = self.prizes.iter().map(|prize| factor * prize).collect();
            let weighted = Network { prizes: &prizes, ..*self };
            respanning::improved(&weighted, pruning::strong(&weighted, &growth.edges()))
        };
        Ok(match pruning {
            Pruning::None => pruning::none(self, &growth),
            Pruning::Simple => pruning::by_clusters(self, &growth, false),
            Pruning::Strong => improved(1.0),
            Pruning::GoemansWilliamson => {
                let pruned = pruning::by_clusters(self, &growth, true);
                let limit = self.loss(&pruned, 2.0).max(2.0 * growth.bound) * (1.0 + RELATIVE);
                let mut rivals = PRIZE_FACTORS.into_iter().map(improved);
                let rival = rivals.find(|rival| self.loss(rival, 2.0) <= limit);
                rival.filter(|rival| self.loss(rival, 1.0) <= self.loss(&pruned, 1.0)).unwrap_or(pruned)
            }
        })
    }

    /// The forest's cost, plus a multiple of the prizes that it leaves.
    fn loss(&self, forest: &Forest, factor: f64) -> f64 {
        let earned: f64 = forest.nodes.iter().map(|&v| self.prizes[v as usize]).sum();
        let cost: f64 = forest.edges.iter().map(|&edge| self.costs[edge as usize]).sum();
        cost + factor * (self.prizes.iter().sum::<f64>() - earned)
    }
}
