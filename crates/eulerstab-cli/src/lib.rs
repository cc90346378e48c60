//! The `eulerstab` command: arguments in, one library call, a report out.
//!
//! The Python package makes the same [`Call`]s, so that each option and each refusal stands once.
//! These items serve that package, and may change. Other programs use [`eulerstab::run`].

mod call;
mod commands;
mod common;
mod eigenvalues;
mod flags;
mod help;
mod interrupts;
mod job;
mod physics;
mod profile;
mod program;
mod report;
mod search;
mod sweep;
mod tables;
mod task;
mod terminal;
pub mod threads;
mod waves;

pub use call::{Call, grammar};
pub use flags::Flags;
pub use program::main;
pub use task::{Answer, Failure, Task};
