//! Samples of a field, from any supported file.

mod binary;
mod coordinates;
mod decoded;
mod error;
mod ghosts;
mod period;
mod request;
mod seam;
mod text;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use ndarray::{Array2, Axis};

use crate::Error;
use crate::note::Note;
use crate::npy::header::MAGIC;
use coordinates::Spacing;
use decoded::Decoded;
pub use error::ArrayError;
use period::Period;
pub(crate) use request::Request;
pub use request::{Axes, Role};

/// How many leading bytes decide the format.
const SNIFFED: usize = 4096;
/// A computed sample is off by some roundings, not by one.
const ROUNDINGS: f64 = 64.0;

/// Real samples of a periodic field, at xᵢ = i L₁/n₁ and yⱼ = j L₂/n₂ from the first one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Samples {
    /// The finite values, indexed `[y, x]`.
    pub values: Array2<f64>,
    /// The largest error that the precision of the file puts on one value.
    pub noise: f64,
    /// What was done to the file's contents.
    pub notes: Vec<Note>,
    pub(crate) period: Period,
}

impl Samples {
    /// Reads a `.npy`, `.npz` or text file. Its contents decide the format, not its name.
    ///
    /// # Errors
    /// If the file cannot be read, or as for [`from_bytes`](Self::from_bytes).
    pub fn read(path: impl AsRef<Path>, axes: Axes, role: Role) -> Result<Self, Error> {
        Self::load(path.as_ref(), &Request::new(axes, role))
    }

    pub(crate) fn load(path: &Path, request: &Request) -> Result<Self, Error> {
        let (unreadable, unusable) = (Error::reading(path), |e| Error::Array(path.into(), e));
        let mut file = File::open(path).map_err(unreadable)?;
        let mut bytes = Vec::new();
        // Refuse a foreign format before loading what may be gigabytes of it.
        (&mut file).take(SNIFFED as u64).read_to_end(&mut bytes).map_err(unreadable)?;
        decoder_for(&bytes).map_err(unusable)?;
        file.read_to_end(&mut bytes).map_err(unreadable)?;
        Self::decode(&bytes, request).map_err(unusable)
    }

    /// Reads the contents of a `.npy`, `.npz` or text file.
    ///
    /// # Errors
    /// If they are not a complete matrix of finite numbers, or a flow is not real and periodic.
    pub fn from_bytes(bytes: &[u8], axes: Axes, role: Role) -> Result<Self, ArrayError> {
        Self::decode(bytes, &Request::new(axes, role))
    }

    /// What the linear part of a [stream function](Role::StreamFunction), which the values are
    /// without, gains over one period in x and in y.
    pub fn rise(&self) -> [f64; 2] {
        self.period.rise
    }

    fn decode(bytes: &[u8], request: &Request) -> Result<Self, ArrayError> {
        let Decoded { mut values, imaginary, quantum, epsilon, mut coordinates, axes, mut notes } =
            decoder_for(bytes)?(bytes, request)?;
        if values.nrows() < 2 || values.ncols() < 2 {
            return Err(ArrayError::Shape(values.shape().to_vec()));
        }
        let largest = values.fold(0.0, |largest: f64, value| largest.max(value.abs()));
        let rounding = ROUNDINGS * epsilon * largest;
        if imaginary > rounding.max(1e-12 * largest) {
            if request.role != Role::Perturbation {
                return Err(ArrayError::NotReal(imaginary / largest.max(imaginary)));
            }
            notes.push(Note::RealPartTaken);
        }
        match (axes, request.axes) {
            (Some(Axes::Yx), Axes::Xy) => return Err(ArrayError::OtherAxes),
            (Some(Axes::Xy), _) | (None, Axes::Xy) => values.reverse_axes(),
            _ => coordinates.reverse(),
        }
        let mut spacings = [None; 2];
        for (axis, points) in coordinates.iter().enumerate() {
            let Some(points) = points else { continue };
            if spacings[axis].insert(Spacing::of(points, ['x', 'y'][axis])?).is_descending {
                values.invert_axis(Axis(1 - axis));
            }
        }
        // Entries such as 0 and ±1 are exact values, not a field rounded to one digit.
        let quantum = if quantum > 0.25 * largest { 0.0 } else { quantum };
        let noise = 0.5 * quantum + epsilon * largest;
        let period =
            period::cut(&mut values, spacings, [noise, quantum + rounding], request, &mut notes)?;
        Ok(Self { values: values.as_standard_layout().into_owned(), noise, notes, period })
    }
}

type Decoder = fn(&[u8], &Request) -> Result<Decoded, ArrayError>;

fn decoder_for(bytes: &[u8]) -> Result<Decoder, ArrayError> {
    let head = &bytes[..bytes.len().min(SNIFFED)];
    let foreign = match head {
        _ if head.starts_with(MAGIC) => return Ok(binary::npy),
        [b'P', b'K', 3 | 5, ..] => return Ok(binary::npz),
        _ if head.starts_with(b"MATLAB") && head.contains(&0) => "a MATLAB .mat file",
        [0x89, b'H', b'D', b'F', ..] | [b'C', b'D', b'F', 1..=5, ..] => "HDF5 or NetCDF",
        [0x1f, 0x8b, ..] => "compressed with gzip",
        _ if text::is_text(head) => return Ok(text::read),
        _ => "in an unknown binary format",
    };
    Err(ArrayError::Format(foreign))
}
