//! The rule for starting rounds where demands must be packed into branches of limited capacity.
//!
//! The branches that annealing meets are pooled. Most rounds start from a dive, which picks some of them by
//! [set partitioning](Partitioning), and the others from a new tree.

use super::alternating::{Alternating, STARTS, fresh};
use super::rule::StartRule;
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::search::annealing::round::Schedule;
use crate::search::editing::forest::Forest;
use crate::search::editor::Editor;
use crate::search::partitioning::Partitioning;
use crate::tree::Tree;

struct DivesParameters {
    /// One round in so many starts from a new tree, and the others from a dive.
    new_tree_period: u32,
    /// A round from a new tree has the number of rounds so far, to at most this power, for its sweeps.
    new_tree_sweep_power: f64,
    /// The sweeps of a round from a dive.
    dive_sweeps: f64,
    /// The heat of a round from a dive.
    dive_heat: f64,
    /// A round's heat is multiplied by a random factor of up to e to this power, or divided by it.
    heat_spread: f64,
}

const DIVES: DivesParameters = DivesParameters {
    new_tree_period: 4,
    new_tree_sweep_power: 0.8,
    dive_sweeps: 0.35,
    dive_heat: 0.04,
    heat_spread: 0.3,
};

pub(in crate::search) struct Dives<'p>(pub Partitioning<'p>);

impl StartRule for Dives<'_> {
    fn next(&mut self, round: u32, editor: &mut Editor, incumbent: &Incumbent, meter: &mut Meter) -> (Tree, Schedule) {
        if round == 1 {
            return Alternating.next(round, editor, incumbent, meter);
        }
        let (problem, rng) = (editor.problem, &mut editor.rng);
        let dives = incumbent.solved() && round > 2 && !round.is_multiple_of(DIVES.new_tree_period);
        let (tree, sweeps, heat) = if dives {
            (self.0.dive(incumbent.loss(), rng, meter), DIVES.dive_sweeps, DIVES.dive_heat)
        } else {
            let tree = fresh(problem, rng, meter);
            (tree, f64::from(round).powf(DIVES.new_tree_sweep_power * rng.f64()), STARTS.new_tree_heat)
        };
        (tree, Schedule { sweeps, heat: heat * (DIVES.heat_spread * (2.0 * rng.f64() - 1.0)).exp() })
    }

    fn observe(&mut self, forest: &Forest, moves: u64, meter: &mut Meter) {
        if moves.is_multiple_of(2) {
            self.0.record(forest, meter);
        }
    }
}
