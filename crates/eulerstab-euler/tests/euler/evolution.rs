use std::f64::consts::PI;

use eulerstab_euler::{Diagnostics, Error, EvolutionOptions, Flow, Problem};
use eulerstab_semigroup::{
    Clock, Error as IntegrationError, Method, RungeKutta, StepSize, Stepper,
};
use eulerstab_space::{InnerProductSpace, Vector};
use eulerstab_torus::{Field, Norm, Torus};
use num_complex::Complex64;

use crate::{cellular_flow, distance, field, flow, generic_problem, image, variants};

fn cellular(modes: usize) -> Problem {
    Problem::new(&cellular_flow(), modes).unwrap()
}

fn smooth(amplitude: f64) -> Field {
    field(|x, y| amplitude * (0.3 * x.sin() + 0.2 * (x + 2.0 * y).cos()))
}

fn fixed(step: f64) -> EvolutionOptions {
    EvolutionOptions::default().step(StepSize::Fixed(step))
}

fn evolved(problem: &Problem, start: &Field, time: f64, options: EvolutionOptions) -> Field {
    let mut evolution = problem.evolution(start, options).unwrap();
    evolution.advance_to(time).unwrap();
    evolution.vector().clone()
}

#[test]
fn default_settings_match_independent_solvers() {
    // At t = 1 and K = 42, good to 1e-8: the linear values from SciPy, the others from fluidsim.
    let rows = [
        ([1, 0], [0.00320059759, -0.136419623], [0.00320097654, -0.13647960869]),
        ([0, 1], [0.01342208126, 0.07445355253], [0.01332444562, 0.07437055517]),
        ([2, 1], [-0.04042604194, 0.03075399199], [-0.03968321089, 0.03050964364]),
        ([1, -2], [0.00950968743, 0.01627291364], [0.00667207576, 0.01599088976]),
        ([3, 2], [0.00249989754, 0.00157365752], [0.00172447708, 0.00126165292]),
        ([2, 2], [0.0, 0.0], [-0.00328204948, 0.0138468623]),
    ];
    let ends = [true, false].map(|linear| {
        evolved(&cellular(42), &smooth(1.0), 1.0, EvolutionOptions::default().linear(linear))
    });
    for (mode, linear, nonlinear) in rows {
        for (end, [re, im]) in ends.iter().zip([linear, nonlinear]) {
            assert!((end.coefficient(mode) - Complex64::new(re, im)).norm() < 1e-8, "{mode:?}");
        }
    }
}

#[test]
fn fixed_steps_converge_at_fourth_order_to_the_automatic_solution() {
    for problem in variants(&cellular(12)) {
        for linear in [false, true] {
            let end = |options: EvolutionOptions| {
                evolved(&problem, &smooth(3.0), 2.0, options.linear(linear))
            };
            let [exact, coarse, fine, automatic] =
                [fixed(0.002), fixed(0.04), fixed(0.02), EvolutionOptions::default()].map(end);
            let order = (distance(&coarse, &exact) / distance(&fine, &exact)).log2();
            assert!((order - 4.0).abs() < 0.05, "{order}");
            assert!(distance(&automatic, &exact) < 3e-8 * Norm::L2.of(&exact));
        }
    }
}

#[test]
fn energy_and_enstrophy_drift_only_at_the_order_of_the_integrator() {
    let problem = cellular(10);
    let [coarse, fine] = [0.05, 0.025].map(|step| {
        let mut evolution = problem.evolution(&smooth(4.0), fixed(step)).unwrap();
        let mut diagnostics = Diagnostics::new(&problem, Norm::L2, evolution.vector()).unwrap();
        let start = diagnostics.measure(&mut evolution).unwrap();
        assert!((start.enstrophy / (PI * PI) - (2.0 + 1.44 + 0.64)).abs() < 1e-14);
        assert!((start.energy / (PI * PI) - (1.0 + 1.44 + 0.128)).abs() < 1e-14);
        evolution.advance_to(5.0).unwrap();
        let end = diagnostics.measure(&mut evolution).unwrap();
        [end.energy / start.energy - 1.0, end.enstrophy / start.enstrophy - 1.0].map(f64::abs)
    });
    for (coarse, fine) in coarse.into_iter().zip(fine) {
        assert!(fine < 1e-5 && coarse / fine > 15.0, "{coarse:e} {fine:e}");
    }
}

#[test]
fn the_nonlinear_solution_tends_to_the_linear_one_however_small_it_is() {
    for problem in variants(&cellular(16)) {
        let gap = |amplitude: f64| {
            let end =
                |linear| evolved(&problem, &smooth(amplitude), 1.0, fixed(0.05).linear(linear));
            distance(&end(false), &end(true)) / amplitude.powi(2)
        };
        assert!(gap(1e-4) > 0.01 && (gap(1e-10) / gap(1e-4) - 1.0).abs() < 1e-3);
    }
}

#[test]
fn an_eigenmode_grows_at_its_eigenvalue() {
    // From SciPy's dense eigenvalues of the Galerkin matrix for ψ = cos y on 4π × 2π.
    const RATE: f64 = 0.26124923958;
    let psi = Field::from_fn(Torus::new(4.0 * PI, 2.0 * PI).unwrap(), |_, y| y.cos()).unwrap();
    let problem = Problem::new(&Flow::from_stream_function(psi).unwrap(), 48).unwrap();
    let space = problem.space(Norm::L2).unwrap();
    let mut mode =
        image(&mut problem.propagator(120.0, Method::Automatic).unwrap(), &space.random(1));
    mode.scale(1e-10 / space.norm(&mode));
    for linear in [true, false] {
        let mut evolution =
            problem.evolution(&mode, EvolutionOptions::default().linear(linear)).unwrap();
        let mut diagnostics = Diagnostics::new(&problem, 0.0, &mode).unwrap();
        evolution.advance_to(2.0).unwrap();
        let end = diagnostics.measure(&mut evolution).unwrap();
        assert!((end.growth_rate - RATE).abs() < 1e-9, "{end:?}");
        assert!(((end.norm / 1e-10).ln() / 2.0 - RATE).abs() < 1e-8, "{end:?}");
        assert!((end.autocorrelation - 1.0).abs() < 1e-12);
    }
}

#[test]
fn steady_perturbations_stay_and_viscosity_decays_them_exactly() {
    let problem = cellular(8);
    let base = problem.perturbation(problem.flow().vorticity()).unwrap();
    for options in
        [EvolutionOptions::default(), fixed(0.1)].into_iter().flat_map(|o| [o, o.linear(true)])
    {
        assert!(distance(&evolved(&problem, &base, 1.0, options), &base) < 1e-12);
        assert_eq!(evolved(&problem, &smooth(0.0), 1.0, options).nonzero_modes().count(), 0);
        assert_eq!(evolved(&problem, &smooth(1.0), 0.0, options), smooth(1.0).resampled(8));
        let at_rest = Problem::new(&flow(|_, _| 0.0), 8).unwrap();
        assert!(distance(&evolved(&at_rest, &base, 1.0, options), &base) < 1e-12);

        let viscous = problem.with_viscosity(2.0).unwrap();
        let mut decayed = evolved(&viscous, &base, 1.0, options);
        decayed.scale(4f64.exp());
        assert!(distance(&decayed, &base) < 1e-10);
        let backwards = viscous.evolution(&base, options).unwrap().advance_to(-1.0);
        assert!(matches!(backwards, Err(IntegrationError::Irreversible)));
    }
}

#[test]
fn running_backwards_returns_to_the_start() {
    let there = evolved(&cellular(12), &smooth(1.0), 1.0, EvolutionOptions::default());
    let back = evolved(&cellular(12), &there, -1.0, EvolutionOptions::default());
    assert!(distance(&back, &smooth(1.0).resampled(12)) < 5e-8);
}

#[test]
fn an_unstable_step_is_refused_with_one_that_works() {
    for linear in [true, false] {
        let (problem, start) = (cellular(24), smooth(5.0));
        let Err(Error::Integration(IntegrationError::UnstableStep { suggestion, .. })) =
            problem.evolution(&start, fixed(0.13).linear(linear))
        else {
            panic!("the step was not refused")
        };
        assert!(
            Norm::L2.of(&evolved(&problem, &start, 10.0, fixed(suggestion).linear(linear))) < 100.0
        );
    }
}

#[test]
fn bad_perturbations_are_refused() {
    let refusal =
        |start: Field| cellular(8).evolution(&start, EvolutionOptions::default()).err().unwrap();
    assert!(matches!(refusal(field(|x, _| 1.0 + x.cos())), Error::VorticityMean(_)));
    assert!(matches!(refusal(field(|x, _| (9.0 * x).cos())), Error::TooFewModes { needed: 9, .. }));
    assert!(refusal(Field::zeros(Torus::new(1.0, 1.0).unwrap(), 8)).is_bad_input());
    let huge = cellular(1_000_000).evolution(&smooth(1.0), EvolutionOptions::default());
    assert!(matches!(huge, Err(Error::OutOfMemory { .. })));
}

#[test]
fn ten_steps_a_restart_and_ten_more_equal_twenty() {
    for problem in variants(&cellular(12)) {
        for options in
            [EvolutionOptions::default(), fixed(0.03)].into_iter().flat_map(|o| [o, o.linear(true)])
        {
            let [mut whole, mut first] =
                [(); 2].map(|()| problem.evolution(&smooth(1.0), options).unwrap());
            (0..20).for_each(|_| whole.step(500.0).unwrap());
            (0..10).for_each(|_| first.step(500.0).unwrap());
            let clock = Clock::from_bits(&first.clock().to_bits()).unwrap();
            let mut second =
                problem.restore_evolution(first.vector().clone(), clock, options).unwrap();
            (0..10).for_each(|_| second.step(500.0).unwrap());
            assert_eq!((whole.vector(), whole.clock()), (second.vector(), second.clock()));
        }
    }
}

#[test]
fn the_bits_do_not_depend_on_the_number_of_threads() {
    let run = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let problem = cellular(190);
            let noise = problem.space(Norm::L2).unwrap().random(1);
            let nonlinear = evolved(&problem, &smooth(3.0), 0.03, EvolutionOptions::default());
            let linear = evolved(&problem, &noise, 0.1, EvolutionOptions::default().linear(true));
            (problem.space(1.0).unwrap().inner(&linear, &nonlinear), linear, nonlinear)
        })
    };
    let serial = run(1);
    assert!([2, 3, 7].into_iter().all(|threads| run(threads) == serial));
}

#[test]
fn the_adjoint_of_a_nonlinear_step_matches_finite_differences() {
    for problem in variants(&generic_problem(11)) {
        let space = problem.space(Norm::L2).unwrap();
        let [mut state, direction, weight] = [1, 2, 3].map(|seed| space.random(seed));
        state.scale(0.1);
        let mut stepper = RungeKutta::new(problem.nonlinear().unwrap(), &space);
        let [low, high] = [-1e-6, 1e-6].map(|offset| {
            let mut x = state.clone();
            x.add_scaled(offset, &direction);
            stepper.advance(0.05, &mut x).unwrap();
            space.inner(&weight, &x)
        });
        let mut gradient = weight.clone();
        stepper.advance_adjoint(0.05, &state, &mut gradient).unwrap();
        let slope = space.inner(&gradient, &direction);
        assert!(((high - low) / 2e-6 / slope - 1.0).abs() < 1e-8);
    }
}

#[test]
fn the_default_step_is_as_accurate_in_any_unit_of_time() {
    let in_units = |rate: f64| {
        let (mut psi, mut start) = (cellular(12).flow().psi().clone(), smooth(1.0));
        psi.scale(rate);
        start.scale(rate);
        let problem = Problem::new(&Flow::from_stream_function(psi).unwrap(), 12).unwrap();
        let mut end = evolved(&problem, &start, 2.0 / rate, EvolutionOptions::default());
        end.scale(rate.recip());
        end
    };
    let mut difference = in_units(1e-6);
    difference.add_scaled(-1.0, &in_units(1.0));
    assert!(Norm::L2.of(&difference) < 1e-9 * Norm::L2.of(&smooth(1.0)));
}
