//! Assembled operators: sparse matrices, their whole spectrum, and their shifted inverses.
//!
//! A [`SparseMatrix`] implements [`ShiftedSolve`](eulerstab_operator::ShiftedSolve), so the
//! shift-invert and Cayley transforms of `eulerstab-operator` work on it. If its unknowns have
//! [positions](SparseMatrix::with_positions) in a plane, it is factorised by a threaded multifrontal
//! nested dissection; otherwise by faer's general sparse LU.
//!
//! ```
//! use eulerstab_operator::{EigenOptions, eigenpairs_near};
//! use eulerstab_space::Euclidean;
//! use eulerstab_sparse::SparseMatrix;
//!
//! let mut matrix = SparseMatrix::from_entries(1000, (0..1000).map(|i| (i, i, i as f64)))?;
//! let report = eigenpairs_near(&Euclidean::new(1000), &mut matrix, 500.2, EigenOptions::default())?;
//! assert!((report.pairs[0].value.re - 500.0).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The Cayley transform finds an unstable eigenvalue behind neutral ones that are nearer:
//!
//! ```
//! use eulerstab_operator::{Cayley, EigenOptions, KrylovSchur};
//! use eulerstab_space::{Complex64, Euclidean};
//! use eulerstab_sparse::SparseMatrix;
//!
//! let values = (0..20).map(|i| Complex64::new(if i == 9 { 0.5 } else { 0.0 }, i as f64));
//! let matrix = SparseMatrix::from_entries(20, values.enumerate().map(|(i, z)| (i, i, z)))?;
//! let mut cayley = Cayley::new(&matrix, Complex64::ONE)?;
//! let report = KrylovSchur::new(Euclidean::new(20), &mut cayley, EigenOptions::default())?.run()?;
//! assert!((cayley.preimage(report.pairs[0].value) - Complex64::new(0.5, 9.0)).norm() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod banded;
mod dense;
mod dense_lu;
mod entry;
mod error;
mod general;
mod inverse;
mod matrix;
mod memory;
mod multifrontal;
mod pattern;
mod phases;
mod rough;
mod side;

pub use banded::banded_propagator;
pub use dense_lu::DenseLu;
pub use entry::Entry;
pub use error::Error;
pub use inverse::ShiftInvert;
pub use matrix::SparseMatrix;
pub use rough::Roughly;

pub use memory::{memory_limit, spare_addresses};
