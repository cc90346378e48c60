//! Samples of a field, from any supported file.

mod binary;
mod decoded;
mod end_points;
mod error;
mod text;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use ndarray::Array2;

use crate::Error;
use crate::npy::header::MAGIC;
use decoded::Decoded;
pub use decoded::Note;
pub use error::ArrayError;

/// How many leading bytes decide the format.
const SNIFFED: usize = 4096;
/// A computed sample is off by some roundings, not by one.
const ROUNDINGS: f64 = 64.0;

/// The order of the indices in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Axes {
    /// `[y, x]`: a row runs along x, as from `numpy.meshgrid`.
    #[default]
    Yx,
    /// `[x, y]`: a row runs along y.
    Xy,
}

/// What a field is for, which decides what happens to complex samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A base flow, which must be real to rounding.
    Flow,
    /// A perturbation, whose real part is taken.
    Perturbation,
}

/// Real samples of a periodic field, at xᵢ = i L₁/n₁ and yⱼ = j L₂/n₂.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Samples {
    /// The finite values, indexed `[y, x]`.
    pub values: Array2<f64>,
    /// The largest error that the precision of the file puts on one value.
    pub noise: f64,
    /// What was done to the file's contents.
    pub notes: Vec<Note>,
}

impl Samples {
    /// Reads a `.npy`, `.npz` or text file. Its contents decide the format, not its name.
    ///
    /// # Errors
    /// If the file cannot be read, or as for [`from_bytes`](Self::from_bytes).
    pub fn read(path: impl AsRef<Path>, axes: Axes, role: Role) -> Result<Self, Error> {
        let path = path.as_ref();
        let (unreadable, unusable) = (Error::reading(path), |e| Error::Array(path.into(), e));
        let mut file = File::open(path).map_err(unreadable)?;
        let mut bytes = Vec::new();
        // Refuse a foreign format before loading what may be gigabytes of it.
        (&mut file).take(SNIFFED as u64).read_to_end(&mut bytes).map_err(unreadable)?;
        decoder_for(&bytes).map_err(unusable)?;
        file.read_to_end(&mut bytes).map_err(unreadable)?;
        Self::from_bytes(&bytes, axes, role).map_err(unusable)
    }

    /// Reads the contents of a `.npy`, `.npz` or text file.
    ///
    /// # Errors
    /// If they are not a complete matrix of finite numbers, or a flow is not real.
    pub fn from_bytes(bytes: &[u8], axes: Axes, role: Role) -> Result<Self, ArrayError> {
        let Decoded { mut values, imaginary, quantum, epsilon, mut notes } =
            decoder_for(bytes)?(bytes)?;
        if values.nrows() < 2 || values.ncols() < 2 {
            return Err(ArrayError::Shape(values.shape().to_vec()));
        }
        let largest = values.fold(0.0, |largest: f64, value| largest.max(value.abs()));
        let rounding = ROUNDINGS * epsilon * largest;
        if imaginary > rounding.max(1e-12 * largest) {
            match role {
                Role::Flow => return Err(ArrayError::NotReal(imaginary / largest.max(imaginary))),
                Role::Perturbation => notes.push(Note::RealPartTaken),
            }
        }
        if axes == Axes::Xy {
            values.reverse_axes();
        }
        // Entries such as 0 and ±1 are exact values, not a field rounded to one digit.
        let quantum = if quantum > 0.25 * largest { 0.0 } else { quantum };
        let noise = 0.5 * quantum + epsilon * largest;
        notes.extend(end_points::drop_repeated(&mut values, noise, quantum + rounding));
        Ok(Self { values: values.as_standard_layout().into_owned(), noise, notes })
    }
}

type Decoder = fn(&[u8]) -> Result<Decoded, ArrayError>;

fn decoder_for(bytes: &[u8]) -> Result<Decoder, ArrayError> {
    let head = &bytes[..bytes.len().min(SNIFFED)];
    let foreign = match head {
        _ if head.starts_with(MAGIC) => return Ok(binary::npy),
        [b'P', b'K', 3 | 5, ..] => return Ok(binary::npz),
        _ if head.starts_with(b"MATLAB") && head.contains(&0) => "a MATLAB .mat file",
        [0x89, b'H', b'D', b'F', ..] | [b'C', b'D', b'F', 1..=5, ..] => "HDF5 or NetCDF",
        [0x1f, 0x8b, ..] => "compressed with gzip",
        _ if text::is_text(head) => return Ok(text::matrix),
        _ => "in an unknown binary format",
    };
    Err(ArrayError::Format(foreign))
}
