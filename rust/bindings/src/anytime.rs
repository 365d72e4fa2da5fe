//! The anytime solver, with a history that a progress callback can read while it runs.

use numpy::PyArray1;
use orientree_core::solver::{self, History, Moment, Settings};
use orientree_core::tree::Tree;
use pyo3::prelude::*;

use crate::arrays::{Array, Column, indices};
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
}

/// The nodes and arcs left by the reductions, the rounds of search, and the branches.
type Counts = (usize, usize, u32, u64);

#[pymethods]
impl Anytime {
    #[new]
    fn new() -> Self {
        Self(History::default())
    }

    /// The best tree, a bound on the loss, whether that is closed, and counts of the work.
    ///
    /// `initial` may hold more arcs than a tree needs.
    fn run<'py>(
        &self,
        py: Python<'py>,
        problem: &Problem,
        settings: Request<'_>,
    ) -> PyResult<(Option<Array<'py, u32>>, f64, bool, Counts)> {
        let Request { gap, seed, effort, repairs, initial, floor, offset } = settings;
        let (control, problem) = (&problem.control, &problem.problem);
        let initial = initial.map(|arcs| indices(&arcs, problem.graph.arc_count())).transpose()?;
        let outcome = py.detach(|| {
            let initial = initial.map(|arcs| Tree::spanning(problem, &arcs));
            let settings = Settings { gap, seed, effort, repairs, initial, bound: floor, offset };
            solver::solve(problem, &settings, &self.0, control)
        });
        let counts = (outcome.reduced.0, outcome.reduced.1, outcome.rounds, outcome.branches);
        Ok((outcome.tree.map(|tree| PyArray1::from_vec(py, tree.arcs)), outcome.bound, outcome.proven, counts))
    }

    fn latest(&self) -> Option<Moment> {
        self.0.latest()
    }

    fn moments(&self) -> Vec<Moment> {
        self.0.moments()
    }
}
