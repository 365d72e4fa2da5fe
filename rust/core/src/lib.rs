//! Rooted trees in directed networks: the recursive greedy of Ghuge and Nagarajan, a search, and bounds.
//!
//! A [`Problem`] joins a [`Graph`], a [`reward::Reward`] and a [`Track`], which says what a path must keep track of.
//! Every algorithm here works on those three and no other description of a problem.

pub mod anytime;
pub mod bound;
mod control;
mod error;
mod graph;
mod heap;
mod lists;
mod meter;
pub mod paths;
mod problem;
mod proof;
pub mod recursion;
pub mod reward;
mod search;
pub mod tolerance;
pub mod tree;
pub mod walk;

pub use control::{Control, Stopped};
pub use error::Error;
pub use graph::{ArcId, Arcs, Graph, NONE, Node};
pub use lists::Lists;
pub use problem::{Goal, Problem, Score, Site, Track};
