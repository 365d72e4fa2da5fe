//! The quick prize-collecting forest, on the caller's own arrays.

use std::borrow::Cow;

use numpy::{PyArray1, PyReadonlyArray2};
use orientree_core::primal_dual::{Network, Pruning};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Array, Column};
use crate::control::to_python;

/// With fewer edges, the answer comes sooner than the GIL might come back.
const EDGES_WORTH_DETACHING: usize = 5000;

/// The forest's nodes and edges. `edges` must have two columns.
#[pyfunction]
pub fn prize_forest<'py>(
    edges: PyReadonlyArray2<'py, i64>,
    prizes: Column<'py, f64>,
    costs: Column<'py, f64>,
    root: Option<u32>,
    trees: usize,
    pruning: &str,
) -> PyResult<(Array<'py, i64>, Array<'py, i64>)> {
    let pruning = match pruning {
        "none" => Pruning::None,
        "simple" => Pruning::Simple,
        "gw" => Pruning::GoemansWilliamson,
        "strong" => Pruning::Strong,
        other => return Err(PyValueError::new_err(format!("no such pruning: {other}"))),
    };
    let (py, edges) = (edges.py(), edges.as_array());
    let node = |row, column| edges.get([row, column]).and_then(|&end| u32::try_from(end).ok()).unwrap_or(u32::MAX);
    let ends: Vec<[u32; 2]> = (0..edges.nrows()).map(|row| [node(row, 0), node(row, 1)]).collect();
    // Another thread could change the arrays once the GIL is let go, so they are then copied.
    let detached = ends.len() >= EDGES_WORTH_DETACHING;
    let [prizes, costs] = [&prizes, &costs].map(|column| match column.as_slice() {
        Ok(values) if !detached => Cow::Borrowed(values),
        _ => Cow::Owned(column.as_array().to_vec()),
    });
    let solve = || Network { ends: &ends, costs: &costs, prizes: &prizes, root, trees }.forest(pruning);
    let forest = if detached { py.detach(solve) } else { solve() }.map_err(to_python)?;
    let array = |numbers: Vec<u32>| PyArray1::from_iter(py, numbers.into_iter().map(i64::from));
    Ok((array(forest.nodes), array(forest.edges)))
}
