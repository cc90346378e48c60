//! The ways in: each reads a command line as the command does.

use std::ffi::OsString;
use std::sync::LazyLock;

use eulerstab_cli::{Call, Failure, grammar};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::answer::Found;
use crate::inputs::Input;
use crate::operator::Operator;
use crate::work::{Work, raise};

static GRAMMAR: LazyLock<clap::Command> = LazyLock::new(|| {
    let mut grammar = grammar();
    grammar.build();
    grammar
});

/// The `eulerstab` command.
#[pyfunction]
pub(crate) fn main(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| eulerstab_cli::main(words))
}

/// Each flag of a `command`, with whether it takes a value, and its help.
#[pyfunction]
pub(crate) fn flags(command: &str) -> Vec<(&'static str, bool, String)> {
    let all = GRAMMAR.find_subcommand(command).into_iter().flat_map(clap::Command::get_arguments);
    let describe = |flag: &'static clap::Arg| {
        let choices = flag.get_possible_values();
        let choices = Vec::from_iter(choices.iter().map(|choice| choice.get_name())).join(", ");
        let choices = if choices.is_empty() { choices } else { format!(": {choices}") };
        let help = format!("{}{choices}", flag.get_help()?);
        Some((flag.get_long()?, flag.get_action().takes_values(), help))
    };
    all.filter_map(describe).collect()
}

/// Starts a command. It ends in a [`Found`].
#[pyfunction]
pub(crate) fn start(words: Vec<OsString>, inputs: Vec<PyRef<'_, Input>>) -> PyResult<Work> {
    let call = parse(words, &inputs)?;
    let (threads, flags, task) =
        (call.threads(), call.flags().clone(), call.task().map_err(raise)?);
    Work::start(threads, flags, move |monitor| Ok(Found::new(task.run(true, monitor)?, threads)))
}

/// Starts to pose the problem of a command's flow. It ends in an [`Operator`].
#[pyfunction]
pub(crate) fn linearise(words: Vec<OsString>, inputs: Vec<PyRef<'_, Input>>) -> PyResult<Work> {
    let call = parse(words, &inputs)?;
    let (threads, setup) = (call.threads(), call.setup().map_err(raise)?);
    Work::start(threads, call.flags().clone(), move |monitor| {
        Operator::new(&setup, threads, monitor).map_err(|error| Failure::new(&error, call.flags()))
    })
}

fn parse(words: Vec<OsString>, inputs: &[PyRef<'_, Input>]) -> PyResult<Call> {
    let bindings = inputs.iter().map(|input| input.0.clone()).collect();
    Call::parse(&mut GRAMMAR.clone(), words, bindings)
        .map_err(|usage| PyValueError::new_err(usage.to_string()))
}
