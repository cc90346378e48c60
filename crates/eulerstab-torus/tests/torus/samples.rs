use std::f64::consts::TAU;

use eulerstab_space::{InnerProductSpace, Vector};
use eulerstab_torus::{Error, Field, Norm, Sobolev, Torus};
use ndarray::{Array2, ShapeBuilder};

fn sampled([n1, n2]: [usize; 2], f: impl Fn(f64, f64) -> f64) -> Array2<f64> {
    let shape = (n2, n1).f();
    Array2::from_shape_fn(shape, |(j, i)| f(TAU * i as f64 / n1 as f64, TAU * j as f64 / n2 as f64))
}

fn interpolant(samples: &Array2<f64>, noise: f64) -> Field {
    Field::from_samples(Torus::default(), samples.view(), noise).unwrap()
}

#[test]
fn the_nyquist_mode_is_the_cosine_that_it_samples() {
    let field = interpolant(&sampled([8, 8], |x, _| (4.0 * x).cos()), 0.0);
    assert!((field.at(0.3, 1.0) - 1.2f64.cos()).abs() < 1e-15);
    let grid_norm = TAU * field.to_grid([9, 9]).pow2().mean().unwrap().sqrt();
    assert!((Norm::L2.of(&field) - grid_norm).abs() < 1e-14);
}

#[test]
fn a_round_trip_changes_nothing() {
    for grid in [[127, 127], [128, 128], [129, 129], [128, 127], [5, 12], [1, 2]] {
        let samples = sampled(grid, |x, y| (1e3 * (x * x + x * y + y)).sin());
        let field = interpolant(&samples, 0.0);
        assert_eq!(field.modes(), grid[0].max(grid[1]) / 2);
        assert!((field.to_grid(grid) - samples).iter().all(|error| error.abs() < 1e-11));
    }
}

#[test]
fn a_coarse_grid_has_the_exact_values() {
    let field = Sobolev::l2(Torus::default(), 9).random(1);
    let errors = field.to_grid([4, 7]) - sampled([4, 7], |x, y| field.at(x, y));
    assert!(errors.iter().all(|error| error.abs() < 1e-12));
}

#[test]
fn single_precision_noise_is_not_taken_for_modes() {
    let samples = sampled([64, 48], |x, y| f64::from(((8.0 * x).cos() * y.cos()) as f32));
    assert!(interpolant(&samples, 0.0).nonzero_modes().count() > 4);
    assert_eq!(interpolant(&samples, 3e-8).nonzero_modes().count(), 4);
}

#[test]
fn bad_samples_are_located() {
    let mut samples = Array2::zeros((3, 4));
    samples[[2, 1]] = f64::NAN;
    let error = Field::from_samples(Torus::default(), samples.view(), 0.0);
    assert!(matches!(error, Err(Error::SampleNotFinite { row: 2, column: 1, .. })));
    assert!(Field::from_samples(Torus::default(), Array2::zeros((0, 4)).view(), 0.0).is_err());
}

#[test]
fn derivatives_and_resampling_match_closed_forms() {
    let torus = Torus::new(2.0 * TAU, TAU).unwrap();
    let field = Field::from_fn(torus, |x, y| (x / 2.0 - 3.0 * y).sin()).unwrap().resampled(7);
    assert!((field.gradient()[1].at(1.0, 1.0) + 3.0 * 2.5f64.cos()).abs() < 1e-14);
    assert!((field.laplacian().at(1.0, 1.0) - 9.25 * 2.5f64.sin()).abs() < 1e-14);
    let mut difference = field.laplacian().inverse_laplacian();
    difference.add_scaled(-1.0, &field);
    assert!(Norm::L2.of(&difference) < 1e-15);
    assert_eq!(field.trimmed(), Field::from_modes(torus, field.nonzero_modes()));
    assert_eq!(field.resampled(2).nonzero_modes().count(), 0);
}
