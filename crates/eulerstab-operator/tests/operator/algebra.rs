use eulerstab_operator::{Adjoint, Error, LinearOperator, from_fn};
use eulerstab_space::{Complex64, Euclidean, InnerProductSpace, Weighted};
use nalgebra::{DMatrix, DVector};
use ndarray::{Array1, Array2};
use proptest::prelude::*;

use crate::random_matrix;

proptest! {
    #![proptest_config(eulerstab_laws::seeded(32))]

    #[test]
    fn a_composite_equals_its_matrix(seed in 0..1000_u64, size in 1..8_usize) {
        let space = Euclidean::<Array1<Complex64>>::new(size);
        let [a, b, c] = [0, 1, 2].map(|i| random_matrix::<Complex64>(size, seed + i));
        let (factor, shift) = (Complex64::new(0.5, -2.0), Complex64::new(-1.0, 0.3));
        let matrix = (a.dot(&b) + &c) * factor - Array2::<Complex64>::eye(size) * shift;
        let mut composite = a.after(b, &space).plus(c, &space).scaled(factor).shifted(shift);

        let (x, mut y) = (space.random(seed), space.zero());
        composite.apply(&x, &mut y).unwrap();
        prop_assert!(space.norm(&(&y - matrix.dot(&x))) < 1e-12);
        composite.apply_adjoint(&x, &mut y).unwrap();
        prop_assert!(space.norm(&(&y - matrix.t().mapv(|z| z.conj()).dot(&x))) < 1e-12);
    }

    #[test]
    fn the_adjoint_identity_holds_in_a_weighted_space(
        seed in 0..1000_u64,
        weights in prop::collection::vec(0.01..100.0, 1..8),
    ) {
        let mut matrix = random_matrix::<Complex64>(weights.len(), seed);
        let space = Weighted::new(weights).unwrap();
        let (x, y, mut image) = (space.random(seed + 1), space.random(seed + 2), space.zero());
        let forward = matrix.dot::<Array1<Complex64>>(&x);
        (&mut matrix).adjoint_in(&space).apply(&y, &mut image).unwrap();
        prop_assert!((space.inner(&forward, &y) - space.inner(&x, &image)).norm() < 1e-11);

        matrix.adjoint_in(&space).adjoint_in(&space).apply(&x, &mut image).unwrap();
        prop_assert!(space.norm(&(image - forward)) < 1e-11);
    }
}

#[test]
fn a_closure_takes_an_adjoint() {
    let mut shear = from_fn(|x: &Vec<f32>, y| *y = vec![x[0] + x[1], x[1]])
        .with_adjoint(|x, y| *y = vec![x[0], x[0] + x[1]]);
    let mut y = vec![0.0; 2];
    shear.apply_adjoint(&vec![1.0, 2.0], &mut y).unwrap();
    assert_eq!(y, [1.0, 3.0]);
}

#[test]
fn a_vector_of_the_wrong_length_is_an_error() {
    let mut matrix = DMatrix::from_row_slice(2, 2, &[1.0, 2.0, 3.0, 4.0]);
    let mut y = DVector::zeros(2);
    LinearOperator::apply(&mut matrix, &DVector::repeat(2, 1.0), &mut y).unwrap();
    assert_eq!(y.as_slice(), [3.0, 7.0]);
    let outcome = LinearOperator::apply(&mut matrix, &DVector::zeros(1), &mut y);
    assert!(matches!(outcome, Err(Error::DimensionMismatch { expected: 2, found: 1 })));
}
