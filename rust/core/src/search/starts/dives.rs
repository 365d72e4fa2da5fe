//! The rule for starting rounds where demands must be packed into branches of limited capacity.
//!
//! The branches that annealing meets are pooled. Most rounds start from a dive, which picks some of them by
//! [set partitioning](Partitioning), and the others from a new tree.

use super::alternating::{Alternating, fresh};
use super::rule::StartRule;
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::search::annealing::round::Schedule;
use crate::search::editing::forest::Forest;
use crate::search::editor::Editor;
use crate::search::parameters::PARAMETERS;
use crate::search::partitioning::Partitioning;
use crate::tree::Tree;

pub(in crate::search) struct Dives<'p>(pub Partitioning<'p>);

impl StartRule for Dives<'_> {
    fn next(&mut self, round: u32, editor: &mut Editor, incumbent: &Incumbent, meter: &mut Meter) -> (Tree, Schedule) {
        if round == 1 {
            return Alternating.next(round, editor, incumbent, meter);
        }
        let (problem, rng) = (editor.problem, &mut editor.rng);
        let dives = incumbent.solved() && round > 2 && !round.is_multiple_of(PARAMETERS.flows.new_tree_period);
        let (tree, sweeps, heat) = if dives {
            (
                self.0.dive(incumbent.loss(), rng, meter),
                PARAMETERS.flows.after_a_dive.0,
                PARAMETERS.flows.after_a_dive.1,
            )
        } else {
            let tree = fresh(problem, rng, meter);
            (
                tree,
                f64::from(round).powf(PARAMETERS.flows.from_a_new_tree.0 * rng.f64()),
                PARAMETERS.flows.from_a_new_tree.1,
            )
        };
        (tree, Schedule { sweeps, heat: heat * (PARAMETERS.flows.heat_spread * (2.0 * rng.f64() - 1.0)).exp() })
    }

    fn observe(&mut self, forest: &Forest, moves: u64, meter: &mut Meter) {
        if moves.is_multiple_of(2) {
            self.0.record(forest, meter);
        }
    }
}
