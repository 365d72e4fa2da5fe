//! The methods that raise the bound of a branch node. A node holds one at a time.
//!
//! Every node starts with dual ascent, which applies to all problems. To add a method that takes over from it, implement
//! [`Bounding`] in a file of its own, and list it in [`BOUNDINGS`].

mod blends;
mod cables;
mod capacities;
mod flows;
mod method;
mod state;

pub(super) use blends::Blends;
pub(super) use method::{Bounding, Descent, Outlook, Raised};
pub(crate) use method::{Effort, Workspace};
pub(crate) use state::DualState;

use crate::problem::Problem;

pub(crate) struct ListedBounding {
    /// What the strategy's description calls it.
    pub name: &'static str,
    pub suits: fn(&Problem) -> bool,
    pub(super) start: fn(&DualState, Effort) -> Option<Box<dyn Bounding>>,
}

const fn listed<B: Bounding + 'static>(name: &'static str) -> ListedBounding {
    ListedBounding { name, suits: B::suits, start: |state, effort| Some(Box::new(B::start(state, effort)?)) }
}

/// The first that can start at a node does.
pub(crate) const BOUNDINGS: &[ListedBounding] = &[
    listed::<capacities::CapacityBound>("capacity bound"),
    listed::<cables::CableBound>("cable relaxation"),
    listed::<flows::FlowBound>("flow relaxation"),
];
