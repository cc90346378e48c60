//! The Taylor-Green vortex ψ = −cos x cos y, and its operator as Zhao, Protas and Shvydkoy write it
//! (J. Fluid Mech. 2024). [`StreamlineMode`] gives its unstable eigenvalue without that truncation.
//!
//! ```
//! use eulerstab_euler::{Problem, SpectrumOptions};
//! use eulerstab_taylor_green::TaylorGreen;
//!
//! let spectrum = Problem::new(&TaylorGreen, 16)?.spectrum(SpectrumOptions::default())?;
//! assert_eq!(spectrum.eigenvalues.len(), 2);
//! # Ok::<(), eulerstab_euler::Error>(())
//! ```
//!
//! # Sectors
//!
//! Modes couple only to those with the same parity of j₁ + j₂, and each parity splits under the
//! eight symmetries of a vortex cell. [`Problem::sectors`](eulerstab_euler::Problem::sectors)
//! finds the pieces. Only two of them hold a mode with |k| = 1, so no other can be unstable:
//!
//! | span, for a odd and b even | copies | unstable eigenvalues |
//! | --- | --- | --- |
//! | sin ax cos by + i cos bx sin ay | itself and its conjugate | the paper's λ |
//! | cos ax cos by and sin bx sin ay | itself and its quarter turn | weak real ones, with viscosity |

mod spiral;
mod stencil;
mod streamline;

use eulerstab_euler::{Equilibrium, Error};
use eulerstab_torus::{Field, Torus};
pub use spiral::{SpiralBasis, Wave};
pub use stencil::Stencil;
pub use streamline::{Extrapolation, StreamlineMode};

/// The steady flow ψ = −cos x cos y on the 2π × 2π box, whose vorticity is 2 cos x cos y.
#[derive(Clone, Copy, Debug, Default)]
pub struct TaylorGreen;

impl Equilibrium for TaylorGreen {
    fn stream_function(&self, x: f64, y: f64) -> f64 {
        -x.cos() * y.cos()
    }

    fn fourier_series(&self) -> Result<Field, Error> {
        Ok(Field::from_modes(Torus::default(), [[1, 1], [1, -1]].map(|p| (p, (-0.25).into()))))
    }
}
