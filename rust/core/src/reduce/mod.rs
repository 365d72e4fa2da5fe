//! Reduction tests, which shrink a problem and keep at least one of its optimal trees.
//!
//! To add one, implement `ReductionTest` in a file of its own, and list it in `TESTS`. One that needs an undirected
//! graph goes in `undirected` in the same way.

mod deadlines;
mod degrees;
mod detours;
mod dominant_prizes;
mod overloads;
mod parallel_arcs;
mod presolver;
mod rebuild;
mod reduced;
mod reduced_costs;
mod root_distance;
mod rooting;
mod spent_resources;
mod stage;
pub(crate) mod undirected;

#[cfg(test)]
pub(crate) use degrees::drop_dead_ends;
pub(crate) use presolver::Presolver;
pub(crate) use rebuild::{NodeMap, rebuild, rebuild_traced};
pub(crate) use reduced::ReducedProblem;
pub(crate) use stage::Stage;

use stage::ReductionTest;

use crate::control::{Control, Stopped};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::selection::Selection;

struct PresolveParameters {
    /// With no more terminals than this, the subset program ends sooner than the undirected tests would pay.
    few_terminals: usize,
    /// On a large graph a pass takes a good part of a solve, and must have removed this share.
    worthwhile_if_large: f64,
}

const PRESOLVE: PresolveParameters = PresolveParameters { few_terminals: 20, worthwhile_if_large: 0.25 };

pub(crate) struct ListedTest {
    /// What the strategy's description calls it.
    pub name: &'static str,
    pub applies: fn(&Problem) -> bool,
    pub apply: fn(&mut Presolver, Stage, &mut Meter) -> Result<(), Stopped>,
}

const fn listed<T: ReductionTest>(name: &'static str) -> ListedTest {
    ListedTest { name, applies: T::applies, apply: T::apply }
}

pub(crate) const TESTS: &[ListedTest] = &[
    listed::<dominant_prizes::DominantPrizes>("dominant prizes"),
    listed::<detours::Detours>("detours"),
    listed::<root_distance::RootDistance>("root distance"),
    listed::<deadlines::Deadlines>("deadlines"),
    listed::<reduced_costs::ReducedCosts>("reduced costs"),
    listed::<rooting::Rooting>("rooting"),
    listed::<spent_resources::SpentResources>("spent resources"),
    listed::<overloads::Overloads>("overloads"),
];

/// What the strategy tells the reductions to do.
#[derive(Clone, Copy)]
pub(crate) struct ReductionPlan {
    /// Which of [`TESTS`] run.
    pub tests: Selection,
    /// Whether the undirected tests take their place on a problem, or a part of one, to which those apply.
    pub undirected: bool,
}

impl ReductionPlan {
    pub const ALL: Self = Self { tests: Selection::ALL, undirected: true };

    /// Applies every chosen test that has a use at this stage.
    pub fn apply(self, presolver: &mut Presolver, stage: Stage, meter: &mut Meter) -> Result<(), Stopped> {
        self.tests.of(TESTS).try_for_each(|test| (test.apply)(presolver, stage, meter))
    }
}

/// With no more terminals than this, a Steiner tree problem is best left to the subset program.
pub(crate) const FEW_TERMINALS: usize = PRESOLVE.few_terminals;

/// What the tests that need no bound leave of a problem. `None` if they show that no tree is feasible.
pub fn reduced_problem(problem: &Problem, control: &Control) -> Result<Option<Problem>, Stopped> {
    Ok(presolve(Presolver::new(problem), ReductionPlan::ALL, None, &mut Meter::new(control))?
        .map(|reduced| reduced.problem))
}

/// Applies the tests that need no bound until they stop paying. `None` if no tree is feasible.
pub(crate) fn presolve(
    mut presolver: Presolver,
    plan: ReductionPlan,
    known_reward: Option<f64>,
    meter: &mut Meter,
) -> Result<Option<ReducedProblem>, Stopped> {
    if plan.undirected && presolver.problem.terminals() > FEW_TERMINALS && undirected::applies(presolver.problem) {
        let mut graph = undirected::EdgeGraph::new(&presolver, meter)?;
        undirected::simplify(&mut graph, meter)?;
        return graph.finish(presolver.problem, meter);
    }
    let size = |problem: &Problem| problem.graph.arc_count() + problem.graph.node_count();
    let mut before = size(presolver.problem);
    // Some tests run only from the second pass on, so there is always one. A large graph is spared it, unless a budget
    // puts some nodes out of reach.
    let (problem, large) = (presolver.problem, presolver.problem.graph.is_large());
    let out_of_reach =
        || problem.cheapest_paths().distance.iter().any(|&far| far.is_finite() && far > problem.budget());
    let sure_passes = usize::from(!large || (problem.budget().is_finite() && out_of_reach()));
    plan.apply(&mut presolver, Stage::First { known_reward }, meter)?;
    let Some(mut reduced) = rebuild(presolver, meter)? else { return Ok(None) };
    let worthwhile = if large { PRESOLVE.worthwhile_if_large } else { undirected::SIMPLIFY.worthwhile };
    for pass in 0.. {
        if meter.expired()
            || (pass >= sure_passes && size(&reduced.problem) as f64 >= (1.0 - worthwhile) * before as f64)
        {
            break;
        }
        before = size(&reduced.problem);
        let mut presolver = Presolver::new(&reduced.problem);
        plan.apply(&mut presolver, Stage::Repeat, meter)?;
        let Some(smaller) = rebuild(presolver, meter)? else { return Ok(None) };
        meter.control.proceed()?;
        reduced = smaller.within(&reduced);
    }
    Ok(Some(reduced))
}
