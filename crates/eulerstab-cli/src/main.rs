//! The `eulerstab` command: arguments in, one library call, a report out.

mod commands;
mod common;
mod eigenvalues;
mod flags;
mod interrupts;
mod job;
mod physics;
mod profile;
mod report;
mod search;
mod sweep;
mod tables;
mod terminal;
mod threads;
mod waves;

use std::process::ExitCode;

use clap::{Arg, Args, CommandFactory, FromArgMatches, Parser};

use crate::commands::Command;
use crate::common::Common;

/// The stability of steady two-dimensional Euler flows: on a torus, and shears and circular vortices.
#[derive(Parser)]
#[command(name = "eulerstab", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    job::start();
    parse_and_run().unwrap_or_else(|usage| {
        job::finish(usage.use_stderr(), || {
            // If the stream is closed, the status is all that can be said.
            let _ = usage.print();
            usage.exit_code() as u8
        })
    })
}

fn parse_and_run() -> Result<ExitCode, clap::Error> {
    let mut program = Arguments::command()
        .mut_subcommands(|command| Common::augment_args(command).mut_args(allow_minus));
    let matches = program.try_get_matches_from_mut(std::env::args_os())?;
    let (name, own) = matches.subcommand().expect("clap requires a command");
    flags::learn(program.find_subcommand(name).expect("clap has matched it"), own);
    Ok(Arguments::from_arg_matches(&matches)?.command.run(&Common::from_arg_matches(own)?))
}

/// Numbers and formulas may start with a minus. In a name or a folder it is a forgotten value.
fn allow_minus(argument: Arg) -> Arg {
    let is_name = argument.is_positional() || !argument.get_possible_values().is_empty();
    let takes_number = argument.get_action().takes_values() && argument.get_id() != "output";
    argument.allow_hyphen_values(takes_number && !is_name)
}
