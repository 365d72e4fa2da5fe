//! The steps from which moves are made: taking a part of the tree apart, and the ways to make it whole again.

pub(super) mod densest;
pub(super) mod recreate;
pub(super) mod repair;
pub(super) mod ruin;
