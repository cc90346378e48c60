//! The unstable eigenvalues of a steady Euler flow itself, with an error for each and a count.
//!
//! With D = u·∇, F′ = dω/dψ and the vorticity w = Δφ, the eigenproblem for Re λ > 0 is
//!
//! Δφ − F′ D(λ + D)⁻¹ φ = 0.
//!
//! On a closed streamline of frequency Ω, D multiplies the n-th harmonic in time by inΩ, so the
//! inverse is exact. Only φ is truncated, and it is two derivatives smoother than w: the error
//! falls like K⁻³, where that of the Galerkin matrix falls like 1/K.
//!
//! In a [quasi-geostrophic](eulerstab_euler::QuasiGeostrophic) layer Δ becomes Δ − 1/L_d², and ω becomes
//! q + βy. With no deformation radius, a drag shifts λ.
//!
//! ```
//! use eulerstab_euler::Flow;
//! use eulerstab_streamline::StreamlineSearch;
//! use eulerstab_torus::{Field, Torus};
//!
//! let psi = Field::from_fn(Torus::default(), |x, y| (2.0 * y).cos() + 0.3 * (2.0 * x).cos());
//! let spectrum = StreamlineSearch::default().run(&Flow::from_stream_function(psi.unwrap())?)?;
//!
//! assert_eq!(spectrum.count.map(|count| count.unstable), Some(4));
//! for eigenvalue in &spectrum.eigenvalues {
//!     println!("{:.5}, to {:.0e}", eigenvalue.value, eigenvalue.error.unwrap());
//! }
//! # Ok::<(), eulerstab_streamline::Error>(())
//! ```

mod adjoint;
mod cell;
mod climb;
mod cluster;
mod density;
mod error;
mod gauss;
mod goal;
mod harmonics;
mod hats;
mod ladder;
mod mode;
mod model;
mod operator;
mod quadrature;
mod response;
mod samples;
mod scales;
mod search;
mod short_wave;
mod simd;
mod source;
mod spline;
mod traced;
mod track;
mod waves;

pub use error::{Error, Obstacle};
pub use mode::PointwiseMode;
pub use search::StreamlineSearch;
pub use short_wave::{ShortWave, ShortWaves};
pub use source::{Family, Streamline, Streamlines};
pub use traced::Traced;
