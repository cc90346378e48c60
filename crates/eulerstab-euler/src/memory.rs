//! Refusing a computation that cannot fit in memory, before it allocates.

use eulerstab_sparse::memory_limit;
use eulerstab_torus::slab::Ranks;

use crate::Error;

/// Succeeds if an estimate of `bytes` is within the machine's memory, and the limits of this
/// process and its control group.
///
/// # Errors
/// [`Error::OutOfMemory`], with the estimate.
pub fn check(bytes: f64) -> Result<(), Error> {
    let available = memory_limit();
    if bytes <= available { Ok(()) } else { Err(Error::OutOfMemory { needed: bytes, available }) }
}

/// [`check`] for this machine's part of `bytes` that `ranks` hold between them.
///
/// # Errors
/// As for [`check`].
pub fn check_on(ranks: &Ranks, bytes: f64) -> Result<(), Error> {
    check(bytes * ranks.machine_fraction())
}
