//! Sparse matrices against closed forms, and the two factorisations against each other.

use std::f64::consts::PI;

use eulerstab_laws::Laws;
use eulerstab_operator::{
    Adjoint, Cayley, EigenOptions, Error as OperatorError, KrylovSchur, LinearOperator,
    ShiftedSolve, eigenpairs_near,
};
use eulerstab_space::{Complex32, Complex64, Euclidean, InnerProductSpace, Vector, random_scalars};
use eulerstab_sparse::{Entry, Error, Roughly, SparseMatrix};
use proptest::prelude::*;

/// Random couplings at the given offsets on a periodic lattice, and the positions.
fn lattice<T: Entry>(
    [width, height]: [usize; 2],
    offsets: &[[usize; 2]],
    seed: u64,
) -> (SparseMatrix<T>, Vec<[i16; 2]>) {
    let sites = || (0..height).flat_map(|y| (0..width).map(move |x| [x, y]));
    let index = |x, y| y % height * width + x % width;
    let links = sites().flat_map(|[x, y]| {
        offsets.iter().map(move |[right, up]| (index(x, y), index(x + right, y + up)))
    });
    let entries = links.zip(random_scalars(seed)).map(|((i, j), value)| (i, j, value));
    let matrix = SparseMatrix::from_entries(width * height, entries).unwrap();
    (matrix, sites().map(|site| site.map(|coordinate| coordinate as i16)).collect())
}

/// The errors in x of (A − σ)⁻¹(A − σ)x, and of the same with adjoints.
fn round_trip_errors<T: Entry>(matrix: &SparseMatrix<T>, shift: f64) -> [f64; 2] {
    let shift = T::from_complex(Complex64::new(shift, 0.3));
    let space = Euclidean::new(matrix.dimension());
    let (mut shifted, mut inverse) = (matrix.shifted(shift), matrix.shift_invert(shift).unwrap());
    let (x, mut image, mut back) = (space.random(1), space.zero(), space.zero());
    [false, true].map(|adjoint| {
        if adjoint {
            shifted.apply_adjoint(&x, &mut image).unwrap();
            inverse.apply_adjoint(&image, &mut back).unwrap();
        } else {
            shifted.apply(&x, &mut image).unwrap();
            inverse.apply(&image, &mut back).unwrap();
        }
        back.add_scaled(-T::one(), &x);
        space.norm(&back) / space.norm(&x)
    })
}

fn assert_solves<T: Entry>(size: [usize; 2], offsets: &[[usize; 2]], seed: u64) {
    let (mut matrix, positions) = lattice::<T>(size, offsets, seed);
    let shift = 1.5 * offsets.len() as f64;
    let space = Euclidean::new(matrix.dimension());
    Laws::default().cases(2).adjoint(&space, &matrix).unwrap();
    Laws::default().cases(1).shifted_solve(&space, &mut matrix, T::from_real(shift)).unwrap();
    let general = round_trip_errors(&matrix, shift);
    let dissected = round_trip_errors(&matrix.with_positions(positions).unwrap(), shift);
    assert!(general.iter().chain(&dissected).all(|&error| error < 100.0 * T::EPSILON));
}

proptest! {
    #![proptest_config(eulerstab_laws::seeded(24))]

    #[test]
    fn both_factorisations_invert_any_stencil_in_any_scalar_type(
        size in [1..24_usize, 1..24_usize],
        offsets in prop::collection::vec([0..3_usize, 0..3_usize], 1..5),
        seed in 0..1000_u64,
    ) {
        assert_solves::<f32>(size, &offsets, seed);
        assert_solves::<f64>(size, &offsets, seed);
        assert_solves::<Complex32>(size, &offsets, seed);
        assert_solves::<Complex64>(size, &offsets, seed);
    }

    #[test]
    fn meaningless_positions_still_give_the_right_answer(
        positions in prop::collection::vec(any::<[i16; 2]>(), 100),
    ) {
        let (matrix, _) = lattice::<f64>([10, 10], &[[0, 1], [1, 0]], 5);
        let errors = round_trip_errors(&matrix.with_positions(positions).unwrap(), 3.0);
        prop_assert!(errors.iter().all(|&error| error < 1e-13));
    }
}

#[test]
fn a_large_lattice_that_needs_pivoting_gives_the_same_bits_on_any_number_of_threads() {
    let solve = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let offsets = [[1, 0], [0, 1], [119, 0], [0, 119]];
            let (matrix, positions) = lattice::<Complex64>([120, 120], &offsets, 2);
            let matrix = matrix.with_positions(positions).unwrap();
            assert!(matrix.factorisation_bytes().unwrap() < 200 * 16 * matrix.dimension());
            round_trip_errors(&matrix, 0.1)
        })
    };
    let errors = solve(1);
    assert!(errors.iter().all(|&error| error < 1e-9), "{errors:?}");
    assert_eq!(errors, solve(3));
}

#[test]
fn a_front_with_no_usable_pivot_falls_back_to_pivoting_throughout() {
    // A chain with a zero diagonal is regular at even length, but its odd pieces are singular.
    let links = (0..99).flat_map(|i| [(i, i + 1, -0.5), (i + 1, i, 0.5)]);
    let matrix = SparseMatrix::from_entries(100, links).unwrap();
    let matrix = matrix.with_positions((0..100).map(|i| [i, 0]).collect()).unwrap();
    assert!(round_trip_errors(&matrix, 0.0).iter().all(|&error| error < 1e-12));
}

#[test]
fn a_shift_on_an_eigenvalue_never_invents_a_value() {
    let diagonal = || (2..22).map(|i| (i, i, i as f64 - 1.0));
    let general = SparseMatrix::from_entries(22, diagonal()).unwrap();
    let dissected = SparseMatrix::from_entries(22, diagonal()).unwrap();
    let dissected = dissected.with_positions((0..22).map(|i| [i, 0]).collect()).unwrap();
    for mut matrix in [general, dissected] {
        let options = EigenOptions::default().count(3);
        let mut near = |shift| eigenpairs_near(&Euclidean::new(22), &mut matrix, shift, options);
        assert!(matches!(near(0.0), Err(OperatorError::Singular)));
        assert!(near(1e-3).unwrap().converged());
        for shift in [1e-3, 1e-9, 1e-15] {
            let report = near(shift).unwrap();
            let error = report.pairs.iter().zip([0.0, 0.0, 1.0]).map(|(p, z)| (p.value - z).norm());
            assert!(!report.converged() || error.sum::<f64>() < 1e-9, "{shift}");
        }
    }
}

#[test]
fn the_cayley_transform_picks_the_unstable_value_from_among_nearer_neutral_ones() {
    let unstable = Complex64::new(0.05, 1.5);
    let neutral = (1..400).map(|i| (i, i, Complex64::new(0.0, 0.01 * i as f64)));
    let matrix = SparseMatrix::from_entries(400, neutral.chain([(0, 0, unstable)])).unwrap();
    let mut cayley = Cayley::new(&matrix, Complex64::new(0.3, 1.0)).unwrap();
    let solver = KrylovSchur::new(Euclidean::new(400), &mut cayley, EigenOptions::default());
    let report = solver.unwrap().run().unwrap();
    assert!(report.converged());
    assert!((cayley.preimage(report.pairs[0].value) - unstable).norm() < 1e-11);
    assert!(Cayley::new(&matrix, Complex64::I).is_err());
}

#[test]
fn dense_spectra_of_rings_match_the_closed_form_in_real_and_complex_arithmetic() {
    // Hopping z forwards and conj z backwards gives 2|z| cos(2πj/n + arg z); a factor turns them.
    for (angle, factor) in [(0.0, Complex64::ONE), (PI / 12.0, Complex64::I), (0.1, Complex64::ONE)]
    {
        let hop = Complex64::cis(angle);
        let links = (0..12).flat_map(|i| [(i, (i + 1) % 12, hop), ((i + 1) % 12, i, hop.conj())]);
        let matrix = SparseMatrix::from_entries(12, links.map(|(i, j, z)| (i, j, factor * z)));
        let mut found: Vec<_> = matrix.unwrap().eigenvalues().unwrap();
        found.sort_by(|a, b| (a / factor).re.total_cmp(&(b / factor).re));
        let mut expected: Vec<_> =
            (0..12).map(|j| 2.0 * (f64::from(j) * PI / 6.0 + angle).cos()).collect();
        expected.sort_by(f64::total_cmp);
        assert!(found.iter().zip(expected).all(|(z, x)| (z - factor * x).norm() < 1e-13));
    }
}

#[test]
fn bad_entries_are_typed_errors() {
    let build = |entry| SparseMatrix::from_entries(2, [entry]).unwrap_err();
    assert_eq!(build((2, 0, 1.0)), Error::OutOfRange { row: 2, column: 0, dimension: 2 });
    assert_eq!(build((0, 5, 1.0)), Error::OutOfRange { row: 0, column: 5, dimension: 2 });
    assert_eq!(build((1, 1, f64::NAN)), Error::NotFinite { row: 1, column: 1 });
    let repeats = SparseMatrix::from_entries(2, [(1, 0, 1.0), (0, 1, 2.0), (1, 0, 3.0)]).unwrap();
    assert_eq!(repeats.entries().collect::<Vec<_>>(), [(0, 1, 2.0), (1, 0, 4.0)]);
    assert!(matches!(repeats.with_positions(Vec::new()), Err(Error::PositionCount { .. })));
}

#[test]
fn a_rough_inverse_is_good_to_single_precision_in_any_units() {
    let (matrix, positions) = lattice::<Complex64>([41, 30], &[[1, 0], [0, 1], [40, 2]], 3);
    let space = Euclidean::new(matrix.dimension());
    for unit in [1e-100, 1.0, 1e100] {
        let entries = matrix.entries().map(|(i, j, value)| (i, j, unit * value));
        let scaled = SparseMatrix::from_entries(matrix.dimension(), entries).unwrap();
        let (shift, x) = (Complex64::new(4.0, 1.0) * unit, space.random(1));
        let (mut image, mut back) = (space.zero(), space.zero());
        (&scaled).shifted(shift).apply(&x, &mut image).unwrap();
        assert!(scaled.rough_inverse(shift).apply(&image, &mut back).is_err());

        let scaled = scaled.with_positions(positions.clone()).unwrap();
        scaled.rough_inverse(shift).apply(&image, &mut back).unwrap();
        back.add_scaled(-Complex64::ONE, &x);
        assert!(space.norm(&back) < 1e-6 * space.norm(&x), "{unit}");
    }
}

#[test]
fn rough_factors_give_way_to_exact_ones_where_they_lose_their_digits() {
    // The odd pieces of this chain are singular, so their pivots are as small as the shift.
    let links = (0..99).flat_map(|i| [(i, i + 1, -0.5), (i + 1, i, 0.5)]);
    let matrix = SparseMatrix::from_entries(100, links.map(|(i, j, a)| (i, j, a.into()))).unwrap();
    let matrix = matrix.with_positions((0..100).map(|i| [i, 0]).collect()).unwrap();
    let space = Euclidean::new(100);
    for (shift, errors) in [(Complex64::ONE, 1e-9..1e-6), (1e-9.into(), 0.0..1e-10)] {
        let (x, mut image, mut back) = (space.random(1), space.zero(), space.zero());
        (&matrix).shifted(shift).apply(&x, &mut image).unwrap();
        Roughly(&matrix).shift_invert(shift).unwrap().apply(&image, &mut back).unwrap();
        back.add_scaled(-Complex64::ONE, &x);
        assert!(errors.contains(&(space.norm(&back) / space.norm(&x))), "{shift}");
    }
}
