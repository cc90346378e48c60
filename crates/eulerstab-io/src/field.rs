//! From a command-line argument to a field.

use std::ffi::OsStr;
use std::path::Path;

use eulerstab_torus::{Field, Torus};

use crate::{Axes, Error, Formula, Note, Role, Samples};

/// A field that a user gave, from [`read_field`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FieldInput {
    /// The field, at the smallest truncation that holds it.
    pub field: Field,
    /// The error of one sample of a file, as in [`Samples::noise`]; 0 for a formula.
    pub noise: f64,
    /// What the user should be told.
    pub notes: Vec<Note>,
}

/// The field given by `argument`: a [`Formula`], or else the path of a file of [`Samples`].
///
/// A valid formula is never taken for a path, so a file called `x` has to be given as `./x`.
///
/// # Errors
/// A formula that is invalid, not periodic or not finite; a file that is missing or unusable.
pub fn read_field(
    argument: impl AsRef<OsStr>,
    torus: Torus,
    axes: Axes,
    role: Role,
) -> Result<FieldInput, Error> {
    let path = Path::new(&argument);
    match path.to_str().map(|text| (text, text.parse::<Formula>())) {
        Some((_, Ok(formula))) => {
            let field = Field::from_fn(torus, |x, y| formula.eval(x, y))?;
            Ok(FieldInput { field, noise: 0.0, notes: Vec::new() })
        }
        Some((text, Err(error))) if !path.exists() && !looks_like_path(text) => Err(error.into()),
        _ => {
            let Samples { values, noise, notes } = Samples::read(path, axes, role)?;
            Ok(FieldInput {
                field: Field::from_samples(torus, values.view(), noise)?,
                noise,
                notes,
            })
        }
    }
}

/// Whether text that is no valid formula was meant as a path.
fn looks_like_path(text: &str) -> bool {
    let is_word = |word: &str| {
        word.len() > 1
            && word.starts_with(char::is_alphabetic)
            && word.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
    };
    let has_extension = text.rsplit_once('.').is_some_and(|(_, end)| is_word(end) && end != "pi");
    let has_root = ["/", "./", "../", "~/"].iter().any(|root| text.starts_with(root));
    let has_folders = text.contains('/') && text.split('/').all(is_word);
    has_extension || has_root || has_folders
}
