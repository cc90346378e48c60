//! The `eulerstab` command: arguments in, one library call, a report out.

mod bloch;
mod common;
mod critical;
mod evolve;
mod flags;
mod growth;
mod inspect;
mod job;
mod report;
mod resolvent;
mod spectrum;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

/// The stability of steady two-dimensional Euler flows on a torus.
#[derive(Parser)]
#[command(name = "eulerstab", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// List the unstable eigenvalues, and how far each is from converged
    Spectrum(spectrum::Arguments),
    /// Follow a perturbation in time, with the nonlinear or the linear equation
    Evolve(evolve::Arguments),
    /// Find the perturbation that grows most over a given time
    Growth(growth::Arguments),
    /// Measure the response to harmonic forcing, or map the pseudospectrum
    Resolvent(resolvent::Arguments),
    /// Describe a flow: steadiness, stagnation points, essential spectrum, stability criteria
    Inspect(inspect::Arguments),
    /// Map the growth rate over all Bloch shifts
    Bloch(bloch::Arguments),
    /// Find the viscosity at which the flow turns stable
    Critical(critical::Arguments),
}

fn main() -> ExitCode {
    job::start();
    let mut program = Arguments::command();
    let parsed = program.try_get_matches_from_mut(std::env::args_os()).and_then(|matches| {
        flags::learn(&program, &matches);
        Arguments::from_arg_matches(&matches)
    });
    let command = match parsed {
        Ok(arguments) => arguments.command,
        Err(usage) => {
            return job::finish(usage.use_stderr(), || {
                // If the stream is closed, the status is all that can be said.
                let _ = usage.print();
                usage.exit_code() as u8
            });
        }
    };
    match command {
        Command::Spectrum(arguments) => arguments.run(),
        Command::Evolve(arguments) => arguments.run(),
        Command::Growth(arguments) => arguments.run(),
        Command::Resolvent(arguments) => arguments.run(),
        Command::Inspect(arguments) => arguments.run(),
        Command::Bloch(arguments) => arguments.run(),
        Command::Critical(arguments) => arguments.run(),
    }
}
