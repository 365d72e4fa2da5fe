//! What a solve is given, and what it returns.

use crate::tally::Tally;
use crate::tree::Tree;

/// What a caller may choose. The time limit and the threads are the [`Control`](crate::Control)'s.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Stop once the tree and the bound are this close, as a share of the larger.
    pub gap: f64,
    pub seed: u64,
    /// A multiple of the usual work, where there is no time limit.
    pub effort: f64,
    /// The share of moves that the recursive greedy makes.
    pub repairs: f64,
    /// A feasible tree to start from.
    pub initial: Option<Tree>,
    /// A known bound on the loss.
    pub bound: f64,
    /// What the caller adds to every loss. The history, and so the gap, count it.
    pub offset: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { gap: 0.0, seed: 0, effort: 1.0, repairs: 0.0, initial: None, bound: f64::NEG_INFINITY, offset: 0.0 }
    }
}

/// What a solve has found, and how much it did.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// `None` if no tree within the limits was found for the required nodes.
    pub tree: Option<Tree>,
    /// A bound on every tree's loss.
    pub bound: f64,
    /// Whether no tree is better than `tree`; without one, whether none exists.
    pub proven: bool,
    /// The nodes and arcs that the reduction tests left.
    pub reduced: (usize, usize),
    pub rounds: u32,
    pub branches: u64,
    /// What was chosen to run, under headings such as "moves".
    pub strategy: Vec<(&'static str, Vec<&'static str>)>,
    /// What each part did, the longest first.
    pub tallies: Vec<Tally>,
}
