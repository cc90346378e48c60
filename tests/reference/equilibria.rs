use eulerstab::catalogue;
use eulerstab::euler::{Newton, NewtonOptions, NewtonStop, continue_equilibrium};
use eulerstab::prelude::*;

fn cells(amplitude: f64, offset: f64) -> Field {
    Field::from_fn(Torus::default(), |x, y| -amplitude * (x - offset).cos() * y.cos()).unwrap()
}

/// The a of Δψ = −a sinh ψ in the closed form, from the arithmetic-geometric mean.
fn coefficient(peak: f64) -> f64 {
    let ratio = (peak / 4.0).tanh();
    let complement = (1.0 + ratio * ratio).sqrt().recip();
    let (mean, _) = (0..8).fold((1.0_f64, complement), |(a, b), _| (a.midpoint(b), (a * b).sqrt()));
    2.0 * (2.0 * complement * complement - 1.0) / (mean * mean)
}

#[test]
fn continuation_follows_the_closed_form_sinh_poisson_family() {
    let peaks = [0.5, 2.0, 3.0];
    let relation = |psi: f64, a: f64| -a * psi.sinh();
    let options = NewtonOptions::default();
    let family =
        continue_equilibrium(relation, &cells(0.5, 0.0), peaks.map(coefficient), options).unwrap();
    assert_eq!(family.len(), 3);
    for (report, peak) in family.iter().zip(peaks) {
        let mut error = catalogue::sinh_poisson(peak).unwrap().psi().resampled(32);
        error.add_scaled(-1.0, &report.psi);
        assert!(report.converged() && Norm::L2.of(&error) < 1e-9, "{}", Norm::L2.of(&error));
    }
}

#[test]
fn newton_keeps_a_shifted_flow_in_place_and_finds_the_mean() {
    let mut guess = cells(2.0, 0.4);
    guess.set_coefficient([0, 0], 0.9.into());
    let relation = |psi: f64| -coefficient(2.0) * (psi - 1.0).sinh();
    let report = Newton::new(relation, &guess, NewtonOptions::default()).unwrap().run().unwrap();
    assert!(report.converged() && report.iterations < 10);
    assert!(
        (report.psi.at(0.4, 0.0) + 1.0).abs() < 1e-9 && (report.psi.mean() - 1.0).abs() < 1e-10
    );
}

#[test]
fn a_family_that_ends_says_so() {
    // The cells shrink to rest at a = 2, and there is none beyond.
    let relation = |psi: f64, a: f64| -a * psi.sinh();
    let options = NewtonOptions::default().modes(8);
    let family =
        continue_equilibrium(relation, &cells(1.0, 0.0), [1.8, 2.2, 2.4], options).unwrap();
    assert_eq!(family.iter().map(|report| report.converged()).collect::<Vec<_>>(), [true, false]);

    let linear = Newton::new(|psi| -1.5 * psi, &cells(1.0, 0.0), options).unwrap().run().unwrap();
    assert_eq!(linear.stop, NewtonStop::AtRest);
    assert!(Newton::new(f64::ln, &cells(1.0, 0.0), options).is_err());
}

#[test]
fn weak_sinh_poisson_vortices_have_the_eigenvalue_of_taylor_green() {
    let leading = |flow: &Flow| {
        let spectrum =
            Problem::new(flow, 72).unwrap().spectrum(SpectrumOptions::default()).unwrap();
        assert!(spectrum.converged);
        spectrum.eigenvalues[0].value
    };
    let [weak, vortex] =
        [catalogue::sinh_poisson(0.03), catalogue::taylor_green(1.0, 1.0)].map(Result::unwrap);
    // The two differ by the square of the peak.
    assert!((leading(&weak) / 0.03 - leading(&vortex)).norm() < 1e-3);
}
