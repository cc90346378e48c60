//! Writing NetCDF's classic format with 64-bit offsets, which every reader takes, row by row.

use std::marker::PhantomData;
use std::path::Path;

use serde_json::{Map, Value};

use crate::write::RowFile;
use crate::{Error, NpyEntry};

const DIMENSIONS: usize = 10;
const VARIABLES: usize = 11;
const ATTRIBUTES: usize = 12;
const TEXT: usize = 2;
const DOUBLE: usize = 6;

/// Writes arrays on one grid as a NetCDF file, which appears at [`finish`](Self::finish) or not at all.
///
/// NetCDF has no complex numbers, so those get a last dimension `complex` for their two parts.
#[derive(Debug)]
#[must_use = "nothing is saved until `finish`"]
pub struct NetcdfWriter<T> {
    file: RowFile,
    entry: PhantomData<T>,
}

impl<T: NpyEntry> NetcdfWriter<T> {
    /// Starts the `variables`, whose rows come one after another, on `axes` with these names and
    /// coordinates. Of the `attributes`, numbers and lists of them are kept so, `null` is left out, and the
    /// rest becomes text.
    ///
    /// # Errors
    /// As for [`write_bytes`](crate::write_bytes).
    pub fn create(
        path: impl AsRef<Path>,
        variables: &[&str],
        axes: &[(&str, &[f64])],
        attributes: &Map<String, Value>,
    ) -> Result<Self, Error> {
        let mut dimensions =
            Vec::from_iter(axes.iter().map(|(name, points)| (*name, points.len())));
        let entries: usize = dimensions.iter().map(|dimension| dimension.1).product();
        let columns = dimensions.last().map_or(1, |dimension| dimension.1);
        dimensions.extend(T::IS_COMPLEX.then_some(("complex", 2)));

        let mut header = Header(b"CDF\x02".to_vec());
        header.words([0, DIMENSIONS, dimensions.len()]);
        for (name, length) in &dimensions {
            header.text(name);
            header.words([*length]);
        }
        header.attributes(attributes);
        header.words([VARIABLES, axes.len() + variables.len()]);
        let scales = axes
            .iter()
            .enumerate()
            .map(|(axis, (name, points))| (name, axis..axis + 1, 8 * points.len()));
        let fields =
            variables.iter().map(|name| (name, 0..dimensions.len(), entries * size_of::<T>()));
        let mut starts = Vec::new();
        for (name, own, bytes) in scales.chain(fields) {
            header.text(name);
            header.words([own.len()].into_iter().chain(own).chain([0, 0, DOUBLE, bytes]));
            starts.push((header.0.len(), bytes));
            header.words([0, 0]);
        }
        let Header(mut header) = header;
        let mut start = header.len();
        for (place, bytes) in starts {
            header[place..place + 8].copy_from_slice(&(start as u64).to_be_bytes());
            start += bytes;
        }
        header.extend(axes.iter().flat_map(|axis| axis.1).flat_map(|point| point.to_be_bytes()));
        let shape = [variables.len() * entries / columns.max(1), columns];
        Ok(Self { file: RowFile::create(path.as_ref(), shape, &header)?, entry: PhantomData })
    }

    /// Appends a row along the last axis.
    ///
    /// # Errors
    /// [`Error::Rows`] if it does not fit the axes, or a failure to write.
    pub fn write_row<'a>(&mut self, row: impl IntoIterator<Item = &'a T>) -> Result<(), Error>
    where
        T: 'a,
    {
        self.file.write_row(row, |_, bytes| bytes.chunks_mut(8).for_each(<[u8]>::reverse))
    }

    /// Syncs the file and gives it its name.
    ///
    /// # Errors
    /// [`Error::Rows`] if rows are missing, or a failure to write.
    pub fn finish(self) -> Result<(), Error> {
        self.file.commit()
    }
}

struct Header(Vec<u8>);

impl Header {
    /// The format takes the greatest word for a size that is beyond it.
    fn words(&mut self, words: impl IntoIterator<Item = usize>) {
        let word = |word| u32::try_from(word).unwrap_or(u32::MAX).to_be_bytes();
        self.0.extend(words.into_iter().flat_map(word));
    }

    fn text(&mut self, text: &str) {
        self.words([text.len()]);
        self.0.extend(text.bytes());
        self.0.resize(self.0.len().next_multiple_of(4), 0);
    }

    fn attributes(&mut self, attributes: &Map<String, Value>) {
        let given = Vec::from_iter(attributes.iter().filter(|attribute| !attribute.1.is_null()));
        self.words([if given.is_empty() { 0 } else { ATTRIBUTES }, given.len()]);
        for (name, value) in given {
            self.text(name);
            let list = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            match list.iter().map(Value::as_f64).collect::<Option<Vec<_>>>() {
                Some(numbers) if !numbers.is_empty() => {
                    self.words([DOUBLE, numbers.len()]);
                    self.0.extend(numbers.into_iter().flat_map(f64::to_be_bytes));
                }
                _ => {
                    self.words([TEXT]);
                    self.text(&value.as_str().map_or_else(|| value.to_string(), String::from));
                }
            }
        }
    }
}
