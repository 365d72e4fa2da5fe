//! The search for good trees: rounds of annealing from many starts, and recombination of the best.
//!
//! One set of moves serves every goal, reward and track. None of this is in the paper, but for `repair`.

mod anneal;
mod dials;
mod editor;
mod elite;
mod energy;
mod forest;
mod grow;
mod moves;
mod near;
mod pieces;
mod repair;
mod ruin;
mod scout;
mod trim;

use fastrand::Rng;

pub(crate) use grow::grow;
pub(crate) use trim::trim;

use crate::anytime::Board;
use crate::graph::Hop;
use crate::meter::Meter;
use crate::tree::Tree;
use crate::{Goal, NONE, Problem, paths};
use anneal::Round;
use editor::Editor;
use elite::Elite;

/// Grows a tree under some prices, and [descends](descend) from it briefly.
pub(crate) fn sketch(
    problem: &Problem,
    price: impl Fn(&Hop) -> f64,
    work: u64,
    rng: &mut Rng,
    meter: &mut Meter,
) -> Option<Tree> {
    let tree = trim(problem, grow(problem, price, 1.0 + rng.f64(), meter), meter);
    descend(problem, &tree, (3.0, work), rng.u64(..), meter)
}

/// Improves a tree for so many moves to each key node, or so much work. `None` if it ends infeasible.
pub(crate) fn descend(
    problem: &Problem,
    tree: &Tree,
    (sweeps, work): (f64, u64),
    seed: u64,
    meter: &mut Meter,
) -> Option<Tree> {
    meter.pass(1).ok()?;
    let mut editor = Editor::new(problem, seed);
    let mut round = Round::new(&mut editor, tree, sweeps, 0.0, meter)?;
    round.advance(&mut editor, meter.work().saturating_add(work), meter);
    round.best.is_finite().then(|| editor.forest.saved_tree())
}

pub(crate) struct Search<'p> {
    editor: Editor<'p>,
    round: Option<Round>,
    elite: Elite,
    pub rounds: u32,
    /// The work when the round began.
    began: u64,
}

impl<'p> Search<'p> {
    /// `repairs` is the share of moves that the recursive greedy makes.
    pub fn new(problem: &'p Problem, seed: u64, repairs: f64) -> Self {
        let mut editor = Editor::new(problem, seed);
        editor.repairs = repairs;
        Self { editor, round: None, elite: Elite::default(), rounds: 0, began: 0 }
    }

    /// Searches for about so much work, or to the end of a round.
    pub fn step(&mut self, board: &Board, work: u64, meter: &mut Meter) {
        let problem = self.editor.problem;
        meter.spend(100);
        let Some(mut round) = self.round.take().or_else(|| self.start(board, meter)) else { return };
        let work = work.max(100 * self.editor.forest.members().len() as u64);
        round.advance(&mut self.editor, meter.work() + work, meter);
        if !round.finished() {
            if round.best < board.loss() {
                board.offer(problem, self.editor.forest.saved_tree(), meter);
            }
            self.round = Some(round);
            return;
        }
        let tree = self.editor.forest.saved_tree();
        let loss = board.offer(problem, tree.clone(), meter);
        let allowance = (meter.work() - self.began) / 4;
        self.elite.recombine(problem, (tree, loss), board, allowance, &mut self.editor.rng, meter);
    }

    /// Rounds grow longer. They start in turn from the best tree, gently, and from a new tree, hot.
    fn start(&mut self, board: &Board, meter: &mut Meter) -> Option<Round> {
        let (problem, rng) = (self.editor.problem, &mut self.editor.rng);
        self.rounds += 1;
        self.began = meter.work();
        let sweeps =
            if self.rounds <= 9 { 2.0 * 2_f64.powf(f64::from(self.rounds)) } else { 40.0 * 40_f64.powf(rng.f64()) };
        let (tree, heat) = if self.rounds == 1 {
            (Tree::clone(&board.best()), 0.0)
        } else if self.rounds.is_multiple_of(3) {
            (Tree::clone(&board.best()), 0.08)
        } else {
            (board.take_suggestion().unwrap_or_else(|| fresh(problem, rng, meter)), 0.15)
        };
        let heat = heat * (2.4 * rng.f64() - 1.2).exp();
        Round::new(&mut self.editor, &tree, sweeps, heat, meter)
    }
}

/// A tree grown under disturbed costs, past its limits, and cut back.
fn fresh(problem: &Problem, rng: &mut Rng, meter: &mut Meter) -> Tree {
    if problem.goal == Goal::Connect && rng.usize(..200) > problem.terminals() / 2 + 80 {
        // The round then joins the required nodes in a random order, which varies the tree far more than noise does.
        return Tree::default();
    }
    let noise = rng.f64();
    let mut factors: Vec<f64> = problem.graph.nodes().map(|_| 1.0 + noise * rng.f64()).collect();
    // Greedy growth never pays for a long way to a rich district, so one such way is often made free.
    if let Some(far) = rng.choice(problem.earners().collect::<Vec<_>>()).filter(|_| rng.bool()) {
        let (paths, mut node) = (paths::cheapest_from_root(problem), far);
        while paths.parent[node as usize] != NONE {
            (factors[node as usize], node) = (0.0, problem.graph.tail(paths.parent[node as usize]));
        }
    }
    trim(problem, grow(problem, |hop| hop.cost * factors[hop.node as usize], 1.0 + rng.f64(), meter), meter)
}
