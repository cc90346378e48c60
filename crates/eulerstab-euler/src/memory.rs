//! Refusing a computation that cannot fit in memory, before it allocates.

use std::sync::LazyLock;

use eulerstab_torus::slab::Ranks;
use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::Error;

/// The bytes that this process may use: the machine's memory, or its control group's limit if
/// that is lower. Infinite where the system does not tell.
pub(crate) fn limit() -> f64 {
    static LIMIT: LazyLock<f64> = LazyLock::new(|| {
        let Ok(mut system) = System::new() else { return f64::INFINITY };
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        let own_group = sysinfo::get_current_pid().ok().and_then(|pid| {
            let (only_this, nothing) =
                (ProcessesToUpdate::Some(&[pid]), ProcessRefreshKind::nothing());
            system.refresh_processes_specifics(only_this, false, nothing);
            system.process(pid)?.cgroup_limits()
        });
        let groups = own_group.into_iter().chain(system.cgroup_limits());
        let limits = groups.map(|group| group.total_memory).chain([system.total_memory()]);
        limits.filter(|&bytes| bytes > 0).min().map_or(f64::INFINITY, |bytes| bytes as f64)
    });
    *LIMIT
}

/// Succeeds if an estimate of `bytes` is within the machine's memory, and the limit of this
/// process's control group.
///
/// # Errors
/// [`Error::OutOfMemory`], with the estimate.
pub fn check(bytes: f64) -> Result<(), Error> {
    let available = limit();
    if bytes <= available { Ok(()) } else { Err(Error::OutOfMemory { needed: bytes, available }) }
}

/// [`check`] for this machine's part of `bytes` that `ranks` hold between them.
///
/// # Errors
/// As for [`check`].
pub fn check_on(ranks: &Ranks, bytes: f64) -> Result<(), Error> {
    check(bytes * ranks.machine_fraction())
}
