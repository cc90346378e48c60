//! Notes and progress, on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use eulerstab::run::Monitor;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const BAR_STEPS: u64 = 1000;
/// A log file gets a line of progress at most this often.
const LOG_INTERVAL: Duration = Duration::from_secs(5);

/// Shows a bar on a terminal, and an occasional line anywhere else.
pub(crate) struct Terminal {
    bar: ProgressBar,
    has_share: Option<bool>,
    last_line: Instant,
}

impl Terminal {
    pub(crate) fn new() -> Self {
        let bar = ProgressBar::new(BAR_STEPS).with_finish(ProgressFinish::AndClear);
        Self { bar, has_share: None, last_line: Instant::now() }
    }

    fn line(&self, text: &dyn Display) {
        // A closed standard error is no reason to lose a result.
        let _ = self.bar.suspend(|| writeln!(io::stderr(), "{text}"));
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
        self.line(&format_args!("note: {note}"));
    }

    fn progress(&mut self, status: &dyn Display, share: Option<f64>) -> ControlFlow<()> {
        if !self.bar.is_hidden() {
            self.draw(status, share);
        } else if self.last_line.elapsed() >= LOG_INTERVAL {
            self.last_line = Instant::now();
            self.line(status);
        }
        ControlFlow::Continue(())
    }
}
