//! `--modes K1,K2`, `--mean-velocity` and `--norm energy`, in every command.

use std::f64::consts::PI;

use eulerstab::io::{NpyReader, RunRecord};
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::{assert_refused, command, stdout};

/// u = sin y. Each wavenumber along it evolves alone, so K₁ matters only if it cuts that one off.
const SHEAR: &str = "--psi cos(y) --size 4*pi,2*pi";

#[track_caller]
fn run(arguments: &str) -> Value {
    crate::json(&mut command(arguments))
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() < tolerance, "{found} is not {expected}");
}

/// Asserts that the eigenvalues with a real part over 10⁻³ are these, in this order.
#[track_caller]
fn assert_unstable(result: &Value, expected: &[[f64; 2]]) {
    let listed = result["eigenvalues"].as_array().unwrap().iter();
    let found: Vec<_> = listed.filter(|value| value["re"].as_f64().unwrap() > 1e-3).collect();
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (found, &[re, im]) in found.iter().zip(expected) {
        assert_near(&found["re"], re, 1e-7);
        assert_near(&found["im"], im, 1e-7);
    }
}

#[test]
fn spectra_match_dense_matrices() {
    // From independent NumPy and SciPy programs.
    let long = run("spectrum --psi cos(y) --size 12*pi,2*pi --modes 40,12 --viscosity 0.05");
    let rates = [0.22895869817, 0.22498007184, 0.17951256736, 0.15048998902, 0.09074306348];
    assert_unstable(&long, rates.map(|rate| [[rate, 0.0]; 2]).as_flattened());
    assert_eq!((&long["modes"], &long["truncation"]), (&json!(40), &json!([40, 12])));

    let carried =
        run(&format!("spectrum {SHEAR} --modes 24 --mean-velocity 0.3,0 --viscosity 0.02"));
    assert_unstable(&carried, &[[0.24821536142, 0.15], [0.24821536142, -0.15]]);
}

#[test]
fn energy_gains_match_dense_propagators() {
    // From independent NumPy and SciPy programs.
    let vortex = "growth --psi -cos(x)*cos(y) --size 2*pi,2*pi --modes 12 --norm energy --time 1.0";
    assert_near(&run(vortex)["gain"], 4.544960221, 1e-7);
    // Neither a drift along the shear nor a quarter turn changes a gain.
    for flow in [
        format!("{SHEAR} --modes 12"),
        format!("{SHEAR} --modes 6,12 --mean-velocity -0.7,0"),
        "--psi cos(x) --size 2*pi,4*pi --modes 12,6 --mean-velocity 0,0.7".into(),
    ] {
        let found = run(&format!("growth {flow} --norm energy --time 3.0"));
        assert_near(&found["gain"], 8.754552493, 1e-7);
    }
}

#[test]
fn the_energy_resolvent_matches_a_dense_inverse() {
    // From the singular values of each wavenumber's matrix, in an independent NumPy program.
    for (mean, expected) in [("0,0", 3.857677119), ("0.3,0", 4.414780254)] {
        let flow = format!("resolvent {SHEAR} --modes 3,12 --mean-velocity {mean} --norm energy");
        assert_near(&run(&format!("{flow} --at 0.5+0.3i"))["norm"], expected, 1e-7);
        let region = run(&format!("{flow} --region 0.4,0.5,0,0.3 --points 2"));
        assert_near(&region["norms"][1][1], expected, 1e-3 * expected);
        assert_eq!(region["truncation"], json!([3, 12]));
    }
}

#[test]
fn a_drift_along_a_shear_changes_frequencies_and_no_growth_rate() {
    // The rate and the threshold at the wavenumber 1/2 are from an independent SciPy program.
    let flow = "--psi cos(y) --modes 1,32 --mean-velocity 0.3,0";
    let sweep = run(&format!("bloch {flow} --points 3"));
    assert_near(&sweep["growth_rates"][1][2], 0.26124923958, 1e-9);
    let critical = run(&format!("critical {flow} --bloch 0.5,0"));
    assert_near(&critical["viscosity"], 2.0489014_f64.recip(), 1e-7);
    assert_near(&critical["frequency"], 0.5 * 0.3, 1e-7);
    assert!([sweep, critical].iter().all(|result| result["truncation"] == json!([1, 32])));
}

#[test]
fn a_uniform_stream_carries_a_wave() {
    for equation in ["", "--linear", "--dt 0.002"] {
        let stream = "--psi 0 --modes 2,7 --mean-velocity 0.4,-0.1 --norm energy";
        let end = run(&format!("evolve {stream} --perturbation sin(x+2y) --time 2 {equation}"));
        // ∫ sin² = 2π², |k|² = 5 and k·U = 0.2.
        let square = 2.0 * PI * PI / 5.0;
        assert_near(&end["norm"], square.sqrt(), 1e-7);
        assert_near(&end["autocorrelation"], (0.2_f64 * 2.0).cos(), 1e-7);
        assert_near(&end["energy"], (square + 0.17 * 4.0 * PI * PI) / 2.0, 1e-7);
        assert_near(&end["tail"], 0.0, 1e-12);
    }
}

#[test]
fn inspect_takes_the_whole_velocity_and_the_energy_norm() {
    let out = tempdir().unwrap();
    let mut slow = command("inspect --psi cos(y) --modes 1,4 --mean-velocity 0.5,0 --out");
    let slow = crate::json(slow.arg(out.path()));
    let points = slow["stagnation"].as_array().unwrap();
    assert!(!points.is_empty() && out.path().join("streamlines.png").exists());
    for point in points {
        assert_near(&point["y"].as_f64().unwrap().sin().into(), -0.5, 1e-7);
    }
    assert_eq!(run("inspect --psi cos(y) --mean-velocity 2,0")["stagnation"], json!([]));
    assert_eq!(run("inspect --psi cos(y) --mean-velocity 0,1")["steady"], false);

    let strips = |norm| run(&format!("inspect taylor-green {norm}"))["essential_spectrum"].clone();
    assert_eq!(strips("--norm energy"), strips("--sobolev -1"));
}

#[test]
fn equal_sizes_and_no_mean_velocity_change_nothing() {
    for task in [
        "spectrum",
        "spectrum --method streamline",
        "growth --sobolev 1 --time 0.5",
        "evolve --perturbation sin(x) --time 0.5",
        "resolvent --sobolev 1 --at 0.5",
        "bloch --points 2",
        "critical",
        "inspect",
    ] {
        let [plain, spelled] = ["8", "8,8 --mean-velocity 0,0"]
            .map(|modes| run(&format!("{task} taylor-green --modes {modes}")));
        assert_eq!(plain, spelled, "{task}");
    }
}

#[test]
fn tables_and_files_have_both_sizes() {
    for (task, file) in [
        ("spectrum", "mode-0.npy"),
        ("growth --norm energy --time 1", "optimal.npy"),
        ("evolve --perturbation eigenmode --time 0.1", "perturbation.npy"),
        ("resolvent --norm energy --at 1", "forcing.npy"),
    ] {
        let out = tempdir().unwrap();
        let table = stdout(command(&format!("{task} {SHEAR} --modes 3,9 --out")).arg(out.path()));
        assert!(table.contains("K = 3,9"), "{table}");
        assert_eq!(NpyReader::open(out.path().join(file)).unwrap().shape(), [20, 8], "{task}");
        let RunRecord { inputs, results, .. } = RunRecord::read(out.path()).unwrap();
        for record in [inputs, results] {
            assert_eq!((&record["modes"], &record["truncation"]), (&json!(9), &json!([3, 9])));
        }
    }
}

#[test]
fn options_with_no_meaning_are_refused_with_the_reason() {
    let parent = tempdir().unwrap();
    let out = parent.path().join("out");
    let streamline = "spectrum taylor-green --method streamline";
    let cases: [(&str, &[&str]); 16] = [
        (&format!("{streamline} --modes 8,2"), &["--modes", "too small"]),
        (
            &format!("{streamline} --mean-velocity 1,0 --allow-unsteady"),
            &["streamline", "not steady"],
        ),
        (&format!("{streamline} --norm energy"), &["every norm"]),
        ("spectrum taylor-green --norm energy", &["every norm", "--norm"]),
        ("bloch taylor-green --norm energy", &["every norm"]),
        ("critical taylor-green --norm energy", &["every norm"]),
        ("growth taylor-green --time 1 --sobolev 1 --norm energy", &["cannot be used"]),
        ("inspect taylor-green --sobolev 1 --norm energy", &["cannot be used"]),
        (
            "evolve kolmogorov --perturbation 0 --time 1 --sobolev 0 --norm energy",
            &["cannot be used"],
        ),
        ("resolvent taylor-green --at 1", &["--sobolev"]),
        ("spectrum taylor-green --mean-velocity 0.3,0", &["not steady", "--mean-velocity 0,0"]),
        ("spectrum kolmogorov --mean-velocity 0.3", &["--mean-velocity"]),
        ("spectrum --psi cos(9y) --modes 12,4", &["--modes", "9"]),
        ("spectrum kolmogorov --modes 4,4,4", &["--modes", "two"]),
        ("evolve kolmogorov --perturbation sin(5x) --time 1 --modes 4,8", &["perturbation", "5"]),
        ("growth kolmogorov --norm energy --time 1 --modes 1000000,999999", &["memory"]),
    ];
    for (arguments, phrases) in cases {
        assert_refused(command(arguments).arg("--out").arg(&out), phrases);
        assert!(!out.exists(), "{arguments}");
    }
}
