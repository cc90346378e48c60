//! NumPy's `.npy` format, whole or row by row.

pub(crate) mod header;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::marker::PhantomData;
use std::ops::Range;
use std::path::{Path, PathBuf};

use ndarray::{Array2, ArrayView2};
use num_complex::Complex64;

use crate::Error;
use crate::write::RowFile;
use header::{Header, Kind};

/// An entry of a `.npy` file: `f64` or [`Complex64`].
pub trait NpyEntry: sealed::Entry {}

impl NpyEntry for f64 {}
impl NpyEntry for Complex64 {}

mod sealed {
    pub trait Entry: eulerstab_space::Scalar + Default {
        const DESCRIPTOR: &str = if Self::IS_COMPLEX { "<c16" } else { "<f8" };
    }

    impl Entry for f64 {}
    impl Entry for super::Complex64 {}
}

/// Writes a real or complex array of any layout as a C-order `.npy` file.
///
/// # Errors
/// As for [`write_bytes`](crate::write_bytes).
pub fn write_npy<T: NpyEntry>(path: impl AsRef<Path>, array: ArrayView2<T>) -> Result<(), Error> {
    let mut writer = NpyWriter::create(path, array.dim().into())?;
    array.rows().into_iter().try_for_each(|row| writer.write_row(row))?;
    writer.finish()
}

/// Writes a `.npy` file row by row. The file appears at [`finish`](Self::finish), or not at all.
#[derive(Debug)]
#[must_use = "nothing is saved until `finish`"]
pub struct NpyWriter<T> {
    file: RowFile,
    entry: PhantomData<T>,
}

impl<T: NpyEntry> NpyWriter<T> {
    /// Starts an array of shape `[rows, columns]`.
    ///
    /// # Errors
    /// As for [`write_bytes`](crate::write_bytes).
    pub fn create(path: impl AsRef<Path>, shape: [usize; 2]) -> Result<Self, Error> {
        Self::begin(path.as_ref(), &shape, shape)
    }

    /// Starts an array of shape `[layers, rows, columns]`, whose layers come one after another.
    ///
    /// # Errors
    /// As for [`write_bytes`](crate::write_bytes).
    pub fn create_stack(path: impl AsRef<Path>, shape: [usize; 3]) -> Result<Self, Error> {
        Self::begin(path.as_ref(), &shape, [shape[0].saturating_mul(shape[1]), shape[2]])
    }

    fn begin(path: &Path, shape: &[usize], rows: [usize; 2]) -> Result<Self, Error> {
        let file = RowFile::create(path, rows, &header::encode(T::DESCRIPTOR, shape))?;
        Ok(Self { file, entry: PhantomData })
    }

    /// Appends a row, from a slice or an array view.
    ///
    /// # Errors
    /// [`Error::Rows`] if it does not fit the shape, or a failure to write.
    pub fn write_row<'a>(&mut self, row: impl IntoIterator<Item = &'a T>) -> Result<(), Error>
    where
        T: 'a,
    {
        self.file.write_row(row, |_, _| {})
    }

    /// Syncs the file and gives it its name.
    ///
    /// # Errors
    /// [`Error::Rows`] if rows are missing, or a failure to write.
    pub fn finish(self) -> Result<(), Error> {
        self.file.commit()
    }
}

/// Reads chosen rows of a `.npy` file, and nothing else of it.
///
/// The entries come as stored. [`Samples`](crate::Samples) also checks that they form a field.
#[derive(Debug)]
pub struct NpyReader {
    path: PathBuf,
    file: File,
    header: Header,
    shape: [usize; 2],
}

impl NpyReader {
    /// Opens a two-dimensional array of any numeric type, byte order and layout.
    ///
    /// # Errors
    /// If the file cannot be read, or holds no such array.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let (mut file, size) = open_sized(path)?;
        let unusable = |error| Error::Array(path.into(), error);
        let header = Header::read(&mut file, size).map_err(unusable)?;
        let shape = header.matrix().map_err(unusable)?;
        Ok(Self { path: path.into(), file, header, shape })
    }

    /// `[rows, columns]`.
    pub fn shape(&self) -> [usize; 2] {
        self.shape
    }

    /// Whether the entries are stored as complex numbers.
    pub fn is_complex(&self) -> bool {
        self.header.data_type.kind == Kind::Complex
    }

    /// The rows in `range`. As `f64`, a complex entry gives its real part.
    ///
    /// # Errors
    /// [`Error::Rows`] if the range leaves the array, or a failure to read.
    pub fn read_rows<T: NpyEntry>(&mut self, range: Range<usize>) -> Result<Array2<T>, Error> {
        let Header { data_type, fortran_order, offset, .. } = self.header;
        let [rows, columns] = self.shape;
        check_range(&self.path, &range, [rows, columns])?;
        let mut array = Array2::default((range.len(), columns));
        // A line is what the file stores contiguously: a row, or a piece of a column.
        let (mut lines, first, stride) = match fortran_order {
            true => (array.view_mut().reversed_axes(), range.start, rows),
            false => (array.view_mut(), range.start * columns, columns),
        };
        let mut bytes = vec![0; lines.ncols() * data_type.bytes];
        for (index, mut line) in lines.rows_mut().into_iter().enumerate() {
            let start = offset + ((first + index * stride) * data_type.bytes) as u64;
            read_at(&mut self.file, start, &mut bytes).map_err(Error::reading(&self.path))?;
            for (entry, bytes) in line.iter_mut().zip(bytes.chunks_exact(data_type.bytes)) {
                *entry = T::from_complex(data_type.decode(bytes));
            }
        }
        Ok(array)
    }
}

pub(crate) fn open_sized(path: &Path) -> Result<(File, u64), Error> {
    let file = File::open(path).map_err(Error::reading(path))?;
    let size = file.metadata().map_err(Error::reading(path))?.len();
    Ok((file, size))
}

pub(crate) fn read_at(file: &mut File, start: u64, bytes: &mut [u8]) -> std::io::Result<()> {
    file.seek(SeekFrom::Start(start))?;
    file.read_exact(bytes)
}

pub(crate) fn check_range(
    path: &Path,
    range: &Range<usize>,
    shape: [usize; 2],
) -> Result<(), Error> {
    let fits = range.start <= range.end && range.end <= shape[0];
    if fits { Ok(()) } else { Err(Error::Rows(path.into(), shape)) }
}
