//! Files that appear whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use eulerstab_space::Scalar;
use serde::Serialize;
use tempfile::NamedTempFile;

use crate::Error;

/// How the names of unfinished files start.
pub(crate) const TEMPORARY_PREFIX: &str = ".eulerstab-partial-";

/// A file under a temporary name. Dropping it without `commit` removes it.
#[derive(Debug)]
struct AtomicFile {
    path: PathBuf,
    file: BufWriter<NamedTempFile>,
}

impl AtomicFile {
    fn create(path: &Path) -> Result<Self, Error> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(TEMPORARY_PREFIX);
        // Temporary files are private by default, but results should follow the umask.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file = builder.tempfile_in(folder_of(path)).map_err(Error::writing(path))?;
        Ok(Self { path: path.into(), file: BufWriter::with_capacity(1 << 18, file) })
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.file.write_all(bytes).map_err(Error::writing(&self.path))
    }

    fn commit(self) -> Result<(), Error> {
        let fail = Error::writing(&self.path);
        let file = self.file.into_inner().map_err(|error| fail(error.into_error()))?;
        file.as_file().sync_all().or_else(pass_if_unsupported).map_err(fail)?;
        file.persist(&self.path).map_err(|error| fail(error.error))?;
        // This makes the rename survive a power cut. Not every file system can sync a folder.
        let _ = std::fs::File::open(folder_of(&self.path)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// An [`AtomicFile`] that can be committed only with the rows that its header promised.
#[derive(Debug)]
pub(crate) struct RowFile {
    file: AtomicFile,
    shape: [usize; 2],
    written: usize,
    buffer: Vec<u8>,
}

impl RowFile {
    pub(crate) fn create(path: &Path, shape: [usize; 2], header: &[u8]) -> Result<Self, Error> {
        let mut file = AtomicFile::create(path)?;
        file.write(header)?;
        Ok(Self { file, shape, written: 0, buffer: Vec::new() })
    }

    /// Appends a row in little-endian form, after `complete(index, bytes)` has added to it.
    pub(crate) fn write_row<'a, T: Scalar>(
        &mut self,
        row: impl IntoIterator<Item = &'a T>,
        complete: impl FnOnce(usize, &mut Vec<u8>),
    ) -> Result<(), Error> {
        self.buffer.clear();
        for z in row.into_iter().map(|entry| entry.to_complex()) {
            let parts = [z.re, z.im].map(f64::to_le_bytes);
            self.buffer.extend_from_slice(&parts.as_flattened()[..size_of::<T>()]);
        }
        let entries = self.buffer.len() / size_of::<T>();
        self.require(entries == self.shape[1] && self.written < self.shape[0])?;
        complete(self.written, &mut self.buffer);
        self.file.write(&self.buffer)?;
        self.written += 1;
        Ok(())
    }

    pub(crate) fn commit(self) -> Result<(), Error> {
        self.require(self.written == self.shape[0])?;
        self.file.commit()
    }

    fn require(&self, fits: bool) -> Result<(), Error> {
        if fits { Ok(()) } else { Err(Error::Rows(self.file.path.clone(), self.shape)) }
    }
}

/// Some network shares cannot sync. Any other failure means that the data may not be on the disk.
fn pass_if_unsupported(error: io::Error) -> io::Result<()> {
    // Unlike its twin on Linux, the ENOTSUP of macOS has no kind of its own.
    let is_unsupported =
        matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
            || (cfg!(target_os = "macos") && error.raw_os_error() == Some(45));
    if is_unsupported { Ok(()) } else { Err(error) }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes `bytes` under a temporary name, syncs them to the disk, and renames the file to `path`.
///
/// # Errors
/// [`Error::DiskFull`] or [`Error::Write`]. An earlier file at `path` is then intact.
pub fn write_bytes(path: impl AsRef<Path>, bytes: &[u8]) -> Result<(), Error> {
    let mut file = AtomicFile::create(path.as_ref())?;
    file.write(bytes)?;
    file.commit()
}

/// Writes `value` as indented JSON, in which NaN and infinity become `null`.
///
/// # Errors
/// As for [`write_bytes`].
pub(crate) fn write_json(path: impl AsRef<Path>, value: &impl Serialize) -> Result<(), Error> {
    let path = path.as_ref();
    let mut json = serde_json::to_vec_pretty(value).map_err(unwritable(path))?;
    json.push(b'\n');
    write_bytes(path, &json)
}

/// Writes a table under a line of column names. A row is an array, a tuple or a flat struct, and
/// numbers keep all their digits.
///
/// # Errors
/// As for [`write_bytes`], also if a row has another length than `columns`.
pub fn write_csv(
    path: impl AsRef<Path>,
    columns: &[&str],
    rows: impl IntoIterator<Item: Serialize>,
) -> Result<(), Error> {
    let path = path.as_ref();
    let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
    table.write_record(columns).map_err(unwritable(path))?;
    rows.into_iter().try_for_each(|row| table.serialize(row)).map_err(unwritable(path))?;
    write_bytes(path, &table.into_inner().map_err(unwritable(path))?)
}

/// The error for a value that the format cannot hold.
pub(crate) fn unwritable<E: ToString>(path: &Path) -> impl Fn(E) -> Error {
    move |cause| Error::Write(path.into(), io::Error::other(cause.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unsupported_sync_passes() {
        assert!(pass_if_unsupported(io::ErrorKind::Unsupported.into()).is_ok());
        assert!(pass_if_unsupported(io::ErrorKind::InvalidInput.into()).is_ok());
        assert!(pass_if_unsupported(io::ErrorKind::StorageFull.into()).is_err());
    }
}
