//! `growth`.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::{assert_refused, command, json, stdout};

const VORTEX: &str = "growth taylor-green --modes 16 --sobolev -1 --time 1";
/// From the singular values of the dense propagator, in an independent SciPy program.
const GAIN: f64 = 4.884972455;

fn gain(summary: &Value) -> f64 {
    summary["gain"].as_f64().unwrap()
}

/// The squared ratio of the last norm in `rate.csv` to the first.
fn followed_gain(folder: &Path) -> f64 {
    let table = fs::read_to_string(folder.join("rate.csv")).unwrap();
    let norm = |line: &str| line.split(',').nth(1).unwrap().parse::<f64>().unwrap();
    let norms: Vec<_> = table.lines().skip(1).map(norm).collect();
    (norms[norms.len() - 1] / norms[0]).powi(2)
}

#[test]
fn the_saved_optimum_grows_by_the_gain() {
    let folder = tempfile::tempdir().unwrap();
    let summary = json(command(VORTEX).args(["--method", "rcg", "--out"]).arg(folder.path()));
    assert!((gain(&summary) - GAIN).abs() < 1e-7 && summary["iterations"].is_u64());
    assert!((followed_gain(folder.path()) - GAIN).abs() < 1e-7);
    for name in ["optimal.npy", "history.csv", "growth.png", "optimal.png", "run.json"] {
        assert!(folder.path().join(name).exists(), "{name}");
    }
    assert!(stdout(&mut command(VORTEX)).contains("4.884972"));
}

#[test]
fn a_search_cut_short_fails_and_can_go_on() {
    let folder = tempfile::tempdir().unwrap();
    let mut short = command(VORTEX);
    let output =
        short.args(["--max-iterations", "4", "--out"]).arg(folder.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stderr).unwrap().contains("lower bound"));

    let resumed = json(command(VORTEX).arg("--guess").arg(folder.path().join("optimal.npy")));
    assert!((gain(&resumed) - GAIN).abs() < 1e-8);
}

#[test]
fn a_nonlinear_optimum_grows_by_its_gain() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = "growth taylor-green --modes 5 --sobolev 1 --time 0.5 --amplitude 1 --out";
    let summary = json(command(arguments).arg(folder.path()));
    assert!((followed_gain(folder.path()) / gain(&summary) - 1.0).abs() < 1e-6);
}

#[test]
fn bad_settings_are_refused() {
    let growth = |rest: &str| command(&format!("growth taylor-green --modes 8 {rest}"));
    assert_refused(&mut growth("--sobolev 1 --time -1"), &["time", "negative"]);
    assert_refused(&mut growth("--sobolev 1e9 --time 1"), &["order"]);
    assert_refused(&mut growth("--sobolev 1 --time 1 --amplitude 0"), &["amplitude"]);
    assert_refused(&mut growth("--sobolev 1 --time 1 --amplitude 1e20"), &["amplitude"]);
    assert_refused(&mut growth("--sobolev 1 --time 1 --start 0"), &["start", "zero"]);
    assert_refused(&mut growth("--sobolev 1 --time 1 --start cos(9x)"), &["modes", "9"]);
    let huge = "growth taylor-green --modes 1000000 --sobolev 1 --time 1";
    assert_refused(&mut command(huge), &["memory"]);
}
