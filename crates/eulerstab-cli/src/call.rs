//! From the words of a command line to what they ask for.

use std::ffi::OsString;

use clap::{Arg, ArgMatches, Args, CommandFactory, FromArgMatches, Parser};
use eulerstab::io::Binding;
use eulerstab::run::Setup;

use crate::commands::Command;
use crate::common::Common;
use crate::flags::Flags;
use crate::help;
use crate::profile::misplaced_flag;
use crate::task::{Failure, Task};

/// The stability of steady two-dimensional Euler flows: on a torus, and shears and circular vortices.
#[derive(Parser)]
#[command(name = "eulerstab", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

/// Every command with its flags.
pub fn grammar() -> clap::Command {
    Arguments::command().mut_subcommands(|command| {
        help::arrange(Common::augment_args(command).mut_args(allow_minus))
    })
}

/// Numbers and formulas may start with a minus. In a name or a folder it is a forgotten value.
fn allow_minus(argument: Arg) -> Arg {
    let is_name = argument.is_positional() || !argument.get_possible_values().is_empty();
    let takes_number = argument.get_action().takes_values() && argument.get_id() != "output";
    argument.allow_hyphen_values(takes_number && !is_name)
}

/// A command line that has been read.
pub struct Call {
    command: Command,
    pub(crate) common: Common,
}

impl Call {
    /// Reads the `words`, of which the first names the program. The `bindings` stand in for files.
    ///
    /// # Errors
    /// If they are not of the [`grammar`], or ask for help.
    pub fn parse(
        grammar: &mut clap::Command,
        words: impl IntoIterator<Item = OsString>,
        bindings: Vec<Binding>,
    ) -> Result<Self, clap::Error> {
        let matches = grammar.try_get_matches_from_mut(words)?;
        Self::new(grammar, &matches, bindings)
    }

    pub(crate) fn new(
        grammar: &clap::Command,
        matches: &ArgMatches,
        bindings: Vec<Binding>,
    ) -> Result<Self, clap::Error> {
        let (name, own) = matches.subcommand().expect("clap requires a command");
        let mut common = Common::from_arg_matches(own)?;
        common.flags = Flags::new(grammar.find_subcommand(name).expect("clap has matched it"), own);
        common.bindings = bindings;
        Ok(Self { command: Arguments::from_arg_matches(matches)?.command, common })
    }

    /// The command's flags, in whose terms messages are put.
    pub fn flags(&self) -> &Flags {
        &self.common.flags
    }

    /// The number of threads that was asked for.
    pub fn threads(&self) -> Option<usize> {
        self.common.threads.map(usize::from)
    }

    /// The flow on the torus, whatever the command.
    ///
    /// # Errors
    /// If the flow or a flag is that of a shear or a vortex.
    pub fn setup(&self) -> Result<Setup, Failure> {
        let refusal = match self.common.profile() {
            Some(_) => Some("the flow must be on the torus, not a shear or a vortex".into()),
            None => misplaced_flag(self.flags(), false),
        };
        refusal.map_or_else(|| Ok(self.common.setup()), |reason| Err(Failure::refusal(reason)))
    }

    /// The library call that the command makes.
    ///
    /// # Errors
    /// If its flags cannot go together.
    pub fn task(self) -> Result<Box<dyn Task>, Failure> {
        self.command.plan(&self.common)
    }
}
