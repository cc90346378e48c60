//! Notes and progress, on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use eulerstab::run::Monitor;
use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use crate::flags::Flags;
use crate::interrupts::Interrupts;

const BAR_STEPS: u64 = 1000;
const TICK: Duration = Duration::from_millis(50);
/// A log file gets a line of progress at most this often.
const LOG_INTERVAL: Duration = Duration::from_secs(5);
/// While there is nothing new, it gets one when the time has doubled, or else after this long.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);

/// Shows a bar on a terminal, and an occasional line anywhere else.
pub(crate) struct Terminal {
    flags: Flags,
    bar: ProgressBar,
    is_silent: bool,
    /// What the command last said that it was doing, and the share of the work that was done.
    latest: Mutex<(String, Option<f64>)>,
    interrupts: Interrupts,
}

impl Terminal {
    /// A silent terminal shows nothing, but still hears of interruptions.
    pub(crate) fn new(flags: Flags, is_silent: bool) -> Self {
        let bar = if is_silent { ProgressBar::hidden() } else { ProgressBar::new(BAR_STEPS) };
        Self {
            flags,
            bar: bar.with_finish(ProgressFinish::AndClear),
            is_silent,
            latest: Mutex::new(("working".into(), None)),
            interrupts: Interrupts::default(),
        }
    }

    /// Makes Ctrl-C and SIGTERM ask the command to stop and save. A second Ctrl-C ends it at once.
    pub(crate) fn catch_interrupts(&self) {
        if let Err(error) = self.interrupts.catch() {
            self.line(&format_args!("note: an interruption will not save the run: {error}"));
        }
    }

    /// Shows the progress of `work` until it is done, however seldom it reports.
    pub(crate) fn watch<T: Send>(self, work: impl FnOnce(&mut dyn Monitor) -> T + Send) -> T {
        let (mut terminal, (sender, receiver)) = (&self, mpsc::channel());
        let outcome = rayon::in_place_scope(|scope| {
            // On a worker, parallel loops start without a hand-over from an outside thread.
            scope.spawn(move |_| drop(sender.send(work(&mut terminal))));
            let (began, mut logged) = (Instant::now(), (Duration::ZERO, String::new()));
            loop {
                match receiver.recv_timeout(TICK) {
                    Err(RecvTimeoutError::Timeout) => self.interrupts.tick(),
                    ended => break ended,
                }
                if self.bar.is_hidden() {
                    self.log(began.elapsed(), &mut logged);
                } else {
                    self.draw();
                }
            }
        });
        outcome.expect("the scope passes a panic on")
    }

    fn latest(&self) -> MutexGuard<'_, (String, Option<f64>)> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn line(&self, text: &dyn Display) {
        if !self.is_silent {
            // A closed standard error is no reason to lose a result.
            let _ = self.bar.suspend(|| writeln!(io::stderr(), "{text}"));
        }
    }

    /// Writes a line if one is due, `now` that the last was written `then`.
    fn log(&self, now: Duration, (then, said): &mut (Duration, String)) {
        let status = self.latest().0.clone();
        let patience = if status == *said { LONGEST_SILENCE.min(*then) } else { LOG_INTERVAL };
        if now >= *then + patience {
            self.line(&format_args!("{status} (after {})", HumanDuration(now)));
            (*then, *said) = (now, status);
        }
    }

    fn draw(&self) {
        let (status, share) = self.latest().clone();
        let template = share.map_or("{spinner} {elapsed}  {msg}", |_| "{bar:30} {eta} left  {msg}");
        let style = ProgressStyle::with_template(template);
        self.bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        self.bar.set_message(status);
        self.bar.set_position((share.unwrap_or(0.0) * BAR_STEPS as f64) as u64);
        self.bar.tick();
    }
}

impl Monitor for &Terminal {
    fn note(&mut self, note: &dyn Display) {
        self.line(&format_args!("note: {}", self.flags.rewrite(note)));
    }

    fn progress(&mut self, status: &dyn Display, share: Option<f64>) -> ControlFlow<()> {
        *self.latest() = (status.to_string(), share);
        if self.interrupts.is_asked() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
