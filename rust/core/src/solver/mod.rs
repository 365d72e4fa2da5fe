//! The anytime solver: a first tree at once, then the reduction tests, and then search and proof side by side.
//!
//! This is the only layer that knows both the search and the exact methods.

#[doc(hidden)]
pub mod blind;
mod history;
mod parameters;
mod proof;
mod pruned;
mod recombination;
mod searcher;
mod windows;
mod workers;

pub use history::{History, Moment};
pub use pruned::RewardBound;

use std::sync::OnceLock;

use parameters::PARAMETERS;
use workers::Workers;

use crate::control::{Control, Stopped};
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site};
use crate::reduce::{Presolver, ReducedProblem};
use crate::tolerance::MARGIN;
use crate::tree::Tree;
use crate::{bound, reduce, search};

/// What a caller may choose. The time limit and the threads are the [`Control`]'s.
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
    pub bound: f64,
    /// What the caller adds to every loss. The history, and so the gap, count it.
    pub offset: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { gap: 0.0, seed: 0, effort: 1.0, repairs: 0.0, initial: None, bound: f64::NEG_INFINITY, offset: 0.0 }
    }
}

/// What a solve has found, and how much it did.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// `None` if no tree within the limits was found for the required nodes.
    pub tree: Option<Tree>,
    /// A bound on every tree's loss.
    pub bound: f64,
    /// Whether no tree is better than `tree`; without one, whether none exists.
    pub proven: bool,
    /// The nodes and arcs that the reduction tests left.
    pub reduced: (usize, usize),
    pub rounds: u32,
    pub branches: u64,
}

/// Solves a problem whose required nodes can be reached. After an oracle fails, nothing more is kept.
pub fn solve(problem: &Problem, settings: &Settings, history: &History, control: &Control) -> Outcome {
    let meter = &mut Meter::new(control);
    let whole = Incumbent::empty(problem);
    whole.raise_bound(settings.bound);
    let mut outcome =
        Outcome { reduced: (problem.graph.node_count(), problem.graph.arc_count()), ..Outcome::default() };
    let initial = settings.initial.as_ref().map(|tree| tree.pruned(problem, control));
    start(problem, &initial.unwrap_or_else(|| first_tree(problem, meter)), &whole, meter);
    if let Some(outcome) = without_huge_prizes(problem, &whole, settings, history, control) {
        return outcome;
    }
    whole.raise_bound(bound::quick(problem));
    history.note(control, &whole, settings.offset);
    if !(history.within(settings.gap) || control.poll()) {
        let allowance = PARAMETERS.first_descent * problem.graph.arc_count() as u64;
        if let Some(tree) = search::descend(problem, &whole.best(), (1.0, allowance), settings.seed, meter) {
            whole.offer(problem, tree, meter);
            history.note(control, &whole, settings.offset);
        }
    }
    if !(history.within(settings.gap) || control.poll()) {
        let known_reward = (matches!(problem.goal, Goal::Earn { .. }) && whole.solved()).then(|| -whole.loss());
        let reduced = presolve_beside_search(problem, known_reward, &whole, settings, meter);
        history.note(control, &whole, settings.offset);
        match reduced.and_then(|core| control.proceed().map(|()| core)) {
            Err(Stopped) => {}
            Ok(None) => whole.raise_bound(f64::INFINITY),
            Ok(Some(core)) => {
                outcome.reduced = (core.problem.graph.node_count(), core.problem.graph.arc_count());
                let incumbent = Incumbent::empty(&core.problem);
                incumbent.raise_bound(whole.bound() - core.offset - MARGIN * core.offset);
                let tree = search::trim(&core.problem, core.project(problem, &whole.best(), meter), meter);
                start(&core.problem, &tree, &incumbent, meter);
                let workers = Workers {
                    problem: &core.problem,
                    offset: core.offset + settings.offset,
                    incumbent: &incumbent,
                    settings,
                    history,
                    control,
                };
                (outcome.rounds, outcome.branches) = workers.work();
                if incumbent.solved() && incumbent.loss() + core.offset < whole.loss() {
                    whole.keep(core.lift(problem, &incumbent.best()), incumbent.loss() + core.offset);
                }
                whole.raise_bound(incumbent.bound() + core.offset);
            }
        }
    }
    if let Some(outcome) = without_huge_prizes(problem, &whole, settings, history, control) {
        return outcome;
    }
    history.note(control, &whole, settings.offset);
    let tree = whole.solved().then(|| whole.best().pruned(problem, control));
    Outcome { tree, bound: whole.bound(), proven: whole.closed(), ..outcome }
}

/// The reduction tests. Where they take a good part of a time limit, another thread searches the whole meanwhile.
fn presolve_beside_search(
    problem: &Problem,
    known_reward: Option<f64>,
    whole: &Incumbent,
    settings: &Settings,
    meter: &mut Meter,
) -> Result<Option<ReducedProblem>, Stopped> {
    let control = meter.control;
    let worthwhile = problem.graph.arc_count() > PARAMETERS.searched_unreduced.0
        && problem.graph.arc_count() < PARAMETERS.searched_unreduced.1
        && !problem.reward.slow();
    if control.threads() < 2 || control.remaining().is_none() || !worthwhile {
        return reduce::presolve(Presolver::new(problem), known_reward, meter);
    }
    let reduced = OnceLock::new();
    control.in_parallel(2, |worker| {
        let meter = &mut Meter::new(control);
        if worker == 0 {
            reduced.get_or_init(|| reduce::presolve(Presolver::new(problem), known_reward, meter));
        } else if reduced.get().is_none() {
            let mut search = search::Search::new(problem, settings.seed, settings.repairs);
            while reduced.get().is_none() && !meter.expired() {
                search.step(whole, PARAMETERS.slice, meter);
            }
        }
    });
    reduced.into_inner().unwrap_or(Err(Stopped))
}

/// If some prize dwarfs a tree's loss, the problem with the prizes above that loss required in place of counted.
///
/// Beside such a prize, a loss is the difference of two huge sums, and neither it nor a bound can be trusted.
fn with_huge_prizes_required(problem: &Problem, loss: f64) -> Option<Problem> {
    let most = loss + MARGIN * problem.full.value;
    let dwarfs = |site: &Site| site.worth > PARAMETERS.huge_prize * most;
    if !(problem.goal == Goal::Collect && problem.reward.additive() && problem.sites.iter().any(dwarfs)) {
        return None;
    }
    let mut simpler = problem.clone();
    simpler.require_sure_prizes(|_| most);
    Some(simpler)
}

/// Starts again if some prize dwarfs the best loss.
fn without_huge_prizes(
    problem: &Problem,
    incumbent: &Incumbent,
    settings: &Settings,
    history: &History,
    control: &Control,
) -> Option<Outcome> {
    let simpler = with_huge_prizes_required(problem, incumbent.loss())?;
    history.clear();
    Some(solve(
        &simpler,
        &Settings { initial: Some(Tree::clone(&incumbent.best())), ..settings.clone() },
        history,
        control,
    ))
}

/// Offers a tree. If a deadline or the clock left it infeasible, the safest paths complete it.
fn start(problem: &Problem, tree: &Tree, incumbent: &Incumbent, meter: &mut Meter) {
    if incumbent.offer(problem, tree.clone(), meter).is_infinite() {
        let safe = Tree::fallback(problem, meter.control);
        let both = Tree::spanning(problem, &[&tree.arcs[..], &safe.arcs].concat());
        for tree in [both.pruned(problem, meter.control), safe] {
            incumbent.offer(problem, tree, meter);
        }
    }
}

fn first_tree(problem: &Problem, meter: &mut Meter) -> Tree {
    if problem.dense {
        return search::densest_paths(problem, 0, meter).unwrap_or_default();
    }
    search::trim(problem, search::grow(problem, search::surcharged(problem), 1.0, meter), meter)
}
