use std::ops::ControlFlow;

use argmin::core::{CostFunction, Gradient};
use eulerstab_manifold::*;
use eulerstab_space::{Euclidean, InnerProductSpace, Weighted};
use ndarray::{Array1, Array2, array};

use crate::maximise;

type Point = Array1<f64>;

const SEARCHES: [ArcSearch; 2] = [ArcSearch::Brent, ArcSearch::Wolfe];
const RULES: [Beta; 6] = [
    Beta::PolakRibiere,
    Beta::PolakRibierePlus,
    Beta::FletcherReeves,
    Beta::HestenesStiefel,
    Beta::DaiYuan,
    Beta::Steepest,
];

fn all_methods() -> impl Iterator<Item = OptimiserOptions> {
    RULES
        .into_iter()
        .flat_map(|beta| SEARCHES.map(|s| OptimiserOptions::default().beta(beta).search(s)))
}

fn sphere() -> Sphere<Euclidean<Point>> {
    Sphere::unit(Euclidean::new(4))
}

fn diagonal() -> Point {
    array![1.0, 2.0, 3.0, 4.0]
}

/// xᵀ diag(1, 2, 3, 4) x where `defined`, and NaN elsewhere.
fn quadratic(defined: fn(&Point) -> bool) -> impl Objective<Sphere<Euclidean<Point>>> {
    let value = move |x: &Point| if defined(x) { x.dot(&(diagonal() * x)) } else { f64::NAN };
    from_fn(value, |x, g| *g = 2.0 * diagonal() * x)
}

fn start() -> Point {
    array![1.0, 0.9, 0.8, 0.1]
}

fn minimise<M: Manifold<Vector = Point>>(
    manifold: &M,
    objective: &mut impl Objective<M>,
    start: Point,
    options: OptimiserOptions,
) -> Result<OptimiserReport<Point>, Error> {
    ConjugateGradient::minimising(manifold, objective, start, options)?.run()
}

#[test]
fn tolerance_zero_stops_at_the_optimum_on_the_sphere() {
    let mut exact = Gain::new(Array2::from_diag(&diagonal().sqrt()), sphere().space());
    for method in all_methods() {
        for options in [Criterion::RelativeChange, Criterion::GradientNorm]
            .map(|s| method.criterion(s).tolerance(0.0))
        {
            let automatic = options.search(ArcSearch::Automatic);
            for (report, expected) in [
                (maximise(&sphere(), &mut quadratic(|_| true), start(), options), 4.0),
                (minimise(&sphere(), &mut quadratic(|_| true), start(), options), 1.0),
                (maximise(&sphere(), &mut exact, start(), automatic), 4.0),
            ] {
                let report = report.unwrap();
                assert!(report.converged(), "{options:?} {report:?}");
                assert!((report.value - expected).abs() < 1e-13, "{options:?} {report:?}");
                assert!((report.point.dot(&report.point) - 1.0).abs() < 1e-15);
            }
        }
    }
}

#[test]
fn a_start_at_the_optimum_stops_at_once() {
    let (top, options) = (array![0.0, 0.0, 0.0, 3.0], OptimiserOptions::default().tolerance(0.0));
    let report = maximise(&sphere(), &mut quadratic(|_| true), top, options).unwrap();
    assert_eq!((report.iterations, report.value_evaluations, report.value), (0, 0, 4.0));
    assert_eq!(report.stop, OptimiserStop::Converged);
}

#[test]
fn equal_successive_gradients_leave_beta_finite() {
    let mut slope = from_fn(|x: &Point| x[0], |_, g| *g = array![1.0, 0.0]);
    let plane = Flat::new(Euclidean::new(2));
    for options in all_methods().map(|options| options.max_iterations(3)) {
        let report = maximise(&plane, &mut slope, array![0.0, 1.0], options).unwrap();
        assert_eq!((report.stop, report.point[1]), (OptimiserStop::IterationLimit, 1.0));
        assert!(report.value.is_finite());
    }
}

#[test]
fn nan_on_the_arc_shortens_the_step() {
    for options in SEARCHES.map(|search| OptimiserOptions::default().search(search)) {
        let run = |defined| maximise(&sphere(), &mut quadratic(defined), start(), options);
        let beside = run(|x| x[0] > -0.05).unwrap();
        assert!(beside.converged() && (beside.value - 4.0).abs() < 1e-8, "{beside:?}");
        let walled_off = run(|x| x[0] > 0.5).unwrap();
        assert_eq!(walled_off.stop, OptimiserStop::Stalled);
        assert!(walled_off.value > 2.0 && walled_off.point[0] > 0.5);
        assert!(matches!(run(|_| false), Err(Error::NotFinite(_))));
    }
}

#[test]
fn a_wrong_gradient_is_not_called_converged() {
    let mut backwards = from_fn(|x: &Point| x[0], |_, g| *g = array![-1.0, 0.0, 0.0, 0.0]);
    for options in all_methods() {
        let report = maximise(&sphere(), &mut backwards, start(), options).unwrap();
        assert_eq!(report.stop, OptimiserStop::Stalled);
    }
}

#[test]
fn the_observer_can_stop_and_bad_input_is_refused() {
    let (mut objective, options) = (quadratic(|_| true), OptimiserOptions::default());
    let sphere = sphere();
    let solver = ConjugateGradient::maximising(&sphere, &mut objective, start(), options);
    let report = solver.unwrap().run_with(|progress| {
        if progress.iteration == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let report = report.unwrap();
    assert_eq!((report.iterations, report.stop), (2, OptimiserStop::Interrupted));

    for (start, options) in [
        (Point::zeros(4), options),
        (Point::ones(3), options),
        (start() * f64::NAN, options),
        (start(), options.tolerance(f64::NAN)),
    ] {
        assert!(maximise(&sphere, &mut objective, start, options).is_err());
    }
    assert!(Sphere::new((), 0.0).is_err() && Stiefel::new(sphere.space(), 5).is_err());
}

/// Rosenbrock's valley, which fails beyond x = `limit`.
struct Rosenbrock {
    limit: f64,
}

impl CostFunction for Rosenbrock {
    type Param = Point;
    type Output = f64;

    fn cost(&self, p: &Point) -> Result<f64, argmin::core::Error> {
        let value = (1.0 - p[0]).powi(2) + 100.0 * (p[1] - p[0] * p[0]).powi(2);
        (p[0] < self.limit).then_some(value).ok_or(argmin::core::Error::msg("out of bounds"))
    }
}

impl Gradient for Rosenbrock {
    type Param = Point;
    type Gradient = Point;

    fn gradient(&self, p: &Point) -> Result<Point, argmin::core::Error> {
        let wall = 200.0 * (p[1] - p[0] * p[0]);
        Ok(array![2.0 * (p[0] - 1.0 - p[0] * wall), wall])
    }
}

#[test]
fn an_argmin_problem_is_an_objective_in_any_metric() {
    let space = Weighted::<Point>::new(vec![3.0, 0.5]).unwrap();
    let (plane, start) = (Flat::new(&space), array![-1.2, 1.0]);
    let mut valley = from_argmin(Rosenbrock { limit: f64::INFINITY }, &space);
    assert!(check_gradient(&plane, &mut valley, start.clone(), space.random(1)).unwrap().passed());
    for options in all_methods().filter(|&options| options != options.beta(Beta::Steepest)) {
        let options = options.criterion(Criterion::GradientNorm).tolerance(1e-8);
        let report = minimise(&plane, &mut valley, start.clone(), options).unwrap();
        assert!(report.converged() && space.norm(&(&report.point - 1.0)) < 1e-6, "{report:?}");
    }
    let mut fenced = from_argmin(Rosenbrock { limit: 0.5 }, &space);
    let error = minimise(&plane, &mut fenced, start, OptimiserOptions::default()).unwrap_err();
    assert_eq!(error.to_string(), "out of bounds");
}
