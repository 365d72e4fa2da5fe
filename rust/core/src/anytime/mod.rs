//! The anytime solver: a first tree at once, and then search and proof side by side.

mod board;
mod crew;
mod log;

pub(crate) use board::Board;
pub use log::{Log, Moment};

use crate::bound::{self, Grain};
use crate::meter::Meter;
use crate::proof::{self, Draft};
use crate::tree::Tree;
use crate::{Control, Problem, search};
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
    pub tree: Tree,
    /// A bound on every tree's loss.
    pub floor: f64,
    /// The nodes and arcs that the reduction tests left.
    pub reduced: (usize, usize),
    pub rounds: u32,
    pub branches: u64,
}

/// Solves a feasible problem. The tree is feasible unless an oracle failed `control`.
pub fn solve(problem: &Problem, settings: &Settings, log: &Log, control: &Control) -> Outcome {
    let meter = &mut Meter::new(control);
    let whole = Board::new(Grain::of(problem), Tree::default(), f64::INFINITY);
    whole.raise_floor(settings.floor);
    let mut outcome = Outcome { reduced: (problem.graph.node_count(), problem.graph.arc_count()), ..Outcome::default() };
    let first = settings.initial.clone().unwrap_or_else(|| first_tree(problem, meter));
    if whole.offer(problem, first.clone(), meter).is_infinite() || control.failed() {
        // Only Ctrl-C and the time limit stop the first tree short, and a valid one is still owed.
        let loss = |tree: &Tree| tree.loss(problem);
        let tree = if loss(&first).is_finite() { first } else { Tree::fallback(problem, control) };
        whole.merge(&Board::new(Grain::of(problem), tree.clone(), loss(&tree).min(f64::MAX)));
    }
    whole.raise_floor(bound::simple(problem));
    log.note(control, whole.loss(), whole.floor());
    if !(log.within(settings.gap) || control.poll())
        && let Some(core) = proof::reduce(Draft::new(problem), meter).filter(|_| !control.poll())
    {
        outcome.reduced = (core.problem.graph.node_count(), core.problem.graph.arc_count());
        let shadow = core.shadow(problem, &whole.best());
        let start = search::grow(&core.problem, |hop| if shadow[hop.arc as usize] { 0.0 } else { hop.cost }, 1.0, meter);
        let board = Board::new(Grain::of(&core.problem), Tree::default(), f64::INFINITY);
        if board.offer(&core.problem, search::trim(&core.problem, start, meter), meter).is_infinite() && !control.poll() {
            board.offer(&core.problem, Tree::fallback(&core.problem, control), meter);
        }
        let crew = Crew { problem: &core.problem, offset: core.offset, board: &board, settings, log, control };
        (outcome.rounds, outcome.branches) = crew.work();
        if board.loss() + core.offset < whole.loss() {
            // The board took no tree after a failure, so its loss stands without asking an oracle again.
            whole.merge(&Board::new(Grain::of(problem), core.lift(problem, &board.best()), board.loss() + core.offset));
        }
        whole.raise_floor(board.floor() + core.offset);
    }
    log.note(control, whole.loss(), whole.floor());
    Outcome { tree: whole.best().pruned(problem, control), floor: whole.floor(), ..outcome }
}

fn first_tree(problem: &Problem, meter: &mut Meter) -> Tree {
    search::trim(problem, search::grow(problem, |hop| hop.cost, 1.0, meter), meter)
}
