//! Searches over a family of discretisations of any linear operator.
//!
//! An operator that splits into invariant [`Block`]s gives each one's matrix at any resolution.
//! [`EigenSearch`] finds the unstable eigenvalues with no guess, follows them to finer resolutions and
//! gives each a [`Verdict`]. [`GainSearch`] and [`ResolventPeak`] find the best gain over the blocks,
//! and [`sweep`] solves a [`Family`] of problems over a grid of parameters.
//!
//! ```
//! use eulerstab_operator::Error;
//! use eulerstab_search::{Block, EigenSearch, Status};
//! use eulerstab_space::Complex64;
//! use eulerstab_sparse::SparseMatrix;
//!
//! /// u″ + 2u on (0, π), with u = 0 at both ends, whose eigenvalues are 2 − n².
//! struct Reaction;
//!
//! impl Block for Reaction {
//!     fn matrix(&self, points: usize) -> Result<SparseMatrix<Complex64>, Error> {
//!         let weight = Complex64::from((points + 1) as f64 / std::f64::consts::PI).powi(2);
//!         let diagonal = (0..points).map(|i| (i, i, 2.0 - 2.0 * weight));
//!         let beside = (1..points).flat_map(|i| [(i, i - 1, weight), (i - 1, i, weight)]);
//!         Ok(SparseMatrix::from_entries(points, diagonal.chain(beside))?)
//!     }
//!     fn dimension(&self, points: usize) -> f64 {
//!         points as f64
//!     }
//!     fn rate(&self) -> f64 {
//!         2.0
//!     }
//! }
//!
//! let found = EigenSearch::default().run(&[Reaction], 100)?.eigenvalues;
//! assert_eq!((found.len(), found[0].status), (1, Status::Resolved));
//! assert!((found[0].value - 1.0).norm() < found[0].drift);
//! # Ok::<(), Error>(())
//! ```

mod block;
mod eigen;
mod gain;
mod neutral;
mod operator;
mod resolvent;
mod scalar;
mod striped;
mod sweep;

pub use block::Block;
pub use eigen::{
    BlockVector, Count, Coverage, EigenSearch, Eigenvalue, Semigroup, Spectrum, SpectrumProgress,
    Status, Verdict, all_eigenvalues, dense_work, half,
};
pub use gain::{Candidate, GainSearch, Growth, GrowthMethod, GrowthProgress};
pub use neutral::neutral_point;
pub use operator::BlockOperator;
pub use resolvent::ResolventPeak;
pub use scalar::{bisect, maximum, root};
pub use sweep::{Family, sweep};
