use std::fmt;
use std::ops::ControlFlow;

/// Hears what a command has to tell while it runs. `()` ignores it all.
pub trait Monitor {
    /// Something that the user should know, such as a resolution chosen for them.
    fn note(&mut self, _note: &dyn fmt::Display) {}

    /// What is being done now, and the share of the work that is finished if that is known.
    /// Breaking asks the command to stop, and to keep what it has.
    fn progress(&mut self, _status: &dyn fmt::Display, _share: Option<f64>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl Monitor for () {}
