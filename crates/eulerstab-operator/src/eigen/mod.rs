//! A few eigenpairs of a large operator.

mod decomposition;
mod krylov_schur;
mod left;
mod near;
mod options;
mod preconditioned;
mod report;
mod ritz;
mod rotation;
mod schur;

pub use krylov_schur::KrylovSchur;
pub use left::left_eigenpairs;
pub use near::eigenpairs_near;
pub use options::{EigenOptions, Selection};
pub use preconditioned::davidson;
pub use report::{EigenProgress, EigenReport, Eigenpair};
pub use ritz::rayleigh_ritz;
pub(crate) use rotation::Rotation;

/// Projected problems are small, so they are solved in double precision for every scalar type.
type Projected = nalgebra::DMatrix<eulerstab_space::Complex64>;
