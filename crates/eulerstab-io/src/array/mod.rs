//! Samples of a field or a profile, from any supported file.

mod binary;
mod columns;
mod container;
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
pub use columns::Columns;
pub use container::HeldArray;
use container::{Container, Origin};
use coordinates::Spacing;
use decoded::Decoded;
pub use error::ArrayError;
use period::Period;
pub(crate) use request::Request;
pub use request::{Axes, Role};

/// How many leading bytes decide the format.
const SNIFFED: usize = 4096;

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
    /// Reads a `.npy`, `.npz`, text, NetCDF, HDF5 or MATLAB file. Its contents decide the format, not its name.
    ///
    /// # Errors
    /// If the file cannot be read, or as for [`from_bytes`](Self::from_bytes).
    pub fn read(path: impl AsRef<Path>, axes: Axes, role: Role) -> Result<Self, Error> {
        Self::load(path.as_ref(), &Request::new(axes, role))
    }

    pub(crate) fn load(path: &Path, request: &Request) -> Result<Self, Error> {
        load(path, |format| Self::decode(format, request))
    }

    pub(crate) fn of_held(array: &HeldArray, request: &Request) -> Result<Self, ArrayError> {
        Self::decode(Format::Held(array), request)
    }

    /// Reads the contents of such a file.
    ///
    /// # Errors
    /// If they are not a complete matrix of finite numbers, or a flow is not real and periodic.
    pub fn from_bytes(bytes: &[u8], axes: Axes, role: Role) -> Result<Self, ArrayError> {
        Self::decode(Format::of(bytes)?, &Request::new(axes, role))
    }

    /// What the linear part of a [stream function](Role::StreamFunction), which the values are
    /// without, gains over one period in x and in y.
    pub fn rise(&self) -> [f64; 2] {
        self.period.rise
    }

    fn decode(format: Format, request: &Request) -> Result<Self, ArrayError> {
        let decoded = match format {
            Format::Npy(bytes) => binary::npy(bytes, request),
            Format::Npz(bytes) => binary::npz(bytes, request),
            Format::Text(bytes) => text::read(bytes, request),
            Format::Container(container, origin) => container.field(origin, request),
            Format::Held(array) => array.field(request),
        }?;
        let (errors, realness) = (decoded.errors(), decoded.check_real());
        let Decoded { mut values, mut coordinates, axes, mut notes, .. } = decoded;
        if values.nrows() < 2 || values.ncols() < 2 {
            return Err(ArrayError::Shape(values.shape().to_vec()));
        }
        match realness {
            Err(_) if request.role == Role::Perturbation => notes.push(Note::RealPartTaken),
            other => other?,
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
        let (period, noise) =
            (period::cut(&mut values, spacings, errors, request, &mut notes)?, errors[0]);
        Ok(Self { values: values.as_standard_layout().into_owned(), noise, notes, period })
    }
}

fn load<T>(path: &Path, decode: impl FnOnce(Format) -> Result<T, ArrayError>) -> Result<T, Error> {
    let (unreadable, unusable) = (Error::reading(path), |e| Error::Array(path.into(), e));
    let mut file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    // Refuse a foreign format before loading what may be gigabytes of it.
    (&mut file).take(SNIFFED as u64).read_to_end(&mut bytes).map_err(unreadable)?;
    if let Format::Container(container, _) = Format::of(&bytes).map_err(unusable)?
        && path.is_file()
    {
        return decode(Format::Container(container, Origin::File(path))).map_err(unusable);
    }
    file.read_to_end(&mut bytes).map_err(unreadable)?;
    Format::of(&bytes).and_then(decode).map_err(unusable)
}

enum Format<'a> {
    Npy(&'a [u8]),
    Npz(&'a [u8]),
    Text(&'a [u8]),
    Container(Container, Origin<'a>),
    Held(&'a HeldArray),
}

impl<'a> Format<'a> {
    fn of(bytes: &'a [u8]) -> Result<Self, ArrayError> {
        let head = &bytes[..bytes.len().min(SNIFFED)];
        let foreign = match head {
            _ if head.starts_with(MAGIC) => return Ok(Self::Npy(bytes)),
            [b'P', b'K', 3 | 5, ..] => return Ok(Self::Npz(bytes)),
            _ if let Some(container) = Container::of(head) => {
                return Ok(Self::Container(container, Origin::Bytes(bytes)));
            }
            [0x1f, 0x8b, ..] => "compressed with gzip",
            _ if text::is_text(head) => return Ok(Self::Text(bytes)),
            _ => "in an unknown binary format",
        };
        Err(ArrayError::Format(foreign))
    }
}
