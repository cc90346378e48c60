//! Starting the threads, within the limits that `ulimit` sets.

use std::num::NonZero;
use std::sync::Arc;

use eulerstab::sparse::spare_addresses;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use signal_hook::consts::SIGABRT;
use signal_hook::flag::register_conditional_shutdown;

use crate::task::Failure;

/// The addresses that a thread takes: its stack, and the arena that glibc's malloc reserves for it.
const THREAD_BYTES: f64 = 70e6;
/// Room for what no estimate counts, such as the series of a formula, and figures.
const LEAST_BYTES: f64 = 200e6;

/// A pool of the threads asked for, or by default of one for each core that there is room for.
///
/// # Errors
/// If there is no room for them, or they cannot be started.
pub fn pool(asked: Option<usize>) -> Result<ThreadPool, Failure> {
    let pool = builder(asked)?.build().map_err(not_started)?;
    pool.broadcast(|_| ());
    Ok(pool)
}

/// Starts the same threads as those of the whole process.
pub(crate) fn start(asked: Option<usize>) -> Result<(), Failure> {
    let builder = builder(asked)?;
    if spare_addresses().is_finite() {
        // If an allocation fails all the same, Rust says so and aborts. That is a refusal too.
        let _ = register_conditional_shutdown(SIGABRT, 2, Arc::new(true.into()));
    }
    builder.build_global().map_err(not_started)?;
    // Each has its arena once it has run, and only then can the library tell what memory is left.
    rayon::broadcast(|_| ());
    Ok(())
}

fn not_started(error: ThreadPoolBuildError) -> Failure {
    Failure::other(format!("cannot start the threads: {error}"))
}

fn builder(asked: Option<usize>) -> Result<ThreadPoolBuilder, Failure> {
    let spare = spare_addresses();
    let room = (spare / 4.0 / THREAD_BYTES).max(1.0);
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let threads = asked.or((room < cores as f64).then_some(room as usize));
    let needed = LEAST_BYTES + THREAD_BYTES * threads.unwrap_or(cores) as f64;
    if needed > spare {
        let [needed, spare] = [needed, spare].map(|bytes| (bytes / 1e6).round());
        let cause = format!("starting needs {needed} MB of memory, but `ulimit` leaves {spare} MB");
        let remedy = if threads > Some(1) { ", or use fewer --threads" } else { "" };
        return Err(Failure::refusal(format!("{cause}; raise it{remedy}")));
    }
    // Zero leaves the choice to rayon.
    Ok(ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)))
}
