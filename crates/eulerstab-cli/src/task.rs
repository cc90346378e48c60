//! A library call and its outcome, whichever the request.

use std::fmt;

use eulerstab::Error;
use eulerstab::io;
use eulerstab::run::{Monitor, Outcome, Output, Product, Request, Subject};
use serde_json::Value;

use crate::flags::Flags;
use crate::report::Report;

/// Why a command has no result, or falls short.
#[derive(Debug)]
pub struct Failure {
    /// The cause and the remedy.
    pub message: String,
    /// Whether the input was refused, as opposed to a computation having failed.
    pub is_bad_input: bool,
}

impl Failure {
    /// The library's `error`, in terms of the `flags`.
    pub fn new(error: &Error, flags: &Flags) -> Self {
        let message = match error {
            // These quote the words of a formula, which are not arguments.
            Error::Io(io::Error::Formula(_)) => error.to_string(),
            _ => flags.rewrite(error),
        };
        Self { message, is_bad_input: error.is_bad_input() }
    }

    pub(crate) fn refusal(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_bad_input: true }
    }

    pub(crate) fn other(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_bad_input: false }
    }
}

pub(crate) type Plan = Result<Box<dyn Task>, Failure>;

/// Refuses flags that cannot go together.
pub(crate) fn refuse(reason: &str) -> Plan {
    Err(Failure::refusal(reason))
}

/// A request, with its setup and its output folder.
pub trait Task: Send {
    /// Whether anything is left of a run that is interrupted.
    fn survives_interruption(&self) -> bool;

    /// Runs it. With no output folder, work that only the fields need is done if `needs_fields`.
    ///
    /// # Errors
    /// Any that comes before the result is known.
    fn run(
        self: Box<Self>,
        needs_fields: bool,
        monitor: &mut dyn Monitor,
    ) -> Result<Box<dyn Answer>, Failure>;
}

/// What a [`Task`] found.
pub trait Answer: Send + Sync {
    /// The short table for people.
    fn table(&self) -> String;

    /// The one JSON object.
    fn json(&self) -> String;

    /// The `inputs` of `run.json`.
    fn inputs(&self) -> Value;

    /// Why the result falls short, if it does.
    fn shortfall(&self) -> Option<String>;

    /// Why its files were not written, if they were not.
    fn unsaved(&self) -> Option<String>;

    /// [`Outcome::products`].
    ///
    /// # Errors
    /// If they would not fit in memory.
    fn products(&self) -> Result<Vec<String>, Failure>;

    /// [`Outcome::product`].
    ///
    /// # Errors
    /// If there is no such file, or it cannot be made.
    fn product(&self, name: &str) -> Result<Product, Failure>;
}

pub(crate) struct Posed<S, R> {
    pub(crate) setup: S,
    pub(crate) request: R,
    pub(crate) output: Option<Output>,
    pub(crate) flags: Flags,
}

impl<S: Subject, R: Request<S, Summary: Report>> Task for Posed<S, R>
where
    Outcome<R, S>: Send + Sync + 'static,
{
    fn survives_interruption(&self) -> bool {
        R::Summary::KEEPS_A_PART || R::Summary::CAN_GO_ON && self.output.is_some()
    }

    fn run(
        self: Box<Self>,
        needs_fields: bool,
        monitor: &mut dyn Monitor,
    ) -> Result<Box<dyn Answer>, Failure> {
        let Self { setup, request, output, flags } = *self;
        let found = if needs_fields && output.is_none() {
            request.compute(&setup, monitor).map(|outcome| (outcome, None))
        } else {
            request.run_keeping(&setup, output.as_ref(), monitor)
        };
        let (outcome, unsaved) = found.map_err(|error| Failure::new(&error, &flags))?;
        let unsaved = unsaved.map(|error| flags.rewrite(&error));
        Ok(Box::new(Solved { outcome, unsaved, flags }))
    }
}

struct Solved<S: Subject, R: Request<S>> {
    outcome: Outcome<R, S>,
    unsaved: Option<String>,
    flags: Flags,
}

impl<S: Subject, R: Request<S, Summary: Report>> Answer for Solved<S, R>
where
    Outcome<R, S>: Send + Sync,
{
    fn table(&self) -> String {
        self.flags.rewrite(&fmt::from_fn(|out| self.outcome.summary.table(out)))
    }

    fn json(&self) -> String {
        serde_json::to_string(&self.outcome.summary).expect("every key of a summary is a string")
    }

    fn inputs(&self) -> Value {
        self.outcome.inputs()
    }

    fn shortfall(&self) -> Option<String> {
        self.outcome.summary.shortfall()
    }

    fn unsaved(&self) -> Option<String> {
        self.unsaved.clone()
    }

    fn products(&self) -> Result<Vec<String>, Failure> {
        self.outcome.products().map_err(|error| Failure::new(&error, &self.flags))
    }

    fn product(&self, name: &str) -> Result<Product, Failure> {
        self.outcome.product(name).map_err(|error| Failure::new(&error, &self.flags))
    }
}
