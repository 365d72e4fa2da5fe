//! The usual rule for starting rounds: in turn from the best tree, gently, and from a new tree, hot.
//!
//! The first round is a descent from the best tree. Rounds then double in length, so that a short solve ends some.

use fastrand::Rng;

use super::rule::StartRule;
use crate::graph::NONE;
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::search::annealing::round::Schedule;
use crate::search::construction::grow::{grow, surcharged};
use crate::search::construction::trim::trim;
use crate::search::editor::Editor;
use crate::search::parameters::PARAMETERS;
use crate::tree::Tree;

pub(in crate::search) struct Alternating;

impl StartRule for Alternating {
    fn next(&mut self, round: u32, editor: &mut Editor, incumbent: &Incumbent, meter: &mut Meter) -> (Tree, Schedule) {
        let (problem, rng) = (editor.problem, &mut editor.rng);
        let (fewest, most) = (PARAMETERS.sweeps.0, PARAMETERS.sweeps.1);
        let sweeps = if round <= PARAMETERS.doubling_rounds {
            2.0 * 2_f64.powf(f64::from(round))
        } else {
            fewest * (most / fewest).powf(rng.f64())
        };
        let (tree, heat) = if round == 1 {
            (Tree::clone(&incumbent.best()), 0.0)
        } else if round.is_multiple_of(PARAMETERS.incumbent_period) {
            (Tree::clone(&incumbent.best()), PARAMETERS.incumbent_heat)
        } else {
            (incumbent.take_suggestion().unwrap_or_else(|| fresh(problem, rng, meter)), PARAMETERS.new_tree_heat)
        };
        let heat = heat * (2.0 * PARAMETERS.heat_spread * rng.f64() - PARAMETERS.heat_spread).exp();
        (tree, Schedule { sweeps, heat })
    }
}

/// A tree grown under disturbed costs, past its limits, and cut back.
pub(super) fn fresh(problem: &Problem, rng: &mut Rng, meter: &mut Meter) -> Tree {
    if problem.goal == Goal::Connect
        && rng.usize(..PARAMETERS.greedy_starts.1) > problem.terminals() / 2 + PARAMETERS.greedy_starts.0
    {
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
