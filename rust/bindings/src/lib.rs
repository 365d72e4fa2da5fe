//! The private extension `orientree._core`: arrays in, arrays out, the oracle callback and interrupts.

// pyo3 hands arguments over by value.
#![allow(clippy::needless_pass_by_value)]

mod anytime;
mod arrays;
mod control;
mod crossings;
mod forest;
#[cfg(target_os = "linux")]
mod pages;
mod problem;
mod recursion;
mod reward;
mod walk;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_DEPTH", orientree_core::recursion::MAX_DEPTH)?;
    module.add_class::<anytime::Anytime>()?;
    module.add_class::<control::Control>()?;
    module.add_class::<problem::Problem>()?;
    module.add_class::<recursion::Recursion>()?;
    module.add_class::<reward::Reward>()?;
    module.add_class::<walk::Walk>()?;
    module.add_function(wrap_pyfunction!(forest::prize_forest, module)?)?;
    module.add_function(wrap_pyfunction!(crossings::find_crossings, module)?)?;
    Ok(())
}
