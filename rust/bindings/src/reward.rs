//! Rewards from arrays, or from a Python callable.

use std::sync::Arc;

use numpy::PyArray1;
use orientree_core::reward::{
    self, Concave, Coverage, Curve, FacilityLocation, GraphicMatroid, InformationGain, LinearMatroid, Modular, Oracle,
    PartitionMatroid, Sum,
};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyFrozenSet, PyList, PyString};

use crate::arrays::{Array, Column, copy, indices, sized};
use crate::control::{Control, from_python, to_python};

#[pyclass(frozen, module = "orientree._core")]
pub struct Reward(pub Arc<dyn reward::Reward>);

fn wrap(built: Result<impl reward::Reward + 'static, orientree_core::Error>) -> PyResult<Reward> {
    Ok(Reward(Arc::new(built.map_err(to_python)?)))
}

/// A sparse matrix: the row, the item and the value of each entry.
type Entries<'py> = (Column<'py, u32>, Column<'py, u32>, Column<'py, f64>);

fn listed((rows, items, values): &Entries<'_>) -> PyResult<Vec<(u32, u32, f64)>> {
    let rows = copy(rows);
    let pairs = sized(items, rows.len())?.into_iter().zip(sized(values, rows.len())?);
    Ok(rows.into_iter().zip(pairs).map(|(row, (item, value))| (row, item, value)).collect())
}

#[pymethods]
impl Reward {
    #[staticmethod]
    fn modular(prizes: Column<'_, f64>) -> Self {
        Self(Arc::new(Modular::new(copy(&prizes))))
    }

    #[staticmethod]
    fn coverage(
        count: usize,
        items: Column<'_, u32>,
        elements: Column<'_, u32>,
        weights: Column<'_, f64>,
    ) -> PyResult<Self> {
        wrap(Coverage::new(count, copy(&items).into_iter().zip(copy(&elements)).collect(), copy(&weights)))
    }

    #[staticmethod]
    fn facility_location(count: usize, entries: Entries<'_>) -> PyResult<Self> {
        let entries = listed(&entries)?;
        let clients = entries.iter().map(|entry| entry.0 as usize + 1).max().unwrap_or(0);
        wrap(FacilityLocation::new(count, clients, &entries))
    }

    #[staticmethod]
    fn probabilistic(count: usize, entries: Entries<'_>, weights: Column<'_, f64>) -> PyResult<Self> {
        wrap(Concave::probabilistic(count, &copy(&weights), &listed(&entries)?))
    }

    /// `function` is "sqrt" or "log1p", or "cap" with a cap for each row.
    #[staticmethod]
    fn concave(
        count: usize,
        entries: Entries<'_>,
        weights: Column<'_, f64>,
        function: &str,
        caps: Column<'_, f64>,
    ) -> PyResult<Self> {
        let weights = copy(&weights);
        let curves = match function {
            "sqrt" => vec![Curve::Sqrt; weights.len()],
            "log1p" => vec![Curve::Log1p; weights.len()],
            _ => sized(&caps, weights.len())?.into_iter().map(Curve::Capped).collect(),
        };
        wrap(Concave::new(count, weights.into_iter().zip(curves).collect(), &listed(&entries)?))
    }

    #[staticmethod]
    fn information(count: usize, sites: Column<'_, u32>, covariance: Column<'_, f64>, noise: f64) -> PyResult<Self> {
        wrap(InformationGain::new(count, &copy(&sites), copy(&covariance), noise))
    }

    #[staticmethod]
    fn partition(blocks: Column<'_, u32>, capacities: Column<'_, u32>) -> PyResult<Self> {
        wrap(PartitionMatroid::new(copy(&blocks), copy(&capacities)))
    }

    #[staticmethod]
    fn graphic(first: Column<'_, u32>, second: Column<'_, u32>) -> Self {
        Self(Arc::new(GraphicMatroid::new(copy(&first).into_iter().zip(copy(&second)).collect())))
    }

    #[staticmethod]
    fn linear(count: usize, dimension: usize, vectors: Column<'_, f64>) -> PyResult<Self> {
        wrap(LinearMatroid::new(count, dimension, copy(&vectors)))
    }

    #[staticmethod]
    fn sum(count: usize, terms: Vec<(f64, PyRef<'_, Self>)>) -> PyResult<Self> {
        wrap(Sum::new(count, terms.iter().map(|(weight, term)| (*weight, Arc::clone(&term.0))).collect()))
    }

    /// `gains`, if given, takes a set of labels and a list of them, and returns an array of floats as long as the list.
    #[staticmethod]
    #[pyo3(signature = (function, labels, control, gains=None))]
    fn oracle(function: Py<PyAny>, labels: Vec<Py<PyAny>>, control: &Control, gains: Option<Py<PyAny>>) -> Self {
        let (count, labels) = (labels.len(), Arc::new(labels));
        let named = Arc::clone(&labels);
        let call = move |py: Python<'_>, set: &[u32]| {
            let set = PyFrozenSet::new(py, set.iter().map(|&item| &labels[item as usize]))?;
            let value = function.bind(py).call1((set,))?;
            value.extract::<f64>().map_err(|_| {
                match value.get_type().name().as_ref().map(Bound::<PyString>::to_string) {
                    Ok(name) => PyTypeError::new_err(format!("a reward must return a number, not {name}")),
                    Err(error) => error.clone_ref(py),
                }
            })
        };
        let function = Box::new(move |set: &[u32]| Python::attach(|py| call(py, set)).map_err(from_python));
        let oracle = Oracle::new(count, function, Arc::clone(&control.0));
        let Some(gains) = gains else { return Self(Arc::new(oracle)) };
        let call = move |py: Python<'_>, set: &[u32], candidates: &[u32]| {
            let label = |&item: &u32| &named[item as usize];
            let arguments =
                (PyFrozenSet::new(py, set.iter().map(label))?, PyList::new(py, candidates.iter().map(label))?);
            sized(&gains.bind(py).call1(arguments)?.extract::<Column<'_, f64>>()?, candidates.len())
        };
        let gains =
            move |set: &[u32], candidates: &[u32]| Python::attach(|py| call(py, set, candidates)).map_err(from_python);
        Self(Arc::new(oracle.with_gains(Box::new(gains))))
    }

    fn value(&self, py: Python<'_>, items: Column<'_, u32>) -> PyResult<f64> {
        let items = indices(&items, self.0.items())?;
        Ok(py.detach(|| reward::value_of(&*self.0, &items)))
    }

    /// What some items add to others.
    fn gain(&self, py: Python<'_>, base: Column<'_, u32>, items: Column<'_, u32>) -> PyResult<f64> {
        let (base, items) = (indices(&base, self.0.items())?, indices(&items, self.0.items())?);
        Ok(py.detach(|| reward::gain_of(&*self.0, &base, items)))
    }

    /// What each item alone adds to others.
    fn gains<'py>(&self, py: Python<'py>, base: Column<'_, u32>, items: Column<'_, u32>) -> PyResult<Array<'py, f64>> {
        let (base, items) = (indices(&base, self.0.items())?, indices(&items, self.0.items())?);
        Ok(PyArray1::from_vec(py, py.detach(|| reward::gains_of(&*self.0, &base, &items))))
    }

    /// Whether no other item adds anything to these.
    fn is_full(&self, py: Python<'_>, items: Column<'_, u32>) -> PyResult<bool> {
        let items = indices(&items, self.0.items())?;
        Ok(py.detach(|| reward::FullRank::of(&*self.0).is_reached_by(&*self.0, &items)))
    }

    #[getter]
    fn items(&self) -> usize {
        self.0.items()
    }

    #[getter]
    fn integral(&self) -> bool {
        self.0.integral()
    }
}
