//! The library names arguments, and the command line shows them as flags.

use std::ffi::OsStr;
use std::fmt::Display;

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};

/// The flags of the command that was called.
#[derive(Clone, Debug, Default)]
pub struct Flags {
    /// Each argument's name between backticks, and its flag.
    names: Vec<(String, String)>,
    /// Those that were typed, without their dashes.
    given: Vec<String>,
}

impl Flags {
    pub(crate) fn new(command: &Command, matches: &ArgMatches) -> Self {
        // Messages also quote what the user typed, and a folder may well be called `output`.
        let values =
            command.get_arguments().filter_map(|arg| matches.get_raw(arg.get_id().as_str()));
        let words =
            values.flatten().filter_map(OsStr::to_str).flat_map(|text| text.split([':', ',']));
        let typed: Vec<_> = words.collect();
        let flags = command.get_arguments().filter_map(|arg| Some((arg.get_id(), arg.get_long()?)));
        let flags = Vec::from_iter(flags);
        let is_typed = |id: &str| matches.value_source(id) == Some(ValueSource::CommandLine);
        let given = flags.iter().filter(|flag| is_typed(flag.0.as_str())).map(|flag| flag.1.into());
        let names = flags
            .iter()
            .flat_map(|&(id, long)| [(id.to_string(), long), (long.replace('-', "_"), long)])
            .filter(|(name, _)| !typed.contains(&name.as_str()))
            .map(|(name, long)| (format!("`{name}`"), format!("--{long}")));
        Self { names: names.collect(), given: given.collect() }
    }

    pub(crate) fn given(&self) -> impl Iterator<Item = &str> {
        self.given.iter().map(String::as_str)
    }

    /// The library's `message`, with flags in place of its arguments.
    pub fn rewrite(&self, message: &dyn Display) -> String {
        let names = self.names.iter();
        names.fold(message.to_string(), |message, (name, flag)| message.replace(name, flag))
    }
}
