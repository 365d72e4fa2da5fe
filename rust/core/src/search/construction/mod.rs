//! Building a tree from nothing, and cutting one down to its limits.

pub(super) mod grow;
pub(super) mod trim;
