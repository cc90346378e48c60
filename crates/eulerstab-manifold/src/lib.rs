//! Riemannian manifolds, objectives, and optimisation by conjugate gradients.
//!
//! A [`Manifold`] owns the geometry, an [`Objective`] the function, and a [`ConjugateGradient`]
//! joins them. Here is the largest gain ‖Ax‖² of a shear, the golden ratio squared:
//!
//! ```
//! use eulerstab_manifold::{ConjugateGradient, Gain, OptimiserOptions, Sphere};
//! use eulerstab_space::Euclidean;
//! use ndarray::array;
//!
//! let space = Euclidean::new(2);
//! let mut gain = Gain::new(array![[1.0, 1.0], [0.0, 1.0]], &space);
//! let (circle, start) = (Sphere::unit(space), array![1.0, 0.0]);
//! let solver = ConjugateGradient::maximising(&circle, &mut gain, start, OptimiserOptions::default())?;
//! let report = solver.run()?;
//! assert!(report.converged() && (report.value - 2.618033988749895).abs() < 1e-12);
//! # Ok::<(), eulerstab_manifold::Error>(())
//! ```

mod conjugate;
mod flat;
mod gain;
mod manifold;
mod objective;
mod options;
mod product;
mod report;
mod search;
mod slope;
mod sphere;
mod stiefel;

/// The version whose problems [`from_argmin`] takes.
pub use argmin;
pub use conjugate::ConjugateGradient;
pub use eulerstab_operator::Error;
pub use flat::Flat;
pub use gain::Gain;
pub use manifold::Manifold;
pub use objective::{FromArgmin, FromFn, Goal, Objective, from_argmin, from_fn};
pub use options::{ArcSearch, Beta, Criterion, OptimiserOptions};
pub use product::{Pair, Product};
pub use report::{OptimiserProgress, OptimiserReport, OptimiserStop};
pub use slope::{SlopeCheck, check_gradient, check_retraction};
pub use sphere::Sphere;
pub use stiefel::{Frame, Stiefel};
