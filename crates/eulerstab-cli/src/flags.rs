//! The library names arguments, and the command line shows them as flags.

use std::fmt::Display;
use std::sync::OnceLock;

use clap::{ArgMatches, Command};

/// Each argument's name between backticks, and its flag.
static FLAGS: OnceLock<Vec<(String, String)>> = OnceLock::new();

/// Learns the flags of the subcommand that was called.
pub(crate) fn learn(program: &Command, matches: &ArgMatches) {
    let Some((name, matches)) = matches.subcommand() else { return };
    let arguments = || program.find_subcommand(name).into_iter().flat_map(Command::get_arguments);
    // Messages also quote what the user typed, and a folder may well be called `output`.
    let typed = arguments().filter_map(|argument| matches.get_raw(argument.get_id().as_str()));
    let typed: Vec<_> = typed.flatten().filter_map(|value| value.to_str()).collect();
    let is_typed =
        |name: &str| typed.iter().any(|value| value.split([':', ',']).any(|part| part == name));
    let flags = arguments().filter_map(|argument| Some((argument.get_id(), argument.get_long()?)));
    let names =
        flags.flat_map(|(id, long)| [(id.to_string(), long), (long.replace('-', "_"), long)]);
    let names = names.filter(|(name, _)| !is_typed(name));
    FLAGS.get_or_init(|| {
        names.map(|(name, long)| (format!("`{name}`"), format!("--{long}"))).collect()
    });
}

pub(crate) fn rewrite(message: &dyn Display) -> String {
    let flags = FLAGS.get().into_iter().flatten();
    flags.fold(message.to_string(), |message, (name, flag)| message.replace(name, flag))
}
