//! The moves of the local search. Most ruin a part of the tree and recreate it, as in Schrimpf and others.
//!
//! To add one, implement [`Move`] in a file of its own, and list it in [`MOVES`]. The search then learns by itself how
//! often to use it.

mod arc_exchange;
mod area;
pub(super) mod attempt;
mod branch_point;
mod exchange;
mod fork;
mod key_path;
mod key_vertex;
mod regrow;
mod reroute;
mod star;

use attempt::Move;

use crate::problem::Problem;

/// The problems for which the strategy takes a move.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    /// All of them.
    General,
    /// Problems with a dense reward, where a path is chosen for what it passes.
    DenseReward,
    /// Problems in which most nodes have a demand, and capacities bind.
    Packing,
}

pub(crate) struct ListedMove {
    /// What the strategy's description calls it.
    pub name: &'static str,
    pub family: Family,
    pub applies: fn(&Problem) -> bool,
    pub(super) make: fn() -> Box<dyn Move>,
}

const fn listed<M: Move + Default + 'static>(name: &'static str, family: Family) -> ListedMove {
    ListedMove { name, family, applies: M::applies, make: || Box::<M>::default() }
}

pub(crate) const MOVES: &[ListedMove] = &[
    listed::<key_path::KeyPathExchange>("key-path exchange", Family::General),
    listed::<key_vertex::KeyVertexElimination>("key-vertex elimination", Family::General),
    listed::<area::AreaRebuild>("area rebuild", Family::General),
    listed::<branch_point::BranchPointInsertion>("branch-point insertion", Family::General),
    listed::<fork::ForkRebuild>("fork rebuild", Family::General),
    listed::<star::StarRebuild>("star rebuild", Family::General),
    listed::<exchange::DropSubtree>("drop", Family::General),
    listed::<exchange::AddNode>("add", Family::General),
    listed::<regrow::Regrow>("regrow", Family::DenseReward),
    listed::<reroute::Reroute>("reroute", Family::DenseReward),
    listed::<arc_exchange::ArcExchange>("arc exchange", Family::Packing),
];
