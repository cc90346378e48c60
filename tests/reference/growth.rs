use eulerstab::manifold::{ConjugateGradient, Gain, OptimiserOptions, Sphere};
use eulerstab::operator::{EigenOptions, KrylovSchur, from_fn};
use eulerstab::prelude::*;
use eulerstab::semigroup::{Bounded, Bounds, Method, Propagator};
use eulerstab::space::Weighted;

use crate::problem;

#[test]
fn largest_gains_by_both_methods() {
    // (ψ, K, m, T, gain), from an independent SciPy program. They are good to 1e-7, relative.
    let rows = [
        ("-cos(x)*cos(y)", 16, 1.0, 1.0, 4.417575554),
        ("-cos(x)*cos(y)", 16, -1.0, 1.0, 4.884972455),
        ("-cos(x)*cos(y)", 32, 1.0, 1.0, 5.761524166),
        ("-cos(x)*cos(y)", 32, -1.0, 1.0, 5.94841648),
        ("-cos(x)*cos(y)", 64, 1.0, 1.0, 6.578946537),
        ("-cos(x)*cos(y)", 64, -1.0, 1.0, 6.636891208),
        ("-cos(x)*cos(y)", 32, 0.0, 1.0, 1.788351399),
        ("cos(2*y)+0.3*cos(2*x)", 24, 0.5, 2.0, 493.551840097),
        ("-cos(x-0.7)*cos(y+2.1)", 64, 1.0, 1.0, 6.578946537),
    ];
    for (psi, modes, order, time, expected) in rows {
        for method in [GrowthMethod::Lanczos, GrowthMethod::ConjugateGradient] {
            let options = GrowthOptions::default().method(method);
            let found = problem(psi, "2pi,2pi", modes).growth(order, time, options).unwrap();
            let error = (found.gain / expected - 1.0).abs();
            assert!(found.converged && error < 1e-7, "{psi}, K = {modes}, {method:?}: {error}");
        }
    }
}

#[test]
fn gains_and_rates_in_the_sector_of_the_papers_start() {
    // (K, gain, rate at t = 0.5), from a NumPy program that works in that sector.
    let ladders = [
        (1.0, [(64, 6.578946537, 0.9570), (128, 7.001050528, 0.9804)]),
        (-1.0, [(64, 6.636891208, 0.9609), (128, 7.016582282, 0.9814)]),
    ];
    for (order, ladder) in ladders {
        let mut start = Field::from_fn(Torus::default(), |_, y| -y.cos()).unwrap();
        for (modes, gain, rate) in ladder {
            let problem = Problem::new(&TaylorGreen, modes).unwrap();
            let found = problem.growth(order, 1.0, GrowthOptions::default().start(start)).unwrap();
            assert!((found.gain - gain).abs() < 2e-9, "K = {modes}: {}", found.gain);
            start = found.optimal;

            let options = EvolutionOptions::default().linear(true);
            let mut evolution = problem.evolution(&start, options).unwrap();
            evolution.advance_to(0.5).unwrap();
            let measured =
                Diagnostics::new(&problem, order, &start).unwrap().measure(&mut evolution);
            assert!((measured.unwrap().growth_rate - rate).abs() < 5e-5);
        }
    }
}

#[test]
fn any_semigroup_in_any_space() -> Result<(), Box<dyn std::error::Error>> {
    let shear =
        from_fn(|x: &Vec<f64>, y| *y = vec![x[1], 0.0]).with_adjoint(|x, y| *y = vec![0.0, x[0]]);
    let generator = Bounded::new(shear, Bounds::default().frequency(0.5).growth(0.5));
    let space = Weighted::new(vec![4.0, 1.0])?;
    let mut propagator = Propagator::new(generator, &space, 0.5, Method::Automatic)?;

    let gram = (&mut propagator).normal_in(&space);
    let lanczos = KrylovSchur::lanczos(&space, gram, EigenOptions::default())?.run()?;
    let (sphere, mut gain) = (Sphere::unit(&space), Gain::new(propagator, &space));
    let options = OptimiserOptions::default();
    let ascent =
        ConjugateGradient::maximising(&sphere, &mut gain, space.random(0), options)?.run()?;

    // In orthonormal coordinates the propagator is [[1, 1], [0, 1]], whose norm is the golden ratio.
    for found in [lanczos.pairs[0].value.re, ascent.value] {
        assert!((found - (3.0 + 5f64.sqrt()) / 2.0).abs() < 1e-12);
    }
    Ok(())
}
