//! The phases of a solve, in their order.

use std::sync::OnceLock;

use super::history::History;
use super::huge_prizes::with_huge_prizes_required;
use super::interface::{Outcome, Settings};
use super::projection::project;
use super::strategy::{FirstTree, Strategy, Traits};
use super::workers::{WORKERS, Workers};
use super::{distance_network, pricing};
use crate::control::{Control, Stopped, lock};
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::reduce::{Presolver, ReducedProblem};
use crate::tolerance::MARGIN;
use crate::tree::Tree;
use crate::{bound, reduce, search};

struct PhasesParameters {
    /// The work, for each arc, of the descent that comes before the reductions. They take a few times as long, and
    /// until they end no other tree is found.
    descent_work_per_arc: u64,
}

const PHASES: PhasesParameters = PhasesParameters { descent_work_per_arc: 6 };

/// Solves a problem whose required nodes can be reached. After an oracle fails, nothing more is kept.
pub fn solve(problem: &Problem, settings: &Settings, history: &History, control: &Control) -> Outcome {
    solve_without(problem, &[], settings, history, control)
}

/// [`solve`] with some parts switched off, to measure what they are worth. They are named as in [`Outcome::strategy`].
#[doc(hidden)]
pub fn solve_without(
    problem: &Problem,
    parts: &[String],
    settings: &Settings,
    history: &History,
    control: &Control,
) -> Outcome {
    let outcome =
        solve_by(problem, Strategy::for_first_tree(problem, Traits::of(problem), parts), settings, history, control);
    let mut tallies = std::mem::take(&mut *lock(&control.tallies));
    tallies.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
    Outcome { tallies, ..outcome }
}

pub(crate) fn solve_by(
    problem: &Problem,
    strategy: Strategy,
    settings: &Settings,
    history: &History,
    control: &Control,
) -> Outcome {
    let (whole, meter) = (Incumbent::empty(problem), &mut Meter::new(control));
    let solve = Solve { problem, strategy, settings, history, control, whole: &whole };
    let reduced = (problem.graph.node_count(), problem.graph.arc_count());
    let mut outcome = Outcome { reduced, strategy: strategy.description(), ..Outcome::default() };
    whole.raise_bound(settings.bound, meter);
    meter.as_part("first tree", |meter| solve.first_tree(meter));
    if let Some(outcome) = solve.without_huge_prizes() {
        return outcome;
    }
    meter.as_part("quick bounds", |meter| whole.raise_bound(bound::best_quick(problem, strategy.quick_bounds), meter));
    if solve.goes_on() && strategy.first_descent {
        meter.as_part("first descent", |meter| solve.first_descent(meter));
    }
    if solve.goes_on() {
        let solve = Solve { strategy: strategy.chosen_again(problem), ..solve };
        outcome.strategy = solve.strategy.description();
        let reduced = meter.as_part("reductions", |meter| solve.reduce(meter));
        history.note(control, &whole, settings.offset);
        match reduced.and_then(|core| control.proceed().map(|()| core)) {
            Err(Stopped) => {}
            Ok(None) => whole.raise_bound(f64::INFINITY, meter),
            Ok(Some(core)) => outcome = solve.search_and_prove(&core, meter),
        }
    }
    if let Some(outcome) = solve.without_huge_prizes() {
        return outcome;
    }
    history.note(control, &whole, settings.offset);
    let tree = whole.solved().then(|| whole.best().pruned(problem, control));
    Outcome { tree, bound: whole.bound(), proven: whole.closed(), ..outcome }
}

/// What the phases share.
struct Solve<'a> {
    problem: &'a Problem,
    strategy: Strategy<'a>,
    settings: &'a Settings,
    history: &'a History,
    control: &'a Control,
    /// The best tree and bound of the whole problem.
    whole: &'a Incumbent,
}

impl Solve<'_> {
    /// Notes the progress, and says whether both a gap and some time are left.
    fn goes_on(&self) -> bool {
        self.history.note(self.control, self.whole, self.settings.offset);
        !(self.history.within(self.settings.gap) || self.control.poll())
    }

    fn first_tree(&self, meter: &mut Meter) {
        let problem = self.problem;
        let tree = match (&self.settings.initial, self.strategy.first_tree) {
            (Some(tree), _) => tree.pruned(problem, self.control),
            (None, FirstTree::DensestPaths) => {
                search::densest_paths(problem, self.strategy.search, meter).unwrap_or_default()
            }
            (None, FirstTree::Greedy) => {
                search::trim(problem, search::grow(problem, search::surcharged(problem), 1.0, meter), meter)
            }
        };
        start(problem, &tree, self.whole, meter);
    }

    fn first_descent(&self, meter: &mut Meter) {
        let (problem, plan) = (self.problem, self.strategy.search);
        let allowance = PHASES.descent_work_per_arc * problem.graph.arc_count() as u64;
        if let Some(tree) =
            search::descend(problem, plan, &self.whole.best(), (1.0, allowance), self.settings.seed, meter)
        {
            self.whole.offer(problem, tree, meter);
        }
    }

    /// The reduction tests. Where they take a good part of a time limit, another thread searches the whole meanwhile.
    fn reduce(&self, meter: &mut Meter) -> Result<Option<ReducedProblem>, Stopped> {
        let (problem, whole, control) = (self.problem, self.whole, self.control);
        let known_reward = (matches!(problem.goal, Goal::Earn { .. }) && whole.solved()).then(|| -whole.loss());
        let presolve = |meter: &mut Meter| {
            reduce::presolve(Presolver::new(problem), self.strategy.exact.reductions, known_reward, meter)
        };
        if control.threads() < 2 || control.remaining().is_none() || !self.strategy.search_while_reducing {
            return presolve(meter);
        }
        let reduced = OnceLock::new();
        control.in_parallel(2, |worker| {
            let meter = &mut Meter::new(control);
            if worker == 0 {
                reduced.get_or_init(|| presolve(meter));
            } else if reduced.get().is_none() {
                let mut search =
                    search::Search::new(problem, self.strategy.search_with(self.settings.repairs), self.settings.seed);
                while reduced.get().is_none() && !meter.expired() {
                    meter.as_part("annealing", |meter| search.step(whole, WORKERS.slice, meter));
                }
            }
        });
        reduced.into_inner().unwrap_or(Err(Stopped))
    }

    /// Works on the reduced problem, gives the whole what that finds, and returns the counts of the work.
    fn search_and_prove(&self, core: &ReducedProblem, meter: &mut Meter) -> Outcome {
        let &Self { problem, settings, history, control, whole, .. } = self;
        let (incumbent, mut strategy) = (&Incumbent::empty(&core.problem), self.strategy.chosen_again(&core.problem));
        incumbent.raise_bound(whole.bound() - core.offset - MARGIN * core.offset, meter);
        meter.as_part("reductions", |meter| {
            let tree =
                search::trim(&core.problem, project(core, problem, &whole.best(), strategy.traits.dense, meter), meter);
            meter.on_subproblem(|meter| start(&core.problem, &tree, incumbent, meter));
        });
        let offset = core.offset + settings.offset;
        let solve = move |derived: &Problem, own: &Settings| {
            // The parts of such a solve count as the one that asks for it.
            let tallies = std::mem::take(&mut *lock(&control.tallies));
            let outcome = solve_by(derived, strategy.chosen_again(derived), own, &History::default(), control);
            *lock(&control.tallies) = tallies;
            outcome
        };
        if strategy.distance_network {
            strategy.exact.budget_price = meter.as_part("distance network", |meter| {
                distance_network::run((&core.problem, strategy.exact), settings, &solve, incumbent, meter)
            });
        }
        if strategy.outer_price {
            let done = || {
                history.note(control, incumbent, offset);
                history.within(settings.gap) || incumbent.closed() || control.poll()
            };
            strategy.exact.budget_price = meter.as_part("outer price", |meter| {
                pricing::run((&core.problem, strategy.exact), (settings, &done), &solve, incumbent, meter)
            });
        }
        let (rounds, branches) =
            Workers { problem: &core.problem, strategy, offset, incumbent, settings, history, control }.work();
        if incumbent.solved() && incumbent.loss() + core.offset < whole.loss() {
            whole.keep(core.lift(problem, &incumbent.best()), incumbent.loss() + core.offset);
        }
        whole.raise_bound(incumbent.bound() + core.offset, meter);
        let reduced = (core.problem.graph.node_count(), core.problem.graph.arc_count());
        Outcome { reduced, rounds, branches, strategy: strategy.description(), ..Outcome::default() }
    }

    /// Starts again if some prize dwarfs the best loss.
    fn without_huge_prizes(&self) -> Option<Outcome> {
        let simpler = with_huge_prizes_required(self.problem, self.whole.loss())?;
        let settings = Settings { initial: Some(Tree::clone(&self.whole.best())), ..self.settings.clone() };
        self.history.clear();
        Some(solve_by(&simpler, self.strategy.chosen_again(&simpler), &settings, self.history, self.control))
    }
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
