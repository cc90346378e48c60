//! Ctrl-C and SIGTERM, which ask a command to stop and save.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// Signals this close are one request: `timeout` sends to the process, and then to its group.
const ECHO: Duration = Duration::from_millis(150);

#[derive(Default)]
pub(crate) struct Interrupts {
    asked: Arc<AtomicBool>,
    first_seen: OnceLock<Instant>,
    /// Whether a further Ctrl-C ends the process at once.
    is_armed: Arc<AtomicBool>,
}

impl Interrupts {
    pub(crate) fn catch(&self) -> io::Result<()> {
        flag::register_conditional_default(SIGINT, self.is_armed.clone())?;
        flag::register(SIGINT, self.asked.clone())?;
        flag::register(SIGTERM, self.asked.clone()).map(drop)
    }

    pub(crate) fn is_asked(&self) -> bool {
        self.asked.load(Ordering::Relaxed)
    }

    /// Keeps the time for the handlers, which have no clock. It must be called often.
    pub(crate) fn tick(&self) {
        if self.is_asked() && self.first_seen.get_or_init(Instant::now).elapsed() >= ECHO {
            self.is_armed.store(true, Ordering::Relaxed);
        }
    }
}
