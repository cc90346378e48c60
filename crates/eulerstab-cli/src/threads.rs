//! Starting the threads, within the limits that `ulimit` sets.

use std::num::NonZero;
use std::sync::Arc;

use eulerstab::sparse::spare_addresses;
use signal_hook::consts::SIGABRT;
use signal_hook::flag::register_conditional_shutdown;

/// The addresses that a thread takes: its stack, and the arena that glibc's malloc reserves for it.
const THREAD_BYTES: f64 = 70e6;
/// Room for what no estimate counts, such as the series of a formula, and figures.
const LEAST_BYTES: f64 = 200e6;

/// Starts the threads asked for, or by default one for each core that there is room for. An error
/// comes with whether it is a refusal.
pub(crate) fn start(asked: Option<usize>) -> Result<(), (String, bool)> {
    let spare = spare_addresses();
    let room = (spare / 4.0 / THREAD_BYTES).max(1.0);
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let threads = asked.or((room < cores as f64).then_some(room as usize));
    let needed = LEAST_BYTES + THREAD_BYTES * threads.unwrap_or(cores) as f64;
    if needed > spare {
        let [needed, spare] = [needed, spare].map(|bytes| (bytes / 1e6).round());
        let cause = format!("starting needs {needed} MB of memory, but `ulimit` leaves {spare} MB");
        let remedy = if threads > Some(1) { ", or use fewer --threads" } else { "" };
        return Err((format!("{cause}; raise it{remedy}"), true));
    }
    if spare.is_finite() {
        // If an allocation fails all the same, Rust says so and aborts. That is a refusal too.
        let _ = register_conditional_shutdown(SIGABRT, 2, Arc::new(true.into()));
    }
    // Zero leaves the choice to rayon.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    pool.build_global().map_err(|error| (format!("cannot start the threads: {error}"), false))?;
    // Each has its arena once it has run, and only then can the library tell what memory is left.
    rayon::broadcast(|_| ());
    Ok(())
}
