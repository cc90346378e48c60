//! One-call checks that your own space, operator, semigroup, manifold, gradient, equilibrium or
//! equation obeys the laws that the solvers rely on, and proptest [`strategies`] for tests of your own.
//!
//! ```
//! use eulerstab_laws::Laws;
//! use eulerstab_operator::from_fn;
//! use eulerstab_space::Euclidean;
//!
//! let shear = |x: &Vec<f64>, y: &mut Vec<f64>| *y = vec![x[0] + x[1], x[1]];
//! let (space, laws) = (Euclidean::new(2), Laws::default());
//! laws.linearity(&space, from_fn(shear))?;
//!
//! // The adjoint is not the operator itself.
//! let violation = laws.adjoint(&space, from_fn(shear).with_adjoint(shear)).unwrap_err();
//! assert_eq!(violation.law, "⟨Ax, y⟩ = ⟨x, A*y⟩");
//! # Ok::<(), eulerstab_laws::Violation>(())
//! ```
//!
//! The feature `fluids` adds what concerns fields, flows and equations.

#[cfg(feature = "fluids")]
mod equation;
#[cfg(feature = "fluids")]
mod flow;
mod manifold;
mod operator;
mod runner;
mod space;
pub mod strategies;

pub use runner::{Laws, Violation, seeded};
