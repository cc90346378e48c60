//! The stability of shears U(y) and circular vortices ω(r): problems in one coordinate.
//!
//! A perturbation φ(y) exp(ikx + λt), with λ = −ikc and q = φ″ − k²φ, obeys
//!
//! λq = −ikUq + ik(U″ − β)φ + ν(∂² − k²)q.
//!
//! With no viscosity the equation is shot across the flow, and the argument principle counts the
//! zeros of the mismatch in Howard's semicircle. With viscosity it is solved by spectral elements.
//!
//! ```
//! use eulerstab_profile::{Domain, Profile, ProfileFlow};
//!
//! let jet = ProfileFlow::shear(&Profile::from_fn(|y| y.cosh().powi(-2)), Domain::OPEN)?;
//! let spectrum = jet.spectrum(0.5)?;
//! assert_eq!(spectrum.count.map(|count| count.unstable), Some(2));
//! for wave in &spectrum.eigenvalues {
//!     println!("c = {:.8}, with critical layers at {:.3?}", wave.c, jet.critical_layers(wave.c.re));
//! }
//! # Ok::<(), eulerstab_profile::Error>(())
//! ```

mod adjoint;
mod base;
mod continuation;
mod criteria;
mod critical;
mod dispersion;
mod domain;
mod error;
mod flow;
mod inviscid;
mod jet;
mod mode;
mod physics;
mod polynomial;
mod profile;
mod samples;
mod spline;
mod viscous;
mod wave;

#[doc(hidden)]
pub use continuation::Lead;
pub use criteria::{Criteria, Semicircle};
pub use critical::{Critical, Neutral};
pub use dispersion::Dispersion;
pub use domain::Domain;
pub use error::Error;
pub use flow::ProfileFlow;
pub use mode::Mode;
pub use profile::Profile;
pub use viscous::Gain;
pub use wave::Wave;
