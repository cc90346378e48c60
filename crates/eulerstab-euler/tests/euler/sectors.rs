//! The sectors against the whole matrix, and the symmetries that any spectrum must have.

use std::f64::consts::{PI, TAU};

use eulerstab_euler::{Flow, Problem};
use eulerstab_laws::strategies::steady_flow;
use eulerstab_operator::LinearOperator;
use eulerstab_space::{Complex64, Euclidean, InnerProductSpace};
use eulerstab_torus::{Field, Filter, Norm, Torus};
use proptest::prelude::*;

pub(crate) fn flow(size: [f64; 2], psi: impl Fn(f64, f64) -> f64 + Sync) -> Flow {
    let torus = Torus::new(size[0], size[1]).unwrap();
    Flow::from_stream_function(Field::from_fn(torus, psi).unwrap()).unwrap()
}

/// Asserts equality as multisets. Zero is defective, so the values around it are only counted.
#[track_caller]
pub(crate) fn assert_same_spectrum(found: &[Complex64], expected: &[Complex64], tolerance: f64) {
    assert_eq!(found.len(), expected.len(), "the numbers of eigenvalues differ");
    let mut unmatched = expected.to_vec();
    for value in found {
        let distance = |i: &usize| (unmatched[*i] - value).norm();
        let nearest = (0..unmatched.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let twin = unmatched.swap_remove(nearest.unwrap());
        let both_zero = value.norm().max(twin.norm()) < 1e-3;
        assert!(both_zero || (twin - value).norm() < tolerance, "{value} is matched with {twin}");
    }
}

fn assert_sectors_give_the_whole_spectrum(problem: &Problem) {
    let whole = problem.matrix().unwrap().0.eigenvalues().unwrap();
    assert_same_spectrum(&problem.all_eigenvalues().unwrap(), &whole, 1e-9);
}

proptest! {
    #![proptest_config(eulerstab_laws::seeded(24))]

    #[test]
    fn the_sectors_of_a_random_flow_give_the_whole_spectrum(
        flow in steady_flow(),
        modes in 2..6_usize,
        viscosity in prop_oneof![Just(0.0), 0.01..0.1],
    ) {
        let problem = Problem::new(&flow, modes).unwrap().with_viscosity(viscosity).unwrap();
        assert_sectors_give_the_whole_spectrum(&problem);
    }

    #[test]
    fn an_inviscid_spectrum_is_symmetric_about_both_axes(flow in steady_flow()) {
        let values = Problem::new(&flow, 5).unwrap().matrix().unwrap().0.eigenvalues().unwrap();
        assert_same_spectrum(&values.iter().map(|z| -z).collect::<Vec<_>>(), &values, 1e-9);
        assert_same_spectrum(&values.iter().map(|z| z.conj()).collect::<Vec<_>>(), &values, 1e-9);
    }

    #[test]
    fn no_sector_exceeds_its_bound(flow in steady_flow()) {
        for sector in Problem::new(&flow, 6).unwrap().sectors() {
            let values = sector.basis().unwrap().matrix().unwrap().eigenvalues().unwrap();
            let unstable = values.iter().filter(|value| value.re > 1e-3).count();
            prop_assert!(unstable <= sector.unstable_bound().unwrap());
        }
    }

    #[test]
    fn a_spectrum_ignores_translations_and_quarter_turns_and_scales_with_the_flow(
        flow in steady_flow(),
        offset in [0.0..TAU, 0.0..TAU],
        amplitude in 0.5..2.0,
    ) {
        let moved = self::flow([TAU; 2], |x, y| amplitude * flow.psi().at(y + offset[0], offset[1] - x));
        let spectrum = |flow: &Flow| Problem::new(flow, 5).unwrap().all_eigenvalues().unwrap();
        let scaled: Vec<_> = spectrum(&flow).iter().map(|value| value * amplitude).collect();
        assert_same_spectrum(&spectrum(&moved), &scaled, 1e-9);
    }
}

#[test]
fn glides_rectangles_shears_and_filters_split_correctly() {
    let flows = [
        flow([TAU; 2], |x, y| x.cos() * (y + 0.3).cos() + 0.3 * (2.0 * x).sin() * (y + 0.3).sin()),
        flow([TAU; 2], |x, y| (2.0 * x + y).cos() + (x - 2.0 * y).cos() + x.cos() + y.cos()),
        flow([4.0 * PI, TAU], |x, y| (0.5 * x + 1.0).sin() * y.cos()),
        flow([6.0 * PI, TAU], |_, y| y.cos() + 0.4 * (2.0 * y + 1.0).sin()),
        flow([TAU; 2], |x, y| (x - 2.0 * y + 0.7).cos()),
        flow([TAU; 2], |x, y| (x - y + 0.7).cos()),
    ];
    for flow in flows {
        let problem = Problem::allowing_unsteady(&flow, 5).unwrap();
        assert_sectors_give_the_whole_spectrum(&problem);
        assert_sectors_give_the_whole_spectrum(
            &problem.with_viscosity(0.1).unwrap().with_filter(Filter::HouLi),
        );
    }
}

#[test]
fn symmetries_are_found_about_any_centre_and_through_noise() {
    let cells = |x: f64, y: f64| (x - 0.123).cos() * (y + 2.5).cos();
    let dimensions = |flow: &Flow| {
        let sectors = Problem::new(flow, 20).unwrap().sectors();
        let mut sizes: Vec<_> =
            sectors.iter().map(|s| s.basis().unwrap().representatives().len()).collect();
        sizes.sort_unstable();
        sizes
    };
    // Each coset has four sectors of an eighth of it, and a pair of copies that each take a quarter.
    let centred = dimensions(&flow([TAU; 2], |x, y| x.cos() * y.cos()));
    assert!(centred.iter().all(|&size| size < 41 * 41 / 7));
    assert_eq!(dimensions(&flow([TAU; 2], cells)), centred);

    let noisy = flow([TAU; 2], |x, y| cells(x, y) + 1e-7 * (x + y).sin());
    assert_ne!(dimensions(&noisy), centred);
    assert_eq!(dimensions(&noisy.with_precision(1e-6)), centred);
}

#[test]
fn sector_bases_are_orthonormal_and_the_matrix_is_the_matrix_free_operator() {
    let flow = flow([4.0 * PI, TAU], |x, y| (0.5 * x + 1.0).sin() * y.cos());
    let problem = Problem::new(&flow, 7).unwrap().with_viscosity(0.1).unwrap();
    let mut operator = problem.operator().unwrap();
    for sector in problem.sectors() {
        let basis = sector.basis().unwrap();
        let space = Euclidean::new(basis.representatives().len());
        let (x, mut y) = (space.random(1), space.zero());
        basis.matrix().unwrap().apply(&x, &mut y).unwrap();

        let field = basis.field(&x).unwrap();
        let norm = Norm::L2.of(&field.re).hypot(Norm::L2.of(&field.im));
        assert!((norm - space.norm(&x)).abs() < 1e-12);
        let [re, im] = [&field.re, &field.im].map(|part| {
            let mut image = part.clone();
            operator.apply(part, &mut image).unwrap();
            basis.project(&image)
        });
        for ((re, im), y) in re.iter().zip(im).zip(y) {
            assert!((re + Complex64::I * im - y).norm() < 1e-12);
        }
    }
}
