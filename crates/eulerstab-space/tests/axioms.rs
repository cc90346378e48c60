//! The vector-space and inner-product axioms, for every container and scalar type.

use eulerstab_space::{
    Complex32, Complex64, Coordinates, Euclidean, Gram, InnerProductSpace, Scalar, Vector, Weighted,
};
use nalgebra::DVector;
use ndarray::{Array1, Axis, array};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn check_axioms<S: Gram>(space: &S, plain: &impl InnerProductSpace<Vector = S::Vector>, seed: u64) {
    let [x, y, z] = [0, 1, 2].map(|i| space.random(seed + i));
    let [a, b] = [(0.7, -1.2), (-0.4, 0.9)].map(|(re, im)| Complex64::new(re, im));
    let [a, b] = [a, b].map(S::Scalar::from_complex);
    let inner = |x, y| space.inner(x, y).to_complex();
    let tolerance = 1e3 * S::Scalar::EPSILON;

    let mut combination = space.copy_of(&y);
    combination.axpby(a, &x, b);
    let expanded = a.to_complex() * inner(&z, &x) + b.to_complex() * inner(&z, &y);
    assert!((inner(&z, &combination) - expanded).norm() < tolerance, "linearity");
    assert!((inner(&x, &y) - inner(&y, &x).conj()).norm() < tolerance, "conjugate symmetry");
    assert!(space.norm(&x) > 0.0 && space.norm(&space.zero()) == 0.0, "positivity");

    let mut weighted = space.copy_of(&y);
    space.apply_gram(&mut weighted);
    assert!((plain.inner(&x, &weighted).to_complex() - inner(&x, &y)).norm() < tolerance, "Gram");
    space.solve_gram(&mut weighted);
    weighted.add_scaled(Scalar::from_real(-1.0), &y);
    assert!(space.norm(&weighted) < tolerance, "inverse Gram");
}

fn check_container<V: Coordinates>(weights: &[f64], seed: u64) {
    let plain = Euclidean::<V>::new(weights.len());
    check_axioms(&plain, &plain, seed);
    check_axioms(&Weighted::new(weights.to_vec()).unwrap(), &plain, seed);
}

fn check_scalar<T: Scalar>(weights: &[f64], seed: u64) {
    check_container::<Vec<T>>(weights, seed);
    check_container::<Array1<T>>(weights, seed);
    check_container::<DVector<T>>(weights, seed);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_instance_obeys_the_axioms(
        weights in prop::collection::vec(0.1..10.0, 1..12),
        seed in 0..1000_u64,
    ) {
        check_scalar::<f32>(&weights, seed);
        check_scalar::<f64>(&weights, seed);
        check_scalar::<Complex32>(&weights, seed);
        check_scalar::<Complex64>(&weights, seed);
    }
}

#[test]
fn the_inner_product_conjugates_its_first_argument() {
    let space = Euclidean::new(1);
    assert_eq!(space.inner(&vec![Complex64::I], &vec![Complex64::ONE]), -Complex64::I);
}

#[test]
fn an_array_is_read_in_logical_order_whatever_its_layout() {
    let mut reversed = array![1.0, 2.0, 3.0];
    reversed.invert_axis(Axis(0));
    assert_eq!(Euclidean::new(3).inner(&reversed, &array![1.0, 0.0, 0.0]), 3.0);
    reversed.add_scaled(1.0, &array![1.0, 0.0, 0.0]);
    assert_eq!(reversed, array![4.0, 2.0, 1.0]);
}

#[test]
fn a_zero_factor_clears_nan() {
    let (mut scaled, mut copied) = (vec![f64::NAN], vec![f64::NAN]);
    scaled.scale(0.0);
    copied.copy_from(&vec![2.0]);
    assert_eq!((scaled, copied), (vec![0.0], vec![2.0]));
}

#[test]
fn a_weight_that_is_not_positive_is_refused() {
    assert_eq!(Weighted::<Vec<f64>>::new(vec![1.0, 0.0]).unwrap_err().index, 1);
}
