//! The linearised operator, on real vectors.
//!
//! A vector holds the real and imaginary parts of the coefficients that follow the mean in
//! [`Field::as_slice`]. That is one of each pair j and −j, so its dot product is that of L², up to a
//! factor, and the adjoint is the transpose.

use std::sync::{Mutex, PoisonError};

use eulerstab::Error;
use eulerstab::euler::Linearised;
use eulerstab::operator::{Adjoint, LinearOperator};
use eulerstab::run::{Monitor, Setup};
use eulerstab::torus::Field;
use eulerstab_cli::threads;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use rayon::ThreadPool;

use crate::work::raise;

/// The most modes unless more are asked for, since solvers that only multiply are slow beyond.
const MOST_UNASKED_MODES: usize = 32;

#[pyclass(frozen, module = "eulerstab._native")]
pub(crate) struct Operator {
    #[pyo3(get)]
    truncation: [usize; 2],
    #[pyo3(get)]
    size: [f64; 2],
    threads: Option<usize>,
    scratch: Mutex<Scratch>,
}

struct Scratch {
    operator: Linearised,
    input: Field,
    image: Field,
    /// With the process that its threads are in, since a fork leaves them behind.
    pool: Option<(u32, ThreadPool)>,
}

impl Operator {
    pub(crate) fn new(
        setup: &Setup,
        threads: Option<usize>,
        monitor: &mut dyn Monitor,
    ) -> Result<Self, Error> {
        let problem =
            setup.problem(|least| least.spectrum_modes().min(MOST_UNASKED_MODES), monitor)?;
        if problem.flow().axial().is_some() {
            return Err(Error::Refused(
                "this operator acts on a vorticity in two dimensions; leave out `axial`".into(),
            ));
        }
        let (operator, torus, truncation) =
            (problem.operator()?, problem.torus(), problem.truncation());
        let [input, image] = [(); 2].map(|()| Field::zeros_in(torus, truncation));
        let scratch = Mutex::new(Scratch { operator, input, image, pool: None });
        Ok(Self { truncation: truncation.0, size: torus.size(), threads, scratch })
    }

    fn multiply(&self, vector: &[u8], is_adjoint: bool) -> PyResult<Vec<u8>> {
        let mut scratch = self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
        let (Scratch { operator, input, image, pool }, mean) = (&mut *scratch, self.truncation[1]);
        let (mirrored, free) = input.as_mut_slice().split_at_mut(mean + 1);
        if vector.len() != size_of_val(free) {
            return Err(PyValueError::new_err("the vector does not have the operator's length"));
        }
        bytemuck::cast_slice_mut(free).copy_from_slice(vector);
        mirrored[..mean]
            .iter_mut()
            .rev()
            .zip(free)
            .for_each(|(mirror, value)| *mirror = value.conj());

        let process = std::process::id();
        // Dropping it would wait on locks that threads of the parent may have held.
        std::mem::forget(pool.take_if(|pool| pool.0 != process));
        let (_, pool) = match pool {
            Some(pool) => pool,
            None => pool.insert((process, threads::pool(self.threads).map_err(raise)?)),
        };
        let apply = if is_adjoint { Linearised::apply_adjoint } else { Linearised::apply };
        pool.install(|| apply(operator, input, image))
            .map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        Ok(bytemuck::cast_slice(&image.as_slice()[mean + 1..]).into())
    }
}

#[pymethods]
impl Operator {
    /// The product with a `vector` of float64.
    fn apply<'py>(
        &self,
        py: Python<'py>,
        vector: &[u8],
        is_adjoint: bool,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        Ok(PyByteArray::new(py, &py.detach(|| self.multiply(vector, is_adjoint))?))
    }
}
