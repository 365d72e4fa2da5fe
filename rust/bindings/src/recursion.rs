//! The recursive greedy, one depth at a time.

use std::sync::{Arc, Mutex, PoisonError};

use numpy::PyArray1;
use orientree_core::recursion::{self, Outcome, Settings, Split, Stride, TaskResult, Wave};
use orientree_core::reward::value_of;
use orientree_core::solver::RewardBound;
use orientree_core::{Control, Error};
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
    core: recursion::Recursion,
    control: Arc<Control>,
    /// What the last depth added to the given items.
    gain: Mutex<f64>,
    /// The last dual solution, with the known reward that it was found for.
    bound: Mutex<Option<(f64, Arc<RewardBound>)>>,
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
    /// `least_reward` is a reward that is known, and one that is aimed for: trees below that may be lost.
    /// `unpruned` is the same recursion without that, which keeps the dual solution from one aim to the next.
    #[new]
    #[pyo3(signature = (problem, method, all_budgets, most_earners, least_reward, unpruned = None))]
    fn new(
        py: Python<'_>,
        problem: &Problem,
        method: Method,
        all_budgets: bool,
        most_earners: Option<usize>,
        least_reward: Option<(f64, f64)>,
        unpruned: Option<&Self>,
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
        let build = || {
            let recursion = recursion::Recursion::new(problem.problem.clone(), settings)?;
            let Some((known, least)) = least_reward else { return Ok(recursion) };
            let bound = match unpruned {
                Some(unpruned) => unpruned.bound(known)?,
                None => Arc::new(RewardBound::new(&recursion, known, &problem.control)?),
            };
            Ok(recursion.pruned(bound.pruning(least)))
        };
        let recursion = py.detach(build).map_err(to_python)?;
        Ok(Self {
            core: recursion,
            control: Arc::clone(&problem.control),
            gain: Mutex::default(),
            bound: Mutex::default(),
        })
    }

    /// No tree earns more than this.
    fn reward_bound(&self, py: Python<'_>, known: f64) -> PyResult<f64> {
        py.detach(|| self.bound(known).map(|bound| bound.reward())).map_err(to_python)
    }

    /// What the last depth's best tree earns at the ends of its links.
    #[getter]
    fn best_reward(&self, py: Python<'_>) -> f64 {
        let (problem, gain) = (self.core.problem(), *self.gain.lock().unwrap_or_else(PoisonError::into_inner));
        gain + py.detach(|| value_of(&*problem.reward, &problem.given))
    }

    #[getter]
    fn covering_depth(&self) -> Option<usize> {
        self.core.covering_depth()
    }

    #[getter]
    fn levels_per_step(&self) -> usize {
        self.core.levels_per_step()
    }

    #[getter]
    fn separators(&self) -> usize {
        self.core.separators()
    }

    #[getter]
    fn capped(&self) -> bool {
        self.core.capped()
    }

    #[getter]
    fn calls(&self) -> u64 {
        self.core.calls()
    }

    /// The trees found at a depth, and whether it was finished.
    fn run<'py>(&self, py: Python<'py>, depth: usize) -> PyResult<(Vec<Array<'py, u32>>, bool)> {
        let outcome = py.detach(|| self.core.run(depth, &self.control)).map_err(to_python)?;
        Ok(self.noted(py, outcome))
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
        let outcome = py.detach(|| self.core.run_with(depth, &self.control, work)).map_err(to_python)?;
        Ok(self.noted(py, outcome))
    }

    /// The results of one hand.
    fn work<'py>(&self, py: Python<'py>, hand: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let wave: Wave = decode(hand)?;
        encode(py, &py.detach(|| self.core.work(&wave, &self.control)))
    }
}

impl Recursion {
    fn bound(&self, known: f64) -> Result<Arc<RewardBound>, Error> {
        let mut kept = self.bound.lock().unwrap_or_else(PoisonError::into_inner);
        let bound = match kept.take().filter(|kept| kept.0 == known) {
            Some((_, bound)) => bound,
            None => Arc::new(RewardBound::new(&self.core, known, &self.control)?),
        };
        *kept = Some((known, Arc::clone(&bound)));
        Ok(bound)
    }

    fn noted<'py>(&self, py: Python<'py>, outcome: Outcome) -> (Vec<Array<'py, u32>>, bool) {
        *self.gain.lock().unwrap_or_else(PoisonError::into_inner) = outcome.gain;
        (outcome.trees.into_iter().map(|tree| PyArray1::from_vec(py, tree.arcs)).collect(), outcome.complete)
    }
}

fn encode<'py>(py: Python<'py>, value: &impl Serialize) -> PyResult<Bound<'py, PyBytes>> {
    Ok(PyBytes::new(py, &postcard::to_stdvec(value).map_err(|error| PyValueError::new_err(error.to_string()))?))
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> PyResult<T> {
    postcard::from_bytes(bytes).map_err(|_| PyValueError::new_err("a worker runs another version of orientree"))
}
