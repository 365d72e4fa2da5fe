//! A network with flows, seen as a town: a small graph of crossings and streets, with dead ends hanging from it.
//!
//! A dead end can be fed in one way only, and a street from one end or from both. So what each can cost is a short
//! table over its load, and only the graph of crossings is left to decide.

mod choices;
mod skeleton;
mod subtree;
mod tables;
mod tariff;

pub(crate) use choices::Choice;
pub(crate) use skeleton::{Limits, Skeleton, Street};
pub(crate) use subtree::best_subtree;
pub(crate) use tables::{StreetTable, Tables};
pub(crate) use tariff::Tariff;
