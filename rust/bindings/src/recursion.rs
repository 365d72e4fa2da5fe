//! The recursive greedy, one depth at a time.

use std::sync::Arc;

use numpy::PyArray1;
use orientree_core::Control;
use orientree_core::recursion::{self, Outcome, Settings, Split, Stride, TaskResult, Wave};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::arrays::Array;
use crate::control::{from_python, to_python};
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
            memory: problem.control.room(method.memory_limit),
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
        Ok(arrays(py, outcome))
    }

    /// The same, with each wave dealt into so many hands. `deal` returns [`Self::work`] of each, or `None` to give up.
    fn run_dealt<'py>(
        &self,
        py: Python<'py>,
        depth: usize,
        hands: usize,
        deal: Py<PyAny>,
    ) -> PyResult<(Vec<Array<'py, u32>>, bool)> {
        let work = |wave: &Wave| {
            let hands = wave.deal(hands.max(1));
            let call = |py: Python<'_>| -> PyResult<Vec<Vec<TaskResult>>> {
                let encoded = hands.iter().map(|hand| encode(py, hand)).collect::<PyResult<Vec<_>>>()?;
                let answers: Vec<Option<PyBackedBytes>> = deal.bind(py).call1((encoded,))?.extract()?;
                answers.iter().map(|answer| answer.as_deref().map_or(Ok(vec![TaskResult::default()]), decode)).collect()
            };
            Python::attach(call).map(TaskResult::gather).map_err(from_python)
        };
        let outcome = py.detach(|| self.recursion.run_with(depth, &self.control, work)).map_err(to_python)?;
        Ok(arrays(py, outcome))
    }

    /// The results of one hand.
    fn work<'py>(&self, py: Python<'py>, hand: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let wave: Wave = decode(hand)?;
        encode(py, &py.detach(|| self.recursion.work(&wave, &self.control)))
    }
}

fn arrays(py: Python<'_>, outcome: Outcome) -> (Vec<Array<'_, u32>>, bool) {
    (outcome.trees.into_iter().map(|tree| PyArray1::from_vec(py, tree.arcs)).collect(), outcome.complete)
}

fn encode<'py>(py: Python<'py>, value: &impl Serialize) -> PyResult<Bound<'py, PyBytes>> {
    Ok(PyBytes::new(py, &postcard::to_stdvec(value).map_err(|error| PyValueError::new_err(error.to_string()))?))
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> PyResult<T> {
    postcard::from_bytes(bytes).map_err(|_| PyValueError::new_err("a worker runs another version of orientree"))
}
