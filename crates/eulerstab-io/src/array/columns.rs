//! Samples of a profile: a column of coordinates and one of values.

use std::path::Path;

use super::decoded::Decoded;
use super::request::{Axes, Request, Role};
use super::{ArrayError, Format, HeldArray, binary, load, text};
use crate::Error;
use crate::note::Note;

/// Real samples of a function of one coordinate, evenly spaced or not.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Columns {
    /// The coordinates, in ascending order.
    pub coordinates: Vec<f64>,
    /// The finite value at each.
    pub values: Vec<f64>,
    /// What was done to the file's contents.
    pub notes: Vec<Note>,
}

impl Columns {
    /// Reads any file that [`Samples`](crate::Samples) can come from. `name` chooses among several columns of values.
    ///
    /// # Errors
    /// If the file cannot be read, or as for [`from_bytes`](Self::from_bytes).
    pub fn read(path: impl AsRef<Path>, name: Option<&str>) -> Result<Self, Error> {
        load(path.as_ref(), |format| Self::decode(format, name))
    }

    /// Reads the contents of such a file. Two rows do as well as two columns.
    ///
    /// # Errors
    /// If they are not finite real numbers, or the coordinates do not rise or fall throughout.
    pub fn from_bytes(bytes: &[u8], name: Option<&str>) -> Result<Self, ArrayError> {
        Self::decode(Format::of(bytes)?, name)
    }

    pub(crate) fn of_held(array: &HeldArray) -> Result<Self, ArrayError> {
        Self::decode(Format::Held(array), None)
    }

    fn decode(format: Format, name: Option<&str>) -> Result<Self, ArrayError> {
        let request = Request { name, ..Request::new(Axes::Yx, Role::Flow) };
        let decoded = match format {
            Format::Npy(bytes) => binary::npy(bytes, &request).and_then(Decoded::split_pair),
            Format::Npz(bytes) => binary::npz_columns(bytes, &request),
            Format::Text(bytes) => text::read_columns(bytes, &request),
            Format::Container(container, origin) => container.profile(origin, &request),
            Format::Held(array) => array.profile(&request),
        };
        let decoded = decoded.map_err(|error| match error {
            ArrayError::Shape(shape) => ArrayError::NotColumns(shape),
            ArrayError::Snapshots(_) | ArrayError::Appended(_) => ArrayError::SeveralProfiles,
            other => other,
        })?;
        decoded.check_real()?;
        let Decoded { values, coordinates: [coordinates, _], notes, .. } = decoded;
        let (mut coordinates, mut values) =
            (coordinates.unwrap_or_default(), Vec::from_iter(values));
        let rises = coordinates.array_windows().filter(|[a, b]| a < b).count();
        let is_ascending = 2 * rises + 1 >= coordinates.len();
        let is_in_order = |&[a, b]: &[f64; 2]| if is_ascending { a < b } else { a > b };
        if let Some(index) = coordinates.array_windows().position(|pair| !is_in_order(pair)) {
            let (before, coordinate) = (coordinates[index], coordinates[index + 1]);
            return Err(ArrayError::Unordered { sample: index + 2, coordinate, before });
        }
        if !is_ascending {
            coordinates.reverse();
            values.reverse();
        }
        Ok(Self { coordinates, values, notes })
    }
}
