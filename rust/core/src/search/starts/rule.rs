//! What a rule for starting rounds is.

use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::search::annealing::round::Schedule;
use crate::search::editing::forest::Forest;
use crate::search::editor::Editor;
use crate::tree::Tree;

pub(in crate::search) trait StartRule: Send {
    /// The tree from which a round starts, and how that round is to run. Rounds are numbered from 1.
    fn next(&mut self, round: u32, editor: &mut Editor, incumbent: &Incumbent, meter: &mut Meter) -> (Tree, Schedule);

    /// Sees the tree after so many moves of a round.
    fn observe(&mut self, _forest: &Forest, _moves: u64, _meter: &mut Meter) {}

    /// Takes the best tree of a round that has ended.
    fn record(&mut self, _tree: &Tree, _loss: f64) {}
}
