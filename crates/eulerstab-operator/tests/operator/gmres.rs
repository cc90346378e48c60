use eulerstab_operator::{Gmres, GmresOptions, Stop};
use eulerstab_space::{Complex64, Euclidean, InnerProductSpace};
use ndarray::{Array1, Array2, array};
use proptest::prelude::*;

use crate::random_matrix;

proptest! {
    #![proptest_config(eulerstab_laws::seeded(24))]

    #[test]
    fn restarted_gmres_recovers_a_known_solution(seed in 0..1000_u64, size in 1..40_usize) {
        let space = Euclidean::<Array1<Complex64>>::new(size);
        let matrix = random_matrix::<Complex64>(size, seed)
            + Array2::<Complex64>::eye(size) * Complex64::new(9.0, 9.0);
        let expected = space.random(seed + 1);
        let rhs = matrix.dot(&expected);
        let options = GmresOptions::default().basis_size(5).tolerance(1e-13);
        let report = Gmres::new(&space, matrix, &rhs, options).unwrap().run().unwrap();
        prop_assert!(report.converged() && report.residual <= 1e-13);
        prop_assert!(space.norm(&(report.solution - expected)) < 1e-11);
    }
}

#[test]
fn three_distinct_eigenvalues_take_three_steps_and_a_check() {
    let matrix = Array2::from_diag(&Array1::from_shape_fn(30, |i| 1.0 + (i % 3) as f64));
    let rhs = Array1::ones(30);
    let solver = Gmres::new(Euclidean::new(30), matrix, &rhs, GmresOptions::default());
    let report = solver.unwrap().run().unwrap();
    assert_eq!((report.stop, report.applications), (Stop::Converged, 4));
}

#[test]
fn a_system_with_no_solution_reports_its_least_residual() {
    let (matrix, rhs) = (array![[1.0, 0.0], [0.0, 0.0]], array![3.0, 4.0]);
    let solver = Gmres::new(Euclidean::new(2), matrix, &rhs, GmresOptions::default());
    let report = solver.unwrap().run().unwrap();
    assert!(!report.converged());
    assert!((report.residual - 0.8).abs() < 1e-12);
}

#[test]
fn a_zero_right_hand_side_needs_no_work() {
    let rhs = Array1::<f32>::zeros(2);
    let solver = Gmres::new(Euclidean::new(2), Array2::eye(2), &rhs, GmresOptions::default());
    let report = solver.unwrap().run().unwrap();
    assert_eq!((report.stop, report.applications, report.solution), (Stop::Converged, 0, rhs));
}
