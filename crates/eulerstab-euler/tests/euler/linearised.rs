use eulerstab_euler::{Flow, Kernel, Problem};
use eulerstab_operator::{Adjoint, LinearOperator};
use eulerstab_semigroup::{Dynamics, Method, Propagator};
use eulerstab_space::{InnerProductSpace, Vector};
use eulerstab_torus::{Field, Filter, Norm};
use num_complex::Complex64;

use crate::{cellular_flow, distance, field, flow, generic_problem, image, variants};

/// F(L + νΔ)w, term by term from the definition of L.
fn by_definition(problem: &Problem, w: &Field) -> Field {
    let (torus, modes) = (problem.torus(), problem.modes());
    let all =
        (-(modes as i32)..=modes as i32).flat_map(|j2| (0..=modes as i32).map(move |j1| [j1, j2]));
    let coefficients = all.filter(|&j| j > [0, 0]).map(|j| {
        let mut sum: Complex64 =
            -problem.viscosity() * torus.wavenumber_squared(j) * w.coefficient(j);
        for &(p, psi) in problem.flow().coefficients().iter().filter(|(p, _)| *p != j) {
            let q = [j[0] - p[0], j[1] - p[1]];
            let [[p1, p2], [q1, q2]] = [p, q].map(|mode| torus.wavevector(mode.map(f64::from)));
            let weight = 1.0 - torus.wavenumber_squared(p) / torus.wavenumber_squared(q);
            sum += psi * (p1 * q2 - p2 * q1) * weight * w.coefficient(q);
        }
        (j, sum * problem.filter().factor(j.map(f64::from), modes))
    });
    Field::from_modes(torus, coefficients)
}

#[test]
fn both_kernels_match_the_definition_and_have_exact_adjoints() {
    let simple = [
        (cellular_flow(), 1),
        (cellular_flow(), 16),
        (flow(|_, y| (9.0 * y).sin()), 11),
        (flow(|_, _| 0.0), 3),
        (flow(|x, y| (5.0 * x).cos() + (4.0 * x - 3.0 * y).sin() + (3.0 * x + 4.0 * y).cos()), 30),
    ];
    let simple = simple.map(|(flow, modes)| Problem::new(&flow, modes).unwrap());
    let generic = [3, 7, 17, 33, 58, 100, 158].map(generic_problem);
    for problem in simple.iter().chain(&generic).flat_map(variants) {
        let space = problem.space(Norm::L2).unwrap();
        let [x, y, mut pulled] = [1, 2, 3].map(|seed| space.random(seed));
        let expected = by_definition(&problem, &x);
        let rounding = 1e-14 * problem.modes() as f64 * (space.norm(&expected) + space.norm(&x));
        for kernel in [Kernel::Stencil, Kernel::Fft] {
            let mut operator = problem.operator_with_kernel(kernel).unwrap();
            let pushed = image(&mut operator, &x);
            assert!(distance(&pushed, &expected) < rounding, "{kernel:?} {problem:?}");
            operator.apply_adjoint(&y, &mut pulled).unwrap();
            let mismatch = space.inner(&pushed, &y) - space.inner(&x, &pulled);
            assert!(mismatch.abs() < rounding * space.norm(&y), "{kernel:?} {problem:?}");
        }
    }
}

/// About a flow at rest, −u·∇w is half of the operator linearised about w, applied to w.
#[test]
fn the_nonlinear_term_matches_the_definition() {
    let at_rest = Problem::new(&flow(|_, _| 0.0), 13).unwrap();
    let w = at_rest.space(Norm::L2).unwrap().random(1);
    let about = Problem::allowing_unsteady(&Flow::from_vorticity(w.clone()).unwrap(), 13).unwrap();
    let mut rate = w.clone();
    at_rest.nonlinear().unwrap().rate(&w, &mut rate).unwrap();
    rate.scale(2.0);
    assert!(distance(&rate, &by_definition(&about, &w)) < 1e-14 * Norm::L2.of(&rate));
}

#[test]
fn the_kernel_is_chosen_by_the_number_of_modes() {
    let kernel = |flow| Problem::new(&flow, 64).unwrap().operator().unwrap().kernel();
    assert_eq!(kernel(cellular_flow()), Kernel::Stencil);
    assert_eq!(
        kernel(flow(|x, y| (-3.0 * ((x - 3.1).powi(2) + (y - 3.1).powi(2))).exp())),
        Kernel::Fft
    );
}

#[test]
fn every_propagator_has_its_adjoint_in_every_space() {
    for problem in variants(&generic_problem(13)) {
        let step = problem.bounds().stable_step() / 2.0;
        let krylov = Method::Krylov { tolerance: 1e-14 };
        for method in
            [Method::Chebyshev, krylov, Method::Rk4 { step }, Method::IntegratingFactor { step }]
        {
            let mut propagator = problem.propagator(0.3, method).unwrap();
            for order in [-1.0, 0.0, 0.5, 1.0] {
                let space = problem.space(order).unwrap();
                let [x, y] = [1, 2].map(|seed| space.random(seed));
                let pushed = image(&mut propagator, &x);
                let pulled = image(&mut (&mut propagator).adjoint_in(&space), &y);
                let mismatch = space.inner(&pushed, &y) - space.inner(&x, &pulled);
                assert!(
                    mismatch.abs() < 1e-13 * space.norm(&pushed) * space.norm(&y),
                    "{method:?}"
                );
            }
        }
    }
}

/// The Krylov method uses neither the bounds nor the fused sweeps, so it checks both.
#[test]
fn the_chebyshev_series_matches_the_krylov_exponential_on_noise() {
    let cellular = Problem::new(&cellular_flow(), 40).unwrap();
    for problem in [cellular, generic_problem(3), generic_problem(26)].iter().flat_map(variants) {
        let space = problem.space(Norm::L2).unwrap();
        let (x, time) = (space.random(1), 150.0 / problem.bounds().frequency);
        let expected =
            image(&mut problem.propagator(time, Method::Krylov { tolerance: 1e-13 }).unwrap(), &x);
        for kernel in [Kernel::Stencil, Kernel::Fft] {
            let operator = problem.operator_with_kernel(kernel).unwrap();
            let mut series = Propagator::new(operator, &space, time, Method::Chebyshev).unwrap();
            let error = distance(&image(&mut series, &x), &expected) / space.norm(&expected);
            assert!(error < 1e-11, "{error:e} {kernel:?} {problem:?}");
        }
    }
}

#[test]
fn the_stability_limit_is_safe_and_nearly_sharp() {
    for filter in [Filter::None, Filter::HouLi] {
        let problem = Problem::new(&cellular_flow(), 48).unwrap().with_filter(filter);
        let (step, space) = (problem.bounds().stable_step(), problem.space(Norm::L2).unwrap());
        let x = space.random(1);
        let end = image(&mut problem.propagator(100.0 * step, Method::Rk4 { step }).unwrap(), &x);
        assert!(space.norm(&end) < 2.0 * space.norm(&x));

        let mut operator = problem.operator().unwrap();
        let mut vector = x;
        let radius = (0..200).fold(0.0, |_, _| {
            vector = image(&mut operator, &vector);
            space.normalise(&mut vector)
        });
        assert!((2.2..2.83).contains(&(radius * step)), "{}", radius * step);
    }
}

#[test]
fn a_field_of_another_size_is_a_typed_error() {
    let mut operator = generic_problem(8).operator().unwrap();
    assert!(operator.apply(&field(|x, _| x.cos()), &mut field(|x, _| x.cos())).is_err());
}
