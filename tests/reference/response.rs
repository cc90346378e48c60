use eulerstab::prelude::*;

use crate::problem;

#[test]
fn resolvent_norms_of_the_vortex() {
    let (problem, z) = (Problem::new(&TaylorGreen, 16).unwrap(), Complex64::new(0.5, 0.3));
    let mut operator = problem.operator().unwrap();
    // From the singular values of the dense matrix, in an independent SciPy program.
    for (order, expected) in [(0.0, 2.659256092), (1.0, 4.027924234)] {
        let found = problem.resolvent(order, z).unwrap();
        assert!(found.converged && (found.norm - expected).abs() < 1e-8, "{}", found.norm);

        // The real part of (z − L) response = forcing, by the matrix-free operator.
        let mut defect = found.forcing.re.clone();
        operator.apply(&found.response.re, &mut defect).unwrap();
        defect.add_scaled(1.0, &found.forcing.re);
        defect.add_scaled(-z.re, &found.response.re);
        defect.add_scaled(z.im, &found.response.im);
        assert!(Norm::L2.of(&defect) < 1e-11);
        let norm = |field| Norm::Sobolev(order).of(field);
        assert!((norm(&found.forcing.re).hypot(norm(&found.forcing.im)) - 1.0).abs() < 1e-12);
    }
}

#[test]
fn a_pseudospectrum_is_the_resolvent_norm_at_each_point_and_mirrors_about_the_real_axis() {
    let problem = Problem::new(&TaylorGreen, 10).unwrap();
    for order in [-2.0, 1.0] {
        let region = [-0.25..=0.4, -0.9..=0.9];
        let map = problem.pseudospectrum(order, region, 6).unwrap();
        assert!(map.converged);
        for ((row, column), norm) in map.norms.indexed_iter() {
            let mirror = Complex64::new(map.re[column], -map.im[row]);
            let expected = problem.resolvent(order, mirror).unwrap().norm;
            assert!((norm / expected - 1.0).abs() < 2e-3, "{norm} against {expected} at {mirror}");
        }
    }
}

#[test]
fn kolmogorov_flow_turns_unstable_at_its_known_reynolds_numbers() {
    let reynolds = |wavenumber| {
        let critical = problem("cos(y)", "2pi,2pi", 16).critical_viscosity([wavenumber, 0.0]);
        critical.unwrap().unwrap().viscosity.recip()
    };
    // Meshalkin and Sinai's long-wave limit, which is approached like the wavenumber squared.
    assert!((reynolds(1e-3) - 2_f64.sqrt()).abs() < 3e-6);
    assert!((reynolds(0.5) - 2.0489014).abs() < 1e-7);
}

#[test]
fn the_critical_viscosity_separates_stable_from_unstable() {
    let problem = Problem::new(&TaylorGreen, 12).unwrap();
    let critical = problem.critical_viscosity([0.0; 2]).unwrap().unwrap();
    let growth_rate = |factor: f64| {
        let viscous = problem.with_viscosity(factor * critical.viscosity).unwrap();
        viscous.all_eigenvalues().unwrap()[0].re
    };
    assert!(growth_rate(0.999) > 0.0 && growth_rate(1.001) < 0.0);
}

#[test]
fn a_search_for_the_critical_viscosity_that_is_stopped_gives_no_value() {
    let (problem, mut reports) = (Problem::new(&TaylorGreen, 12).unwrap(), 0);
    let found = problem.critical_viscosity_with([0.0; 2], |_| {
        reports += 1;
        std::ops::ControlFlow::Break(())
    });
    assert!(found.is_err() && reports == 1, "{found:?} after {reports} reports");
}

#[test]
fn a_sweep_that_uses_symmetry_equals_one_search_for_each_shift() {
    let problem = problem("cos(y) + 0.5 sin(x + 1)", "2pi,2pi", 5);
    let sweep = problem.bloch_sweep(4).unwrap();
    for ((row, column), rate) in sweep.growth_rates.indexed_iter() {
        let options = SpectrumOptions::default().bloch([sweep.shifts[column], sweep.shifts[row]]);
        assert!((problem.spectrum(options).unwrap().eigenvalues[0].value.re - rate).abs() < 1e-10);
    }
}
