//! The clock and the stop signal, and the way back from the core's errors to Python's.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use orientree_core::Error;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

#[pyclass(frozen, module = "orientree._core")]
pub struct Control(pub Arc<orientree_core::Control>);

#[pymethods]
impl Control {
    /// `beat`, if given, is called a few times a second while the core works.
    #[new]
    #[pyo3(signature = (time_limit, threads, beat=None))]
    fn new(time_limit: Option<f64>, threads: usize, beat: Option<Py<PyAny>>) -> Self {
        let heartbeat = move |py: Python<'_>| {
            py.check_signals()?;
            beat.as_ref().map_or(Ok(()), |beat| beat.call0(py).map(drop))
        };
        let heartbeat = Box::new(move || Python::attach(&heartbeat).map_err(from_python));
        Self(Arc::new(orientree_core::Control::new(time_limit, threads, heartbeat)))
    }

    fn limit_memory(&self, bytes: f64) {
        self.0.limit_memory(bytes);
    }

    /// Ends the solve, which then raises this exception.
    fn fail(&self, exception: Bound<'_, PyAny>) {
        self.0.fail(from_python(PyErr::from_value(exception)));
    }

    /// How often an oracle was called: for a value, and for gains.
    #[getter]
    fn calls(&self) -> (u64, u64) {
        (self.0.calls.values.load(Relaxed), self.0.calls.gains.load(Relaxed))
    }

    fn expired(&self) -> bool {
        self.0.poll()
    }

    /// Raises what stopped the core, if anything did. `show` writes a list of items as the user's set of labels.
    fn check(&self, show: &Bound<'_, PyAny>) -> PyResult<()> {
        let message = match self.0.check() {
            Ok(()) => return Ok(()),
            Err(Error::OutOfRange { set, value }) => {
                format!(
                    "a reward must be finite, non-negative and monotone, but it is {value} on {}",
                    show.call1((set,))?
                )
            }
            Err(Error::NotMonotone { smaller, before, larger, after }) => format!(
                "the reward is not monotone: it drops from {before} on {} to {after} on {}",
                show.call1((smaller,))?,
                show.call1((larger,))?
            ),
            Err(Error::WrongGain { set, item, said, seen }) => format!(
                "gains {}: it says that {} adds {said} to {}, but value rises by {seen}",
                if said >= 0.0 && said.is_finite() {
                    "disagrees with value"
                } else {
                    "must be finite and non-negative"
                },
                show.call1(([item],))?,
                show.call1((set,))?
            ),
            Err(error) => return Err(to_python(error)),
        };
        Err(PyValueError::new_err(message))
    }
}

pub fn from_python(error: PyErr) -> Error {
    Error::Caller(Box::new(error))
}

pub fn to_python(error: Error) -> PyErr {
    match error {
        Error::Caller(error) => {
            error.downcast().map_or_else(|other| PyRuntimeError::new_err(other.to_string()), |error| *error)
        }
        other => PyValueError::new_err(other.to_string()),
    }
}
