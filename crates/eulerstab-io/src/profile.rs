//! From a command-line argument to a function of one coordinate.

use crate::field::{Argument, classify};
use crate::{Columns, Error, UnaryFormula};

/// A profile that a user gave, from [`read_profile`].
#[derive(Clone, Debug)]
pub enum ProfileInput {
    /// A formula with no parameters.
    Formula(UnaryFormula),
    /// The contents of a file.
    Samples(Columns),
}

/// The profile given by `argument`: a formula in the `variable`, or else the path of a file of
/// [`Columns`]. Paths and `FILE#NAME` are told as by [`read_field`](crate::read_field).
///
/// # Errors
/// A formula that is invalid, or a file that is missing or unusable.
pub fn read_profile(argument: &str, variable: &str) -> Result<ProfileInput, Error> {
    Ok(match classify(argument, UnaryFormula::parse(argument, variable, &[]))? {
        Argument::Formula(formula) => ProfileInput::Formula(formula),
        Argument::File(path, name) => ProfileInput::Samples(Columns::read(path, name)?),
    })
}
