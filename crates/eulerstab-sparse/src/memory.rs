//! How much memory there is, so that what cannot fit is refused before it is allocated.

use std::sync::LazyLock;

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

/// The bytes that this process may use: the least of the machine's memory, its control group's limit
/// and what its own limits leave. Infinite where the system does not tell.
#[doc(hidden)]
pub fn memory_limit() -> f64 {
    static LIMIT: LazyLock<f64> = LazyLock::new(|| {
        let Ok(mut system) = System::new() else { return f64::INFINITY };
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        let own = sysinfo::get_current_pid().ok().and_then(|pid| {
            let memory = ProcessRefreshKind::nothing().with_memory();
            system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, memory);
            system.process(pid).map(|process| (process.cgroup_limits(), process.virtual_memory()))
        });
        let (own_group, mapped) = own.unwrap_or_default();
        let groups = own_group.into_iter().chain(system.cgroup_limits());
        let limits = groups.map(|group| group.total_memory).chain([system.total_memory()]);
        // Pages that are never touched take addresses too, and no estimate counts them.
        let addresses = address_limit().map(|limit| limit.saturating_sub(mapped) / 2);
        limits
            .filter(|&bytes| bytes > 0)
            .chain(addresses)
            .min()
            .map_or(f64::INFINITY, |bytes| bytes as f64)
    });
    *LIMIT
}

/// What `ulimit -v` and `ulimit -d` allow.
fn address_limit() -> Option<u64> {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, getrlimit};
        [Resource::As, Resource::Data]
            .into_iter()
            .filter_map(|limit| getrlimit(limit).current)
            .min()
    }
    #[cfg(not(target_os = "linux"))]
    None
}
