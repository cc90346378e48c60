//! β, the deformation radius and drag.

use eulerstab::catalogue;
use eulerstab::euler::QuasiGeostrophic;
use eulerstab::run::Setup;
use eulerstab::space::Complex64;
use serde_json::Value;
use tempfile::tempdir;

use crate::{assert_eigenvalues, assert_refused, command, eigenvalues, json, number, spectrum};

fn run(arguments: &str) -> Value {
    json(&mut command(arguments))
}

/// Asserts that the clearly unstable eigenvalues of `result` are those of `other` plus `shift`.
#[track_caller]
fn assert_shifted(result: &Value, other: &Value, shift: f64, tolerance: f64) {
    let [found, known] = [(result, 0.0), (other, shift)].map(|(result, shift)| {
        let values = eigenvalues(result).into_iter().map(|(value, _)| value + shift);
        Vec::from_iter(values.filter(|value| value.re > 0.01))
    });
    let is_found = |value: &Complex64| found.iter().any(|own| (own - value).norm() <= tolerance);
    assert!(!known.is_empty() && found.len() == known.len(), "{found:?} {known:?}");
    assert!(known.iter().all(is_found), "{found:?} {known:?}");
}

/// The values are those of dense matrices in NumPy.
#[test]
fn rotating_flows_have_their_reference_eigenvalues() {
    let pairs = |values: &[[f64; 2]]| {
        Vec::from_iter(values.iter().flat_map(|&[re, im]| [[re, im], [re, -im]]))
    };
    let zonal = "--psi cos(y) --size 4pi,2pi --beta 0.3 --viscosity 0.01";
    let cells = "taylor-green --modes 16 --deformation-radius 2 --drag 0.02 --viscosity 0.005";
    let (real, complex) = ([1.02057572704, 0.0], [0.41780949299, 0.69533030732]);
    let meridional = pairs(&[real, complex, complex]);
    let tilted = pairs(&[
        [0.69825500506, 0.31690463487],
        [0.28465803532, 0.16928946676],
        [0.27787233526, 0.09139493054],
        [0.24247368365, 0.35596941689],
        [0.12335926031, 0.82357567167],
        [0.04608078459, 0.82805969841],
    ]);
    let wave = "--modes 20 --beta 3 --deformation-radius 1 --viscosity 0.01";
    for (arguments, known) in [
        (&*format!("{zonal} --modes 24"), &pairs(&[[0.13422429275, 0.3900009349]])),
        (zonal, &pairs(&[[0.13422429275, 0.3900009349]])),
        (cells, &pairs(&[[0.04360553203, 0.46108441989]])),
        ("--psi cos(2x) --modes 20 --beta 1 --mean-velocity 0.25,0 --viscosity 0.01", &meridional),
        ("rossby --modes 20 --beta 1 --viscosity 0.01", &meridional),
        (&format!("--psi cos(x+2y) --mean-velocity 0.5,0 {wave}"), &tilted),
        (&format!("--vorticity -5cos(x+2y) --mean-velocity 0.5,0 {wave}"), &tilted),
        (&format!("rossby:kx=-1,ky=-2 {wave}"), &tilted),
    ] {
        assert_eigenvalues(&spectrum(arguments), 1e-3, 1e-7, known);
    }
}

#[test]
fn a_fluid_at_rest_carries_rossby_waves() {
    // λ = (iβk₁ − r|k|²)/(|k|² + 1/L_d²), here for k = (2, ±1).
    let layer = "--psi 0 --modes 8 --beta 3 --deformation-radius 0.5";
    for drag in [0.0, 0.09] {
        let value = Complex64::new(-5.0 * drag, 6.0) / 9.0;
        let result = spectrum(&format!("{layer} --drag {drag} --near {value} --count 2"));
        assert_eigenvalues(&result, -1.0, 1e-9, &[[value.re, value.im]; 2]);
        assert_eq!(result["eigenvalues"][0]["status"], "resolved", "{result}");

        for form in ["--linear", "--linear --dt 0.01", ""] {
            let start = "--perturbation cos(2x+y) --time 2";
            let result = run(&format!("evolve {layer} --drag {drag} {start} {form}"));
            let decay = number(&result["norm"]) / number(&result["initial_norm"]);
            assert!((decay - (2.0 * value.re).exp()).abs() < 1e-8, "{result}");
            assert!((number(&result["autocorrelation"]) - (2.0 * value.im).cos()).abs() < 1e-8);
        }
    }
}

#[test]
fn a_drag_shifts_every_eigenvalue_in_every_method() {
    for (flow, method, tolerance) in [
        ("cats-eyes --modes 16", "galerkin", 1e-10),
        ("taylor-green", "streamline", 1e-4),
        ("kolmogorov --size 6pi,2pi --beta 0.2", "profile", 1e-8),
        ("--shear sech(y)^2 --wavenumber 0.9", "profile", 1e-8),
        ("--shear tanh(y) --wavenumber 0.4 --viscosity 0.01", "profile", 1e-8),
        ("--vortex r^8exp(-r^4) --wavenumber 2", "profile", 1e-8),
    ] {
        let (free, dragged) = (spectrum(flow), spectrum(&format!("{flow} --drag 0.005")));
        assert_eq!(dragged["method"], method);
        assert_shifted(&dragged, &free, -0.005, tolerance);
    }
}

#[test]
fn a_drag_that_ends_an_instability_is_no_theorem() {
    for flow in ["taylor-green", "kolmogorov --size 4pi,2pi", "--shear tanh(y) --wavenumber 0.4"] {
        let result = spectrum(&format!("{flow} --drag 0.3"));
        assert!(eigenvalues(&result).is_empty() && result["proof"].is_null(), "{result}");
        assert!((1e-9..1e-3).contains(&number(&result["count"]["above"])), "{result}");
    }
    // Twice Michalke's rate is 0.1897021, so this drag leaves a band of about 3 %.
    let narrow = spectrum("--shear tanh(y) --drag 0.1896");
    assert!((eigenvalues(&narrow)[0].0.re - 1.021e-4).abs() < 1e-7, "{narrow}");
}

#[test]
fn a_drag_damps_the_gain_and_moves_the_resolvent_and_the_essential_spectrum() {
    for flow in [
        "taylor-green --modes 8 --beta 1 --mean-velocity 0.5,0",
        "--shear tanh(y) --wavenumber 0.5 --beta 0.1 --viscosity 0.05",
    ] {
        let ratio = |name: &str, key: &str, [free, dragged]: [&str; 2]| {
            let [free, dragged] =
                [free, dragged].map(|rest| run(&format!("{name} {flow} --norm energy {rest}")));
            number(&dragged[key]) / number(&free[key])
        };
        let damping = ratio("growth", "gain", ["--time 2", "--time 2 --drag 0.1"]);
        assert!((damping - (-0.4_f64).exp()).abs() < 1e-7, "{flow}: {damping}");
        let moved = ratio("resolvent", "norm", ["--at 0.5+0.2i", "--at 0.4+0.2i --drag 0.1"]);
        assert!((moved - 1.0).abs() < 1e-7, "{flow}: {moved}");
    }
    let result = run("inspect taylor-green --drag 0.1 --eigenvalue 0.15+0.6i");
    assert_eq!(result["essential_spectrum"][0]["centre"], -0.1);
    assert!((number(&result["regularity"]["lin_exponent"]) - 4.0 / 3.0).abs() < 1e-12);
}

#[test]
fn the_bickley_jet_is_neutral_where_theory_says() {
    // Lipps' sinuous mode has c = k²/6 at β = k²(4 − k²)/6. It grows for a smaller β.
    for k in [1.6_f64, 1.8] {
        let (speed, beta) = (k * k / 6.0, k * k * (4.0 - k * k) / 6.0);
        let jet =
            |by: f64| spectrum(&format!("--shear sech(y)^2 --wavenumber {k} --beta {}", beta + by));
        let [near, far] = [-0.005, -0.01].map(|by| Complex64::I * eigenvalues(&jet(by))[0].0 / k);
        assert!((2.0 * near - far - speed).norm() < 0.05 * (near - far).norm(), "{near} {far}");
        assert!(eigenvalues(&jet(0.005)).is_empty());
    }
}

#[test]
fn the_streamline_method_agrees_with_the_matrix() {
    // The last has no stagnation point.
    for (flow, modes, tolerance) in [
        ("cats-eyes --deformation-radius 0.5", 96, 5e-3),
        ("taylor-green --beta 0.4 --mean-velocity 0.2,0", 128, 5e-3),
        (
            "taylor-green --beta 5.5 --deformation-radius 1 --mean-velocity 11/6,0 --bloch 0.5,0",
            48,
            1e-4,
        ),
    ] {
        let limit = spectrum(flow);
        assert_eq!(limit["method"], "streamline");
        assert_shifted(&spectrum(&format!("{flow} --modes {modes}")), &limit, 0.0, tolerance);
    }
}

#[test]
fn a_method_that_does_not_apply_says_why() {
    for (flow, method, reason) in [
        ("rossby --beta 1", "profile", "along x"),
        ("kolmogorov --deformation-radius 1", "profile", "deformation radius"),
        ("--psi cos(x)+cos(y) --deformation-radius 1 --drag 0.1", "streamline", "a drag"),
        ("--psi cos(x)+cos(y) --deformation-radius 1e-20", "streamline", "so small"),
        ("--psi cos(x)+cos(y) --beta 1e6 --mean-velocity 1e6,0", "streamline", "so large"),
    ] {
        let result = spectrum(flow);
        assert_eq!(result["method"], "galerkin");
        assert!(result["fallback"].as_str().unwrap().contains(reason), "{result}");
        assert_refused(&mut command(&format!("spectrum {flow} --method {method}")), &[reason]);
    }
}

#[test]
fn a_zonal_flow_has_the_same_critical_viscosity_and_bloch_rates_by_both_methods() {
    let flow = "kolmogorov --size 4pi,2pi --beta 0.3 --drag 0.02";
    for (name, key) in
        [("critical", "viscosity"), ("bloch --points 3 --viscosity 0.02", "growth_rate")]
    {
        let [limit, matrix] =
            ["", "--modes 4,24"].map(|modes| run(&format!("{name} {flow} {modes}")));
        assert_eq!(limit["method"], "profile");
        assert!(
            (number(&limit[key]) / number(&matrix[key]) - 1.0).abs() < 1e-6,
            "{limit} {matrix}"
        );
    }
}

#[test]
fn a_run_resumes_only_in_its_own_layer() {
    let (out, flow) = (tempdir().unwrap(), "evolve rossby --modes 8 --perturbation 0.3sin(x+y)");
    let evolve = |rest: &str| {
        let mut command = command(&format!("{flow} --deformation-radius 1 --beta 2 {rest} --out"));
        command.arg(out.path());
        command
    };
    let whole = json(&mut evolve("--drag 0.1 --time 1"));
    json(&mut evolve("--drag 0.1 --time 0.3 --force"));
    assert_refused(&mut evolve("--drag 0.2 --time 1 --resume"), &["cannot resume", "drag"]);
    assert_eq!(json(&mut evolve("--drag 0.1 --time 1 --resume"))["norm"], whole["norm"]);
}

#[test]
fn what_has_no_meaning_is_refused_with_the_remedy() {
    for (arguments, phrase) in [
        (
            "--psi cos(x+2y) --beta 3 --deformation-radius 1",
            "--mean-velocity 0.500000,0 it is steady",
        ),
        ("taylor-green --drag -1", "--drag"),
        ("taylor-green --deformation-radius 0", "--deformation-radius"),
        ("rossby:kx=0,ky=0", "kx"),
        ("--shear tanh(y) --deformation-radius 1", "on the torus"),
    ] {
        assert_refused(&mut command(&format!("spectrum {arguments}")), &[phrase]);
    }
    let layer = QuasiGeostrophic::new(2.0, f64::INFINITY, 0.0).unwrap();
    let setup = Setup::new(catalogue::rossby_wave(1.0, 1.0, 1.0, layer).unwrap().into());
    assert_eq!(setup.clone().beta(2.0).flow(&mut ()).unwrap().layer(), Some(layer));
    assert!(setup.drag(0.1).flow(&mut ()).unwrap_err().to_string().contains("its own equation"));
}
