//! The binary, run as a user runs it.

mod adjoint;
mod axial;
mod boxes;
mod combinations;
mod digits;
mod evolve;
mod flows;
mod growth;
mod help;
mod inputs;
#[cfg(target_os = "linux")]
mod limits;
mod method;
mod parallel;
mod profile_inputs;
mod profiles;
mod refusals;
mod response;
mod rotation;
mod short_waves;
#[cfg(unix)]
mod signals;
mod spectrum;
mod sweep;
mod verdicts;
mod waiting;

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Output, Stdio};

use eulerstab::space::Complex64;
use serde_json::Value;

/// The command with these arguments, which are split at spaces.
fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eulerstab"));
    command.args(arguments.split_whitespace());
    command
}

/// The standard output of a run that must succeed.
#[track_caller]
fn stdout(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{status}: {}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

/// The JSON of a run that must succeed and print nothing else.
#[track_caller]
fn json(command: &mut Command) -> Value {
    serde_json::from_str(&stdout(command.arg("--json"))).unwrap()
}

/// Starts a run, and returns it with the first line of standard error that holds `phrase`.
#[track_caller]
fn started_until(command: &mut Command, phrase: &str) -> (Child, String) {
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
    let line = lines.find(|line| line.contains(phrase));
    (child, line.unwrap_or_else(|| panic!("{command:?} never said {phrase}")))
}

/// Asserts status 2, no output, and a message that holds every one of `phrases`.
#[track_caller]
fn assert_refused(command: &mut Command, phrases: &[&str]) {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let message = String::from_utf8(stderr).unwrap();
    assert_eq!(status.code(), Some(2), "{command:?}: {message}");
    assert!(stdout.is_empty());
    assert!(phrases.iter().all(|phrase| message.contains(phrase)), "{command:?}: {message}");
}

/// Each eigenvalue with its error.
fn eigenvalues(result: &Value) -> Vec<(Complex64, f64)> {
    let row = |row: &Value| {
        let [re, im, error] =
            ["re", "im", "error"].map(|key| row[key].as_f64().unwrap_or(f64::NAN));
        (Complex64::new(re, im), error)
    };
    result["eigenvalues"].as_array().unwrap().iter().map(row).collect()
}

fn spectrum(arguments: &str) -> Value {
    json(&mut command(&format!("spectrum {arguments}")))
}

/// Asserts that the eigenvalues with a real part over `above` are the `known` ones, in their order.
#[track_caller]
fn assert_eigenvalues(result: &Value, above: f64, tolerance: f64, known: &[[f64; 2]]) {
    let found = Vec::from_iter(eigenvalues(result).into_iter().filter(|one| one.0.re > above));
    assert_eq!(found.len(), known.len(), "{result}");
    for ((value, _), &[re, im]) in found.into_iter().zip(known) {
        assert!((value - Complex64::new(re, im)).norm() <= tolerance, "{re} {im}: {result}");
    }
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}
