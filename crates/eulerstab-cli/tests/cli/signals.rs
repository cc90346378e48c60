//! Ctrl-C, once and twice.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

use tempfile::tempdir;

use crate::{command, started_until};

fn shell(script: &str) {
    Command::new("sh").args(["-c", script]).output().unwrap();
}

#[test]
fn a_signal_to_the_process_and_to_its_group_is_one_orderly_stop() {
    for _ in 0..20 {
        let out = tempdir().unwrap();
        let mut run = command("evolve taylor-green --perturbation sin(x) --time 1e6 --modes 32");
        let (child, _) = started_until(run.arg("--out").arg(out.path()).process_group(0), "note");
        shell(&format!("kill -INT {0}; kill -INT -{0}", child.id()));
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.code(), Some(1), "{}", ended.status);
        assert!(String::from_utf8(ended.stderr).unwrap().contains("--resume"));
    }
}

#[test]
fn a_later_one_ends_a_long_step_at_once() {
    let out = tempdir().unwrap();
    let mut run = command("growth taylor-green --sobolev 0 --time 1e5 --modes 64 --out");
    let (mut child, _) = started_until(run.arg(out.path()), "note");
    while child.try_wait().unwrap().is_none() {
        shell(&format!("kill -INT {}; sleep 0.1", child.id()));
    }
    assert_eq!(child.wait().unwrap().signal(), Some(2));
}
