//! Copies between numpy and Rust.

use numpy::{Element, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub type Column<'py, T> = PyReadonlyArray1<'py, T>;
pub type Array<'py, T> = Bound<'py, PyArray1<T>>;

pub fn copy<T: Element + Copy>(column: &Column<'_, T>) -> Vec<T> {
    column.as_array().to_vec()
}

/// A copy of indices, checked against a count.
pub fn indices(column: &Column<'_, u32>, count: usize) -> PyResult<Vec<u32>> {
    let indices = copy(column);
    if indices.iter().all(|&index| (index as usize) < count) {
        Ok(indices)
    } else {
        Err(PyValueError::new_err("an index is out of range"))
    }
}

/// A copy of a column, checked for its length.
pub fn sized<T: Element + Copy>(column: &Column<'_, T>, length: usize) -> PyResult<Vec<T>> {
    let values = copy(column);
    if values.len() == length { Ok(values) } else { Err(PyValueError::new_err("a column has the wrong length")) }
}
