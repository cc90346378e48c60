//! The command as a process: its threads, its streams and its exit status.

use std::ffi::OsString;
use std::io::{self, Write};

use clap::{Arg, Command, value_parser};
use clap_complete::Shell;

use crate::call::{Call, grammar};
use crate::task::{Answer, Failure};
use crate::terminal::Terminal;
use crate::{job, threads};

/// Runs the command line of these `words`, once in a process, and returns the exit status.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    if let Err(failure) = job::start() {
        return fail(failure);
    }
    let shell = Arg::new("SHELL").required(true).value_parser(value_parser!(Shell));
    let completions = Command::new("completions").about("Print the completions for a shell");
    let mut grammar = grammar().subcommand(completions.arg(shell));
    let matches = grammar.try_get_matches_from_mut(words);
    let own = matches.iter().find_map(|matches| matches.subcommand_matches("completions"));
    if let Some(&shell) = own.and_then(|own| own.get_one::<Shell>("SHELL")) {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut grammar, "eulerstab", &mut script);
        return job::finish(false, || {
            write(&script).map_or(0, |cause| fail(Failure::other(cause)))
        });
    }
    let call = match matches.and_then(|matches| Call::new(&grammar, &matches, Vec::new())) {
        Ok(call) => call,
        Err(usage) => {
            return job::finish(usage.use_stderr(), || {
                // If the stream is closed, the status is all that can be said.
                let _ = usage.print();
                usage.exit_code() as u8
            });
        }
    };
    let json = call.common.json;
    let outcome = run(call);
    let is_sound = outcome.as_ref().is_ok_and(|answer| answer.unsaved().is_none());
    job::finish(!is_sound, || outcome.map_or_else(fail, |answer| print(&*answer, json)))
}

fn run(call: Call) -> Result<Box<dyn Answer>, Failure> {
    let ranks = job::ranks();
    // Other ranks may be using the other cores.
    let threads = call.threads().or((ranks.size() > 1).then_some(1));
    let (flags, task) = (call.flags().clone(), call.task()?);
    threads::start(threads)?;
    let terminal = Terminal::new(flags, !ranks.is_first());
    if task.survives_interruption() {
        terminal.catch_interrupts();
    }
    terminal.watch(|monitor| task.run(false, monitor))
}

fn print(answer: &dyn Answer, json: bool) -> u8 {
    let text = if json { answer.json() + "\n" } else { answer.table() };
    let shortfall = write(text.as_bytes()).or_else(|| answer.shortfall());
    shortfall.into_iter().chain(answer.unsaved()).fold(0, |_, cause| fail(Failure::other(cause)))
}

/// Writes to standard output, and says why if it cannot.
fn write(bytes: &[u8]) -> Option<String> {
    // A reader such as `head` may close the pipe once it has seen enough.
    let error =
        io::stdout().write_all(bytes).err().filter(|e| e.kind() != io::ErrorKind::BrokenPipe);
    error.map(|error| format!("cannot write the result: {error}"))
}

fn fail(Failure { message, is_bad_input }: Failure) -> u8 {
    // If standard error is closed too, the status is all that can be said.
    let _ = writeln!(io::stderr(), "error: {message}");
    if is_bad_input { 2 } else { 1 }
}
