//! Real fields on a rectangular torus, stored as Fourier series.
//!
//! A [`Field`] keeps the modes of a [`Truncation`]. It comes from a function, from samples on a
//! grid or from a list of modes, and is measured in a [`Sobolev`] space of any order.
//!
//! ```
//! use eulerstab_space::InnerProductSpace;
//! use eulerstab_torus::{Field, Sobolev, Torus};
//!
//! let field = Field::from_fn(Torus::default(), |x, y| x.cos() * y.cos())?;
//! assert_eq!(field.nonzero_modes().count(), 4);
//!
//! let h1 = Sobolev::new(field.torus(), field.modes(), 1.0)?;
//! assert!((h1.norm(&field) - 3f64.sqrt() * std::f64::consts::PI).abs() < 1e-14);
//! # Ok::<(), eulerstab_torus::Error>(())
//! ```

mod error;
mod field;
mod filter;
mod fit;
mod function;
mod grid;
mod noise;
mod shells;
pub mod slab;
mod sobolev;
mod torus;
mod truncation;

pub use error::Error;
pub use field::Field;
pub use filter::Filter;
pub use fit::Fit;
pub use shells::Shells;
pub use sobolev::{Norm, Sobolev, random_coefficient};
pub use torus::Torus;
pub use truncation::Truncation;
