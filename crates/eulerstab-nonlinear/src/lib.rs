//! Nonlinear eigenproblems M(λ)v = 0, for an M that is analytic in λ.
//!
//! A [`Contour`] counts and locates the eigenvalues of a small [`MatrixFunction`] in a rectangle,
//! with no guess. [`Newton`] refines eigenpairs of an [`OperatorFunction`], which needs no matrix.
//!
//! ```
//! use eulerstab_nonlinear::{Contour, MatrixFunction, Rectangle};
//! use eulerstab_operator::Error;
//! use eulerstab_space::Complex64;
//! use ndarray::{Array2, array};
//!
//! /// The delay equation x′(t) = −2x(t − 1).
//! struct Delay;
//!
//! impl MatrixFunction for Delay {
//!     fn value_and_slope(&self, z: Complex64) -> Result<[Array2<Complex64>; 2], Error> {
//!         Ok([array![[z + 2.0 * (-z).exp()]], array![[1.0 - 2.0 * (-z).exp()]]])
//!     }
//!     fn smooth_radius(&self, _: Complex64) -> f64 {
//!         1.0
//!     }
//! }
//!
//! let contour = Contour::around(&Delay, Rectangle::new(0.0..=3.0, -3.0..=3.0)?)?;
//! assert_eq!(contour.count(), 2);
//! for pair in contour.eigenpairs(1e-12)? {
//!     assert!((pair.value * pair.value.exp() + 2.0).norm() < 1e-11);
//! }
//! # Ok::<(), Error>(())
//! ```

mod contour;
mod function;
mod locate;
mod newton;
mod pair;
mod rectangle;

pub use contour::Contour;
pub use function::{MatrixFunction, OperatorFunction};
pub use newton::{Newton, Refined};
pub use pair::{Pair, dual_basis};
pub use rectangle::Rectangle;
