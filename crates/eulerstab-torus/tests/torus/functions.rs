use std::f64::consts::{PI, TAU};

use eulerstab_torus::{Error, Field, Torus};

fn series(f: impl Fn(f64, f64) -> f64) -> Result<Field, Error> {
    Field::from_fn(Torus::default(), f)
}

fn support(f: impl Fn(f64, f64) -> f64) -> Vec<[i32; 2]> {
    let field = series(f).unwrap();
    field.nonzero_modes().map(|(mode, _)| mode).filter(|&mode| mode >= [0, 0]).collect()
}

#[test]
fn a_trigonometric_polynomial_gives_exactly_its_modes() {
    let vortex = series(|x, y| -x.cos() * y.cos()).unwrap();
    assert_eq!((vortex.modes(), vortex.nonzero_modes().count()), (1, 4));
    assert!(vortex.nonzero_modes().all(|(_, c)| (c.re + 0.25).abs() < 1e-16 && c.im == 0.0));
    assert_eq!(support(|_, _| 0.0), [[0; 2]; 0]);
    assert_eq!(support(|x, y| 3.0 + 1e-9 * (x - 2.0 * y + 1.0).sin()), [[0, 0], [1, -2]]);
    assert_eq!(support(|x, _| (1e4 + x.cos()) - 1e4), [[1, 0]]);
}

#[test]
fn aliasing_is_not_mistaken_for_convergence() {
    assert_eq!(support(|x, _| (64.0 * x).cos()), [[64, 0]]);
    assert_eq!(support(|x, y| x.cos() + 1e-3 * (100.0 * y).cos()), [[0, 100], [1, 0]]);
    assert_eq!(support(|x, y| (64.0 * x).sin() * (64.0 * y).sin()), [[64, -64], [64, 64]]);
    assert!(matches!(series(|x, _| (8193.0 * x).cos()), Err(Error::Unresolved { .. })));
}

#[test]
fn smooth_functions_are_matched_between_grid_points() {
    let torus = Torus::new(4.0 * PI, 3.0).unwrap();
    let f = |x: f64, y: f64| ((x / 2.0).sin() + 2.0 * (TAU * y / 3.0).cos()).exp();
    assert!((Field::from_fn(torus, f).unwrap().at(1.234, 0.567) - f(1.234, 0.567)).abs() < 1e-11);

    let bump = |x: f64, y: f64| (-8.0 * ((x - PI).powi(2) + (y - 3.0).powi(2))).exp();
    assert!((series(bump).unwrap().at(3.1, 2.9) - bump(3.1, 2.9)).abs() < 1e-11);
}

#[test]
fn a_periodic_function_with_a_kink_is_interpolated() {
    let field = series(|x, _| x.sin().abs()).unwrap();
    assert!((field.coefficient([2, 0]).re + 2.0 / (3.0 * PI)).abs() < 1e-6);
}

#[test]
fn jumps_and_kinks_at_the_sides_name_their_direction() {
    let direction = |f: fn(f64, f64) -> f64| match series(f) {
        Err(Error::NotPeriodic { axis, .. }) => axis,
        other => panic!("{other:?}"),
    };
    assert_eq!(direction(|_, y| y), 'y');
    assert_eq!(direction(|x, _| x * (TAU - x)), 'x');
    assert_eq!(direction(|x, y| (x / 2.0).sin() * y.cos()), 'x');
    assert_eq!(direction(|x, y| x.cos() + 1e-4 * (1.5 * y).cos()), 'y');
}

#[test]
fn bad_values_and_sizes_are_refused() {
    assert!(matches!(series(|_, y| 1.0 / (y - PI)), Err(Error::NotFinite { y: PI, .. })));
    assert!(matches!(series(|x, _| 1e200 * x.cos()), Err(Error::TooLarge(_))));
    for side in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(Torus::new(1.0, side).is_err());
    }
}
