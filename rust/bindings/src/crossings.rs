//! Which arcs cross on the map.

use numpy::PyArray1;
use orientree_core::crossings::{self, Route};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Array, Column, copy, sized};

/// The pairs and the triples of routes that cross, one after the other; or `None` if there are more than `most`.
///
/// `points` has each route's x and y in turn, from its tail on, and `counts` says how many points each has.
#[pyfunction]
pub fn find_crossings<'py>(
    points: Column<'py, f64>,
    counts: Column<'py, u32>,
    ends: Column<'py, u32>,
    tolerance: f64,
    most: usize,
) -> PyResult<Option<(Array<'py, u32>, Array<'py, u32>)>> {
    let (py, counts) = (points.py(), copy(&counts));
    let points = sized(&points, 2 * counts.iter().map(|&count| count as usize).sum::<usize>())?;
    if !points.iter().all(|x| x.abs() < f64::MAX.sqrt().sqrt()) {
        return Err(PyValueError::new_err("a coordinate is out of range"));
    }
    let (ends, mut rest) = (sized(&ends, 2 * counts.len())?, points.as_chunks().0);
    let route = |(&count, &ends)| Route { points: rest.split_off(..count as usize).unwrap_or_default(), ends };
    let routes: Vec<_> = counts.iter().zip(ends.as_chunks().0).map(route).collect();
    Ok(py.detach(|| crossings::find(&routes, tolerance, most)).map(|found| {
        (PyArray1::from_vec(py, found.pairs.into_flattened()), PyArray1::from_vec(py, found.triples.into_flattened()))
    }))
}
