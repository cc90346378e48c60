use eulerstab_euler::{Error, Flow, Problem, memory};
use eulerstab_torus::{Field, Torus};

use crate::{cellular_flow, field, flow};

#[test]
fn steadiness_is_the_relative_residual() {
    assert!(cellular_flow().steadiness() < 1e-15);
    assert_eq!(flow(|_, _| 2.0).steadiness(), 0.0);

    // u·∇ω = −0.006 sin x sin 2y, and |u| and |∇ω| have mean squares close to ½.
    let unsteady = flow(|x, y| x.cos() + 1e-3 * (2.0 * y).cos());
    assert!((unsteady.steadiness() - 6e-3).abs() < 1e-6);
    assert!(Problem::new(&unsteady, 8).unwrap_err().to_string().contains("not steady"));
    assert!(Problem::allowing_unsteady(&unsteady, 8).is_ok());
}

#[test]
fn a_steady_flow_with_many_shells_survives_six_digits() {
    // A Gaussian vortex is steady, being axisymmetric.
    let vortex = field(|x, y| (-2.5 * ((x - 3.1).powi(2) + (y - 3.2).powi(2))).exp());
    let samples = vortex.to_grid([96, 96]).mapv(|value| (value * 1e6).round() / 1e6);
    let psi = Field::from_samples(Torus::default(), samples.view(), 5e-7).unwrap();
    let flow = Flow::from_stream_function(psi).unwrap();
    assert!(Problem::new(&flow, 32).is_ok(), "{}", flow.steadiness());
}

#[test]
fn a_vorticity_with_a_mean_is_refused() {
    let error = Flow::from_vorticity(field(|x, _| 0.25 + x.cos())).unwrap_err();
    assert!(matches!(error, Error::VorticityMean(mean) if (mean - 0.25).abs() < 1e-15));
    let flow = Flow::from_vorticity(field(|x, _| (2.0 * x).cos())).unwrap();
    assert!((flow.psi().at(0.0, 0.0) + 0.25).abs() < 1e-15);
}

#[test]
fn the_truncation_must_hold_the_flow() {
    let shear = flow(|_, y| (5.0 * y).cos() + 1e-6 * (9.0 * y).cos());
    assert!(matches!(Problem::new(&shear, 4), Err(Error::TooFewModes { needed: 5, .. })));
    let problem = Problem::new(&shear, 5).unwrap();
    assert_eq!(problem.flow().modes(), 5);
    assert_eq!(problem.with_modes(12).unwrap().flow().modes(), 9);
}

#[test]
fn bad_options_are_named() {
    let problem = Problem::new(&cellular_flow(), 4).unwrap();
    for (result, name) in [
        (problem.with_modes(0), "modes"),
        (problem.with_modes(usize::MAX), "modes"),
        (problem.with_viscosity(-1.0), "viscosity"),
        (problem.with_viscosity(f64::NAN), "viscosity"),
    ] {
        let error = result.unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(name), "{error}");
    }
}

#[test]
fn an_estimate_beyond_the_machine_is_reported() {
    assert!(memory::check(1e6).is_ok());
    assert!(memory::check(5e14).unwrap_err().to_string().contains("500000.0 GB"));
}
