//! NetCDF, HDF5 and MATLAB files, of which only the snapshot asked for is read.

mod hdf5;
mod held;
mod matlab;
mod netcdf;
mod select;
mod store;

use std::panic::{AssertUnwindSafe, catch_unwind};

pub use self::held::HeldArray;
pub(super) use self::store::Origin;
use self::store::{Contents, Store, damaged};
use super::binary;
use super::decoded::Decoded;
use super::error::ArrayError;
use super::request::Request;

impl HeldArray {
    /// With no labels, it is read as a `.npy` file is.
    pub(super) fn field(&self, request: &Request) -> Result<Decoded, ArrayError> {
        if self.is_labelled() {
            return self.contents().field(request);
        }
        binary::snapshot(&self.header, self.entries(), request)
    }

    pub(super) fn profile(&self, request: &Request) -> Result<Decoded, ArrayError> {
        if self.is_labelled() {
            self.contents().profile(request)
        } else {
            self.field(request)?.split_pair()
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Container {
    Classic,
    /// NetCDF-4 and MATLAB's version 7.3 too.
    Hdf5,
    Matlab,
}

impl Container {
    /// The format of a file that starts with `head`, if it is one of these.
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        // HDF5 may follow a block of the user's.
        let mut starts = [0, 512, 1024, 2048].into_iter().filter_map(|start| head.get(start..));
        if starts.any(|rest| rest.starts_with(b"\x89HDF")) {
            Some(Self::Hdf5)
        } else if matches!(head, [b'C', b'D', b'F', 1..=5, ..]) {
            Some(Self::Classic)
        } else {
            let is_marked = matches!(head.get(124..128), Some(b"\0\x01IM" | b"\x01\0MI"));
            (is_marked || head.starts_with(b"MATLAB") && head.contains(&0)).then_some(Self::Matlab)
        }
    }

    pub(super) fn field(self, origin: Origin, request: &Request) -> Result<Decoded, ArrayError> {
        self.with_contents(origin, |contents| contents.field(request))
    }

    pub(super) fn profile(self, origin: Origin, request: &Request) -> Result<Decoded, ArrayError> {
        self.with_contents(origin, |contents| contents.profile(request))
    }

    fn with_contents(
        self,
        origin: Origin,
        decode: impl FnOnce(Contents) -> Result<Decoded, ArrayError>,
    ) -> Result<Decoded, ArrayError> {
        let read = || {
            let store: Box<dyn Store> = match self {
                Self::Classic => Box::new(netcdf::Classic::open(origin)?),
                Self::Hdf5 => Box::new(hdf5::Hdf5::open(origin)?),
                Self::Matlab => Box::new(matlab::Matlab::open(origin)?),
            };
            decode(Contents { store, bytes: origin.size()? })
        };
        // Damage that gets past the checks of another crate's decoder must not end the program.
        catch_unwind(AssertUnwindSafe(read))
            .unwrap_or_else(|_| Err(damaged("it cannot be decoded")))
    }
}
