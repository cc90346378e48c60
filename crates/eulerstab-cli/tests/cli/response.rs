//! `resolvent`, `bloch` and `critical`.

use crate::{assert_refused, command, json};

#[test]
fn the_resolvent_at_a_point_and_over_a_region_agree() {
    let folder = tempfile::tempdir().unwrap();
    let run = |place: &str, name: &str| {
        let arguments = format!("resolvent taylor-green --modes 16 --sobolev 1 {place} --out");
        json(command(&arguments).arg(folder.path().join(name)))
    };
    let norm = run("--at 0.5+0.3i", "at")["norm"].as_f64().unwrap();
    let region = run("--region 0,0.5,0,0.3 --points 2", "region");
    assert!((region["norms"][1][1].as_f64().unwrap() / norm - 1.0).abs() < 1e-3);
    assert!(region["norms"][0][0].is_null(), "zero is an eigenvalue");
    for name in ["at/forcing.npy", "at/response.npy", "region/pseudospectrum.png"] {
        assert!(folder.path().join(name).exists(), "{name}");
    }
}

#[test]
fn a_resolvent_needs_a_proper_place() {
    let resolvent = |rest: &str| command(&format!("resolvent taylor-green --modes 8 {rest}"));
    assert_refused(&mut resolvent("--sobolev 0"), &["--at", "--region"]);
    assert_refused(&mut resolvent("--sobolev 0 --at 0"), &["eigenvalue"]);
    assert_refused(&mut resolvent("--sobolev 0 --region 1,0,0,1"), &["region"]);
    assert_refused(&mut resolvent("--sobolev 1e9 --at 1"), &["order"]);
}

#[test]
fn a_sweep_and_a_threshold_find_the_long_wave_instability_of_a_shear() {
    let folder = tempfile::tempdir().unwrap();
    let sweep = json(command("bloch --psi cos(y) --modes 32 --points 5 --out").arg(folder.path()));
    // The growth rate at wavenumber 1/2, from an independent SciPy program.
    assert!((sweep["growth_rates"][2][4].as_f64().unwrap() - 0.26124923958).abs() < 1e-9);
    assert_eq!(sweep["growth_rates"][2][2], 0.0);
    assert!(folder.path().join("bloch.png").exists());

    let critical = json(&mut command("critical --psi cos(y) --bloch 0.5,0"));
    assert!((critical["viscosity"].as_f64().unwrap().recip() - 2.0489014).abs() < 1e-7);
    assert!(json(&mut command("critical --psi cos(y)"))["viscosity"].is_null());
}
