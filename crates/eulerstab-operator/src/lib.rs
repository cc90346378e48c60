//! Linear operators, their adjoints in any inner-product space, and Krylov solvers.

mod algebra;
mod closure;
mod error;
mod matrix;
mod operator;

pub use algebra::{AdjointIn, Product, Scaled, Shifted, Sum};
pub use closure::{FromFn, from_fn};
pub use error::Error;
pub use operator::{Adjoint, LinearOperator, ScalarOf, ShiftedSolve};
