//! The local search: rounds of simulated annealing over ruin-and-recreate moves, from many starts.
//!
//! One set of moves serves every goal, reward and track. None of this is in the paper, but for `repair`.
//!
//! A *key node* of a tree is its root, a branch point, or a node that is required or earns. A *key path* runs from one key
//! node to the next. In the middle of a move, a subtree that has lost its path from the root is an *orphan*.

mod anneal;
mod backward;
mod branches;
mod components;
mod editor;
mod energy;
mod estimates;
mod forest;
mod grow;
mod loading;
mod moves;
mod neighbours;
mod parameters;
mod partitioning;
mod recreate;
mod repair;
mod roulette;
mod ruin;
mod starts;
mod substitutes;
#[cfg(test)]
mod tests;
mod trim;
mod weighting;

use fastrand::Rng;

pub(crate) use grow::{grow, surcharged};
pub(crate) use trim::trim;
pub(crate) use weighting::RowWeighting;

use anneal::Annealing;
use editor::TreeEditor;
use parameters::PARAMETERS;
use partitioning::Partitioning;

use starts::DenseStarts;

use crate::graph::{Hop, NONE};
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::tree::Tree;

/// Grows a tree under some prices, and [descends](descend) from it briefly.
pub(crate) fn guided_tree(
    problem: &Problem,
    price: impl Fn(&Hop) -> f64,
    work: u64,
    rng: &mut Rng,
    meter: &mut Meter,
) -> Option<Tree> {
    let tree = trim(problem, grow(problem, price, 1.0 + rng.f64(), meter), meter);
    descend(problem, &tree, (PARAMETERS.guided_sweeps, work), rng.u64(..), meter)
}

/// A tree for a dense reward: the required nodes, and then the densest path each time. `None` if those do not fit.
pub(crate) fn densest_paths(problem: &Problem, seed: u64, meter: &mut Meter) -> Option<Tree> {
    TreeEditor::new(problem, seed).build(&Tree::default(), PARAMETERS.first_overhead, 0.0, meter)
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
    let mut editor = TreeEditor::new(problem, seed);
    let mut round = Annealing::new(&mut editor, tree, sweeps, 0.0, meter)?;
    round.advance(&mut editor, meter.work().saturating_add(work), meter);
    round.best.is_finite().then(|| editor.forest.saved_tree())
}

/// The best tree of a round that has ended.
pub(crate) struct RoundResult {
    pub tree: Tree,
    pub loss: f64,
    /// The work that the round took.
    pub work: u64,
}

/// One thread's search, which can be paused after any move.
pub(crate) struct Search<'p> {
    editor: TreeEditor<'p>,
    round: Option<Annealing>,
    starts: DenseStarts,
    pub rounds: u32,
    /// The work when the round began.
    began: u64,
}

impl<'p> Search<'p> {
    /// `repairs` is the share of moves that the recursive greedy makes.
    pub fn new(problem: &'p Problem, seed: u64, repairs: f64) -> Self {
        let mut editor = TreeEditor::new(problem, seed);
        editor.repairs = repairs;
        editor.partitioning = Partitioning::new(problem, &mut editor.rng);
        Self { editor, round: None, starts: DenseStarts::default(), rounds: 0, began: 0 }
    }

    pub fn rng(&mut self) -> &mut Rng {
        &mut self.editor.rng
    }

    /// Searches for about so much work, or to the end of a round, and offers the incumbent what it finds.
    pub fn step(&mut self, incumbent: &Incumbent, work: u64, meter: &mut Meter) -> Option<RoundResult> {
        let problem = self.editor.problem;
        meter.spend(100);
        let mut round = self.round.take().or_else(|| self.start(incumbent, meter))?;
        let work = work.max(PARAMETERS.work_per_member * self.editor.forest.members().len() as u64);
        round.advance(&mut self.editor, meter.work() + work, meter);
        if !round.finished() {
            if round.best < incumbent.loss() {
                incumbent.offer(problem, self.editor.forest.saved_tree(), meter);
            }
            self.round = Some(round);
            return None;
        }
        let tree = self.editor.forest.saved_tree();
        let loss = incumbent.offer(problem, tree.clone(), meter);
        if problem.dense {
            self.starts.record(&tree, loss);
        }
        Some(RoundResult { tree, loss, work: meter.work() - self.began })
    }

    /// Rounds grow longer. They start in turn from the best tree, gently, and from a new tree, hot.
    fn start(&mut self, incumbent: &Incumbent, meter: &mut Meter) -> Option<Annealing> {
        self.rounds += 1;
        self.began = meter.work();
        self.editor.known_loss = if incumbent.solved() { incumbent.loss() } else { 0.0 };
        if self.editor.problem.dense {
            let (tree, sweeps) = self.starts.next(&mut self.editor, incumbent, meter);
            let heat = PARAMETERS.dense_heat * (PARAMETERS.heat_spread * (2.0 * self.editor.rng.f64() - 1.0)).exp();
            return Annealing::new(&mut self.editor, &tree, sweeps, heat, meter);
        }
        let (problem, rng) = (self.editor.problem, &mut self.editor.rng);
        if let Some(partitioning) = self.editor.partitioning.as_mut().filter(|_| self.rounds > 1) {
            let settings = &PARAMETERS.flows;
            let dives = incumbent.solved() && self.rounds > 2 && !self.rounds.is_multiple_of(settings.new_tree_period);
            let (tree, (sweeps, heat)) = if dives {
                (partitioning.dive(incumbent.loss(), rng, meter), settings.after_a_dive)
            } else {
                let (growth, heat) = settings.from_a_new_tree;
                (fresh(problem, rng, meter), (f64::from(self.rounds).powf(growth * rng.f64()), heat))
            };
            let heat = heat * (settings.heat_spread * (2.0 * rng.f64() - 1.0)).exp();
            return Annealing::new(&mut self.editor, &tree, sweeps, heat, meter);
        }
        let (fewest, most) = PARAMETERS.sweeps;
        let sweeps = if self.rounds <= PARAMETERS.doubling_rounds {
            2.0 * 2_f64.powf(f64::from(self.rounds))
        } else {
            fewest * (most / fewest).powf(rng.f64())
        };
        let (tree, heat) = if self.rounds == 1 {
            (Tree::clone(&incumbent.best()), 0.0)
        } else if self.rounds.is_multiple_of(PARAMETERS.incumbent_period) {
            (Tree::clone(&incumbent.best()), PARAMETERS.incumbent_heat)
        } else {
            (incumbent.take_suggestion().unwrap_or_else(|| fresh(problem, rng, meter)), PARAMETERS.new_tree_heat)
        };
        let heat = heat * (2.0 * PARAMETERS.heat_spread * rng.f64() - PARAMETERS.heat_spread).exp();
        Annealing::new(&mut self.editor, &tree, sweeps, heat, meter)
    }
}

/// A tree grown under disturbed costs, past its limits, and cut back.
fn fresh(problem: &Problem, rng: &mut Rng, meter: &mut Meter) -> Tree {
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
