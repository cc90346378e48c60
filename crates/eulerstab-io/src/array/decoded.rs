use std::fmt;

use ndarray::Array2;

/// Something done to a file's contents that its user should be told.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The last samples along x, y or both repeated the first, and were dropped.
    EndPointsDropped {
        /// Along x.
        x: bool,
        /// Along y.
        y: bool,
    },
    /// An imaginary part was discarded.
    RealPartTaken,
    /// This line, counted from 1, was taken for a title or a footer.
    LineSkipped(usize),
    /// The first column only numbered the rows, and was dropped.
    RowNumbersDropped,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::EndPointsDropped { x, y } => {
                let axes = match (x, y) {
                    (true, true) => "x and y",
                    (true, false) => "x",
                    _ => "y",
                };
                write!(f, "dropped the end points in {axes}: the last samples repeat the first")
            }
            Self::RealPartTaken => f.write_str("took the real part of the complex array"),
            Self::LineSkipped(line) => write!(f, "skipped line {line}, which is no row of samples"),
            Self::RowNumbersDropped => {
                f.write_str("dropped the first column, which numbers the rows")
            }
        }
    }
}

/// A matrix as its file stores it.
pub(super) struct Decoded {
    pub(super) values: Array2<f64>,
    /// The largest imaginary part.
    pub(super) imaginary: f64,
    /// The step to which values were rounded: 1 for integers, the last printed place for text.
    pub(super) quantum: f64,
    /// The precision of the binary type that the values have been through.
    pub(super) epsilon: f64,
    pub(super) notes: Vec<Note>,
}

/// The precision of values that are, or are not, all single-precision numbers.
pub(super) fn epsilon(single: bool) -> f64 {
    if single { f32::EPSILON.into() } else { f64::EPSILON }
}
