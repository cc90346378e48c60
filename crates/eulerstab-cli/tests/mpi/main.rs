//! The binary under Open MPI's `mpirun`, with all traffic kept on this machine.

mod failures;
mod results;

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Command, Output};

use eulerstab::io::{Axes, Role, read_field};
use eulerstab::prelude::*;
use serde_json::Value;

const SMOOTH: &str = "evolve taylor-green --perturbation 0.3*sin(x)+0.2*cos(x+2*y)";
/// A job that hangs is ended by the timeout, and fails its test.
const LAUNCH: &str = "--oversubscribe --mca btl self,vader --mca oob_tcp_if_include lo \
                      --mca mpi_yield_when_idle 1 --bind-to none --timeout 120";

/// The command on this many ranks, or with no launcher for 0. Arguments are split at spaces.
fn command(ranks: usize, arguments: &str, out: &Path) -> Command {
    let binary = env!("CARGO_BIN_EXE_eulerstab");
    let mut command = Command::new(if ranks == 0 { binary } else { "mpirun" });
    if ranks > 0 {
        let is_root = tempfile::tempfile().unwrap().metadata().unwrap().uid() == 0;
        command.args(is_root.then_some("--allow-run-as-root")).args(LAUNCH.split_whitespace());
        command.args(["-n", &ranks.to_string(), binary]);
    }
    command.args(arguments.split_whitespace()).args(["--json", "--out"]).arg(out);
    command
}

/// The JSON of a run that must succeed and print nothing else.
#[track_caller]
fn run(ranks: usize, arguments: &str, out: &Path) -> Value {
    let Output { status, stdout, stderr } = command(ranks, arguments, out).output().unwrap();
    assert!(status.success(), "{status}: {}", String::from_utf8_lossy(&stderr));
    serde_json::from_slice(&stdout).unwrap()
}

/// Asserts that the fields in the file `name` of two folders agree to 10⁻¹².
#[track_caller]
fn assert_same_field(name: &str, folders: [&Path; 2]) {
    let read = |folder: &Path| {
        read_field(folder.join(name), Torus::default(), Axes::Yx, Role::Perturbation).unwrap().field
    };
    let [first, second] = folders.map(read);
    let modes = first.modes().max(second.modes());
    let mut difference = first.resampled(modes);
    difference.add_scaled(-1.0, &second.resampled(modes));
    let error = Norm::L2.of(&difference) / Norm::L2.of(&first);
    assert!(error < 1e-12, "{error:e}");
}

#[track_caller]
fn assert_close(found: &Value, expected: &Value, keys: &[&str], tolerance: f64) {
    for key in keys {
        let [a, b] = [found, expected].map(|summary| summary[key].as_f64().unwrap());
        assert!((a - b).abs() <= tolerance * b.abs().max(1.0), "{key}: {a} against {b}");
    }
}
