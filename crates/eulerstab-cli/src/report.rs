//! How a result is shown.

use std::fmt;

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
