//! Work on threads of its own, which Python looks in on while it keeps hearing signals.

use std::fmt::Display;
use std::mem;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use eulerstab::run::Monitor;
use eulerstab_cli::{Failure, Flags, threads};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

type Ending = Box<dyn FnOnce(Python<'_>) -> PyResult<Py<PyAny>> + Send>;
/// What is being done, and the share of the work that is finished.
type Progress = (String, Option<f64>);

pub(crate) fn raise(Failure { message, is_bad_input }: Failure) -> PyErr {
    if is_bad_input { PyValueError::new_err(message) } else { PyRuntimeError::new_err(message) }
}

#[derive(Default)]
struct State {
    notes: Vec<String>,
    progress: Option<Progress>,
    is_stopped: bool,
    ending: Option<Ending>,
}

#[pyclass(frozen, module = "eulerstab._native")]
#[derive(Clone, Default)]
pub(crate) struct Work {
    state: Arc<Mutex<State>>,
    ended: Arc<Condvar>,
    flags: Flags,
}

impl Work {
    /// Each has its own pool: calls then differ in their `threads`, and survive a fork.
    pub(crate) fn start<T: for<'py> IntoPyObject<'py> + Send + 'static>(
        threads: Option<usize>,
        flags: Flags,
        work: impl FnOnce(&mut dyn Monitor) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<Self> {
        let handle = Self { flags, ..Self::default() };
        let mut own = handle.clone();
        threads::pool(threads).map_err(raise)?.spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut own)));
            own.state().ending = Some(Box::new(|py| match outcome {
                Ok(outcome) => outcome.map_err(raise)?.into_py_any(py),
                Err(panic) => std::panic::resume_unwind(panic),
            }));
            own.ended.notify_all();
        });
        Ok(handle)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Work {
    /// Whether it ends within so many `milliseconds`.
    fn wait(&self, py: Python<'_>, milliseconds: u64) -> bool {
        py.detach(|| {
            let patience = Duration::from_millis(milliseconds);
            let waited =
                self.ended.wait_timeout_while(self.state(), patience, |now| now.ending.is_none());
            waited.unwrap_or_else(PoisonError::into_inner).0.ending.is_some()
        })
    }

    /// The notes and the latest progress since the last time of asking.
    fn news(&self) -> (Vec<String>, Option<Progress>) {
        let mut state = self.state();
        (mem::take(&mut state.notes), state.progress.take())
    }

    /// Asks it to stop at its next report of progress.
    fn stop(&self) {
        self.state().is_stopped = true;
    }

    /// What it ended in, once.
    fn result(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        let ending = self.state().ending.take();
        ending.ok_or_else(|| PyRuntimeError::new_err("the work has no result to give"))?(py)
    }
}

impl Monitor for Work {
    fn note(&mut self, note: &dyn Display) {
        self.state().notes.push(self.flags.rewrite(note));
    }

    fn progress(&mut self, status: &dyn Display, share: Option<f64>) -> ControlFlow<()> {
        let mut state = self.state();
        state.progress = Some((status.to_string(), share));
        if state.is_stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
