//! The exact methods: branch and bound on dual ascent, and beside it a dynamic program over subsets of the terminals.
//!
//! Both work in steps, and raise the incumbent's bound as they go, so that they may be stopped at any time.

mod bounding;
mod branch_and_bound;
mod branching;
mod heuristics;
mod node;
mod plan;
mod queue;
mod restart;
mod subsets;

pub(crate) use bounding::{BOUNDINGS, Effort, Workspace};
pub(crate) use branch_and_bound::BranchAndBound;
pub(crate) use node::{BranchNode, DUAL_ASCENT};
pub(crate) use plan::ExactPlan;
pub(crate) use queue::NodeQueue;
pub(crate) use subsets::SubsetProgram;
#[cfg(test)]
pub(crate) use subsets::SubsetProgress;
