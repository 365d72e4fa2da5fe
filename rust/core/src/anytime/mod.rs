//! The anytime solver: a first tree at once, and then search and proof side by side.

mod board;
mod crew;
mod log;

pub(crate) use board::Board;
pub use log::{Log, Moment};

use crate::bound;
use crate::meter::Meter;
use crate::proof::{self, Draft};
use crate::tree::Tree;
use crate::{Control, Goal, Problem, Stopped, search};
use crew::Crew;

#[derive(Clone, Debug)]
pub struct Settings {
    /// Stop once the tree and the bound are this close, as a share of the larger.
    pub gap: f64,
    pub seed: u64,
    /// A multiple of the usual work, where there is no time limit.
    pub effort: f64,
    /// The share of moves that the recursive greedy makes.
    pub repairs: f64,
    /// A feasible tree to start from.
    pub initial: Option<Tree>,
    /// A known bound on the loss.
    pub floor: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// `None` if no tree within the limits was found for the required nodes.
    pub tree: Option<Tree>,
    /// A bound on every tree's loss.
    pub floor: f64,
    /// Whether no tree is better than `tree`; without one, whether none exists.
    pub proven: bool,
    /// The nodes and arcs that the reduction tests left.
    pub reduced: (usize, usize),
    pub rounds: u32,
    pub branches: u64,
}

/// Solves a problem whose required nodes can be reached. After an oracle fails, nothing more is kept.
pub fn solve(problem: &Problem, settings: &Settings, log: &Log, control: &Control) -> Outcome {
    let meter = &mut Meter::new(control);
    let whole = Board::empty(problem);
    whole.raise_floor(settings.floor);
    let mut outcome =
        Outcome { reduced: (problem.graph.node_count(), problem.graph.arc_count()), ..Outcome::default() };
    let initial = settings.initial.as_ref().map(|tree| tree.pruned(problem, control));
    start(problem, &initial.unwrap_or_else(|| first_tree(problem, meter)), &whole, meter);
    whole.raise_floor(bound::simple(problem));
    log.note(control, &whole, 0.0);
    if !(log.within(settings.gap) || control.poll()) {
        // The reductions take a few times as long as this, and until they end no other tree is found.
        let allowance = 6 * problem.graph.arc_count() as u64;
        if let Some(tree) = search::descend(problem, &whole.best(), (1.0, allowance), settings.seed, meter) {
            whole.offer(problem, tree, meter);
            log.note(control, &whole, 0.0);
        }
    }
    if !(log.within(settings.gap) || control.poll()) {
        let mut draft = Draft::new(problem);
        if matches!(problem.goal, Goal::Earn { .. }) && whole.solved() {
            draft.require_dominant(-whole.loss());
        }
        match proof::reduce(draft, meter).and_then(|core| control.proceed().map(|()| core)) {
            Err(Stopped) => {}
            Ok(None) => whole.raise_floor(f64::INFINITY),
            Ok(Some(core)) => {
                outcome.reduced = (core.problem.graph.node_count(), core.problem.graph.arc_count());
                let board = Board::empty(&core.problem);
                let tree = search::trim(&core.problem, core.imitate(problem, &whole.best(), meter), meter);
                start(&core.problem, &tree, &board, meter);
                let crew = Crew { problem: &core.problem, offset: core.offset, board: &board, settings, log, control };
                (outcome.rounds, outcome.branches) = crew.work();
                if board.solved() && board.loss() + core.offset < whole.loss() {
                    whole.keep(core.lift(problem, &board.best()), board.loss() + core.offset);
                }
                whole.raise_floor(board.floor() + core.offset);
            }
        }
    }
    log.note(control, &whole, 0.0);
    let tree = whole.solved().then(|| whole.best().pruned(problem, control));
    Outcome { tree, floor: whole.floor(), proven: whole.closed(), ..outcome }
}

/// Offers a tree. If a deadline or the clock left it infeasible, the safest paths complete it.
fn start(problem: &Problem, tree: &Tree, board: &Board, meter: &mut Meter) {
    if board.offer(problem, tree.clone(), meter).is_infinite() {
        let safe = Tree::fallback(problem, meter.control);
        let both = Tree::spanning(problem, &[&tree.arcs[..], &safe.arcs].concat());
        for tree in [both.pruned(problem, meter.control), safe] {
            board.offer(problem, tree, meter);
        }
    }
}

fn first_tree(problem: &Problem, meter: &mut Meter) -> Tree {
    search::trim(problem, search::grow(problem, |hop| hop.cost, 1.0, meter), meter)
}
