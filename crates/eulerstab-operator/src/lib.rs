//! Linear operators, their adjoints in any inner-product space, and Krylov solvers.
//!
//! An operator is anything that can overwrite y with Ax: a closure ([`from_fn`]), an ndarray or
//! nalgebra matrix, or your own type. [`KrylovSchur`] finds a few of its eigenvalues and [`Gmres`]
//! solves linear systems with it. Neither looks inside a vector.
//!
//! ```
//! use eulerstab_operator::{EigenOptions, KrylovSchur, Selection, from_fn};
//! use eulerstab_space::Euclidean;
//!
//! // An upper bidiagonal matrix, whose eigenvalues are its diagonal 0, −1, …, −99.
//! let operator = from_fn(|x: &Vec<f64>, y| {
//!     for i in 0..100 {
//!         y[i] = x.get(i + 1).unwrap_or(&0.0) - i as f64 * x[i];
//!     }
//! });
//! let options = EigenOptions::default().count(2).selection(Selection::LargestReal);
//! let report = KrylovSchur::new(Euclidean::new(100), operator, options)?.run()?;
//!
//! assert!(report.converged());
//! assert!((report.pairs[1].value + 1.0).norm() < 1e-9);
//! # Ok::<(), eulerstab_operator::Error>(())
//! ```

mod algebra;
mod arnoldi;
mod closure;
mod clusters;
mod eigen;
mod error;
mod gmres;
mod matrix;
mod operator;
mod stop;
mod transform;

pub use arnoldi::orthogonalise;
pub use closure::{FromFn, from_fn};
pub use clusters::clusters;
pub use eigen::{
    EigenOptions, EigenProgress, EigenReport, Eigenpair, KrylovSchur, Selection, davidson,
    eigenpairs_near, left_eigenpairs, rayleigh_ritz,
};
pub use error::Error;
pub use gmres::{Gmres, GmresOptions, GmresProgress, GmresReport};
pub use operator::{
    Adjoint, AdjointIn, LinearOperator, NormalIn, Product, ScalarOf, Scaled, Shifted, ShiftedSolve,
    Sum,
};
pub use stop::Stop;
pub use transform::Cayley;
