//! The anytime solver: a first tree at once, then the reduction tests, and then search and proof side by side.
//!
//! This is the only layer that knows both the search and the exact methods. `strategy.rs` chooses what runs, and
//! `phases.rs` runs it.

#[doc(hidden)]
pub mod blind;
mod distance_network;
mod history;
mod huge_prizes;
mod interface;
mod phases;
mod pricing;
mod projection;
mod proof;
mod pruned;
mod recombination;
mod searcher;
mod strategy;
mod windows;
mod workers;

pub use history::{History, Moment};
pub use interface::{Outcome, Settings};
pub use phases::{solve, solve_without};
pub use pruned::RewardBound;
#[cfg(test)]
pub(crate) use {phases::solve_by, strategy::Strategy, strategy::Traits};
