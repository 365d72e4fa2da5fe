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
mod parameters;
mod presolver;
mod reduced;
mod reduced_costs;
mod root_distance;
mod rooting;
mod spent_resources;
pub(crate) mod undirected;

pub(crate) use presolver::{NodeMap, Presolver};
pub(crate) use reduced::ReducedProblem;

use parameters::PARAMETERS;

use crate::bound::Certificate;
use crate::control::{Control, Stopped};
use crate::meter::Meter;
use crate::problem::Problem;

/// When the tests are called, with what is known then.
#[derive(Clone, Copy)]
pub(crate) enum Stage<'a> {
    /// The first pass over a problem, of which some tree may be known to earn so much.
    First { known_reward: Option<f64> },
    /// Each later pass, until they stop paying.
    Repeat,
    /// At a branch node, after its decision.
    Branch,
    /// With a dual solution. Only trees with a loss under the cutoff need be kept.
    Bounded { dual: &'a Certificate, cutoff: f64 },
}

pub(crate) trait ReductionTest {
    /// Removes arcs or requires nodes, if the test has a use at this stage.
    fn apply(presolver: &mut Presolver, stage: Stage, meter: &mut Meter) -> Result<(), Stopped>;
}

type ListedTest = fn(&mut Presolver, Stage, &mut Meter) -> Result<(), Stopped>;

pub(crate) const TESTS: &[ListedTest] = &[
    dominant_prizes::DominantPrizes::apply,
    detours::Detours::apply,
    root_distance::RootDistance::apply,
    deadlines::Deadlines::apply,
    reduced_costs::ReducedCosts::apply,
    rooting::Rooting::apply,
    spent_resources::SpentResources::apply,
    overloads::Overloads::apply,
];

/// With no more terminals than this, a Steiner tree problem is best left to the subset program.
pub(crate) const FEW_TERMINALS: usize = PARAMETERS.few_terminals;

/// What the tests that need no bound leave of a problem. `None` if they show that no tree is feasible.
pub fn reduced_problem(problem: &Problem, control: &Control) -> Result<Option<Problem>, Stopped> {
    Ok(presolve(Presolver::new(problem), None, &mut Meter::new(control))?.map(|reduced| reduced.problem))
}

/// Applies the tests that need no bound until they stop paying. `None` if no tree is feasible.
pub(crate) fn presolve(
    mut presolver: Presolver,
    known_reward: Option<f64>,
    meter: &mut Meter,
) -> Result<Option<ReducedProblem>, Stopped> {
    if presolver.problem.terminals() > FEW_TERMINALS && undirected::applies(presolver.problem) {
        let mut graph = undirected::EdgeGraph::new(&presolver, meter)?;
        undirected::simplify(&mut graph, meter)?;
        return graph.finish(presolver.problem, meter);
    }
    let size = |problem: &Problem| problem.graph.arc_count() + problem.graph.node_count();
    let mut before = size(presolver.problem);
    // The tests that begin with the second pass are worth one, but for a large graph that the budget spans.
    let (problem, large) = (presolver.problem, presolver.problem.graph.arc_count() > PARAMETERS.large);
    let out_of_reach =
        || problem.cheapest_paths().distance.iter().any(|&far| far.is_finite() && far > problem.budget());
    let sure_passes = usize::from(!large || (problem.budget().is_finite() && out_of_reach()));
    presolver.apply(Stage::First { known_reward }, meter)?;
    let Some(mut reduced) = presolver.finish(meter)? else { return Ok(None) };
    let worthwhile = if large { PARAMETERS.worthwhile_if_large } else { PARAMETERS.worthwhile };
    for pass in 0.. {
        if meter.expired()
            || (pass >= sure_passes && size(&reduced.problem) as f64 >= (1.0 - worthwhile) * before as f64)
        {
            break;
        }
        before = size(&reduced.problem);
        let mut presolver = Presolver::new(&reduced.problem);
        presolver.apply(Stage::Repeat, meter)?;
        let Some(smaller) = presolver.finish(meter)? else { return Ok(None) };
        meter.control.proceed()?;
        reduced = smaller.within(&reduced);
    }
    Ok(Some(reduced))
}
