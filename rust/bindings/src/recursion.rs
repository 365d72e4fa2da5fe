//! The recursive greedy, one depth at a time.

use std::sync::Arc;

use numpy::PyArray1;
use orientree_core::Control;
use orientree_core::recursion::{self, Settings, Split, Stride};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::Array;
use crate::control::to_python;
use crate::problem::Problem;

#[pyclass(frozen, module = "orientree._core")]
pub struct Recursion {
    recursion: recursion::Recursion,
    control: Arc<Control>,
}

/// The fields of `orientree.RecursiveGreedy` that the core reads.
#[derive(FromPyObject)]
struct Method {
    split: String,
    levels_per_step: usize,
    epsilon: Option<f64>,
    memory_limit: usize,
    max_paths: usize,
}

#[pymethods]
impl Recursion {
    #[new]
    fn new(
        py: Python<'_>,
        problem: &Problem,
        method: Method,
        all_budgets: bool,
        most_earners: Option<usize>,
    ) -> PyResult<Self> {
        let split = match method.split.as_str() {
            "frontier" => Split::Frontier,
            "budgets" => Split::Budgets,
            "values" => Split::Values,
            other => return Err(PyValueError::new_err(format!("no such split: {other}"))),
        };
        let settings = Settings {
            split,
            stride: method.epsilon.map_or(Stride::Levels(method.levels_per_step), Stride::Epsilon),
            all_budgets,
            memory: method.memory_limit,
            max_paths: method.max_paths,
            most_earners: most_earners.unwrap_or(usize::MAX),
        };
        let recursion =
            py.detach(|| recursion::Recursion::new(problem.problem.clone(), settings)).map_err(to_python)?;
        Ok(Self { recursion, control: Arc::clone(&problem.control) })
    }

    #[getter]
    fn covering_depth(&self) -> Option<usize> {
        self.recursion.covering_depth()
    }

    #[getter]
    fn levels_per_step(&self) -> usize {
        self.recursion.levels_per_step()
    }

    #[getter]
    fn separators(&self) -> usize {
        self.recursion.separators()
    }

    #[getter]
    fn capped(&self) -> bool {
        self.recursion.capped()
    }

    #[getter]
    fn calls(&self) -> u64 {
        self.recursion.calls()
    }

    /// The trees found at a depth, and whether it was finished.
    fn run<'py>(&self, py: Python<'py>, depth: usize) -> PyResult<(Vec<Array<'py, u32>>, bool)> {
        let outcome = py.detach(|| self.recursion.run(depth, &self.control)).map_err(to_python)?;
        Ok((outcome.trees.into_iter().map(|tree| PyArray1::from_vec(py, tree.arcs)).collect(), outcome.complete))
    }
}
