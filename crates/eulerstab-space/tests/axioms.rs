//! The vector-space and inner-product axioms, for every container and scalar type.

use eulerstab_laws::Laws;
use eulerstab_space::{
    Complex32, Complex64, Coordinates, Euclidean, InnerProductSpace, Scalar, Vector, Weighted,
};
use nalgebra::DVector;
use ndarray::{Array1, Axis, array};
use proptest::prelude::*;

fn check_container<V: Coordinates>(weights: &[f64]) {
    let (plain, weighted) =
        (Euclidean::<V>::new(weights.len()), Weighted::new(weights.to_vec()).unwrap());
    let laws = Laws::default().cases(2).tolerance(20.0 * V::Scalar::EPSILON);
    laws.vector(&plain).unwrap();
    laws.inner_product(&plain).unwrap();
    laws.inner_product(&weighted).unwrap();
    laws.gram(&weighted, &plain).unwrap();
}

fn check_scalar<T: Scalar>(weights: &[f64]) {
    check_container::<Vec<T>>(weights);
    check_container::<Array1<T>>(weights);
    check_container::<DVector<T>>(weights);
}

proptest! {
    #![proptest_config(eulerstab_laws::seeded(32))]

    #[test]
    fn every_instance_obeys_the_axioms(
        weights in prop::collection::vec(0.1..10.0, 1..12),
    ) {
        check_scalar::<f32>(&weights);
        check_scalar::<f64>(&weights);
        check_scalar::<Complex32>(&weights);
        check_scalar::<Complex64>(&weights);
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
