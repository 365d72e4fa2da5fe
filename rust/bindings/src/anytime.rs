//! The anytime solver, with a history that a progress callback can read while it runs.

use numpy::PyArray1;
use orientree_core::Tally;
use orientree_core::solver::{self, History, Moment, Outcome, Settings};
use orientree_core::tree::Tree;
use pyo3::prelude::*;

use crate::arrays::{Array, Column, indices};
use crate::control::from_python;
use crate::problem::Problem;

#[pyclass(frozen, module = "orientree._core")]
pub struct Anytime(History);

/// The fields of `orientree._solving.anytime.Settings`.
#[derive(FromPyObject)]
struct Request<'py> {
    gap: f64,
    seed: u64,
    effort: f64,
    repairs: f64,
    initial: Option<Column<'py, u32>>,
    floor: f64,
    offset: f64,
    without: Vec<String>,
}

/// The entries of `Result.stats` that say what the core did.
#[derive(IntoPyObject)]
struct Stats {
    reduced_nodes: usize,
    reduced_arcs: usize,
    rounds: u32,
    branches: u64,
    strategy: Vec<(&'static str, Vec<&'static str>)>,
    parts: Vec<(&'static str, Part)>,
}

#[derive(IntoPyObject)]
struct Part {
    seconds: f64,
    trees: u64,
    bound_gained: f64,
}

#[pymethods]
impl Anytime {
    #[new]
    fn new() -> Self {
        Self(History::default())
    }

    /// The best tree, a bound on the loss, whether that is closed, and what was done.
    ///
    /// `initial` may hold more arcs than a tree needs.
    fn run<'py>(
        &self,
        py: Python<'py>,
        problem: &Problem,
        settings: Request<'_>,
    ) -> PyResult<(Option<Array<'py, u32>>, f64, bool, Stats)> {
        let Request { gap, seed, effort, repairs, initial, floor, offset, without } = settings;
        let (control, problem) = (&problem.control, &problem.problem);
        let initial = initial.map(|arcs| indices(&arcs, problem.graph.arc_count())).transpose()?;
        let outcome = py.detach(|| {
            let initial = initial.map(|arcs| Tree::spanning(problem, &arcs));
            let settings = Settings { gap, seed, effort, repairs, initial, bound: floor, offset };
            solver::solve_without(problem, &without, &settings, &self.0, control)
        });
        // A Ctrl-C since the last heartbeat would be raised on the way back, and take the tree with it.
        if let Err(error) = py.check_signals() {
            control.fail(from_python(error));
        }
        let Outcome { reduced: (reduced_nodes, reduced_arcs), rounds, branches, strategy, tallies, .. } = outcome;
        let part = |Tally { part, seconds, trees, bound_gained }| (part, Part { seconds, trees, bound_gained });
        let stats = Stats {
            reduced_nodes,
            reduced_arcs,
            rounds,
            branches,
            strategy,
            parts: tallies.into_iter().map(part).collect(),
        };
        Ok((outcome.tree.map(|tree| PyArray1::from_vec(py, tree.arcs)), outcome.bound, outcome.proven, stats))
    }

    fn latest(&self) -> Option<Moment> {
        self.0.latest()
    }

    fn moments(&self) -> Vec<Moment> {
        self.0.moments()
    }
}
