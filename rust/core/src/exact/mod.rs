//! The exact methods: branch and bound on dual ascent, and beside it a dynamic program over subsets of the terminals.
//!
//! Both work in steps, and raise the incumbent's bound as they go, so that they may be stopped at any time.

mod branch_and_bound;
pub(crate) mod branching;
mod heuristics;
mod multiflow;
mod node;
mod parameters;
mod queue;
mod restart;
mod subsets;

pub(crate) use branch_and_bound::BranchAndBound;
pub(crate) use node::{BranchNode, Workspace};
pub(crate) use parameters::Effort;
pub(crate) use queue::NodeQueue;
#[cfg(test)]
pub(crate) use subsets::{SubsetProgram, SubsetProgress};
