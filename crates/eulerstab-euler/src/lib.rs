//! The two-dimensional Euler equations about a steady flow on a torus.
//!
//! The velocity is u = (−∂ψ/∂y, ∂ψ/∂x) and the vorticity ω = Δψ. An [`Equilibrium`] needs only
//! its stream function ψ, and a [`Problem`] adds the truncation, the viscosity and the filter.
//! Any other [`Equation`] of an advected scalar gets the same analyses, and [`Axial`] the linear ones
//! in three dimensions.
//!
//! ```
//! use eulerstab_euler::{Equilibrium, Problem};
//!
//! struct Shear;
//!
//! impl Equilibrium for Shear {
//!     fn stream_function(&self, _x: f64, y: f64) -> f64 {
//!         (2.0 * y).cos()
//!     }
//! }
//!
//! let problem = Problem::new(&Shear, 32)?.with_viscosity(1e-3)?;
//! assert_eq!(problem.flow().coefficients().len(), 2);
//! # Ok::<(), eulerstab_euler::Error>(())
//! ```

mod axial;
mod coefficients;
mod continuation;
#[doc(hidden)]
pub mod cost;
mod diagnostics;
mod distributed;
mod equation;
mod equilibrium;
mod error;
mod evolution;
mod flow;
mod geostrophy;
mod growth;
mod inspect;
mod linearised;
#[doc(hidden)]
pub mod memory;
mod newton;
mod nonlinear;
mod problem;
mod rates;
mod resolution;
mod resolvent;
mod sector;
mod spectrum;
mod state;
mod steadiness;
mod sweep;

pub use axial::{Axial, Velocity, VelocitySpace};
pub use continuation::continue_equilibrium;
pub use diagnostics::{Diagnostics, Measurement};
pub use distributed::Distributed;
pub use equation::{Equation, Euler};
pub use equilibrium::Equilibrium;
pub use error::Error;
pub use eulerstab_search::{
    Count, Coverage, GrowthMethod, GrowthProgress, SpectrumProgress, Status,
};
pub use evolution::{Evolution, EvolutionOptions};
pub use flow::{Flow, check_zero_mean};
pub use geostrophy::QuasiGeostrophic;
pub use growth::{Growth, GrowthOptions, NonlinearGain};
pub use inspect::{Inspection, StabilityProof, StagnationKind, StagnationPoint};
pub use linearised::{Kernel, Linearised};
pub use newton::{Newton, NewtonOptions, NewtonProgress, NewtonReport, NewtonStop};
pub use nonlinear::Nonlinear;
pub use problem::Problem;
pub use resolvent::{Pseudospectrum, Resolvent};
pub use sector::{Sector, SectorBasis};
pub use spectrum::{
    BlochSweep, CriticalViscosity, Dual, Eigenspace, Eigenvalue, SlabEigenvalue, SlabSpectrum,
    Spectrum, SpectrumOptions,
};
pub use state::State;
pub use sweep::SweepProgress;
