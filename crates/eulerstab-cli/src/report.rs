//! Standard output, error messages and the exit status.

use std::fmt::{self, Display};
use std::io::{self, Write};

use serde::Serialize;

/// A command's result, which serialises to its JSON.
pub(crate) trait Report: Serialize + Send {
    /// Whether a run that is interrupted can go on from its output folder.
    const CAN_GO_ON: bool = false;
    /// Whether one that is interrupted has a part of its result to print.
    const KEEPS_A_PART: bool = false;

    /// Writes the short table for people.
    fn table(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result;

    /// Why the result falls short, if it does. It is printed all the same, with status 1.
    fn shortfall(&self) -> Option<String> {
        None
    }
}

pub(crate) fn print(report: &impl Report, json: bool) -> u8 {
    let mut out = io::stdout().lock();
    let written = if json {
        serde_json::to_writer(&mut out, report)
            .map_err(io::Error::from)
            .and_then(|()| writeln!(out))
    } else {
        write!(out, "{}", fmt::from_fn(|formatter| report.table(formatter)))
    };
    match (written, report.shortfall()) {
        // A reader such as `head` may close the pipe once it has seen enough.
        (Err(error), _) if error.kind() != io::ErrorKind::BrokenPipe => {
            fail(&format_args!("cannot write the result: {error}"), false)
        }
        (_, Some(shortfall)) => fail(&shortfall, false),
        (_, None) => 0,
    }
}

pub(crate) fn fail(message: &dyn Display, is_bad_input: bool) -> u8 {
    // If standard error is closed too, the status is all that can be said.
    let _ = writeln!(io::stderr(), "error: {message}");
    if is_bad_input { 2 } else { 1 }
}
