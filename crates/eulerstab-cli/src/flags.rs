//! The library names arguments, and the command line shows them as flags.

use std::ffi::OsStr;
use std::fmt::Display;
use std::sync::OnceLock;

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};

/// Each argument's name between backticks, and its flag.
static FLAGS: OnceLock<Vec<(String, String)>> = OnceLock::new();
/// The flags that were typed, without their dashes.
static GIVEN: OnceLock<Vec<String>> = OnceLock::new();

/// Learns the flags of the command that was called.
pub(crate) fn learn(command: &Command, matches: &ArgMatches) {
    // Messages also quote what the user typed, and a folder may well be called `output`.
    let given = command.get_arguments().filter_map(|arg| matches.get_raw(arg.get_id().as_str()));
    let words = given.flatten().filter_map(OsStr::to_str).flat_map(|text| text.split([':', ',']));
    let typed: Vec<_> = words.collect();
    let flags = Vec::from_iter(
        command.get_arguments().filter_map(|arg| Some((arg.get_id(), arg.get_long()?))),
    );
    let is_typed = |id: &str| matches.value_source(id) == Some(ValueSource::CommandLine);
    let typed_flags = flags.iter().filter(|flag| is_typed(flag.0.as_str()));
    GIVEN.get_or_init(|| typed_flags.map(|flag| flag.1.into()).collect());
    let flags = flags
        .into_iter()
        .flat_map(|(id, long)| [(id.to_string(), long), (long.replace('-', "_"), long)])
        .filter(|(name, _)| !typed.contains(&name.as_str()))
        .map(|(name, long)| (format!("`{name}`"), format!("--{long}")));
    FLAGS.get_or_init(|| flags.collect());
}

pub(crate) fn given() -> impl Iterator<Item = &'static str> {
    GIVEN.get().into_iter().flatten().map(String::as_str)
}

pub(crate) fn rewrite(message: &dyn Display) -> String {
    let flags = FLAGS.get().into_iter().flatten();
    flags.fold(message.to_string(), |message, (name, flag)| message.replace(name, flag))
}
