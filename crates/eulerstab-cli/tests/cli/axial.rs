//! `--axial` and `--coriolis`, in every command.

use std::fs;
use std::path::Path;

use eulerstab::ndarray::Array3;
use eulerstab::space::Complex64;
use eulerstab::torus::{Field, Torus};
use tempfile::tempdir;

use crate::{assert_eigenvalues, assert_refused, command, eigenvalues, json, number, spectrum};

const VORTEX: &str = "taylor-green --modes 12 --axial 2.5 --viscosity 0.01";

fn run(arguments: &str, out: &Path) -> serde_json::Value {
    json(command(arguments).arg("--out").arg(out))
}

/// The complex array of shape (3, 26, 26) in a `.npy` file.
fn velocity(path: &Path) -> Array3<Complex64> {
    let bytes = fs::read(path).unwrap();
    let (header, data) = bytes.split_at(bytes.len() - 3 * 26 * 26 * 16);
    assert!(
        String::from_utf8_lossy(header)
            .contains("'<c16', 'fortran_order': False, 'shape': (3, 26, 26)")
    );
    let parts = Vec::from_iter(data.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)));
    Array3::from_shape_vec(
        (3, 26, 26),
        parts.chunks(2).map(|z| Complex64::new(z[0], z[1])).collect(),
    )
    .unwrap()
}

#[test]
fn spectra_and_gains_match_dense_matrices() {
    // From independent NumPy and SciPy programs.
    let (real, [re, im]) = ([0.03351638479, 0.0], [0.00784471117, 0.24993928513]);
    assert_eigenvalues(
        &spectrum(VORTEX),
        1e-3,
        1e-7,
        &[real, real, [re, im], [re, -im], [re, im], [re, -im]],
    );

    let turning =
        spectrum("--psi -cos(x)*cos(2*y) --modes 12 --axial 3 --viscosity 0.02 --coriolis 1.5");
    let reals = [0.68900377408, 0.68267736913, 0.68267736913, 0.68168448473, 0.25871309704];
    let pairs = [
        [0.23744017643, 0.73793402764],
        [0.22224161182, 1.47372066397],
        [0.18020893401, 1.51981682519],
        [0.16718298527, 1.48583454703],
        [0.16718298527, 1.48583454703],
    ];
    let pairs = pairs.into_iter().flat_map(|[re, im]| [[re, im], [re, -im]]);
    assert_eigenvalues(
        &turning,
        1e-3,
        1e-7,
        &Vec::from_iter(reals.map(|re| [re, 0.0]).into_iter().chain(pairs)),
    );

    let shear = spectrum("--psi cos(y) --size 4*pi,2*pi --modes 12 --axial 0.2 --viscosity 0.01");
    assert_eigenvalues(&shear, 1e-3, 1e-7, &[[0.24096648031, 0.0]; 2]);

    let growth =
        "growth --psi -cos(x)*cos(y) --modes 8 --axial 2 --viscosity 0.01 --norm energy --time 2.0";
    assert!((number(&json(&mut command(growth))["gain"]) / 8.90748823 - 1.0).abs() < 1e-7);
}

#[test]
fn a_saved_mode_has_no_divergence_and_grows_at_its_rate() {
    let out = tempdir().unwrap();
    let rate = eigenvalues(&run(&format!("spectrum {VORTEX}"), out.path()))[0].0.re;
    let path = out.path().join("mode-0.npy");
    let mode = velocity(&path);
    let energy =
        mode.iter().map(Complex64::norm_sqr).sum::<f64>() * Torus::default().area() / 676.0;
    assert!((energy - 1.0).abs() < 1e-12);
    let field = |axis: usize, part: fn(Complex64) -> f64| {
        let layer = mode.outer_iter().nth(axis).unwrap().mapv(part);
        Field::from_samples(Torus::default(), layer.view(), 0.0).unwrap()
    };
    // The real part of ∂u/∂x + ∂v/∂y + ik_z w.
    let slopes = [0, 1].map(|axis| field(axis, |z| z.re).gradient()[axis].at(0.3, 1.1));
    let w = field(2, |z| z.im).at(0.3, 1.1);
    assert!(w.abs() > 1e-3 && (slopes[0] + slopes[1] - 2.5 * w).abs() < 1e-12);

    for start in [path.to_str().unwrap(), "eigenmode"] {
        let end =
            json(command(&format!("evolve {VORTEX} --linear --time 5 --perturbation")).arg(start));
        let gain = number(&end["norm"]) / number(&end["initial_norm"]);
        assert!(
            (gain.ln() / 5.0 - rate).abs() + (number(&end["growth_rate"]) - rate).abs() < 1e-9,
            "{end}"
        );
    }
}

#[test]
fn an_optimum_attains_its_gain_when_it_is_evolved() {
    let out = tempdir().unwrap();
    let flow = format!("{VORTEX} --coriolis -0.6 --sobolev 1 --time 1");
    let gain = number(&run(&format!("growth {flow}"), out.path())["gain"]);
    let end = json(
        command(&format!("evolve {flow} --linear --perturbation"))
            .arg(out.path().join("optimal.npy")),
    );
    assert!((number(&end["norm"]).powi(2) / gain - 1.0).abs() < 1e-9, "{gain} {end}");
}

#[test]
fn a_resumed_run_equals_one_that_never_stopped() {
    let (whole, parts) = (tempdir().unwrap(), tempdir().unwrap());
    let evolve = format!("evolve {VORTEX} --coriolis 1 --linear --perturbation sin(x+2*y) --time");
    run(&format!("{evolve} 2"), whole.path());
    run(&format!("{evolve} 1"), parts.path());
    let other = evolve.replace("--coriolis 1", "");
    assert_refused(
        command(&format!("{other} 2 --resume --out")).arg(parts.path()),
        &["--coriolis"],
    );
    run(&format!("{evolve} 2 --resume"), parts.path());
    let [first, second] = [whole, parts].map(|out| velocity(&out.path().join("perturbation.npy")));
    assert!(first == second);
}

#[test]
fn a_fluid_at_rest_responds_most_near_an_inertial_wave() {
    // The waves with k = 0 have λ = −νk_z² ± if.
    let (out, rest) =
        (tempdir().unwrap(), "--psi 0 --modes 12 --axial 2 --coriolis 3 --viscosity 0.05");
    let response = run(&format!("resolvent {rest} --norm energy --at 0.1+3i"), out.path());
    assert!((number(&response["norm"]) - 1.0 / 0.3).abs() < 1e-9);
    let [forcing, response] =
        ["forcing.npy", "response.npy"].map(|name| velocity(&out.path().join(name)));
    assert!(forcing.iter().zip(&response).all(|(f, r)| (f - 0.3 * r).norm() < 1e-6));

    let waves = spectrum("--psi 0 --modes 4 --axial 2 --coriolis 3 --near 3.1i --count 1");
    assert!((eigenvalues(&waves)[0].0 - Complex64::new(0.0, 3.0)).norm() < 1e-12);
    assert_eq!(waves["eigenvalues"][0]["status"], "resolved");
}

#[test]
fn the_critical_viscosity_is_where_the_spectrum_turns_stable() {
    let flow = "taylor-green --modes 10 --axial 1.5";
    let critical = number(&json(&mut command(&format!("critical {flow}")))["viscosity"]);
    let unstable = |share: f64| {
        eigenvalues(&spectrum(&format!("{flow} --viscosity {}", share * critical))).len()
    };
    assert!(unstable(0.999) > 0 && unstable(1.001) == 0);
}

#[test]
fn no_theorem_of_two_dimensions_is_claimed() {
    // Arnold's criterion proves this shear stable in the plane.
    let found = spectrum("--psi cos(y) --axial 4 --coriolis 0.5 --count 1");
    assert!(eigenvalues(&found)[0].0.re > 0.4 && found["fallback"].is_string(), "{found}");
    let found = spectrum("--psi cos(y) --axial 4 --viscosity 0.1 --modes 8");
    assert!(eigenvalues(&found).is_empty() && found["proof"].is_null(), "{found}");
}

#[test]
fn options_that_cannot_go_together_are_refused() {
    for (arguments, phrases) in [
        ("spectrum taylor-green --coriolis 1", ["--coriolis", "--axial"]),
        ("spectrum taylor-green --axial -1", ["--axial", "negative"]),
        ("spectrum taylor-green --axial 1 --drag 0.1", ["--drag", "--coriolis"]),
        ("spectrum taylor-green --axial 1 --method streamline", ["streamline", "two dimensions"]),
        ("spectrum --shear tanh(y) --axial 1", ["--axial", "shear"]),
        ("evolve taylor-green --axial 1 --time 1 --perturbation eigenmode", ["--axial", "linear"]),
        (
            "evolve taylor-green --axial 1 --linear --time 1 --perturbation 1+cos(x)",
            ["mean", "subtract"],
        ),
        ("growth taylor-green --axial 1 --time 1 --sobolev 0 --amplitude 1", ["--axial", "linear"]),
    ] {
        assert_refused(&mut command(arguments), &phrases);
    }
}

#[test]
fn a_mode_too_thin_for_the_coarse_rungs_is_found() {
    let flow = "taylor-green --modes 256 --axial 19.26 --viscosity 2e-4 --count 1";
    let found = eigenvalues(&spectrum(flow))[0].0;
    // From shift-invert at K = 400.
    assert!((found - 0.03660297136).norm() < 1e-6, "{found}");
}

#[test]
fn a_fluid_at_rest_has_no_unstable_eigenvalue() {
    let result = crate::spectrum("--psi 0 --axial 1");
    assert!(crate::eigenvalues(&result).is_empty() && result["converged"] == true, "{result}");
}
