use std::f64::consts::TAU;
use std::ops::ControlFlow;

use eulerstab_euler::{Eigenvalue, Flow, Problem, Spectrum, SpectrumOptions};
use eulerstab_space::{Complex64, InnerProductSpace};
use eulerstab_streamline::StreamlineSearch;
use eulerstab_torus::{Field, Norm, Sobolev, Torus, Truncation, random_coefficient};

use crate::{cats_eyes, flow, square};

fn search(flow: &Flow, bloch: [f64; 2], tolerance: f64) -> Spectrum {
    let found = StreamlineSearch::default().bloch(bloch).tolerance(tolerance).run(flow).unwrap();
    assert!(found.converged && !found.eigenvalues.is_empty());
    assert!(found.eigenvalues.iter().all(|one| one.error.unwrap() <= tolerance * one.value.norm()));
    found
}

fn nearest(spectrum: &Spectrum, value: Complex64) -> &Eigenvalue {
    let distance = |one: &&Eigenvalue| (one.value - value).norm();
    spectrum.eigenvalues.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap()
}

/// Asserts that `found` is `scale` times `expected`, within their errors.
#[track_caller]
fn assert_same(found: &Spectrum, expected: &Spectrum, scale: f64) {
    assert_eq!(found.count.unwrap().unstable, expected.count.unwrap().unstable);
    let mut left: Vec<_> = expected.eigenvalues.iter().collect();
    for one in &found.eigenvalues {
        let is_same = |other: &&Eigenvalue| {
            (one.value - scale * other.value).norm()
                <= one.error.unwrap() + scale * other.error.unwrap()
        };
        left.swap_remove(
            left.iter().position(is_same).unwrap_or_else(|| panic!("{one:?} in {left:?}")),
        );
    }
    assert!(left.is_empty());
}

/// |⟨a, b⟩| for two eigenfunctions, each of norm 1.
fn overlap(a: &Eigenvalue, b: &Eigenvalue) -> f64 {
    let [[a, b], [c, d]] = [a, b]
        .map(|one| one.eigenfunction().unwrap())
        .map(|w| [w.re, w.im].map(|part| part.resampled(24)));
    let l2 = Sobolev::containing(&a, Norm::L2).unwrap();
    let sizes = (l2.inner(&a, &a) + l2.inner(&b, &b)) * (l2.inner(&c, &c) + l2.inner(&d, &d));
    (l2.inner(&a, &c) + l2.inner(&b, &d)).hypot(l2.inner(&a, &d) - l2.inner(&b, &c)) / sizes.sqrt()
}

fn random_shell(modes: &[[i32; 2]], seed: u64) -> Flow {
    let terms = modes.iter().map(|&j| (j, random_coefficient(seed, j)));
    Flow::from_stream_function(Field::from_modes(Torus::default(), terms)).unwrap()
}

#[test]
fn the_errors_of_random_flows_bear_out_in_much_finer_runs() {
    for (modes, seed, bloch) in [
        (&[[1, 1], [1, -1]][..], 2, [0.0, 0.0]),
        (&[[1, 1], [1, -1]], 4, [0.4, 0.2]),
        (&[[1, 2], [2, -1]], 1, [0.0, 0.0]),
    ] {
        let flow = random_shell(modes, seed);
        assert_same(&search(&flow, bloch, 1e-3), &search(&flow, bloch, 1e-6), 1.0);
    }
}

#[test]
fn a_translated_rotated_or_rescaled_flow_has_the_same_eigenvalues() {
    let psi = |x: f64, y: f64| (x + 2.0 * y).cos() + 0.6 * (x - 2.0 * y + 0.3).cos();
    let expected = search(&square(psi), [0.0; 2], 1e-4);
    assert_same(&search(&square(|x, y| psi(0.77 - y, x + 2.1)), [0.0; 2], 1e-4), &expected, 1.0);
    // A box of 1000 km, with speeds of centimetres a second.
    let (length, speed) = (1e6 / TAU, 0.05);
    let ocean =
        flow(Torus::new(1e6, 1e6).unwrap(), |x, y| speed * length * psi(x / length, y / length));
    assert_same(&search(&ocean, [0.0; 2], 1e-4), &expected, speed / length);
}

#[test]
fn saddles_of_nearly_one_level_give_nearly_the_eigenvalues_of_cells() {
    let cells = search(&cats_eyes(1.0, 2.0), [0.0; 2], 1e-4);
    // These are Taylor-Green's, turned by 45°. Its eigenvalue is from an independent NumPy program.
    let known = 4.0 * Complex64::new(0.1427057, 0.5874004);
    assert!((nearest(&cells, known).value - known).norm() <= nearest(&cells, known).error.unwrap());
    assert_same(&search(&cats_eyes(1.0 - 5e-10, 2.0), [0.0; 2], 1e-4), &cells, 1.0);
    let apart = search(&cats_eyes(1.0 - 5e-4, 2.0), [0.0; 2], 1e-4);
    assert_eq!(apart.eigenvalues.len(), cells.eigenvalues.len());
    assert!(
        apart
            .eigenvalues
            .iter()
            .all(|one| (nearest(&cells, one.value).value - one.value).norm() < 2e-3)
    );
}

#[test]
fn the_galerkin_matrix_closes_in_on_the_eigenvalues_and_their_modes() {
    // The shift gives the winding streamlines harmonics that are not whole.
    let (flow, bloch) = (cats_eyes(0.4, 1.0), [0.37, 0.2]);
    let limit = search(&flow, bloch, 1e-6);
    let [coarse, fine] = [24, 192].map(|modes| {
        Problem::new(&flow, modes)
            .unwrap()
            .spectrum(SpectrumOptions::default().bloch(bloch))
            .unwrap()
    });
    for one in &limit.eigenvalues {
        let [far, near] = [&coarse, &fine]
            .map(|galerkin| (nearest(galerkin, one.value).value - one.value).norm());
        assert!(
            near < far / 4.0 && near <= nearest(&fine, one.value).error.unwrap(),
            "{far} {near}"
        );
        assert!(overlap(one, nearest(&fine, one.value)) > 0.999);
    }
}

#[test]
fn a_weak_mode_of_nearly_a_shear_has_the_growth_rate_of_the_shear() {
    let bloch = [0.985, 0.0];
    let shear =
        Problem::new(&square(|_, y| y.cos()), 2).unwrap().with_truncation([2, 4096]).unwrap();
    let expected = shear.spectrum(SpectrumOptions::default().bloch(bloch)).unwrap();
    let weak =
        expected.eigenvalues.iter().find(|one| one.value.re < 0.04 && one.value.re > 0.02).unwrap();
    let found = StreamlineSearch::default().bloch(bloch).run(&cats_eyes(1e-5, 1.0)).unwrap();
    let own = nearest(&found, weak.value);
    assert!((own.value - weak.value).norm() < 1e-5, "{own:?} {weak:?}");
}

#[test]
fn a_faint_fine_ripple_has_its_short_and_fast_modes_counted() {
    let flow = square(|x, y| y.cos() + 0.003 * (9.0 * y).cos() + 3e-5 * x.cos());
    let count = StreamlineSearch::default().tolerance(0.1).count(1).run(&flow).unwrap().count;
    // NumPy's dense spectra of the shear have 40 growth rates over 0.04, up to the wavenumber 5
    // and the frequency 4.8, and no other over 0.015.
    assert!(count.is_some_and(|count| count.unstable == 40 && count.above < 0.04), "{count:?}");
}

#[test]
fn a_multiple_eigenvalue_within_one_sector_has_independent_modes() {
    // No sector uses the threefold symmetry of hexagons, which doubles eigenvalues in this box.
    let torus = Torus::new(2.0 * TAU, 2.0 * TAU / 3_f64.sqrt()).unwrap();
    let terms = [[4, 0], [2, 2], [2, -2]]
        .map(|j| (j, Complex64::from_polar(0.5, 0.3 * f64::from(j[1] / 2).abs())));
    let found = search(
        &Flow::from_stream_function(Field::from_modes(torus, terms)).unwrap(),
        [0.0; 2],
        1e-3,
    );
    let mut doubles = 0;
    for (index, one) in found.eigenvalues.iter().enumerate() {
        let is_same = |other: &&Eigenvalue| (one.value - other.value).norm() <= one.error.unwrap();
        for other in found.eigenvalues[..index].iter().filter(is_same) {
            assert!(overlap(one, other) < 0.9);
            doubles += 1;
        }
    }
    assert!(doubles > 0);
}

#[test]
fn a_flow_that_arnold_proves_stable_counts_none() {
    // A shift that is nearly whole keeps the theorem from skipping the sector, so the contour runs.
    for bloch in [[0.0, 0.0], [0.002, 0.0]] {
        let found = StreamlineSearch::default().bloch(bloch).run(&cats_eyes(0.5, 1.0)).unwrap();
        assert!(found.converged && found.eigenvalues.is_empty());
        assert_eq!(found.count.unwrap().unstable, 0);
    }
}

#[test]
fn the_threads_change_nothing_and_a_stopped_search_has_no_count() {
    let (flow, search) = (cats_eyes(0.3, 2.0), StreamlineSearch::default().tolerance(1e-3));
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        Vec::from_iter(
            pool.install(|| search.run(&flow))
                .unwrap()
                .eigenvalues
                .into_iter()
                .map(|one| one.history),
        )
    });
    assert_eq!(one, three);
    for calls in 0..3 {
        let mut left = 0..calls;
        let stopped = search.run_with(&flow, None, |_| {
            left.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()))
        });
        assert!(stopped.is_ok_and(|found| !found.converged && found.count.is_none()));
    }
}

#[test]
fn bad_options_are_refused() {
    let search = StreamlineSearch::default();
    for (bad, word) in [
        (search.tolerance(0.0), "tolerance"),
        (search.tolerance(f64::NAN), "tolerance"),
        (search.count(0), "count"),
        (search.bloch([f64::NAN, 0.0]), "bloch"),
        (search.bloch([1e-5, 0.0]), "bloch"),
        (search.truncation(Truncation::from(2)), "modes"),
        (search.truncation(Truncation::from(10_000_000)), "memory"),
    ] {
        let message = bad.run(&cats_eyes(0.3, 2.0)).unwrap_err().to_string();
        assert!(message.contains(word), "{message}");
    }
}
