//! Python's arrays and functions, bound to the names that stand for them in a command line.

use eulerstab::io::{Binding, Function, HeldArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyTuple;

#[pyclass(frozen, module = "eulerstab._native")]
pub(crate) struct Input(pub(crate) Binding);

#[pymethods]
impl Input {
    /// The `entries` cannot change, so other threads read them where they are.
    #[staticmethod]
    fn array(
        name: &str,
        descriptor: &str,
        shape: Vec<usize>,
        entries: PyBackedBytes,
        labels: Option<Vec<(String, Option<Vec<f64>>)>>,
    ) -> PyResult<Self> {
        let array = HeldArray::new(descriptor, shape, entries)
            .and_then(|array| labels.into_iter().try_fold(array, HeldArray::labelled))
            .map_err(|cause| PyValueError::new_err(format!("`{name}`: {cause}")))?;
        Ok(Self(Binding::array(name, array)))
    }

    /// The `function` keeps its own exceptions, and returns a float.
    #[staticmethod]
    fn function(name: &str, function: Py<PyAny>) -> Self {
        Self(Binding::function(name, Callable(function)))
    }
}

struct Callable(Py<PyAny>);

impl Function for Callable {
    fn at(&self, point: &[f64]) -> f64 {
        // Work that was abandoned may outlast the interpreter.
        let call = |py: Python<'_>| self.0.call1(py, PyTuple::new(py, point)?)?.extract(py);
        Python::try_attach(|py| call(py).ok()).flatten().unwrap_or(f64::NAN)
    }

    /// Beside a busy Python thread, each wait for the lock takes 5 ms.
    fn batch(&self, work: &mut dyn FnMut()) {
        Python::try_attach(|_| work());
    }
}
