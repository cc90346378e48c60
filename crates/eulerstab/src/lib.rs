//! The stability of steady two-dimensional Euler flows: on a torus, and shears and circular vortices.
//!
//! ```
//! use eulerstab::prelude::*;
//!
//! let problem = Problem::new(&TaylorGreen, 100)?;
//! let spectrum = problem.spectrum(SpectrumOptions::default())?;
//! for eigenvalue in &spectrum.eigenvalues {
//!     println!("{:.4} is {}", eigenvalue.value, eigenvalue.status);
//! }
//! # assert_eq!(spectrum.eigenvalues.len(), 2);
//! # Ok::<(), Error>(())
//! ```
//!
//! This crate gathers the others. Most programs need only the [`prelude`]; each analysis is a
//! method of [`Problem`](euler::Problem), or of [`ProfileFlow`](profile::ProfileFlow).

pub mod catalogue;
mod error;
pub mod run;

pub use error::Error;
use error::Result;
pub use eulerstab_euler as euler;
pub use eulerstab_io as io;
pub use eulerstab_manifold as manifold;
#[cfg(feature = "mpi")]
pub use eulerstab_mpi as mpi;
pub use eulerstab_nonlinear as nonlinear;
pub use eulerstab_operator as operator;
#[cfg(feature = "plot")]
pub use eulerstab_plot as plot;
pub use eulerstab_profile as profile;
pub use eulerstab_search as search;
pub use eulerstab_semigroup as semigroup;
pub use eulerstab_space as space;
pub use eulerstab_sparse as sparse;
pub use eulerstab_streamline as streamline;
pub use eulerstab_taylor_green as taylor_green;
pub use eulerstab_torus as torus;
/// The arrays in which fields on a grid come and go.
pub use ndarray;

/// The names that most programs use.
pub mod prelude {
    pub use crate::Error;
    pub use crate::euler::{
        Diagnostics, Equation, Equilibrium, EvolutionOptions, Flow, GrowthMethod, GrowthOptions,
        Problem, SpectrumOptions, Status,
    };
    pub use crate::operator::{Adjoint, LinearOperator};
    pub use crate::space::{Complex64, InnerProductSpace, Vector};
    pub use crate::taylor_green::TaylorGreen;
    pub use crate::torus::{Field, Filter, Norm, Torus, Truncation};
}
