//! The Orr-Sommerfeld equation, by spectral elements.

mod eigen;
mod element;
mod gain;
mod mesh;
mod pencil;

pub(crate) use self::eigen::{Leaders, left_modes};
pub use self::gain::Gain;
pub(crate) use self::gain::{Response, pseudospectrum};
pub(crate) use self::pencil::Equation;
