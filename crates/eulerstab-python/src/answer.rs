//! What a command found. Its fields and figures are made when they are asked for.

use std::sync::Arc;

use eulerstab::run::Product;
use eulerstab_cli::{Answer, Failure, Flags};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use serde_json::json;

use crate::work::Work;

#[pyclass(frozen, module = "eulerstab._native")]
pub(crate) struct Found {
    answer: Arc<dyn Answer>,
    threads: Option<usize>,
}

impl Found {
    pub(crate) fn new(answer: Box<dyn Answer>, threads: Option<usize>) -> Self {
        Self { answer: answer.into(), threads }
    }

    fn ask<T: for<'py> IntoPyObject<'py> + Send + 'static>(
        &self,
        question: impl FnOnce(&dyn Answer) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<Work> {
        let answer = self.answer.clone();
        Work::start(self.threads, Flags::default(), move |_| question(&*answer))
    }
}

#[pymethods]
impl Found {
    fn table(&self) -> String {
        self.answer.table()
    }

    fn json(&self) -> String {
        self.answer.json()
    }

    fn inputs(&self) -> String {
        self.answer.inputs().to_string()
    }

    fn shortfalls(&self) -> Vec<String> {
        self.answer.shortfall().into_iter().chain(self.answer.unsaved()).collect()
    }

    /// Starts to list the files.
    fn products(&self) -> PyResult<Work> {
        self.ask(|answer| answer.products())
    }

    /// Starts to make the [`Contents`] of one.
    fn product(&self, name: String) -> PyResult<Work> {
        self.ask(move |answer| answer.product(&name).map(Contents))
    }
}

/// In Python it is the tuple of an array's parts, a table as JSON, or the bytes of a figure.
struct Contents(Product);

impl<'py> IntoPyObject<'py> for Contents {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self.0 {
            Product::Array { variables, axes, values, is_complex, .. } => {
                let values = PyByteArray::new(py, bytemuck::cast_slice(&values));
                (variables, axes, values, is_complex).into_bound_py_any(py)
            }
            Product::Table { columns, rows, .. } => {
                json!([columns, rows]).to_string().into_bound_py_any(py)
            }
            Product::Figure(png) => png.into_bound_py_any(py),
            _ => Ok(py.None().into_bound(py)),
        }
    }
}
