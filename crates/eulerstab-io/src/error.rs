use std::io;
use std::path::{Path, PathBuf};

use crate::{ArrayError, FormulaError};

/// The version of the checkpoint format.
pub(crate) const VERSION: u64 = 1;

/// Why an input could not be read, or an output could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A formula that cannot be read.
    #[error("in the formula, at {0}")]
    Formula(FormulaError),
    /// Samples or a formula that give no field on the torus.
    #[error(transparent)]
    Field(#[from] eulerstab_torus::Error),
    /// A file that does not exist.
    #[error("there is no file `{0}`; check the path")]
    Missing(PathBuf),
    /// A file that the system would not read.
    #[error("cannot read `{0}`: {1}")]
    Read(PathBuf, io::Error),
    /// A file that holds no usable array.
    #[error("`{0}`: {1}")]
    Array(PathBuf, ArrayError),
    /// A checkpoint that cannot be trusted.
    #[error("the checkpoint `{0}` {1}")]
    Checkpoint(PathBuf, Damage),
    /// An output folder that cannot be used, and why.
    #[error("cannot use `{0}` as the output folder: {1}")]
    Folder(PathBuf, String),
    /// A file, or an earlier run's `run.json`, that the run would overwrite.
    #[error("`{0}` already exists; choose another folder, or overwrite it with --force")]
    WouldOverwrite(PathBuf),
    /// A `run.json` that cannot be understood, and why.
    #[error("`{0}` is not a run record that this version can read: {1}")]
    Record(PathBuf, String),
    /// No room for a file. An earlier file of that name is intact.
    #[error("cannot write `{0}`: the disk is full; free some space (earlier files are intact)")]
    DiskFull(PathBuf),
    /// A file that the system would not write. An earlier file of that name is intact.
    #[error("cannot write `{0}`: {1}")]
    Write(PathBuf, io::Error),
    /// Rows, written or asked for, that do not fit the shape of the array.
    #[error("the rows do not fit the array of shape {1:?} in `{0}`")]
    Rows(PathBuf, [usize; 2]),
    /// A snapshot was asked of a flow that is in no file.
    #[error("only a file has snapshots; leave out `snapshot`")]
    NoFile,
    /// A velocity with a divergent part of this relative size.
    #[error(
        "the velocity is not free of divergence: that part is {0:.1e} of it; check `axes` and \
         `size`, and that both components are given at the same points"
    )]
    Divergent(f64),
}

impl Error {
    /// Whether the user has to change an input, as opposed to a failure during the run.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::DiskFull(_) | Self::Write(..) | Self::Rows(..))
    }

    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self + Copy {
        move |cause| match cause.kind() {
            io::ErrorKind::NotFound => Self::Missing(path.into()),
            _ => Self::Read(path.into(), cause),
        }
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self + Copy {
        move |cause| match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                Self::DiskFull(path.into())
            }
            _ => Self::Write(path.into(), cause),
        }
    }
}

impl From<FormulaError> for Error {
    fn from(error: FormulaError) -> Self {
        Self::Formula(error)
    }
}

/// Why a checkpoint cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Damage {
    /// The file does not start as a checkpoint does.
    #[error("is damaged at its start, or is no checkpoint; restore a copy or start again")]
    NotACheckpoint,
    /// The file has this format version, which the program does not know.
    #[error("has format version {0}, but this program reads {VERSION}; use a newer eulerstab")]
    UnknownVersion(u64),
    /// The file is shorter or longer than its header says.
    #[error(
        "is damaged: it is {}, with {found} bytes in place of {expected}; \
         restore a copy or start again",
        if found < expected { "cut off" } else { "too long" }
    )]
    Length {
        /// The bytes that it should have.
        expected: u64,
        /// The bytes that it has.
        found: u64,
    },
    /// The header does not match its checksum.
    #[error("is damaged: its header fails its checksum; restore a copy or start again")]
    HeaderChecksum,
    /// This row, counted from 0, does not match its checksum.
    #[error("is damaged: row {0} fails its checksum; restore a copy or start again")]
    RowChecksum(usize),
    /// The header is intact, but not of the type asked for.
    #[error("belongs to another kind of run: {0}")]
    OtherHeader(String),
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_disk_is_named() {
        let error = Error::writing(Path::new("a.npy"))(io::ErrorKind::StorageFull.into());
        assert!(error.to_string().contains("`a.npy`: the disk is full"));
        assert!(!error.is_bad_input());
    }
}
