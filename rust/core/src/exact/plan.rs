//! What the strategy tells a branch and bound to do.

use crate::reduce::ReductionPlan;
use crate::search::SearchPlan;
use crate::selection::Selection;

#[derive(Clone, Copy)]
#[expect(clippy::struct_excessive_bools, reason = "each is a switch of its own")]
pub(crate) struct ExactPlan {
    /// The reduction tests at each node.
    pub reductions: ReductionPlan,
    /// Which of [`BOUNDINGS`](super::BOUNDINGS) may take over from dual ascent.
    pub boundings: Selection,
    /// Whether the root goes through the undirected tests again as it shrinks.
    pub restarts: bool,
    /// Whether the subset program races the branching, once few enough terminals are left.
    pub subsets: bool,
    /// Whether the relaxation's trees are trimmed to feasible ones, and whether trees are grown by reduced costs.
    pub relaxed_trees: bool,
    pub guided_trees: bool,
    /// Whether the arcs that a relaxation uses are suggested to the search.
    pub supports: bool,
    /// Whether the tree that a fractional solution follows most is left for pivoting to start from.
    pub outlines: bool,
    /// The search that descends from relaxed and guided trees.
    pub descents: SearchPlan,
    /// The price of a unit of the budget to start from, if one is known.
    pub budget_price: Option<f64>,
}
