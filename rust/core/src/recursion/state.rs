//! What the threads of one recursion share, from one depth to the next.

use std::sync::atomic::{AtomicBool, AtomicU64};

use super::cache::Shared;
use super::frontier::{Frontier, Responsibilities};
use super::links::Row;
use super::pruning::Pruning;
use super::setup::Setup;
use crate::graph::Node;
use crate::problem::Problem;

/// The recursion on one problem, with the memo that its depths share.
pub struct Recursion {
    pub(super) problem: Problem,
    pub(super) setup: Setup,
    /// Whether a node has a weight, so that loads differ.
    pub(super) loaded: bool,
    pub(super) pruning: Option<Pruning>,
    pub(super) rows: Shared<Node, Row>,
    pub(super) memo: Shared<Call, Frontier>,
    pub(super) capped: AtomicBool,
    pub(super) calls: AtomicU64,
}

/// The arguments `r`, `k_r` (or `p_r`), `Y` and `i`. `B` and `L` are the target's limit, and `X` is in the scope.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Call {
    pub root: Node,
    pub label: f64,
    pub responsibilities: Responsibilities,
    pub level: usize,
}
