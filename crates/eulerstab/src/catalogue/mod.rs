//! Steady flows, by function or by name.
//!
//! ```
//! use eulerstab::catalogue;
//!
//! let by_name = catalogue::flow("cats-eyes:eps=0.3,n=2", None)?;
//! assert_eq!(by_name.psi(), catalogue::cats_eyes(0.3, 2.0)?.psi());
//! # Ok::<(), eulerstab::Error>(())
//! ```

mod flows;
mod names;

pub use flows::{
    cats_eyes, hexagonal, kolmogorov, rossby_wave, shear, shell, sinh_poisson, taylor_green,
};
pub use names::{ENTRIES, Entry, flow};
pub(crate) use names::{flow_and_notes, numeric_parameters, shear_formula, with_parameter};
