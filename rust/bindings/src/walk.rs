//! Reading arcs as a tree.

use numpy::PyArray1;
use orientree_core::walk;
use pyo3::prelude::*;

use crate::arrays::{Array, Column, indices, sized};

#[pyclass(frozen, module = "orientree._core")]
pub struct Walk(walk::Walk);

#[pymethods]
impl Walk {
    #[new]
    fn new(
        count: usize,
        roots: Column<'_, u32>,
        tails: Column<'_, u32>,
        heads: Column<'_, u32>,
        directed: bool,
    ) -> PyResult<Self> {
        Ok(Self(walk::Walk::new(
            count,
            &indices(&roots, count)?,
            &indices(&tails, count)?,
            &indices(&heads, count)?,
            directed,
        )))
    }

    #[getter]
    fn order<'py>(&self, py: Python<'py>) -> Array<'py, u32> {
        PyArray1::from_slice(py, &self.0.order)
    }

    #[getter]
    fn nodes<'py>(&self, py: Python<'py>) -> Array<'py, u32> {
        PyArray1::from_slice(py, &self.0.nodes)
    }

    fn path_sums<'py>(&self, values: Column<'py, f64>) -> PyResult<Array<'py, f64>> {
        Ok(PyArray1::from_vec(values.py(), self.0.down(sized(&values, self.0.order.len())?, |a, b| a + b)))
    }

    fn path_minima<'py>(&self, values: Column<'py, f64>) -> PyResult<Array<'py, f64>> {
        Ok(PyArray1::from_vec(values.py(), self.0.down(sized(&values, self.0.order.len())?, f64::min)))
    }

    fn subtree_sums<'py>(&self, values: Column<'py, f64>) -> PyResult<Array<'py, f64>> {
        Ok(PyArray1::from_vec(values.py(), self.0.up(sized(&values, self.0.order.len())?)))
    }
}
