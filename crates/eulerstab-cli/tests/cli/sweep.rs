//! `sweep`, against `spectrum` at the same points.

use serde_json::Value;
use tempfile::tempdir;

use crate::{assert_refused, command, json, number, spectrum, stdout};

const CHANNEL: &str = "--shear 1-y^2 --domain -1,1";

fn sweep(arguments: &str) -> Value {
    json(&mut command(&format!("sweep {arguments}")))
}

fn points(result: &Value) -> &[Value] {
    result["points"].as_array().unwrap()
}

/// Asserts that a point has the leading eigenvalue of `spectrum`, or its least stable one.
#[track_caller]
fn assert_agrees(point: &Value, arguments: &str, tolerance: f64) {
    let found = spectrum(arguments);
    let mut listed = found["eigenvalues"].as_array().unwrap().iter();
    let leading = listed.find(|row| row["status"] != "spurious").unwrap_or(&Value::Null);
    for (ours, theirs) in [(point, leading), (&point["least_stable"], &found["least_stable"])] {
        for part in ["re", "im"] {
            match (ours[part].as_f64(), theirs[part].as_f64()) {
                (Some(a), Some(b)) => assert!((a - b).abs() <= tolerance, "{point} {found}"),
                (a, b) => assert_eq!(a, b, "{point} {found}"),
            }
        }
    }
}

#[test]
fn the_leader_is_kept_through_crossings_on_any_number_of_threads() {
    // A wall mode takes the lead, turns unstable, and later falls behind a centre mode.
    let flow = format!("{CHANNEL} --viscosity 1e-4");
    let [one, three] = [1, 3]
        .map(|threads| sweep(&format!("{flow} --over wavenumber=0.1:1.7:161 --threads {threads}")));
    assert_eq!(one, three);
    for point in points(&one).iter().step_by(3) {
        assert_agrees(point, &format!("{flow} --wavenumber {}", point["wavenumber"]), 1e-10);
    }
    let speed = |index: usize| {
        let point = &points(&one)[index];
        -number(&point["least_stable"]["im"]) / number(&point["wavenumber"])
    };
    assert!(speed(0) > 0.45 && speed(50) < 0.3 && speed(160) > 0.9);
    // Orszag's eigenvalue.
    assert!((number(&points(&one)[90]["re"]) - 0.00373967).abs() < 1e-8);
    assert_eq!(one["neutral"][0]["between"], serde_json::json!([0.79, 0.8]));
    assert_eq!(one["neutral"].as_array().unwrap().len(), 2);
}

#[test]
fn a_map_has_its_files_and_the_critical_point() {
    let out = tempdir().unwrap();
    let over = "--over viscosity=1e-4:2e-4:15:log --over wavenumber=1.02056:1.1:2";
    let result = json(command(&format!("sweep {CHANNEL} {over} --out")).arg(out.path()));
    assert!((1.0 / number(&result["neutral"][0]["estimate"]) - 5772.22).abs() < 2.0, "{result}");
    let table = std::fs::read_to_string(out.path().join("sweep.csv")).unwrap();
    assert!(table.starts_with("viscosity,wavenumber,re,im,") && table.lines().count() == 31);
    assert!(out.path().join("sweep.png").exists());
}

#[test]
fn every_kind_of_flow_agrees_with_spectrum() {
    for (flow, name, range, flag) in [
        ("--psi -cos(x)cos(y) --modes 16", "viscosity", "0.02:0.2:3", " --viscosity "),
        ("--modes 12 --bloch 0.5,0 kolmogorov", "n", "1:2:2", ":n="),
        ("taylor-green --modes 16 --viscosity 0.03", "axial", "0.2:2:2", " --axial "),
        (
            "taylor-green --modes 16 --viscosity 0.02",
            "deformation-radius",
            "2:4:2",
            " --deformation-radius ",
        ),
        ("kolmogorov:n=2", "viscosity", "0:1:3", " --viscosity "),
        ("--vortex exp(-r^4)*(1-2r^4)", "wavenumber", "1:8:4:log", " --wavenumber "),
        ("--shear tanh(y)", "drag", "0:0.2:2", " --drag "),
    ] {
        let result = sweep(&format!("{flow} --over {name}={range}"));
        assert!(result["maximum"].is_object(), "{result}");
        for point in points(&result) {
            assert_agrees(point, &format!("{flow}{flag}{}", point[name]), 1e-8);
        }
    }
}

#[test]
fn a_spurious_value_that_leads_is_shown_apart() {
    let flow = "taylor-green --modes 12";
    let result = sweep(&format!("{flow} --over viscosity=0.005:0.005:1"));
    assert_agrees(&points(&result)[0], &format!("{flow} --viscosity 0.005"), 1e-10);
    assert!(number(&points(&result)[0]["spurious"]["re"]) > 0.09);
}

#[test]
fn a_failed_point_costs_no_others() {
    // No wave has |k|² = 3.
    let ended = command("sweep shell --modes 8 --over k2=2:4:3 --json").output().unwrap();
    let result: Value = serde_json::from_slice(&ended.stdout).unwrap();
    let failed = Vec::from_iter(points(&result).iter().map(|point| point["failure"].is_string()));
    assert_eq!((ended.status.code(), failed), (Some(1), vec![false, true, false]));
}

#[cfg(unix)]
#[test]
fn an_interrupted_sweep_keeps_what_it_has() {
    let mut run =
        command("sweep --shear tanh(y) --over wavenumber=0.1:0.9:1000000 --threads 1 --json");
    let (child, _) = crate::started_until(&mut run, "points");
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    let ended = child.wait_with_output().unwrap();
    let result: Value = serde_json::from_slice(&ended.stdout).unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert_eq!(points(&result).len() as f64 + number(&result["skipped"]), 1e6);
    assert!(points(&result).iter().all(|point| number(&point["re"]) > 0.0));
}

#[test]
fn the_table_says_where_stability_changes() {
    let table = stdout(&mut command("sweep --shear tanh(y) --over wavenumber=0.5:1.5:2"));
    assert!(table.contains("none unstable") && table.contains("Stability changes"), "{table}");
}

#[test]
fn bad_ranges_are_refused_before_any_file_is_touched() {
    let out = tempdir().unwrap();
    for (arguments, phrase) in [
        ("taylor-green --over wavenumber=1:2:3", "deformation-radius, axial, coriolis, kx, ky"),
        ("shear --over u=1:2:3", "no parameter"),
        ("taylor-green --over viscosity=0:1:3 --viscosity 0", "--viscosity"),
        ("cats-eyes:eps=0.1 --over eps=0:1:3", "given a value too"),
        ("taylor-green --over deformation-radius=1:2:3 --over deformation_radius=1:2:3", "twice"),
        ("taylor-green --over drag=0:1:3 --over kx=1:2:2 --over ky=1:2:2", "one or two"),
        ("taylor-green --over drag=0:1:0", "at least 1"),
        ("taylor-green --over drag=0:1:1", "at least 2"),
        ("taylor-green --over drag=0:1:2000 --over viscosity=0:1:2000", "at most"),
        ("taylor-green --over drag=0:1:2.5", "number of points"),
        ("taylor-green --over drag=0:1", "NAME=LO:HI:N"),
        ("taylor-green --over drag=0:1:3:log", "positive ends"),
        ("taylor-green --over viscosity=1:-1:3", "viscosity = -1"),
        ("taylor-green --over viscosity=0:1:3 --method streamline", "galerkin"),
        ("taylor-green --over drag=0:1:3 --modes 8 --tolerance 1e-3", "--tolerance"),
        ("--shear tanh(y) --over wavenumber=0:1:3", "wavenumber = 0"),
        ("--shear tanh(y) --over axial=0:1:3", "wavenumber, drag, viscosity, beta"),
        ("--shear tanh(y) --over drag=0:1:3 --method galerkin", "--method"),
        ("--vortex exp(-r^2) --over wavenumber=1:2:3", "whole"),
    ] {
        let mut run = command(&format!("sweep {arguments} --out"));
        assert_refused(run.arg(out.path().join("new")), &[phrase]);
    }
    assert!(!out.path().join("new").exists());
}
