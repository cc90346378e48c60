//! Checkpoints: a JSON header and rows of complex numbers, each with its own checksum.
//!
//! The layout, all little-endian:
//!
//! ```text
//! "EULSTAB\n"  version  header length  rows  columns  CRC-32     four u64; the same in every version
//! JSON header  CRC-32
//! (re, im) × columns  CRC-32                                     for each row
//! ```
//!
//! A row's checksum also covers its index and the header, so a row in the wrong place is found.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

use ndarray::Array2;
use num_complex::Complex64;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Damage, Error, VERSION};
use crate::npy::{check_range, open_sized, read_at};
use crate::write::{RowFile, unwritable};

const MAGIC: &[u8] = b"EULSTAB\n";
const CHECKSUM: usize = size_of::<u32>();
const PRELUDE: usize = MAGIC.len() + 4 * size_of::<u64>() + CHECKSUM;

/// Writes a checkpoint row by row. An earlier one stays intact until [`finish`](Self::finish).
///
/// ```
/// use eulerstab_io::{CheckpointReader, CheckpointWriter};
/// use num_complex::Complex64;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("checkpoint");
/// let mut writer = CheckpointWriter::create(&path, &0.25, [1, 2])?;
/// writer.write_row(&[Complex64::ONE, Complex64::I])?;
/// writer.finish()?;
///
/// let mut reader = CheckpointReader::open(&path)?;
/// let time: f64 = reader.header()?;
/// assert_eq!((time, reader.read_rows(0..1)?[[0, 1]]), (0.25, Complex64::I));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is saved until `finish`"]
pub struct CheckpointWriter {
    file: RowFile,
    header_checksum: u32,
}

impl CheckpointWriter {
    /// Starts a checkpoint of shape `[rows, columns]`. Finite floats in `header` keep every bit.
    ///
    /// # Errors
    /// A failure to write, or a header that could not be read back: JSON has no NaN or infinity.
    pub fn create<H: Serialize + DeserializeOwned>(
        path: impl AsRef<Path>,
        header: &H,
        shape: [usize; 2],
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        let mut json = serde_json::to_vec(header).map_err(unwritable(path))?;
        serde_json::from_slice::<H>(&json)
            .map_err(|cause| format!("the header could not be read back; is it finite? ({cause})"))
            .map_err(unwritable(path))?;
        let sizes = [VERSION, json.len() as u64, shape[0] as u64, shape[1] as u64];
        let mut prelude = [MAGIC, sizes.map(u64::to_le_bytes).as_flattened()].concat();
        seal(&mut prelude, 0);
        let header_checksum = seal(&mut json, 0);
        let file = RowFile::create(path, shape, &[prelude, json].concat())?;
        Ok(Self { file, header_checksum })
    }

    /// Appends a row, from a slice or an array view.
    ///
    /// # Errors
    /// [`Error::Rows`] if it does not fit the shape, or a failure to write.
    pub fn write_row<'a>(
        &mut self,
        row: impl IntoIterator<Item = &'a Complex64>,
    ) -> Result<(), Error> {
        self.file.write_row(row, |index, bytes| {
            seal(bytes, row_seed(self.header_checksum, index));
        })
    }

    /// Syncs the checkpoint and lets it replace the earlier one.
    ///
    /// # Errors
    /// [`Error::Rows`] if rows are missing, or a failure to write.
    pub fn finish(self) -> Result<(), Error> {
        self.file.commit()
    }
}

/// Reads and verifies the header of a checkpoint, and any range of its rows.
#[derive(Debug)]
pub struct CheckpointReader {
    path: PathBuf,
    file: File,
    json: Vec<u8>,
    shape: [usize; 2],
}

impl CheckpointReader {
    /// Opens a checkpoint, and verifies its version, length and header.
    ///
    /// # Errors
    /// [`Error::Checkpoint`] with the damage, or a failure to read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let damaged = |damage| Error::Checkpoint(path.into(), damage);
        let (mut file, size) = open_sized(path)?;
        let mut prelude = vec![0; size.min(PRELUDE as u64) as usize];
        read_at(&mut file, 0, &mut prelude).map_err(Error::reading(path))?;
        let [length, rows, columns] = parse_prelude(&prelude, size).map_err(damaged)?;

        let mut json = vec![0; length + CHECKSUM];
        read_at(&mut file, PRELUDE as u64, &mut json).map_err(Error::reading(path))?;
        unseal(&json, 0).ok_or_else(|| damaged(Damage::HeaderChecksum))?;
        json.truncate(length);
        Ok(Self { path: path.into(), file, json, shape: [rows, columns] })
    }

    /// `[rows, columns]`.
    pub fn shape(&self) -> [usize; 2] {
        self.shape
    }

    /// The header.
    ///
    /// # Errors
    /// [`Damage::OtherHeader`] if it is not an `H`.
    pub fn header<H: DeserializeOwned>(&self) -> Result<H, Error> {
        serde_json::from_slice(&self.json)
            .map_err(|cause| self.damaged(Damage::OtherHeader(cause.to_string())))
    }

    /// The rows in `range`, each verified. No other row is read.
    ///
    /// # Errors
    /// [`Damage::RowChecksum`], [`Error::Rows`] if the range leaves the array, or a failure to read.
    pub fn read_rows(&mut self, range: Range<usize>) -> Result<Array2<Complex64>, Error> {
        check_range(&self.path, &range, self.shape)?;
        let header_checksum = crc32fast::hash(&self.json);
        let first_row = (PRELUDE + self.json.len() + CHECKSUM) as u64;
        let mut array = Array2::zeros((range.len(), self.shape[1]));
        let mut bytes = Vec::new();
        for (index, mut row) in range.zip(array.rows_mut()) {
            bytes.resize(row.len() * size_of::<Complex64>() + CHECKSUM, 0);
            let start = first_row + index as u64 * bytes.len() as u64;
            read_at(&mut self.file, start, &mut bytes).map_err(Error::reading(&self.path))?;
            let data = unseal(&bytes, row_seed(header_checksum, index))
                .ok_or_else(|| self.damaged(Damage::RowChecksum(index)))?;
            for (entry, &[re, im]) in row.iter_mut().zip(data.as_chunks().0.as_chunks().0) {
                *entry = Complex64::new(f64::from_le_bytes(re), f64::from_le_bytes(im));
            }
        }
        Ok(array)
    }

    fn damaged(&self, damage: Damage) -> Error {
        Error::Checkpoint(self.path.clone(), damage)
    }
}

/// The header's length, the rows and the columns, if a file of `found` bytes holds just that.
fn parse_prelude(prelude: &[u8], found: u64) -> Result<[usize; 3], Damage> {
    if prelude.iter().zip(MAGIC).any(|(byte, magic)| byte != magic) {
        return Err(Damage::NotACheckpoint);
    } else if prelude.len() < PRELUDE {
        return Err(Damage::Length { expected: PRELUDE as u64, found });
    }
    let words = unseal(prelude, 0).ok_or(Damage::HeaderChecksum)?[MAGIC.len()..].as_chunks().0;
    let [version, length, rows, columns] = std::array::from_fn(|i| u64::from_le_bytes(words[i]));
    if version != VERSION {
        return Err(Damage::UnknownVersion(version));
    }
    let row = columns.saturating_mul(size_of::<Complex64>() as u64).saturating_add(CHECKSUM as u64);
    let header = length.saturating_add((PRELUDE + CHECKSUM) as u64);
    let expected = rows.saturating_mul(row).saturating_add(header);
    if expected != found {
        return Err(Damage::Length { expected, found });
    }
    Ok([length, rows, columns].map(|size| size as usize))
}

fn row_seed(header_checksum: u32, row: usize) -> u32 {
    header_checksum.wrapping_add(row as u32)
}

fn checksum(bytes: &[u8], seed: u32) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(seed);
    hasher.update(bytes);
    hasher.finalize()
}

/// Appends the checksum of `bytes`, and returns it.
fn seal(bytes: &mut Vec<u8>, seed: u32) -> u32 {
    let sum = checksum(bytes, seed);
    bytes.extend(sum.to_le_bytes());
    sum
}

/// `bytes` without the checksum at their end, if that is right.
fn unseal(bytes: &[u8], seed: u32) -> Option<&[u8]> {
    let (data, &sum) = bytes.split_last_chunk()?;
    (checksum(data, seed) == u32::from_le_bytes(sum)).then_some(data)
}
