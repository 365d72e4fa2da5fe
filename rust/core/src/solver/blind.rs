//! The proof alone, for tests: the reduction tests, the bounds and the exact methods, with no search and no heuristic.
//!
//! In a whole solve the search finds a small problem's optimum first, and a step that cuts the optimum off then does no
//! visible harm. Here the proof is told only that some tree has a loss under a cutoff. It is unsound if it denies that.

use std::sync::Mutex;

use super::huge_prizes::with_huge_prizes_required;
use super::interface::Outcome;
use super::projection::project;
use super::proof::Proof;
use super::strategy::{Strategy, Traits};
use crate::control::{Control, Stopped, lock};
use crate::exact::NodeQueue;
use crate::incumbent::{Granularity, Incumbent};
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::reduce::Presolver;
use crate::tree::Tree;
use crate::{bound, reduce, search};

/// What a blind proof is told.
#[derive(Clone, Debug)]
pub struct Blindfold {
    /// Only trees with a loss under this are sought.
    pub cutoff: f64,
    /// A tree that gives the first prices their scale, as the best tree does in a solve. It is never offered.
    pub scale: Tree,
    pub seed: u64,
    /// The proof stops after about so much work, with the bound that it has.
    pub work: u64,
}

/// Seeks the best tree under the cutoff. An outcome that is `proven` and has no tree says that there is none.
///
/// Its only trees are the leaves of the branching and the subset program's. Its bound holds for those under the cutoff.
pub fn prove(problem: &Problem, blindfold: &Blindfold, control: &Control) -> Result<Outcome, Stopped> {
    if let Some(simpler) = with_huge_prizes_required(problem, blindfold.cutoff) {
        return prove(&simpler, blindfold, control);
    }
    let (meter, strategy) = (&mut Meter::new(control), Strategy::choose(problem, Traits::of(problem), &[]));
    let known_reward = matches!(problem.goal, Goal::Earn { .. }).then_some(-blindfold.cutoff);
    let Some(core) = reduce::presolve(Presolver::new(problem), strategy.exact.reductions, known_reward, meter)? else {
        return Ok(Outcome { bound: f64::INFINITY, proven: true, ..Outcome::default() });
    };
    // An incumbent looks only for trees that are a whole step better than its own loss, so that loss is a step up.
    let granularity = Granularity::of(&core.problem);
    let scale =
        search::trim(&core.problem, project(&core, problem, &blindfold.scale, strategy.traits.dense, meter), meter);
    let incumbent = Incumbent::new(granularity, scale, granularity.round_up(blindfold.cutoff - core.offset));
    let mut strategy = strategy.chosen_again(&core.problem);
    (strategy.exact.relaxed_trees, strategy.exact.guided_trees) = (false, false);
    let (queue, mut proof) = (Mutex::new(NodeQueue::new()), Proof::new(&core.problem, &strategy, blindfold.seed, true));
    while meter.work() < blindfold.work && proof.step(&queue, &incumbent, meter) {}
    control.proceed()?;
    Ok(Outcome {
        tree: incumbent.solved().then(|| core.lift(problem, &incumbent.best()).pruned(problem, control)),
        bound: (incumbent.bound() + core.offset).max(bound::quick(problem)),
        proven: incumbent.closed(),
        reduced: (core.problem.graph.node_count(), core.problem.graph.arc_count()),
        branches: lock(&queue).branches,
        ..Outcome::default()
    })
}
