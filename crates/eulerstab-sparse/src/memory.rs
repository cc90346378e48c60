//! How much memory there is, so that what cannot fit is refused before it is allocated.

use std::sync::LazyLock;

use sysinfo::{MemoryRefreshKind, Process, ProcessRefreshKind, ProcessesToUpdate, System};

/// The bytes that this process may use: the least of the machine's memory, its control group's limit
/// and what its own limits leave. Infinite where the system does not tell.
#[doc(hidden)]
pub fn memory_limit() -> f64 {
    static LIMIT: LazyLock<f64> = LazyLock::new(|| {
        let Ok(mut system) = System::new() else { return f64::INFINITY };
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        let own_group = of_process(&mut system, Process::cgroup_limits).flatten();
        let groups = own_group.into_iter().chain(system.cgroup_limits());
        let limits = groups.map(|group| group.total_memory).chain([system.total_memory()]);
        // Pages that are never touched take addresses too, and no estimate counts them.
        let addresses = spare_addresses() / 2.0;
        limits.filter(|&bytes| bytes > 0).map(|bytes| bytes as f64).fold(addresses, f64::min)
    });
    *LIMIT
}

/// The bytes that the limits of this process let it map beyond what it has now.
#[doc(hidden)]
pub fn spare_addresses() -> f64 {
    let Some(limit) = address_limit() else { return f64::INFINITY };
    let mapped =
        System::new().ok().and_then(|mut own| of_process(&mut own, Process::virtual_memory));
    limit.saturating_sub(mapped.unwrap_or(0)) as f64
}

fn of_process<T>(system: &mut System, read: impl FnOnce(&Process) -> T) -> Option<T> {
    let (pid, memory) =
        (sysinfo::get_current_pid().ok()?, ProcessRefreshKind::nothing().with_memory());
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, memory);
    system.process(pid).map(read)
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
