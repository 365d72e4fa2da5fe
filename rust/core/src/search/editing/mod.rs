//! The tree under edit, and what is known about the nodes around it.

pub(super) mod components;
pub(super) mod draft;
pub(super) mod estimates;
pub(super) mod forest;
mod loading;
pub(super) mod neighbours;
pub(super) mod substitutes;
