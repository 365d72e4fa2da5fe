//! The usual rule for starting rounds: in turn from the best tree, gently, and from a new tree, hot.
//!
//! The first round is a descent from the best tree. Rounds then double in length, so that a short solve ends some.

use fastrand::Rng;

use super::rule::StartRule;
use crate::graph::NONE;
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::search::annealing::log_uniform;
use crate::search::annealing::round::Schedule;
use crate::search::construction::grow::{grow, surcharged};
use crate::search::construction::trim::trim;
use crate::search::editor::Editor;
use crate::tree::Tree;

pub(in crate::search) struct StartsParameters {
    /// Rounds double in length this many times, so that a short solve still ends some.
    doubling_rounds: u32,
    /// The fewest sweeps in a later round. A *sweep* is one move for each key node.
    least_sweeps: f64,
    /// The most sweeps in a later round. The number is drawn evenly on a log scale.
    most_sweeps: f64,
    /// One round in so many starts from the best tree, and the others from a new one.
    incumbent_period: u32,
    /// The share of moves that go uphill at first, in a round from the best tree.
    incumbent_heat: f64,
    /// The share of moves that go uphill at first, in a round from a new tree.
    pub new_tree_heat: f64,
    /// A round's heat is multiplied by a random factor of up to e to this power, or divided by it.
    pub heat_spread: f64,
    /// A new Steiner tree is grown greedily on so many of `tickets`, and one more for every two terminals.
    greedy_tickets: usize,
    /// On the other tickets, the terminals are joined in a random order.
    tickets: usize,
}

pub(in crate::search) const STARTS: StartsParameters = StartsParameters {
    doubling_rounds: 9,
    least_sweeps: 40.0,
    most_sweeps: 1600.0,
    incumbent_period: 3,
    incumbent_heat: 0.08,
    new_tree_heat: 0.15,
    heat_spread: 1.2,
    greedy_tickets: 80,
    tickets: 200,
};

pub(in crate::search) struct Alternating;

impl StartRule for Alternating {
    fn next(&mut self, round: u32, editor: &mut Editor, incumbent: &Incumbent, meter: &mut Meter) -> (Tree, Schedule) {
        let (problem, rng) = (editor.problem, &mut editor.rng);
        let sweeps = if round <= STARTS.doubling_rounds {
            2.0 * 2_f64.powf(f64::from(round))
        } else {
            log_uniform(STARTS.least_sweeps, STARTS.most_sweeps, rng)
        };
        let (tree, heat) = if round == 1 {
            (Tree::clone(&incumbent.best()), 0.0)
        } else if round.is_multiple_of(STARTS.incumbent_period) {
            (Tree::clone(&incumbent.best()), STARTS.incumbent_heat)
        } else {
            (incumbent.take_suggestion().unwrap_or_else(|| fresh(problem, rng, meter)), STARTS.new_tree_heat)
        };
        let heat = heat * (2.0 * STARTS.heat_spread * rng.f64() - STARTS.heat_spread).exp();
        (tree, Schedule { sweeps, heat })
    }
}

/// A tree grown under disturbed costs, past its limits, and cut back.
pub(super) fn fresh(problem: &Problem, rng: &mut Rng, meter: &mut Meter) -> Tree {
    if problem.goal == Goal::Connect && rng.usize(..STARTS.tickets) > problem.terminals() / 2 + STARTS.greedy_tickets {
        // The round then joins the required nodes in a random order, which varies the tree far more than noise does.
        return Tree::default();
    }
    let noise = rng.f64();
    let mut factors: Vec<f64> = problem.graph.nodes().map(|_| 1.0 + noise * rng.f64()).collect();
    // Greedy growth never pays for a long way to a rich district, so one such way is often made free.
    if let Some(far) = rng.choice(problem.earners().collect::<Vec<_>>()).filter(|_| rng.bool()) {
        let (paths, mut node) = (problem.cheapest_paths(), far);
        while paths.parent[node as usize] != NONE {
            (factors[node as usize], node) = (0.0, problem.graph.tail(paths.parent[node as usize]));
        }
    }
    let surcharged = surcharged(problem);
    trim(problem, grow(problem, |hop| surcharged(hop) * factors[hop.node as usize], 1.0 + rng.f64(), meter), meter)
}
