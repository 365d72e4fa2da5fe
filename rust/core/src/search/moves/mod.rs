//! The moves of the local search. Each ruins a part of the tree and recreates it, as in Schrimpf and others.
//!
//! To add one, implement [`Move`] in a file of its own, and list it in [`MOVES`]. The search then learns by itself how
//! often to use it.

mod arc_exchange;
mod area;
mod branch_point;
mod exchange;
mod extend;
mod fork;
mod key_path;
mod key_vertex;
mod reroute;
mod star;

pub(super) use arc_exchange::Exchanges;

use super::editor::TreeEditor;
use super::energy::Energy;
use crate::meter::Meter;
use crate::problem::Problem;

pub(super) trait Move {
    /// Whether it can be of use on a problem.
    fn applies(_problem: &Problem) -> bool {
        true
    }

    /// Edits the tree, and says whether the result is a tree again. The caller then keeps or undoes the edits.
    fn attempt(editor: &mut TreeEditor, attempt: &Attempt, meter: &mut Meter) -> bool;
}

/// What one attempt at a move is given.
pub(super) struct Attempt<'a> {
    /// The prices of cost and load.
    pub energy: &'a Energy,
    /// About how many nodes to take apart.
    pub size: usize,
    /// How much more the tree may cost for the same reward, and still be accepted.
    pub leeway: f64,
    /// What the tree had [spent](TreeEditor::spent) before the move, plus the leeway.
    pub ceiling: f64,
    /// The mean of the leeway, for a move that tries many changes and draws one for each.
    pub temperature: f64,
}

/// A move's two functions. Calling one is the only dynamic step in a move.
#[derive(Clone, Copy)]
pub(super) struct ListedMove {
    pub applies: fn(&Problem) -> bool,
    pub attempt: fn(&mut TreeEditor, &Attempt, &mut Meter) -> bool,
}

const fn listed<M: Move>() -> ListedMove {
    ListedMove { applies: M::applies, attempt: M::attempt }
}

pub(super) const MOVES: &[ListedMove] = &[
    listed::<key_path::KeyPathExchange>(),
    listed::<key_vertex::KeyVertexElimination>(),
    listed::<area::AreaRebuild>(),
    listed::<branch_point::BranchPointInsertion>(),
    listed::<fork::ForkRebuild>(),
    listed::<star::StarRebuild>(),
    listed::<exchange::Exchange<true, false>>(),
    listed::<exchange::Exchange<false, true>>(),
    listed::<exchange::Exchange<true, true>>(),
    listed::<extend::Regrow<false>>(),
    listed::<extend::Regrow<true>>(),
    listed::<reroute::Reroute>(),
    listed::<arc_exchange::ArcExchange>(),
];
