//! The search against the dense spectrum, and its reports.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;

use eulerstab_euler::{Coverage, Eigenvalue, Problem, Spectrum, SpectrumOptions, Status};
use eulerstab_operator::LinearOperator;
use eulerstab_space::{Complex64, Vector};
use eulerstab_torus::Norm;

use crate::sectors::{assert_same_spectrum, flow};

fn values(spectrum: &Spectrum) -> Vec<Complex64> {
    assert!(spectrum.converged);
    spectrum.eigenvalues.iter().map(|eigenvalue| eigenvalue.value).collect()
}

fn cells(modes: usize) -> Problem {
    Problem::new(&flow([TAU; 2], |x, y| (x + 0.4).sin() * (2.0 * y).sin()), modes).unwrap()
}

/// ‖Lw − λw‖ by the matrix-free operator, which shares no code with the search.
fn independent_residual(problem: &Problem, eigenvalue: &Eigenvalue) -> f64 {
    let (w, lambda) = (eigenvalue.eigenfunction().unwrap(), eigenvalue.value);
    assert!((Norm::L2.of(&w.re).hypot(Norm::L2.of(&w.im)) - 1.0).abs() < 1e-12);
    let mut operator = problem.operator().unwrap();
    let defects =
        [(&w.re, &w.im, lambda.im), (&w.im, &w.re, -lambda.im)].map(|(part, other, turn)| {
            let mut defect = part.clone();
            operator.apply(part, &mut defect).unwrap();
            defect.add_scaled(-lambda.re, part);
            defect.add_scaled(turn, other);
            Norm::L2.of(&defect)
        });
    defects[0].hypot(defects[1])
}

#[test]
fn every_copy_of_a_repeated_eigenvalue_has_its_own_eigenfunction() {
    let problem = cells(22);
    let spectrum = problem.spectrum(SpectrumOptions::default()).unwrap();
    let mut dense = problem.all_eigenvalues().unwrap();
    dense.retain(|value| value.re > 1e-3);
    assert_same_spectrum(&values(&spectrum), &dense, 1e-10);
    assert_eq!(spectrum.coverage, Coverage::Complete);
    assert!(spectrum.eigenvalues.iter().all(|e| independent_residual(&problem, e) < 1e-9));

    let space = problem.space(0.0).unwrap();
    let modes: Vec<_> = spectrum.eigenvalues.iter().map(|e| e.eigenfunction().unwrap()).collect();
    for (i, a) in modes.iter().enumerate() {
        for b in &modes[..i] {
            let inner = |x, y| eulerstab_space::InnerProductSpace::inner(&space, x, y);
            let re = inner(&a.re, &b.re) + inner(&a.im, &b.im);
            assert!(re.hypot(inner(&a.re, &b.im) - inner(&a.im, &b.re)) < 0.99);
        }
    }
}

#[test]
fn a_followed_eigenvalue_is_one_of_the_finest_operator() {
    let problem = cells(130);
    let spectrum = problem.spectrum(SpectrumOptions::default()).unwrap();
    let leading = &spectrum.eigenvalues[0];
    assert!(spectrum.converged && leading.history.len() > 2);
    assert!(spectrum.eigenvalues.iter().all(|e| independent_residual(&problem, e) < 1e-8));
}

#[test]
fn a_flow_with_many_modes_agrees_between_transforms_and_its_matrix() {
    // Not steady, but with a full spectrum of modes and no symmetry.
    let flow = flow([TAU; 2], |x, y| (2.0 * y).cos() * (0.3 * x.cos() + 0.1 * (x + y).sin()).exp());
    let problem = Problem::allowing_unsteady(&flow, 17).unwrap().with_viscosity(0.01).unwrap();
    assert!(problem.flow().coefficients().len() > 100);
    let near = SpectrumOptions::default().near(Complex64::new(1.5, 0.0)).count(1);
    let spectrum = problem.spectrum(near).unwrap();
    assert!(spectrum.converged && spectrum.eigenvalues[0].value.re > 0.1);
    assert!(independent_residual(&problem, &spectrum.eigenvalues[0]) < 1e-8);
}

#[test]
fn the_nearest_eigenvalues_are_those_of_the_dense_spectrum() {
    for viscosity in [0.0, 0.05] {
        let problem = cells(12).with_viscosity(viscosity).unwrap();
        let mut dense = problem.all_eigenvalues().unwrap();
        for point in [Complex64::new(0.3, 0.6), Complex64::new(-0.4, -2.0), dense[0]] {
            let spectrum =
                problem.spectrum(SpectrumOptions::default().near(point).count(5)).unwrap();
            dense.sort_by(|a, b| (a - point).norm().total_cmp(&(b - point).norm()));
            assert_eq!(values(&spectrum).len(), 5);
            for (found, expected) in values(&spectrum).iter().zip(&dense) {
                assert!(((found - point).norm() - (expected - point).norm()).abs() < 1e-8);
            }
        }
    }
}

#[test]
fn a_bloch_shift_is_a_longer_box() {
    let shifted = Problem::new(&flow([TAU; 2], |_, y| y.cos()), 32).unwrap();
    let longer = Problem::new(&flow([4.0 * PI, TAU], |_, y| y.cos()), 32).unwrap();
    let options = SpectrumOptions::default();
    let expected = values(&longer.spectrum(options).unwrap());
    assert_eq!(expected.len(), 2);
    assert_same_spectrum(
        &values(&shifted.spectrum(options.bloch([0.5, 0.0])).unwrap()),
        &expected,
        1e-11,
    );
}

#[test]
fn a_count_keeps_a_conjugate_pair_whole_and_says_what_it_left_out() {
    let all = values(&cells(22).spectrum(SpectrumOptions::default()).unwrap());
    let spectrum = cells(22).spectrum(SpectrumOptions::default().count(1)).unwrap();
    assert_same_spectrum(&values(&spectrum), &[all[0], all[0].conj()], 1e-11);
    assert_eq!(spectrum.omitted, all.len() - 2);
}

#[test]
fn growth_rates_scale_with_the_flow_however_weak_or_strong() {
    let leading = |amplitude: f64| {
        let problem = Problem::new(&flow([TAU; 2], |x, y| amplitude * (x + y).cos()), 40).unwrap();
        let spectrum = problem.spectrum(SpectrumOptions::default()).unwrap();
        assert_eq!(spectrum.eigenvalues[0].status, Status::Resolved);
        values(&spectrum).iter().map(|value| value / amplitude).collect::<Vec<_>>()
    };
    for amplitude in [1e-12, 1e12] {
        assert_same_spectrum(&leading(amplitude), &leading(1.0), 1e-11);
    }
}

#[test]
fn a_fluid_at_rest_is_stable_and_an_interrupted_search_says_so() {
    let rest = Problem::new(&flow([TAU; 2], |_, _| 0.0), 500).unwrap();
    assert!(values(&rest.spectrum(SpectrumOptions::default()).unwrap()).is_empty());

    let stop_early = |progress: &eulerstab_euler::SpectrumProgress| match progress.leading {
        Some(_) => ControlFlow::Break(()),
        None => ControlFlow::Continue(()),
    };
    let spectrum = cells(200).spectrum_with(SpectrumOptions::default(), stop_early).unwrap();
    assert!(!spectrum.converged && spectrum.modes < 200 && !spectrum.eigenvalues.is_empty());
}
