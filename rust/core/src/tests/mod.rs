//! Each part of the crate alone, against brute force.
//!
//! In a whole solve the search finds a small case's optimum at once, which would hide a test or a bound that cuts it off.

pub(crate) mod cases;
mod delays;
mod exact;
mod guarantees;
mod multiflow;
mod overlap;
mod primal_dual;
mod reductions;
mod rewards;
mod stops;
mod towns;
pub(crate) mod undirected;
mod weighting;
