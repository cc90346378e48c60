//! Runs under `ulimit`.

use std::process::{Command, Output};

use serde_json::Value;
use tempfile::tempdir;

/// Runs with `--json` and an output folder. A write beyond the limit fails, as on a full disk.
fn limited(limit: &str, run: &str) -> Output {
    let (out, mut shell) = (tempdir().unwrap(), Command::new("sh"));
    shell.args(["-c", &format!("trap '' XFSZ; ulimit {limit}; exec \"$0\" \"$@\"")]);
    shell.arg(env!("CARGO_BIN_EXE_eulerstab")).args(run.split_whitespace());
    shell.args(["--json", "--out"]).arg(out.path()).output().unwrap()
}

/// Each command, and a key of its result.
const RUNS: [(&str, &str); 7] = [
    ("spectrum taylor-green", "eigenvalues"),
    ("growth taylor-green --sobolev 1 --time 0.1", "gain"),
    ("evolve taylor-green --perturbation sin(x) --time 0.001", "norm"),
    ("resolvent taylor-green --sobolev 0 --at 1", "norm"),
    ("resolvent taylor-green --sobolev 0 --region 1,2,0,1 --points 2", "norms"),
    ("bloch taylor-green --points 2", "growth_rate"),
    ("inspect taylor-green", "lyapunov"),
];

#[test]
fn a_write_that_fails_after_the_computation_still_prints_the_result() {
    for (run, key) in RUNS {
        let Output { status, stdout, stderr } = limited("-f 12", &format!("{run} --modes 6"));
        let message = String::from_utf8(stderr).unwrap();
        assert!(status.code() == Some(1) && message.contains("too large"), "{run}: {message}");
        assert!(!serde_json::from_slice::<Value>(&stdout).unwrap()[key].is_null(), "{run}");
    }
}

#[test]
fn a_memory_limit_gives_the_result_or_the_refusal() {
    for (run, _) in RUNS {
        for (limit, rest, code) in [
            ("-v 150000", "--modes 8", 2),
            ("-d 60000", "--modes 8", 2),
            ("-v 500000", "--modes 8", 0),
            ("-v 500000", "--modes 8 --threads 64", 2),
            ("-v 500000", "--modes 3000", if run.starts_with("inspect") { 0 } else { 2 }),
        ] {
            let Output { status, stderr, .. } = limited(limit, &format!("{run} {rest}"));
            let message = String::from_utf8(stderr).unwrap();
            assert_eq!(status.code(), Some(code), "{run} {rest} with {limit}: {message}");
            assert_eq!(message.contains("of memory"), code == 2, "{message}");
        }
    }
}

#[test]
fn a_flow_that_is_itself_too_large_is_refused() {
    for psi in ["abs(sin(y))", "cos(300x)cos(300y)"] {
        let Output { status, stderr, .. } = limited("-v 400000", &format!("inspect --psi {psi}"));
        let message = String::from_utf8(stderr).unwrap();
        assert!(status.code() == Some(2) && message.contains("of memory"), "{message}");
    }
}
