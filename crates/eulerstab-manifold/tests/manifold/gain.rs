use std::cell::Cell;
use std::ops::ControlFlow;

use eulerstab_manifold::*;
use eulerstab_space::{Complex64, Euclidean, InnerProductSpace, Scalar, Weighted, random_scalars};
use nalgebra::{DMatrix, DVector};

use crate::maximise;

const SIZE: usize = 8;

struct Problem<T> {
    matrix: DMatrix<T>,
    space: Weighted<DVector<T>>,
    /// The squared singular values of W^½ A W^−½ by a dense SVD, largest first.
    gains: Vec<f64>,
}

fn problem<T: Scalar>() -> Problem<T> {
    let weights: Vec<f64> = (0..SIZE).map(|k| 1.0 + 0.3 * k as f64).collect();
    let mut matrix = DMatrix::from_iterator(SIZE, SIZE, random_scalars::<T>(3).take(SIZE * SIZE));
    (0..SIZE).for_each(|k| matrix[(k, k)] += T::from_real(3.0));
    let similar = DMatrix::from_fn(SIZE, SIZE, |i, j| {
        matrix[(i, j)].to_complex() * (weights[i] / weights[j]).sqrt()
    });
    let gains = similar.singular_values().iter().map(|value| value * value).collect();
    Problem { matrix, space: Weighted::new(weights).unwrap(), gains }
}

fn finds_both_extremes<T: Scalar>(tolerance: f64) {
    let Problem { matrix, space, gains } = problem::<T>();
    let mut gain = Gain::new(matrix, &space);
    for radius in [1e-6, 1.0, 1e4] {
        let sphere = Sphere::new(&space, radius).unwrap();
        assert!(
            check_gradient(&sphere, &mut gain, space.random(1), space.random(2)).unwrap().passed()
        );
        for search in [ArcSearch::Automatic, ArcSearch::Brent, ArcSearch::Wolfe] {
            for (goal, expected) in [(Goal::Maximise, gains[0]), (Goal::Minimise, gains[SIZE - 1])]
            {
                let options = OptimiserOptions::default().search(search).tolerance(0.0);
                let prepare = match goal {
                    Goal::Maximise => ConjugateGradient::maximising,
                    Goal::Minimise => ConjugateGradient::minimising,
                };
                let solver = prepare(&sphere, &mut gain, space.random(1), options);
                let report = solver.unwrap().run().unwrap();
                let error = (report.value / radius.powi(2) - expected).abs() / gains[0];
                assert!(report.converged() && error < tolerance, "{search:?} {goal:?} {report:?}");
            }
        }
    }
}

#[test]
fn extreme_gains_are_squared_singular_values() {
    finds_both_extremes::<f64>(1e-13);
    finds_both_extremes::<Complex64>(1e-13);
    finds_both_extremes::<f32>(1e-5);
}

#[test]
fn an_iteration_costs_one_forward_and_one_adjoint_solve() {
    let Problem { matrix, space, .. } = problem::<f64>();
    let (forward, adjoint) = (Cell::new(0), Cell::new(0));
    let operator = eulerstab_operator::from_fn(|x: &DVector<f64>, y| {
        forward.update(|count| count + 1);
        *y = &matrix * x;
    })
    .with_adjoint(|x, y| {
        adjoint.update(|count| count + 1);
        *y = matrix.tr_mul(x);
    });
    let options = OptimiserOptions::default().criterion(Criterion::GradientNorm).tolerance(1e-12);
    let mut gain = Gain::new(operator, &space);
    let sphere = Sphere::unit(&space);
    let solver = ConjugateGradient::maximising(&sphere, &mut gain, space.random(1), options);
    let report = solver.unwrap().run_with(|progress| {
        assert_eq!([forward.get(), adjoint.get()], [progress.iteration + 1; 2]);
        let direct = space.norm(&(&matrix * progress.point)).powi(2);
        assert!((progress.value / direct - 1.0).abs() < 1e-14);
        ControlFlow::Continue(())
    });
    let report = report.unwrap();
    assert!(report.iterations > 10 && report.gradient_norm <= 1e-12);
    assert_eq!([report.value_evaluations + 1, report.gradient_evaluations], [forward.get(); 2]);
}

#[test]
fn brent_and_exact_searches_give_the_same_iterates() {
    let Problem { matrix, space, .. } = problem::<Complex64>();
    let (sphere, mut gain) = (Sphere::unit(&space), Gain::new(matrix, &space));
    for iterations in 1..8 {
        let [exact, brent] = [ArcSearch::Automatic, ArcSearch::Brent].map(|search| {
            let options = OptimiserOptions::default().search(search).max_iterations(iterations);
            maximise(&sphere, &mut gain, space.random(1), options).unwrap()
        });
        assert!(space.norm(&(exact.point - brent.point)) < 1e-5);
        assert!(brent.value_evaluations > 3 * exact.value_evaluations);
    }
}

/// The paper's appendix, written out with dense algebra and a bisection for the arc search.
#[test]
fn the_defaults_are_the_method_of_the_paper() {
    let size = 40;
    let matrix = DMatrix::from_diagonal(&DVector::from_fn(size, |k, _| (1.0 + k as f64).sqrt()));
    let space = Euclidean::<DVector<f64>>::new(size);
    let project = |x: &DVector<f64>, v: &DVector<f64>| v - x * x.dot(v);
    let gradient = |x: &DVector<f64>| project(x, &(&matrix * (&matrix * x) * 2.0));
    let mut x = space.random(5).normalize();
    let mut d = gradient(&x);

    let (sphere, mut gain) = (Sphere::unit(&space), Gain::new(matrix.clone(), &space));
    let options = OptimiserOptions::default().tolerance(0.0);
    let mut solver = ConjugateGradient::maximising(&sphere, &mut gain, x.clone(), options).unwrap();
    for n in 1..=25 {
        let (mut low, mut high) = (0.0, 1e3);
        for _ in 0..70 {
            let t: f64 = 0.5 * (low + high);
            let rising = gradient(&(&x + &d * t).normalize()).dot(&d) > 0.0;
            *(if rising { &mut low } else { &mut high }) = t;
        }
        let moved = &x + &d * low;
        let (old, next) = (gradient(&x), moved.normalize());
        let transport = |v| project(&next, v) / moved.norm();
        let g = gradient(&next);
        let beta = if n % 20 == 0 { 0.0 } else { g.dot(&(&g - transport(&old))) / old.dot(&old) };
        d = g + transport(&d) * beta;
        x = next;
        assert_eq!(solver.step().unwrap(), None);
        assert!((solver.progress().point - &x).norm() < 1e-9, "iteration {n}");
    }
}

#[test]
fn stiefel_gives_the_leading_singular_vectors_in_order() {
    let Problem { matrix, space, gains } = problem::<Complex64>();
    let (stiefel, mut gain) = (Stiefel::new(&space, 3).unwrap(), Gain::new(matrix.clone(), &space));
    let frame = |seed: u64| Frame((0..3).map(|j| space.random(seed + j)).collect());
    assert!(check_gradient(&stiefel, &mut gain, frame(0), frame(10)).unwrap().passed());
    let options = OptimiserOptions::default().tolerance(1e-15);
    let report = maximise(&stiefel, &mut gain, frame(0), options).unwrap();
    assert!(report.converged());
    for (column, expected) in report.point.0.iter().zip(gains) {
        assert!((space.norm(&(&matrix * column)).powi(2) / expected - 1.0).abs() < 1e-10);
    }
    let repeated = Frame(vec![space.random(1); 3]);
    assert!(maximise(&stiefel, &mut gain, repeated, options).is_err());
}
