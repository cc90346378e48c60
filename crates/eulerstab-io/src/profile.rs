//! From a command-line argument to a function of one coordinate.

use std::sync::Arc;

use crate::binding::{self, Binding, Bound, Function};
use crate::field::{Argument, classify};
use crate::{Columns, Error, UnaryFormula};

/// A profile that a user gave, from [`read_profile`].
#[derive(Clone)]
#[doc(hidden)]
pub enum ProfileInput {
    /// A formula with no parameters.
    Formula(UnaryFormula),
    /// The contents of a file.
    Samples(Columns),
    /// A program's own function.
    Function(Arc<dyn Function>),
}

/// The profile given by `argument`: one of the `bindings`, a formula in the `variable`, or else the path of a file of
/// [`Columns`]. Paths and `FILE#NAME` are told as by [`read_field`](crate::read_field).
///
/// # Errors
/// A formula that is invalid, or a file that is missing or unusable.
#[doc(hidden)]
pub fn read_profile(
    argument: &str,
    variable: &str,
    bindings: &[Binding],
) -> Result<ProfileInput, Error> {
    match binding::find(bindings, argument) {
        Some(Bound::Function(function)) => return Ok(ProfileInput::Function(function.clone())),
        Some(Bound::Array(array)) => {
            let columns =
                Columns::of_held(array).map_err(|cause| Error::Array(argument.into(), cause));
            return columns.map(ProfileInput::Samples);
        }
        None => {}
    }
    Ok(match classify(argument, UnaryFormula::parse(argument, variable, &[]))? {
        Argument::Formula(formula) => ProfileInput::Formula(formula),
        Argument::File(path, name) => ProfileInput::Samples(Columns::read(path, name)?),
    })
}
