//! The searches for paths: backward from a node that needs a parent, and forward from the tree to new reward.

pub(super) mod backward;
pub(super) mod forward;
pub(super) mod router;
