//! What the formats have in common: named arrays, of which any block can be read.

use std::ops::Range;
use std::path::Path;

use ndarray::ArrayD;
use num_complex::Complex64;

use crate::array::error::{ArrayError, MAX_SAMPLES};
use crate::npy::header::{DataType, Kind};

/// What NetCDF leaves in a floating-point entry that was never written.
const UNWRITTEN: f64 = 9.969_209_968_386_869e36;
/// Deflate shrinks data by no more than this.
const MOST_COMPRESSION: u64 = 1032;

#[derive(Clone, Copy)]
pub(in crate::array) enum Origin<'a> {
    File(&'a Path),
    Bytes(&'a [u8]),
}

impl Origin<'_> {
    pub(super) fn size(self) -> Result<u64, ArrayError> {
        match self {
            Self::File(path) => Ok(path.metadata().map_err(damaged)?.len()),
            Self::Bytes(bytes) => Ok(bytes.len() as u64),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Dimension {
    /// It may be empty.
    pub(super) name: String,
    pub(super) length: usize,
    /// The variable that holds its coordinates.
    pub(super) scale: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Variable {
    /// With its groups, as in `tasks/vorticity`.
    pub(super) name: String,
    /// In the order in which the program that wrote it shows them.
    pub(super) dimensions: Vec<Dimension>,
    /// How its numbers are stored, or why they cannot be read.
    pub(super) data_type: Result<DataType, ArrayError>,
    pub(super) packing: Packing,
    /// Whether it is MATLAB's, where time is usually the last index.
    pub(super) is_column_major: bool,
}

impl Variable {
    pub(super) fn new(
        name: String,
        lengths: impl IntoIterator<Item = u64>,
        data_type: Result<DataType, ArrayError>,
    ) -> Self {
        let dimension = |length| Dimension { length: length as usize, ..Dimension::default() };
        let (dimensions, packing) =
            (lengths.into_iter().map(dimension).collect(), Packing::new(|_| Vec::new()));
        Self { name, dimensions, data_type, packing, is_column_major: false }
    }
}

/// The CF conventions for stored numbers: a value is `scale` times one, plus `offset`.
#[derive(Clone)]
pub(super) struct Packing {
    pub(super) scale: f64,
    offset: f64,
    missing: Vec<f64>,
}

impl Packing {
    /// From the numbers of each `attribute`.
    pub(super) fn new(attribute: impl Fn(&str) -> Vec<f64>) -> Self {
        let first = |name| attribute(name).first().copied();
        let missing =
            [attribute("_FillValue"), attribute("missing_value"), vec![UNWRITTEN]].concat();
        Self {
            scale: first("scale_factor").unwrap_or(1.0),
            offset: first("add_offset").unwrap_or(0.0),
            missing,
        }
    }

    /// The value of a stored number, which is NaN if it is missing.
    fn unpack(&self, stored: Complex64, data_type: DataType) -> Complex64 {
        // A float32 array may have its fill value in double precision.
        let is_single = (data_type.kind, data_type.bytes) == (Kind::Float, 4);
        let is_fill =
            |&fill: &f64| stored.re == if is_single { f64::from(fill as f32) } else { fill };
        if self.missing.iter().any(is_fill) {
            f64::NAN.into()
        } else {
            stored * self.scale + self.offset
        }
    }
}

pub(super) trait Store {
    fn variables(&self) -> &[Variable];

    /// The stored numbers of a variable within a range of each of its dimensions.
    fn block(
        &self,
        variable: usize,
        ranges: &[Range<usize>],
    ) -> Result<ArrayD<Complex64>, ArrayError>;
}

pub(super) struct Contents<'a> {
    pub(super) store: Box<dyn Store + 'a>,
    /// The size of the file.
    pub(super) bytes: u64,
}

impl Contents<'_> {
    /// [`Store::block`] with its values unpacked, unless the file is too small to hold so many.
    pub(super) fn read(
        &self,
        index: usize,
        ranges: &[Range<usize>],
    ) -> Result<ArrayD<Complex64>, ArrayError> {
        let variable = &self.store.variables()[index];
        let data_type = variable.data_type.clone()?;
        let count = ranges.iter().fold(1_usize, |count, range| count.saturating_mul(range.len()));
        let promised = (count as u64).saturating_mul(data_type.bytes as u64);
        if count == 0 {
            return Err(ArrayError::Empty);
        } else if promised / MOST_COMPRESSION > self.bytes {
            return Err(ArrayError::CutOff { promised, found: self.bytes });
        } else if count > MAX_SAMPLES {
            return Err(ArrayError::TooLarge);
        }
        let block = self.store.block(index, ranges)?;
        if !block.shape().iter().copied().eq(ranges.iter().map(Range::len)) {
            return Err(damaged("an array does not have its own shape"));
        }
        Ok(block.mapv_into(|stored| variable.packing.unpack(stored, data_type)))
    }
}

pub(super) fn damaged(cause: impl ToString) -> ArrayError {
    ArrayError::Damaged(cause.to_string())
}
