//! What the strategy tells a search to do.

use crate::selection::Selection;

#[derive(Clone, Copy)]
pub(crate) struct SearchPlan {
    /// Which of [`MOVES`](super::MOVES) it tries.
    pub moves: Selection,
    pub starts: Starts,
    pub cooling: Cooling,
    /// Whether moves are chosen and screened on a model of the reward, which is too slow to be asked about each.
    pub estimated_gains: bool,
    /// Whether a cover lists the nodes that can stand in for each other.
    pub substitutes: bool,
    /// Whether some rounds may cross the limits on resources and flows, at a price.
    pub soft_limits: bool,
    /// The share of moves that the recursive greedy makes.
    pub repairs: f64,
}

/// Where the rounds start. Each has its file in `starts/`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Starts {
    Alternating,
    TreePool,
    Dives,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cooling {
    /// The temperature is steered so that a falling share of the moves goes uphill.
    Adaptive,
    /// The temperature falls by a fixed factor, rounds are longer, and an overload has a fixed price.
    Geometric,
}
