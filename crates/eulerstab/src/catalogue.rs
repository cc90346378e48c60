//! Steady flows by name.

use crate::Error;
use crate::euler::{Equilibrium, Flow};
use crate::taylor_green::TaylorGreen;
use crate::torus::{Field, Torus};

/// The names that [`flow`] knows.
pub const NAMES: [&str; 1] = ["taylor-green"];

/// The flow called `name`, on its own box or on `torus`.
///
/// # Errors
/// If there is no such flow, or it is not periodic on `torus`.
pub fn flow(name: &str, torus: Option<Torus>) -> Result<Flow, Error> {
    match (name, torus) {
        ("taylor-green", None) => Ok(Flow::new(&TaylorGreen)?),
        ("taylor-green", Some(torus)) => {
            let psi = Field::from_fn(torus, |x, y| TaylorGreen.stream_function(x, y))?;
            Ok(Flow::from_stream_function(psi)?)
        }
        _ => Err(Error::UnknownFlow(name.into())),
    }
}
