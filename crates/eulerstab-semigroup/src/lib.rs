//! Semigroups and time integrators in any inner-product space.
//!
//! A [`Propagator`] is exp(tA) as a linear operator with an adjoint, so eigensolvers and optimisers
//! run on it unchanged. An [`Evolution`] follows a linear or nonlinear equation in time, and can be
//! saved and restored to the same bits.
//!
//! ```
//! use eulerstab_operator::LinearOperator;
//! use eulerstab_semigroup::{Bounded, Bounds, Method, Propagator};
//! use eulerstab_space::Euclidean;
//! use nalgebra::{DMatrix, DVector};
//!
//! let matrix = DMatrix::from_row_slice(2, 2, &[0.0, -1.0, 1.0, 0.0]);
//! let rotation = Bounded::new(matrix, Bounds::default().frequency(1.0));
//! let mut propagator = Propagator::new(rotation, Euclidean::new(2), 10.0, Method::Automatic)?;
//!
//! let mut end = DVector::zeros(2);
//! propagator.apply(&DVector::from(vec![1.0, 0.0]), &mut end)?;
//! assert!((end[1] - 10f64.sin()).abs() < 1e-14);
//! # Ok::<(), eulerstab_semigroup::Error>(())
//! ```

mod chebyshev;
mod dynamics;
mod error;
mod evolution;
mod generator;
mod krylov;
mod propagator;
mod stepper;

pub use dynamics::{AdjointDynamics, Dynamics, RungeKutta, runge_kutta_step};
pub use error::Error;
pub use evolution::{Clock, Evolution, SampleReport, StepSize};
pub use generator::{AdjointGenerator, Bounded, Bounds, Generator, Stage};
pub use propagator::{Method, Propagator};
pub use stepper::Stepper;
