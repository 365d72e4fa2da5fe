//! The local search: rounds of simulated annealing over ruin-and-recreate moves, from many starts.
//!
//! One set of moves serves every goal, reward and track. None of this is in the paper, but for `repair`.
//!
//! A *key node* of a tree is its root, a branch point, or a node that is required or earns. A *key path* runs from one key
//! node to the next. In the middle of a move, a subtree that has lost its path from the root is an *orphan*.
//!
//! | Folder | Job |
//! |---|---|
//! | `construction` | Growing a tree, and trimming it |
//! | `editing` | The tree under edit |
//! | `paths` | The searches for new paths |
//! | `rebuild` | Ruining and recreating, from which moves are made |
//! | `moves` | One file for each move |
//! | `annealing` | Which move is tried, and which is kept |
//! | `starts`, `partitioning` | Where each round starts |
//! | `pivoting` | A second annealing, for networks with flows |
//! | `strings` | A third, for trees that branch only at the root |
//! | `repacking` | A fourth, for small subtrees that must hold all nodes |

mod annealing;
mod construction;
mod descent;
mod editing;
mod editor;
mod links;
mod moves;
mod partitioning;
mod paths;
mod pivoting;
mod plan;
mod rebuild;
mod repacking;
mod rounds;
mod starts;
mod strings;
#[cfg(test)]
mod tests;
mod weighting;

pub(crate) use construction::grow::{grow, surcharged};
pub(crate) use construction::trim::trim;
pub(crate) use descent::{densest_paths, descend, guided_tree};
pub(crate) use moves::{Family, MOVES};
pub(crate) use pivoting::Pivoting;
pub(crate) use plan::{Cooling, SearchPlan, Starts};
pub(crate) use repacking::Repacking;
pub(crate) use rounds::{RoundResult, Search};
pub(crate) use strings::Strings;
pub(crate) use weighting::RowWeighting;
