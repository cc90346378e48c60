use std::f64::consts::{PI, TAU};
use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use eulerstab::io::{Axes, Role, read_field};
use eulerstab::torus::{Field, Torus};
use tempfile::{TempDir, tempdir};

use crate::{assert_refused, command, json, stdout};

const SMOOTH: &str = "taylor-green --perturbation 0.3*sin(x)+0.2*cos(x+2*y)";
const DRIFTING: &str =
    "kolmogorov --perturbation sin(x+2*y) --modes 1,3 --mean-velocity 0.3,0 --norm energy";

fn evolve(arguments: &str, out: &Path) -> Command {
    let mut command = command(&format!("evolve {arguments}"));
    command.arg("--out").arg(out);
    command
}

fn perturbation(out: &Path) -> Field {
    read_field(out.join("perturbation.npy"), Torus::default(), Axes::Yx, Role::Flow).unwrap().field
}

fn assert_same_results(first: &Path, second: &Path) {
    for name in ["perturbation.npy", "history.csv", "checkpoint.bin"] {
        assert!(
            fs::read(first.join(name)).unwrap() == fs::read(second.join(name)).unwrap(),
            "{name}"
        );
    }
}

fn history_rows(out: &Path) -> usize {
    fs::read_to_string(out.join("history.csv")).map_or(0, |text| text.lines().count())
}

/// Starts a run, and returns once its history has more than `rows` lines.
fn started(command: &mut Command, out: &Path, rows: usize) -> Child {
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    while history_rows(out) <= rows && child.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(1));
    }
    child
}

#[test]
fn default_settings_match_fluidsim_and_scipy() {
    // The coefficient of exp(i(2x + y)) at t = 1, from fluidsim and from SciPy's exponential.
    for (flag, re, im) in
        [("", -0.03968321089, 0.03050964364), ("--linear", -0.04042604194, 0.03075399199)]
    {
        let out = tempdir().unwrap();
        let summary =
            json(&mut evolve(&format!("{SMOOTH} --modes 42 --time 1 {flag}"), out.path()));
        let coefficient = perturbation(out.path()).coefficient([2, 1]);
        assert!((coefficient.re - re).hypot(coefficient.im - im) < 1e-8);
        assert_eq!((summary["time"].as_f64(), history_rows(out.path())), (Some(1.0), 102));
        if flag.is_empty() {
            assert!((summary["energy"].as_f64().unwrap() / (PI * PI) - 1.098).abs() < 1e-9);
            assert!((summary["enstrophy"].as_f64().unwrap() / (PI * PI) - 2.13).abs() < 1e-9);
        }
    }
}

#[test]
fn the_eigenmode_grows_at_its_eigenvalue() {
    // SciPy's eigenvalue for this shear flow is 0.26124923958.
    let flow = "--psi cos(y) --size 4pi,2pi --modes 32";
    let summary = json(&mut command(&format!(
        "evolve {flow} --perturbation eigenmode --amplitude 1e-10 --time 3"
    )));
    let rate = (summary["norm"].as_f64().unwrap() / 1e-10).ln() / 3.0;
    assert!((rate - 0.26124923958).abs() < 1e-7, "{rate}");
}

#[test]
fn an_extended_run_equals_one_that_never_stopped() {
    for step in ["", "--dt 0.025", "--linear --viscosity 0.01"] {
        let [whole, extended] = [(); 2].map(|()| tempdir().unwrap());
        let run = format!("{SMOOTH} --modes 12 {step}");
        stdout(&mut evolve(&format!("{run} --time 1.5"), whole.path()));
        stdout(&mut evolve(&format!("{run} --time 0.35"), extended.path()));
        stdout(&mut evolve(&format!("{run} --time 1.5 --resume --threads 3"), extended.path()));
        assert_same_results(whole.path(), extended.path());
    }
}

#[cfg(unix)]
#[test]
fn a_run_resumes_to_the_same_bits_after_each_signal() {
    let [whole, broken] = [(); 2].map(|()| tempdir().unwrap());
    let run = format!("{SMOOTH} --modes 12 --time 10");
    stdout(&mut evolve(&run, whole.path()));
    // A checkpoint after every step leaves the signals plenty of run to land in.
    for (signal, resume) in
        [("KILL", ""), ("INT", "--resume"), ("TERM", "--resume"), ("KILL", "--resume")]
    {
        let mut command = evolve(&format!("{run} --checkpoint-every 0 {resume}"), broken.path());
        let child = started(&mut command, broken.path(), history_rows(broken.path()) + 3);
        stdout(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]));
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.code(), (signal != "KILL").then_some(1));
        assert_eq!(String::from_utf8_lossy(&ended.stderr).contains("--resume"), signal != "KILL");
    }
    stdout(&mut evolve(&format!("{run} --resume"), broken.path()));
    assert_same_results(whole.path(), broken.path());
}

/// A copy of a folder in `samples`.
fn sample(name: &str) -> TempDir {
    let (out, samples) =
        (tempdir().unwrap(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/samples"));
    for file in ["checkpoint.bin", "run.json"] {
        fs::copy(Path::new(samples).join(name).join(file), out.path().join(file)).unwrap();
    }
    out
}

#[test]
fn checkpoints_of_every_format_still_resume() {
    for (name, settings) in [("evolve-1", &*format!("{SMOOTH} --modes 2")), ("evolve-2", DRIFTING)]
    {
        let (out, run) = (sample(name), format!("{settings} --time 0.5"));
        let resumed = json(&mut evolve(&format!("{run} --resume"), out.path()));
        let fresh = json(&mut command(&format!("evolve {run}")));
        for key in ["norm", "autocorrelation", "steps"] {
            assert!((resumed[key].as_f64().unwrap() - fresh[key].as_f64().unwrap()).abs() < 1e-9);
        }
    }
}

#[test]
fn a_setting_that_a_checkpoint_lacks_counts_as_its_default() {
    let out = sample("evolve-1");
    let resume = |rest: &str| evolve(&format!("{SMOOTH} --time 0.1 --resume {rest}"), out.path());
    assert_refused(&mut resume("--mean-velocity 1,0 --allow-unsteady"), &["--mean-velocity was"]);
    assert_refused(&mut resume("--norm energy"), &["--norm was not given"]);
    assert_refused(&mut resume("--modes 2,1"), &["--modes was [2,2]"]);
    assert_eq!(json(&mut resume("--modes 2,2 --mean-velocity 0,0"))["time"], 0.1);
}

#[test]
fn a_setting_that_is_left_out_is_missed_unless_it_is_the_truncation() {
    let out = sample("evolve-2");
    let resume_without = |setting: &str| {
        evolve(&format!("{} --time 0.1 --resume", DRIFTING.replace(setting, "")), out.path())
    };
    assert_refused(
        &mut resume_without("--mean-velocity 0.3,0"),
        &["--mean-velocity was [0.3,0.0]"],
    );
    assert_refused(&mut resume_without("--norm energy"), &["--norm was \"energy\""]);
    assert_eq!(json(&mut resume_without("--modes 1,3"))["truncation"], serde_json::json!([1, 3]));
}

#[test]
fn resuming_names_the_setting_or_the_damage_and_touches_nothing() {
    let out = tempdir().unwrap();
    let resume = |settings: &str| evolve(&format!("{SMOOTH} --resume {settings}"), out.path());
    assert_refused(&mut resume("--time 1"), &["no run to resume"]);
    stdout(&mut evolve(&format!("{SMOOTH} --modes 6 --time 0.5"), out.path()));
    let record = fs::read(out.path().join("run.json")).unwrap();
    for (settings, name) in [
        ("--time 1 --modes 7", "--modes"),
        ("--time 1 --viscosity 0.1", "--viscosity"),
        ("--time 1 --dt 0.01", "--dt"),
        ("--time 1 --linear", "--linear"),
        ("--time 0.2", "--time"),
    ] {
        assert_refused(&mut resume(settings), &[name]);
    }

    let path = out.path().join("checkpoint.bin");
    let mut bytes = fs::read(&path).unwrap();
    *bytes.iter_mut().nth_back(40).unwrap() ^= 1;
    fs::write(&path, &bytes).unwrap();
    assert_refused(&mut resume("--time 1"), &["damaged", "checksum"]);
    fs::write(&path, &bytes[..bytes.len() / 2]).unwrap();
    assert_refused(&mut resume("--time 1"), &["cut off"]);
    assert_eq!(fs::read(out.path().join("run.json")).unwrap(), record);
}

#[test]
fn a_blow_up_keeps_the_last_good_checkpoint() {
    let out = tempdir().unwrap();
    let run = "--psi cos(y) --size 4pi,2pi --modes 4 --linear --perturbation 1e99*cos(x/2) --sample-every 50";
    let failed =
        evolve(&format!("{run} --time 1000 --checkpoint-every 0"), out.path()).output().unwrap();
    assert_eq!(failed.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&failed.stderr).contains("blew up"));
    assert_refused(
        &mut evolve(&format!("{run} --time 1 --resume"), out.path()),
        &["reached t = 450"],
    );
}

/// A limit on the size of files stands in for a full disk.
#[cfg(unix)]
#[test]
fn a_failed_write_keeps_the_last_good_checkpoint() {
    let out = tempdir().unwrap();
    let run = format!("{SMOOTH} --modes 24 --time");
    stdout(&mut evolve(&format!("{run} 0.1"), out.path()));
    let mut resume = evolve(&format!("{run} 0.2 --resume"), out.path());
    let mut limited = Command::new("sh");
    limited.args(["-c", "trap '' XFSZ; ulimit -f 8; exec \"$0\" \"$@\""]);
    let failed = limited.arg(resume.get_program()).args(resume.get_args()).output().unwrap();
    assert_eq!(failed.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&failed.stderr).contains("checkpoint.bin"));
    assert_eq!(json(&mut resume)["time"], 0.2);
}

#[test]
fn times_of_zero_and_below_and_a_zero_perturbation_are_results() {
    let out = tempdir().unwrap();
    let zero = json(&mut evolve("taylor-green --modes 4 --perturbation 0 --time 0", out.path()));
    assert_eq!((zero["norm"].as_f64(), zero["growth_rate"].as_f64()), (Some(0.0), Some(0.0)));
    let back = json(&mut command(&format!("evolve {SMOOTH} --modes 4 --time -2pi --dt 0.3")));
    assert_eq!((back["time"].as_f64(), back["steps"].as_u64()), (Some(-TAU), Some(21)));
}

#[test]
fn bad_input_touches_no_file() {
    let parent = tempdir().unwrap();
    let out = parent.path().join("out");
    for (arguments, phrase) in [
        ("taylor-green --perturbation sin(x) --time 1 --dt 0.5", "works"),
        ("taylor-green --perturbation sin(x) --time 1 --dt 0.5 --linear", "works"),
        ("taylor-green --perturbation sin(x) --time 1 --dt 0", "--dt"),
        ("taylor-green --perturbation sin(x) --time 1e300", "--time"),
        ("taylor-green --perturbation sin(x) --time -1 --viscosity 0.1", "backwards"),
        ("taylor-green --perturbation sin(x) --time 1 --amplitude -1", "--amplitude"),
        ("taylor-green --perturbation sin(x) --time 1 --modes 1000000", "GB"),
        ("taylor-green --perturbation sin(9x) --time 1 --modes 8", "at least 9"),
        ("taylor-green --perturbation 1+sin(x) --time 1", "mean"),
        ("taylor-green --perturbation x --time 1", "not periodic"),
        ("taylor-green --perturbation 0 --amplitude 1 --time 1", "zero"),
        ("--psi cos(y) --perturbation eigenmode --time 1 --modes 8", "no unstable eigenmode"),
    ] {
        assert_refused(&mut evolve(arguments, &out), &[phrase]);
        assert!(!out.exists());
    }
}
