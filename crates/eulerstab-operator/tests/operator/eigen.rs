use std::f64::consts::PI;
use std::ops::ControlFlow;

use eulerstab_operator::{
    EigenOptions, EigenReport, Eigenpair, Error, KrylovSchur, Selection, Stop, davidson, from_fn,
    left_eigenpairs,
};
use eulerstab_space::{Complex32, Complex64, Euclidean, InnerProductSpace, Scalar, Weighted};
use ndarray::{Array1, Array2, array, s};

use crate::random_matrix;

fn solve<T: Scalar>(matrix: &Array2<T>, options: EigenOptions) -> EigenReport<Array1<T>> {
    let solver = KrylovSchur::new(Euclidean::new(matrix.nrows()), matrix.clone(), options);
    solver.unwrap().run().unwrap()
}

#[track_caller]
fn assert_values<V>(report: &EigenReport<V>, expected: &[(f64, f64)], tolerance: f64) {
    let values: Vec<_> = report.pairs.iter().map(|pair| pair.value).collect();
    assert_eq!(report.stop, Stop::Converged, "{values:?}");
    assert_eq!(values.len(), expected.len(), "{values:?}");
    for (pair, &(re, im)) in report.pairs.iter().zip(expected) {
        assert!((pair.value - Complex64::new(re, im)).norm() <= tolerance, "{values:?}");
        assert!(pair.residual <= tolerance, "residual {}", pair.residual);
    }
}

fn diagonal(values: impl IntoIterator<Item = u32>) -> Array2<f64> {
    Array2::from_diag(&values.into_iter().map(f64::from).collect::<Array1<_>>())
}

/// blockdiag(1, 2, [[3, −4], [4, 3]], 6, …, 30).
fn with_a_conjugate_pair() -> Array2<f64> {
    let mut matrix = diagonal([1, 2, 3, 3].into_iter().chain(6..=30));
    matrix.slice_mut(s![2..4, 2..4]).assign(&array![[3.0, -4.0], [4.0, 3.0]]);
    matrix
}

/// Advection and diffusion, with the eigenvalues 2√(1.1·0.9) cos(jπ/(n + 1)).
fn tridiagonal<T: Scalar>(size: usize) -> Array2<T> {
    Array2::from_shape_fn((size, size), |(i, j)| {
        T::from_real(if i == j + 1 { 1.1 } else { 0.9 * f64::from(j == i + 1) })
    })
}

fn tridiagonal_value(size: usize, j: u32) -> (f64, f64) {
    (2.0 * 0.99_f64.sqrt() * (f64::from(j) * PI / (size + 1) as f64).cos(), 0.0)
}

#[test]
fn restarts_reach_the_closed_form_in_every_scalar_type() {
    let options = EigenOptions::default().count(3).basis_size(12);
    let options = options.selection(Selection::LargestReal);
    let expected = [1, 2, 3].map(|j| tridiagonal_value(40, j));
    assert_values(&solve(&tridiagonal::<f64>(40), options), &expected, 1e-10);
    assert_values(&solve(&tridiagonal::<Complex64>(40), options), &expected, 1e-10);
    assert_values(&solve(&tridiagonal::<f32>(40), options), &expected, 2e-4);
    assert_values(&solve(&tridiagonal::<Complex32>(40), options), &expected, 2e-4);
}

#[test]
fn each_selection_finds_its_end_of_the_spectrum() {
    let matrix = with_a_conjugate_pair() - 20.0 * Array2::<f64>::eye(29);
    let select = |selection| solve(&matrix, EigenOptions::default().selection(selection));
    assert_values(&select(Selection::LargestModulus), &[(-19.0, 0.0)], 1e-9);
    assert_values(&select(Selection::LargestReal), &[(10.0, 0.0)], 1e-9);
    assert_values(&select(Selection::SmallestReal), &[(-19.0, 0.0)], 1e-9);
    let nearest = select(Selection::Nearest(Complex64::new(-17.0, -3.0)));
    assert_values(&nearest, &[(-17.0, 4.0), (-17.0, -4.0)], 1e-9);
}

#[test]
fn a_count_that_splits_a_conjugate_pair_gets_the_whole_pair() {
    let options = EigenOptions::default().count(3).selection(Selection::Nearest(Complex64::ZERO));
    for options in [options, options.basis_size(10)] {
        let expected = [(1.0, 0.0), (2.0, 0.0), (3.0, 4.0), (3.0, -4.0)];
        assert_values(&solve(&with_a_conjugate_pair(), options), &expected, 1e-9);
    }
}

#[test]
fn equal_blocks_give_each_eigenvalue_as_often_with_independent_vectors() {
    let mut matrix = Array2::<f64>::zeros((120, 120));
    for start in [0, 40, 80] {
        matrix.slice_mut(s![start..start + 40, start..start + 40]).assign(&tridiagonal(40));
    }
    let options = EigenOptions::default().count(4).selection(Selection::LargestReal);
    let report = solve(&matrix, options);
    assert_values(&report, &[1, 1, 1, 2].map(|j| tridiagonal_value(40, j)), 1e-9);
    let space = Euclidean::new(120);
    for (i, j) in [(0, 1), (0, 2), (1, 2)] {
        assert!(space.inner(&report.pairs[i].vector, &report.pairs[j].vector).abs() < 0.9);
    }
}

#[test]
fn degenerate_operators_and_tiny_spaces_give_the_right_values() {
    let three = EigenOptions::default().count(3);
    assert_values(&solve(&Array2::<f64>::eye(50), three), &[(1.0, 0.0); 3], 1e-14);
    assert_values(&solve(&Array2::<f64>::zeros((50, 50)), three), &[(0.0, 0.0); 3], 0.0);
    for size in 0..=3 {
        let expected: Vec<_> = (1..=size).rev().map(|value| (f64::from(value), 0.0)).collect();
        assert_values(&solve(&diagonal(1..=size), three.basis_size(100)), &expected, 1e-13);
    }
}

#[test]
fn a_cyclic_shift_does_not_stall_the_qr_iteration() {
    let matrix = Array2::from_shape_fn((8, 8), |(i, j)| f64::from(i == (j + 1) % 8));
    let start = Array1::from_shape_fn(8, |i| f64::from(i == 0));
    let options = EigenOptions::default().selection(Selection::LargestReal);
    let solver = KrylovSchur::new(Euclidean::new(8), matrix, options).unwrap();
    assert_values(&solver.start_from(&start).unwrap().run().unwrap(), &[(1.0, 0.0)], 1e-13);
}

#[test]
fn a_start_inside_an_invariant_subspace_still_finds_the_leading_value() {
    let start = Array1::from_shape_fn(100, |i| f64::from(i < 2));
    let solver = KrylovSchur::new(Euclidean::new(100), diagonal(1..=100), EigenOptions::default());
    let report = solver.unwrap().start_from(&start).unwrap().run().unwrap();
    assert_values(&report, &[(100.0, 0.0)], 1e-8);
}

#[test]
fn accuracy_is_relative_to_the_scale_of_the_operator() {
    for scale in [1e-12, 1e12] {
        let options = EigenOptions::default().selection(Selection::LargestReal).basis_size(15);
        let report = solve(&(tridiagonal::<f64>(40) * scale), options);
        assert_values(&report, &[(scale * tridiagonal_value(40, 1).0, 0.0)], scale * 1e-10);
    }
}

#[test]
fn every_seed_finds_the_same_leading_eigenvalue() {
    let matrix = random_matrix::<f64>(80, 7);
    let options = EigenOptions::default().selection(Selection::LargestReal);
    let whole_space = solve(&matrix, options.basis_size(80).tolerance(0.0));
    let expected: Vec<_> = whole_space.pairs.iter().map(|p| (p.value.re, p.value.im)).collect();
    for seed in 0..30 {
        assert_values(&solve(&matrix, options.seed(seed)), &expected, 1e-9);
    }
}

#[test]
fn left_vectors_are_dual_to_right_ones_phase_included() {
    let (i, one) = (Complex64::I, Complex64::ONE);
    let matrix = array![[i, one], [0.0 * one, 2.0 * one]];
    let space = Weighted::new(vec![1.0, 7.0]).unwrap();
    let options = EigenOptions::default().count(2);
    let right = KrylovSchur::new(&space, matrix.clone(), options).unwrap().run().unwrap();
    let left = left_eigenpairs(&space, matrix, &right.pairs, options).unwrap();
    assert_values(&left, &[(2.0, 0.0), (0.0, -1.0)], 1e-13);
    for (row, w) in left.pairs.iter().enumerate() {
        for (column, v) in right.pairs.iter().enumerate() {
            assert!((space.inner(&w.vector, &v.vector) - f64::from(row == column)).norm() < 1e-13);
        }
    }
}

#[test]
fn left_vectors_of_a_real_matrix_follow_its_conjugate_pairs() {
    let matrix = random_matrix::<f64>(60, 3);
    let options = EigenOptions::default().count(4);
    let right = solve(&matrix, options);
    assert!(right.pairs.iter().any(|pair| pair.value.im > 0.1));
    let left = left_eigenpairs(&Euclidean::new(60), matrix, &right.pairs, options).unwrap();
    let conjugates: Vec<_> = right.pairs.iter().map(|p| (p.value.re, -p.value.im)).collect();
    assert_values(&left, &conjugates, 1e-9);
}

#[test]
fn lanczos_finds_a_double_eigenvalue_of_the_periodic_laplacian() {
    let size = 101;
    let laplacian = from_fn(|x: &Vec<f64>, y| {
        for i in 0..size {
            y[i] = 2.0 * x[i] - x[(i + 1) % size] - x[(i + size - 1) % size];
        }
    });
    let space = Euclidean::new(size);
    let options = EigenOptions::default().count(3).selection(Selection::SmallestReal);
    let report = KrylovSchur::lanczos(&space, laplacian, options).unwrap().run().unwrap();
    let first = 2.0 - 2.0 * (2.0 * PI / size as f64).cos();
    assert_values(&report, &[(0.0, 0.0), (first, 0.0), (first, 0.0)], 1e-12);
    assert!(space.inner(&report.pairs[1].vector, &report.pairs[2].vector).abs() < 1e-12);
    assert!(report.pairs.iter().all(|pair| pair.imaginary_part.is_none()));
}

#[test]
fn a_run_that_did_not_converge_says_so() {
    let matrix = tridiagonal::<f64>(100);
    let capped = solve(&matrix, EigenOptions::default().max_applications(5));
    assert_eq!(capped.stop, Stop::ApplicationLimit);
    assert!(capped.pairs[0].residual > 1e-3);

    let solver = KrylovSchur::new(Euclidean::new(100), matrix, EigenOptions::default()).unwrap();
    assert_eq!(solver.run_with(|_| ControlFlow::Break(())).unwrap().stop, Stop::Interrupted);

    let rounded = from_fn(|x: &Vec<f64>, y| {
        *y = x.iter().zip(1..).map(|(x, i)| f64::from((x / f64::from(i)) as f32)).collect();
    });
    let solver = KrylovSchur::new(Euclidean::new(100), rounded, EigenOptions::default()).unwrap();
    assert_eq!(solver.run().unwrap().stop, Stop::Inaccurate);
}

#[test]
fn bad_input_is_a_typed_error() {
    let new = |matrix: Array2<f64>, options| KrylovSchur::new(Euclidean::new(3), matrix, options);
    let (eye, options) = (|| Array2::eye(3), EigenOptions::default());
    assert!(matches!(new(eye(), options.count(0)), Err(Error::InvalidOption { .. })));
    assert!(matches!(new(eye(), options.tolerance(f64::NAN)), Err(Error::InvalidOption { .. })));
    assert!(matches!(new(eye() * f64::NAN, options).unwrap().run(), Err(Error::NotFinite(_))));
    let start = |start| new(eye(), options).unwrap().start_from(&start);
    assert!(matches!(start(array![1.0]), Err(Error::NotInSpace(_))));
    assert!(matches!(start(Array1::zeros(3)), Err(Error::InvalidOption { .. })));
}

#[test]
fn davidson_mends_an_inner_eigenpair_with_a_crude_inverse_and_leaves_an_exact_one() {
    type Line = Array1<Complex64>;
    // Triangular, so the eigenvalues are those of the diagonal.
    let value = |i: usize| Complex64::new(0.1 * i as f64, i as f64);
    let entry = |(i, j)| if i == j { value(i) } else { f64::from(i < j && j < i + 3).into() };
    let (matrix, space) = (Array2::from_shape_fn((60, 60), entry), Euclidean::<Line>::new(60));
    let guess = value(30) + 0.2;
    let start = Eigenpair::new(guess, Line::from_shape_fn(60, |i| f64::from(i == 30).into()));
    let diagonal = || {
        from_fn(|x: &Line, y: &mut Line| {
            *y = Line::from_shape_fn(60, |i| x[i] / (value(i) - guess))
        })
    };
    let options = EigenOptions::default().basis_size(8).tolerance(1e-13);
    let go_on = |_| ControlFlow::Continue(());

    let few = options.max_applications(3);
    let early = davidson(&space, matrix.clone(), diagonal(), start.clone(), few, go_on).unwrap();
    assert_eq!(early.stop, Stop::ApplicationLimit);
    let found = davidson(&space, matrix.clone(), diagonal(), start, options, go_on).unwrap();
    assert_values(&found, &[(3.0, 30.0)], 1e-10);
    let pair = found.pairs[0].clone();
    assert!(space.norm(&(matrix.dot(&pair.vector) - &pair.vector * pair.value)) < 1e-11);

    let unused = from_fn(|_: &Line, _: &mut Line| panic!("the start is exact"));
    assert!(
        davidson(&space, matrix, unused, pair, options.tolerance(1e-12), go_on)
            .unwrap()
            .converged()
    );
}
