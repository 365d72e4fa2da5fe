//! Rewards from arrays, or from a Python callable.

use std::sync::Arc;

use numpy::PyArray1;
use orientree_core::reward::{
    self, Coverage, FacilityLocation, GraphicMatroid, LinearMatroid, Modular, Oracle, PartitionMatroid, Sum,
};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyFrozenSet, PyString};

use crate::arrays::{Array, Column, copy, indices, sized};
use crate::control::{Control, from_python, to_python};

#[pyclass(frozen, module = "orientree._core")]
pub struct Reward(pub Arc<dyn reward::Reward>);

fn wrap(built: Result<impl reward::Reward + 'static, orientree_core::Error>) -> PyResult<Reward> {
    Ok(Reward(Arc::new(built.map_err(to_python)?)))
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
    fn facility_location(
        count: usize,
        clients: Column<'_, u32>,
        items: Column<'_, u32>,
        values: Column<'_, f64>,
    ) -> PyResult<Self> {
        let clients = copy(&clients);
        let client_count = clients.iter().max().map_or(0, |&last| last as usize + 1);
        let pairs = sized(&items, clients.len())?.into_iter().zip(sized(&values, clients.len())?);
        let entries: Vec<_> =
            clients.into_iter().zip(pairs).map(|(client, (item, value))| (client, item, value)).collect();
        wrap(FacilityLocation::new(count, client_count, &entries))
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

    #[staticmethod]
    fn oracle(function: Py<PyAny>, labels: Vec<Py<PyAny>>, control: &Control) -> Self {
        let count = labels.len();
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
        Self(Arc::new(Oracle::new(count, function, Arc::clone(&control.0))))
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
