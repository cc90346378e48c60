use std::ops::ControlFlow;

use eulerstab_euler::{Flow, GrowthMethod, GrowthOptions, Problem};
use eulerstab_manifold::{
    ArcSearch, ConjugateGradient, Gain, Objective, OptimiserOptions, Sphere, check_gradient,
};
use eulerstab_operator::{Adjoint, EigenOptions, KrylovSchur};
use eulerstab_semigroup::Method;
use eulerstab_space::{InnerProductSpace, Vector};
use eulerstab_torus::{Field, Filter, Norm, Torus};

use crate::{cellular_flow, field, flow, generic_problem, image, variants};

const METHODS: [GrowthMethod; 2] = [GrowthMethod::Lanczos, GrowthMethod::ConjugateGradient];

/// The gain of one field, by the matrix-free propagator.
fn gain_of(problem: &Problem, norm: impl Into<Norm>, time: f64, start: &Field) -> f64 {
    let (mut propagator, norm) =
        (problem.propagator(time, Method::Automatic).unwrap(), norm.into());
    (norm.of(&image(&mut propagator, start)) / norm.of(start)).powi(2)
}

/// The largest gain by Lanczos' method on whole fields, which knows nothing of sectors.
fn largest_gain(problem: &Problem, norm: Norm, time: f64) -> f64 {
    let space = problem.space(norm).unwrap();
    let gram = problem.propagator(time, Method::Automatic).unwrap().normal_in(&space);
    let options = EigenOptions::default().tolerance(1e-9).find_repeats(false);
    KrylovSchur::lanczos(&space, gram, options).unwrap().run().unwrap().pairs[0].value.re
}

fn vortex(modes: usize) -> Problem {
    Problem::new(&cellular_flow(), modes).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn sectors_give_the_optimum_of_the_whole_operator() {
    let cases = [
        (flow(|x, y| (x + 0.3).cos() * (y - 1.1).sin()), Norm::Sobolev(1.0), 1.0),
        (flow(|_, y| y.cos() + 0.4 * (2.0 * y + 1.0).sin()), Norm::Energy, 3.0),
        (flow(|x, y| (x + 2.0 * y).sin()), Norm::Sobolev(-1.5), 0.7),
        (flow(|x, y| (2.0 * y).cos() + 0.3 * (2.0 * x).sin()), Norm::L2, 1.0),
        (flow(|x, y| (x + 2.0 * y).cos() + (2.0 * x - y).cos()), Norm::Sobolev(2.0), 0.3),
    ];
    let cases = cases.map(|(flow, norm, time)| (Problem::new(&flow, 7).unwrap(), norm, time));
    for (problem, norm, time) in cases.into_iter().chain([(generic_problem(5), Norm::L2, 1.0)]) {
        for problem in variants(&problem) {
            let expected = largest_gain(&problem, norm, time);
            for method in METHODS {
                let options = GrowthOptions::default().method(method);
                let found = problem.growth(norm, time, options).unwrap();
                assert!(found.converged, "{problem:?}");
                assert_close(found.gain, expected, 1e-7);
                assert_close(gain_of(&problem, norm, time, &found.optimal), expected, 1e-7);
                assert_close(norm.of(&found.optimal), 1.0, 1e-12);
            }
        }
    }
}

#[test]
fn a_search_in_single_precision_finds_the_optimum_of_one_in_double() {
    let skewed = flow(|x, y| (x + 0.2).cos() + 0.7 * (y - 1.0).sin());
    let cases =
        [(vortex(64).with_filter(Filter::HouLi), 0.5), (Problem::new(&skewed, 48).unwrap(), -1.0)];
    for (problem, order) in cases {
        let found = problem.growth(order, 1.0, GrowthOptions::default()).unwrap();
        let strict = problem.growth(order, 1.0, GrowthOptions::default().tolerance(1e-8)).unwrap();
        assert!(found.converged && found.residual <= 1e-6);
        assert_close(found.gain, strict.gain, 3e-7);
        assert_close(gain_of(&problem, order, 1.0, &found.optimal), found.gain, 1e-11);
    }
}

#[test]
fn a_taper_keeps_the_optimum_off_the_modes_that_a_filter_freezes() {
    let problem = vortex(32).with_filter(Filter::HouLi);
    // The squared norms of S and of SF, from an independent SciPy program.
    let (plain, tapered) = (17.768257594, 5.351829626);
    assert_close(problem.growth(1.0, 1.0, GrowthOptions::default()).unwrap().gain, plain, 1e-9);
    let options = GrowthOptions::default().taper(true);
    // The second start lies in no one sector, so it is climbed on whole fields.
    let everywhere = problem.space(1.0).unwrap().random(1);
    for options in [options.clone(), options.start(everywhere)] {
        let found = problem.growth(1.0, 1.0, options).unwrap();
        assert_close(found.history.last().unwrap().1, tapered, 1e-6);
        assert_close(gain_of(&problem, 1.0, 1.0, &found.optimal), found.gain, 1e-12);
        assert_close(found.gain, tapered, 1e-3);
    }
}

#[test]
fn closed_forms_hold() {
    let rest = Flow::from_stream_function(Field::zeros(Torus::default(), 1)).unwrap();
    let rest = Problem::new(&rest, 4).unwrap();
    for options in METHODS.map(|method| GrowthOptions::default().method(method)) {
        let gain = |problem: &Problem, time| {
            let found = problem.growth(1.0, time, options.clone()).unwrap();
            assert!(found.converged);
            found.gain
        };
        assert_close(gain(&vortex(6), 0.0), 1.0, 1e-14);
        assert_close(gain(&rest, 5.0), 1.0, 1e-14);
        // The longest wave decays most slowly, like exp(−νt).
        assert_close(gain(&rest.with_viscosity(0.5).unwrap(), 3.0), (-3f64).exp(), 1e-9);
    }
}

#[test]
fn a_long_time_and_a_strong_viscosity_are_no_obstacle() {
    let unstable = Problem::new(&flow(|_, y| (2.0 * y).cos()), 6).unwrap();
    for (problem, time) in [(unstable, 60.0), (vortex(12).with_viscosity(2.0).unwrap(), 4.0)] {
        let found = problem.growth(0.0, time, GrowthOptions::default()).unwrap();
        assert_close(found.gain, largest_gain(&problem, Norm::L2, time), 1e-8);
    }
}

#[test]
fn an_ascent_from_a_given_start_takes_the_steps_of_whole_fields() {
    let problem = vortex(10).with_filter(Filter::HouLi);
    let space = problem.space(1.0).unwrap();
    let starts = [
        field(|_, y| -y.cos()),
        field(|x, y| x.sin() - 2.0 * y.sin()),
        field(|x, y| y.cos() + (3.0 * x).cos()),
        space.random(1),
    ];
    for start in starts {
        let options = GrowthOptions::default().method(GrowthMethod::ConjugateGradient);
        let found =
            problem.growth(1.0, 1.0, options.start(start.clone()).max_iterations(6)).unwrap();

        let mut gain = Gain::new(problem.propagator(1.0, Method::Automatic).unwrap(), &space);
        let options = OptimiserOptions::default().max_iterations(6);
        let sphere = Sphere::unit(&space);
        let solver =
            ConjugateGradient::maximising(&sphere, &mut gain, start.resampled(10), options);
        let report = solver.unwrap().run_with(|at| {
            assert_close(found.history[at.iteration].1, at.value, 1e-9);
            ControlFlow::Continue(())
        });
        assert_close(space.inner(&report.unwrap().point, &found.optimal), 1.0, 1e-9);
    }
}

#[test]
fn a_start_keeps_its_sector_and_a_guess_does_not() {
    let problem = Problem::new(&flow(|_, y| y.cos()), 8).unwrap();
    let (wave, best) = (field(|x, y| (2.0 * x + y).cos()), largest_gain(&problem, Norm::L2, 2.0));
    for options in METHODS.map(|method| GrowthOptions::default().method(method)) {
        let kept = problem.growth(0.0, 2.0, options.clone().start(wave.clone())).unwrap();
        assert!(kept.converged && (kept.gain - best).abs() > 0.01 * best);
        assert!(kept.optimal.nonzero_modes().all(|(mode, _)| mode[0].abs() == 2));
        assert_close(
            problem.growth(0.0, 2.0, options.guess(kept.optimal)).unwrap().gain,
            best,
            1e-7,
        );
    }
}

#[test]
fn an_interrupted_search_keeps_its_best_iterate() {
    let problem = vortex(24);
    let stop_at_four = |progress: &eulerstab_euler::GrowthProgress| match progress.iteration {
        4 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    for options in METHODS.map(|method| GrowthOptions::default().method(method)) {
        let early = problem.growth_with(1.0, 1.0, options.clone(), stop_at_four).unwrap();
        assert!(early.interrupted && !early.converged && early.gain > 2.0);
        assert_close(gain_of(&problem, 1.0, 1.0, &early.optimal), early.gain, 1e-10);
        let fresh = problem.growth(1.0, 1.0, options.clone()).unwrap();
        let resumed = problem.growth(1.0, 1.0, options.guess(early.optimal)).unwrap();
        assert_close(resumed.gain, fresh.gain, 1e-7);
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| vortex(20).growth(1.0, 1.0, GrowthOptions::default()).unwrap().optimal)
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn brent_and_the_exact_arc_search_agree() {
    let problem = vortex(8);
    let space = problem.space(-1.0).unwrap();
    let after_five = |search| {
        let mut gain = Gain::new(problem.propagator(1.0, Method::Automatic).unwrap(), &space);
        let (start, options) =
            (space.random(1), OptimiserOptions::default().search(search).max_iterations(5));
        let sphere = Sphere::unit(&space);
        let solver = ConjugateGradient::maximising(&sphere, &mut gain, start, options).unwrap();
        solver.run().unwrap().value
    };
    assert_close(after_five(ArcSearch::Brent), after_five(ArcSearch::Automatic), 1e-5);
}

#[test]
fn linear_and_nonlinear_gradients_pass_the_slope_check() {
    for problem in variants(&vortex(6)) {
        for order in [-1.0, 0.0, 1.0] {
            let space = problem.space(order).unwrap();
            let (sphere, x, d) = (Sphere::unit(space.clone()), space.random(1), space.random(2));
            let mut linear = Gain::new(problem.propagator(1.0, Method::Automatic).unwrap(), &space);
            let mut nonlinear = problem.nonlinear_gain(1.0, 3.0, 12).unwrap();
            for check in [
                check_gradient(&sphere, &mut linear, x.clone(), d.clone()).unwrap(),
                check_gradient(&sphere, &mut nonlinear, x, d).unwrap(),
            ] {
                assert!((check.order - 2.0).abs() < 0.2, "m = {order}: {check:?}");
            }
        }
    }
}

#[test]
fn the_nonlinear_gain_tends_to_the_linear_one() {
    let problem = vortex(6);
    let linear = problem.growth(1.0, 1.0, GrowthOptions::default()).unwrap().gain;
    let excess = [1.0, 0.1, 1e-7].map(|amplitude| {
        let found =
            problem.growth(1.0, 1.0, GrowthOptions::default().amplitude(amplitude)).unwrap();
        assert!(found.converged);
        assert_close(Norm::L2.of(&found.optimal), amplitude, 1e-12);

        // The adaptive integrator confirms the gain.
        let mut evolution = problem.evolution(&found.optimal, Default::default()).unwrap();
        evolution.advance_to(1.0).unwrap();
        let norm = |field| Norm::Sobolev(1.0).of(field);
        assert_close((norm(evolution.vector()) / norm(&found.optimal)).powi(2), found.gain, 1e-6);
        (found.gain / linear - 1.0).abs()
    });
    assert!(excess[0] > 1e-3 && excess[1] < excess[0] / 5.0 && excess[2] < 1e-6, "{excess:?}");
}

#[test]
fn a_nonlinear_optimum_beats_the_linear_one_at_its_amplitude() {
    let problem = vortex(6).with_viscosity(0.01).unwrap();
    let found = problem.growth(0.0, 1.0, GrowthOptions::default().amplitude(3.0)).unwrap();
    let mut linear = problem.growth(0.0, 1.0, GrowthOptions::default()).unwrap().optimal;
    let sphere = Sphere::unit(problem.space(0.0).unwrap());
    let mut objective = problem.nonlinear_gain(1.0, 3.0, 100).unwrap();
    for _ in 0..2 {
        assert!(found.gain > 1.0001 * objective.value(&sphere, &linear).unwrap());
        linear.scale(-1.0);
    }
    assert!(found.converged && found.residual < 1e-4);
}

#[test]
fn an_overflowing_gain_is_refused() {
    let problem = Problem::new(&flow(|_, y| (2.0 * y).cos()), 3).unwrap();
    for options in METHODS.map(|method| GrowthOptions::default().method(method)) {
        let error = problem.growth(0.0, 2000.0, options).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains("`time`"), "{error}");
    }
}
