//! Jobs that are refused, fail or are killed.

use std::fs;
use std::process::{Command, Output, Stdio};
use std::thread::sleep;
use std::time::Duration;

use tempfile::tempdir;

use crate::{SMOOTH, assert_same_field, command, run};

/// Asserts status 2, no output, and exactly one message, which holds `phrase`.
#[track_caller]
fn assert_one_refusal(command: &mut Command, phrase: &str) {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let message = String::from_utf8(stderr).unwrap();
    assert_eq!((status.code(), stdout.len()), (Some(2), 0), "{message}");
    assert_eq!(message.matches("error: ").count(), 1, "{message}");
    assert!(message.contains(phrase), "{message}");
}

#[test]
fn what_every_rank_refuses_is_said_once() {
    let out = tempdir().unwrap();
    for (arguments, phrase) in [
        ("evolve taylor-green --time 1", "--perturbation"),
        ("evolve taylor-green --time 1 --perturbation sin(x/2)", "not periodic"),
        ("resolvent taylor-green --sobolev 0 --at 1", "can be spread over ranks"),
        ("growth taylor-green --sobolev 0 --time 1 --amplitude 1", "--amplitude cannot be spread"),
        ("spectrum taylor-green --near 1", "--near cannot be spread"),
    ] {
        assert_one_refusal(&mut command(3, arguments, out.path()), phrase);
    }
    assert_eq!(fs::read_dir(out.path()).unwrap().count(), 0);
}

#[test]
fn an_error_on_some_ranks_ends_them_all() {
    let (out, arguments) = (tempdir().unwrap(), format!("{SMOOTH} --modes 30 --time 0.01"));
    run(0, &arguments, out.path());
    // Only rank 0 looks at the folder.
    assert_one_refusal(&mut command(3, &arguments, out.path()), "--force");

    // Only the last rank reads the last row, and then only the one before it reads row 20.
    let path = out.path().join("checkpoint.bin");
    let mut bytes = fs::read(&path).unwrap();
    for rows_from_end in [0, 10] {
        let index = bytes.len() - 100 - rows_from_end * (61 * 16 + 4);
        bytes[index] ^= 1;
        fs::write(&path, &bytes).unwrap();
        let mut resume = command(4, &format!("{arguments} --resume"), out.path());
        assert_one_refusal(&mut resume, "fails its checksum");
        assert_eq!(fs::read(&path).unwrap(), bytes);
    }
}

#[test]
fn a_job_with_a_killed_rank_resumes_on_other_ranks_and_on_none() {
    let [whole, out] = [(); 2].map(|()| tempdir().unwrap());
    let arguments = format!("{SMOOTH} --modes 20 --dt 0.01");
    run(0, &format!("{arguments} --time 6"), whole.path());

    // A checkpoint after every step leaves the signal plenty of run to land in.
    let mut job = command(3, &format!("{arguments} --time 4 --checkpoint-every 0"), out.path());
    let mut job = job.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let history = || fs::read_to_string(out.path().join("history.csv")).unwrap_or_default();
    while history().lines().count() < 5 && job.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(1));
    }
    let children = fs::read_to_string(format!("/proc/{0}/task/{0}/children", job.id())).unwrap();
    let rank = children.split_whitespace().nth(1).unwrap();
    assert!(
        Command::new("sh").args(["-c", &format!("kill -KILL {rank}")]).status().unwrap().success()
    );
    assert!(!job.wait().unwrap().success());

    run(2, &format!("{arguments} --time 4 --resume"), out.path());
    run(0, &format!("{arguments} --time 5 --resume"), out.path());
    run(4, &format!("{arguments} --time 6 --resume"), out.path());
    assert_same_field("perturbation.npy", [out.path(), whole.path()]);
}
