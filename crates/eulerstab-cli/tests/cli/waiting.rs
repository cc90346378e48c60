//! Long work is never silent.

use crate::{assert_refused, command, started_until};

/// The first line with `phrase` of a run, which is then ended.
fn first_line(run: &str, phrase: &str) -> String {
    let (mut child, line) = started_until(command(run).args(["--threads", "1"]), phrase);
    child.kill().unwrap();
    child.wait().unwrap();
    line
}

#[test]
fn a_long_run_begins_with_an_estimate_and_the_option_to_change() {
    for (run, option) in [
        ("spectrum shear:u=tanh(30sin(y)) --size 40pi,2pi --modes 2048", "--modes"),
        ("bloch taylor-green --points 499", "--points"),
        ("resolvent taylor-green --sobolev 0 --region 0,1,0,1 --points 999 --modes 12", "--points"),
        ("growth taylor-green --sobolev 0 --time 1e5 --modes 64", "--time"),
        ("evolve taylor-green --perturbation sin(x) --time 1e5 --modes 64", "--time"),
    ] {
        let line = first_line(run, "may take about");
        assert!(line.contains(option), "{line}");
    }
}

#[test]
fn the_main_job_gets_no_estimate() {
    let output = command("spectrum taylor-green --modes 1500 --threads 1").output().unwrap();
    assert!(!String::from_utf8(output.stderr).unwrap().contains("may take"));
    assert!(String::from_utf8(output.stdout).unwrap().contains("[0.142379567"));
}

#[test]
fn a_log_gets_a_line_during_one_long_step() {
    let line = first_line("growth taylor-green --sobolev 0 --time 1e5 --modes 64", "(after ");
    assert!(line.starts_with("working"), "{line}");
}

#[test]
fn a_grid_of_shifts_that_is_too_fine_is_refused_by_its_own_name() {
    for points in [1, 502, 1000, 1003] {
        assert_refused(&mut command(&format!("bloch kolmogorov --points {points}")), &["--points"]);
    }
}
