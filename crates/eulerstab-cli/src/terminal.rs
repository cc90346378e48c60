//! Notes and progress, on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use eulerstab::run::Monitor;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

const BAR_STEPS: u64 = 1000;
/// A log file gets a line of progress at most this often.
const LOG_INTERVAL: Duration = Duration::from_secs(5);

/// Shows a bar on a terminal, and an occasional line anywhere else.
pub(crate) struct Terminal {
    bar: ProgressBar,
    is_silent: bool,
    has_share: Option<bool>,
    last_line: Instant,
    interrupted: Arc<AtomicBool>,
}

impl Terminal {
    /// A silent terminal shows nothing, but still hears of interruptions.
    pub(crate) fn new(is_silent: bool) -> Self {
        let bar = if is_silent { ProgressBar::hidden() } else { ProgressBar::new(BAR_STEPS) };
        Self {
            bar: bar.with_finish(ProgressFinish::AndClear),
            is_silent,
            has_share: None,
            last_line: Instant::now(),
            interrupted: Arc::default(),
        }
    }

    /// Makes Ctrl-C and SIGTERM ask the command to stop and save. A second Ctrl-C ends it at once.
    pub(crate) fn catch_interrupts(&mut self) {
        let registered = flag::register_conditional_default(SIGINT, self.interrupted.clone())
            .and_then(|_| flag::register(SIGINT, self.interrupted.clone()))
            .and_then(|_| flag::register(SIGTERM, self.interrupted.clone()));
        if let Err(error) = registered {
            self.note(&format_args!("an interruption will not save the run: {error}"));
        }
    }

    fn line(&self, text: &dyn Display) {
        if !self.is_silent {
            // A closed standard error is no reason to lose a result.
            let _ = self.bar.suspend(|| writeln!(io::stderr(), "{text}"));
        }
    }

    fn draw(&mut self, status: &dyn Display, share: Option<f64>) {
        if self.has_share.replace(share.is_some()) != Some(share.is_some()) {
            let template = if share.is_some() {
                "{bar:30} {eta} left  {msg}"
            } else {
                "{spinner} {elapsed}  {msg}"
            };
            let style = ProgressStyle::with_template(template);
            self.bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
            self.bar.enable_steady_tick(Duration::from_millis(100));
        }
        self.bar.set_message(status.to_string());
        self.bar.set_position((share.unwrap_or(0.0) * BAR_STEPS as f64) as u64);
    }
}

impl Monitor for Terminal {
    fn note(&mut self, note: &dyn Display) {
        self.line(&format_args!("note: {}", crate::flags::rewrite(note)));
    }

    fn progress(&mut self, status: &dyn Display, share: Option<f64>) -> ControlFlow<()> {
        if !self.bar.is_hidden() {
            self.draw(status, share);
        } else if self.last_line.elapsed() >= LOG_INTERVAL {
            self.last_line = Instant::now();
            self.line(status);
        }
        if self.interrupted.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
