//! Shears and vortices: the classical results, and what the commands say and write.

use std::f64::consts::PI;

use eulerstab::io::{NpyReader, RunRecord};
use eulerstab::space::Complex64;
use serde_json::{Value, json};

use crate::{assert_eigenvalues, command, eigenvalues, json, number, spectrum, stdout};

const POISEUILLE: &str = "--shear 1-y^2 --domain -1,1";

fn run(arguments: &str) -> Value {
    json(&mut command(arguments))
}

#[test]
fn the_eigenvalues_are_those_of_independent_programs() {
    // From independent NumPy and SciPy programs: all with a real part over the first number.
    for (flow, above, tolerance, known) in [
        ("--shear 0.5+0.5*tanh(y) --wavenumber 0.1", 0.001, 1e-8, &[[0.04182214048, -0.05]][..]),
        ("--shear 0.5+0.5*tanh(y) --wavenumber 0.4446", 0.001, 1e-8, &[[0.09485101284, -0.2223]]),
        ("--shear 0.5+0.5*tanh(y) --wavenumber 0.9", 0.001, 1e-8, &[[0.02942411547, -0.45]]),
        (
            "--shear sech(y)^2 --wavenumber 0.5",
            0.03,
            1e-8,
            &[[0.12574808786, -0.16194863462], [0.04599379485, -0.3596455439]],
        ),
        ("--shear sech(y)^2 --wavenumber 1.95", 0.001, 1e-8, &[[0.01107274111, -1.28348325031]]),
        (
            "--shear sech(y)^2 --wavenumber 1.4 --beta 0.2",
            0.04,
            1e-8,
            &[[0.09092062173, -0.68924954582]],
        ),
        (
            "--shear sin(y) --wavenumber 0.999 --domain 0,2*pi --periodic",
            0.001,
            1e-8,
            &[[0.00199048723, 0.0]],
        ),
        ("--shear sin(y) --wavenumber 0.3 --domain -2,2", 0.02, 1e-8, &[[0.0579208152, 0.0]]),
        (
            "--shear 1-y^2 --domain -1,1 --wavenumber 1 --viscosity 0.0001",
            0.0,
            1e-9,
            &[[0.00373967062, -0.23752648882]],
        ),
        (
            "--shear 1-y^2 --domain -1,1 --wavenumber 1 --viscosity 0.000125",
            0.0,
            1e-9,
            &[[0.00266441037, -0.24707506018]],
        ),
        (
            "--vortex (1-r^2)*exp(-r^2) --wavenumber 2",
            0.008,
            1e-8,
            &[[0.01113369342, -0.13482614576]],
        ),
        (
            "--vortex (2-3*r^3)*exp(-r^3)/2 --wavenumber 2",
            0.03,
            1e-8,
            &[[0.07676285613, -0.17746049923]],
        ),
    ] {
        let result = spectrum(flow);
        assert_eigenvalues(&result, above, tolerance, known);
        assert!(result["method"] == "profile" && result["tolerance_met"] == true, "{result}");
        let ((value, error), c) = (eigenvalues(&result)[0], &result["eigenvalues"][0]["c"]);
        let speed = Complex64::new(number(&c["re"]), number(&c["im"]));
        assert!((value + Complex64::I * number(&result["wavenumber"]) * speed).norm() < 1e-13);
        assert!(error <= 1e-8 * value.norm());
        if !flow.contains("viscosity") {
            assert_eq!(result["count"]["unstable"], eigenvalues(&result).len(), "{flow}");
            assert!(number(&result["count"]["above"]) <= above, "{result}");
        }
    }
}

#[test]
fn with_no_wavenumber_it_finds_the_most_unstable() {
    // Michalke (1964) has 0.0949 at 0.4446. These digits are from an independent SciPy program.
    let layer = spectrum("--shear (1+tanh(y))/2");
    assert!((number(&layer["wavenumber"]) - 0.44492).abs() < 1e-5, "{layer}");
    assert!((eigenvalues(&layer)[0].0.re - 0.09485105).abs() < 1e-8);
    assert_eq!(spectrum("--vortex (1-r^2)exp(-r^2)")["wavenumber"], 2.0);
}

#[test]
fn corners_and_jumps_give_their_closed_forms() {
    let k = 0.4_f64;
    let rate = ((-4.0 * k).exp() - (2.0 * k - 1.0).powi(2)).sqrt() / 2.0;
    let layer = spectrum("--shear max(-1,min(1,y)) --wavenumber 0.4");
    assert_eigenvalues(&layer, 0.0, 1e-8, &[[rate, 0.0]]);

    // A ring from 0.7 to 1 has a wave on each edge, and they couple.
    let turn = 4.0 * (1.0 - 0.49) / 2.0;
    let rate = (0.7_f64.powi(8) - (turn - 1.0_f64).powi(2)).sqrt() / 2.0;
    let ring = spectrum("--vortex step(r-0.7)step(1-r) --wavenumber 4");
    assert_eigenvalues(&ring, 0.0, 1e-8, &[[rate, -turn / 2.0]]);
    assert_eq!(spectrum("--vortex step(1-r)")["proof"], "rayleigh");
}

#[test]
fn only_a_theorem_or_a_viscous_spectrum_makes_a_profile_stable() {
    for (flow, proof, is_stable) in [
        ("--shear y --domain -1,1", json!("rayleigh"), true),
        ("--shear sinh(y) --domain -1,1 --wavenumber 1", json!("fjortoft"), true),
        ("--shear tanh(y) --wavenumber 1.5", json!("short-wave"), true),
        ("--shear y --domain -1,1 --wavenumber 1 --viscosity 1e-3", json!(null), true),
        ("--shear sin(y) --domain -1.4,1.4 --wavenumber 0.3", json!(null), false),
    ] {
        let (result, table) = (spectrum(flow), stdout(&mut command(&format!("spectrum {flow}"))));
        assert_eq!((&result["eigenvalues"], &result["proof"]), (&json!([]), &proof), "{flow}");
        assert_eq!(table.contains(" stable"), is_stable, "{table}");
    }
    let damped = spectrum(&format!("{POISEUILLE} --wavenumber 1 --viscosity 1e-3"));
    assert!(number(&damped["least_stable"]["re"]) < 0.0);
}

#[test]
fn the_critical_point_of_a_channel_is_orszags() {
    // Orszag (1971) has 5772.22 at 1.02056. These digits are from an independent SciPy program.
    let nose = run(&format!("critical {POISEUILLE}"));
    assert!((number(&nose["viscosity"]).recip() - 5772.22182).abs() < 1e-3, "{nose}");
    assert!((number(&nose["wavenumber"]) - 1.020547).abs() < 2e-5 && nose["long_waves"] == false);
}

#[test]
fn growth_and_the_resolvent_are_in_the_energy_norm() {
    // From an independent SciPy program.
    let wave = format!("{POISEUILLE} --wavenumber 1 --viscosity 0.001 --norm energy");
    let gain = number(&run(&format!("growth {wave} --time 10.75"))["gain"]);
    assert!((gain / 6.830763388 - 1.0).abs() < 1e-7, "{gain}");

    // The torus has this wave and its conjugate, and waves that do not vary along the flow.
    let place = "--viscosity 0.05 --norm energy --at 0.3+0.1i";
    let periodic = "--shear sin(y) --domain 0,2pi --periodic --wavenumber 0.5";
    let [profile, torus] = [periodic, "kolmogorov --size 4pi,2pi --modes 1,48"]
        .map(|flow| number(&run(&format!("resolvent {flow} {place}"))["norm"]));
    assert!((profile / torus - 1.0).abs() < 1e-7, "{profile} {torus}");
    let region = "--viscosity 0.05 --norm energy --region 0.3,0.5,-0.3,0.1 --points 2";
    let map = run(&format!("resolvent {periodic} {region}"));
    assert!((number(&map["norms"][1][0]) / torus - 1.0).abs() < 1e-2, "{map}");
}

#[test]
fn inspect_gives_the_criteria_and_the_semicircle() {
    let layer = run("inspect --shear 2+tanh(y-3) --domain -inf,inf --wavenumber 0.5");
    assert!(layer["rayleigh"] == true && layer["fjortoft"] == true && layer["proof"].is_null());
    let circle = &layer["semicircle"];
    let found =
        [&layer["inflections"][0], &circle["centre"], &circle["radius"], &layer["growth_bound"]];
    for (value, known) in found.into_iter().zip([3.0, 2.0, 1.0, 0.5]) {
        assert!((number(value) - known).abs() < 1e-6, "{layer}");
    }
    let table = stdout(&mut command(&format!("inspect {POISEUILLE}")));
    assert!(table.contains("rules out") && table.contains("Without viscosity it is stable"));
    assert_eq!(run("inspect --shear tanh(y) --beta 0.8")["proof"], "rayleigh");
}

#[test]
fn the_folder_holds_the_record_the_modes_and_the_pictures() {
    let folder = tempfile::tempdir().unwrap();
    let flow = "spectrum --shear sin(y) --domain 0,2pi --periodic --wavenumber 0.5 --out";
    let result = json(command(flow).arg(folder.path()));
    let record = RunRecord::read(folder.path()).unwrap();
    assert_eq!((&record.results, &record.inputs["flow"]), (&result, &json!({ "shear": "sin(y)" })));
    assert_eq!(record.inputs["domain"], json!([0.0, 2.0 * PI]));
    for name in ["profile.png", "mode.png", "dispersion.png", "spectrum.png", "dispersion.csv"] {
        assert!(record.files.contains(&name.into()) && folder.path().join(name).exists(), "{name}");
    }
    // Rayleigh's equation is (U − c) w = U″φ.
    let mut file = NpyReader::open(folder.path().join("mode-0.npy")).unwrap();
    let speed = Complex64::I * eigenvalues(&result)[0].0 / 0.5;
    let rows = file.read_rows::<Complex64>(0..file.shape()[0]).unwrap();
    assert!(rows.column(1).iter().any(|phi| phi.norm() > 0.5));
    for row in rows.rows() {
        let (velocity, phi, vorticity) = (row[0].re.sin(), row[1], row[2]);
        assert!(((velocity - speed) * vorticity + velocity * phi).norm() < 1e-6);
    }
}
