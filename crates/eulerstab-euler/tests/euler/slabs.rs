//! Slabs on one to four ranks against whole fields.

use std::ops::ControlFlow;

use eulerstab_euler::{
    Coverage, Diagnostics, Error, EvolutionOptions, Flow, Kernel, Problem, SpectrumOptions,
};
use eulerstab_operator::{Adjoint, LinearOperator};
use eulerstab_semigroup::Method;
use eulerstab_space::{InnerProductSpace, Vector};
use eulerstab_torus::slab::{Ranks, Rows, Slab};
use eulerstab_torus::{Field, Norm, Shells, Sobolev, Torus};
use ndarray::s;

use crate::threads::job;
use crate::{cellular_flow, generic_problem, image, variants};

/// At K = 2 there are more ranks than rows, at 16 a rank has one row, and none divides evenly.
const TRUNCATIONS: [usize; 3] = [2, 16, 37];

#[track_caller]
fn assert_equal(slab: &Slab, whole: &Field) {
    let mut difference = Slab::from_field(whole, whole.modes(), slab.ranks());
    difference.add_scaled(-1.0, slab);
    let error = Norm::L2.of(&difference) / Norm::L2.of(whole);
    assert!(error < 1e-12, "{error:e} for {slab:?} on {:?}", slab.ranks());
}

fn on_each_size(work: impl Fn(&Ranks) + Sync) {
    (1..=4).for_each(|size| job(size, 1, &work));
}

#[test]
fn spaces_and_grids_agree() {
    for modes in TRUNCATIONS {
        let whole = Sobolev::new(Torus::new(9.0, 5.0).unwrap(), modes, -1.5).unwrap();
        let (x, y, grid) = (whole.random(1), whole.random(2), [2 * modes + 2, 2 * modes + 7]);
        on_each_size(|ranks| {
            let space = Sobolev::on(ranks, x.torus(), modes, -1.5).unwrap();
            let slab = space.random(1);
            assert!((space.inner(&slab, &space.random(2)) - whole.inner(&x, &y)).abs() < 1e-12);
            assert_eq!(slab.gathered(modes + 9), ranks.is_first().then(|| x.resampled(modes + 9)));
            for other in [modes / 2, 3 * modes] {
                assert_equal(&slab.resampled(other), &x.resampled(other));
            }
            let shells = x.shell_spectrum(Norm::Energy, Shells::Circles);
            let shared = slab.shell_spectrum(Norm::Energy, Shells::Circles);
            assert!(shells.iter().zip(shared).all(|(a, b)| (a - b).abs() <= 1e-12 * a));

            let values = slab.to_grid(grid);
            assert_eq!(values, x.to_grid(grid).slice(s![ranks.share(grid[1]), ..]));
            let back = Slab::from_samples(x.torus(), grid, values.view(), 0.0, ranks).unwrap();
            assert_equal(&back.resampled(modes), &x);
        });
    }
}

#[test]
fn both_kernels_and_their_adjoints_agree() {
    // The halo of the last flow reaches across several ranks.
    let wide = Flow::from_stream_function(Sobolev::l2(Torus::default(), 11).random(3)).unwrap();
    let problems = TRUNCATIONS.into_iter().flat_map(|modes| variants(&generic_problem(modes)));
    for problem in problems.chain(Problem::allowing_unsteady(&wide, 27)) {
        let x = problem.space(Norm::L2).unwrap().random(1);
        for kernel in [Kernel::Stencil, Kernel::Fft] {
            let mut whole = problem.operator_with_kernel(kernel).unwrap();
            let (direct, mut adjoint) = (image(&mut whole, &x), x.clone());
            whole.apply_adjoint(&x, &mut adjoint).unwrap();
            on_each_size(|ranks| {
                let mut operator = problem.on(ranks).operator_with_kernel(kernel).unwrap();
                let [x, mut y] = [(); 2].map(|()| Slab::from_field(&x, x.modes(), ranks));
                operator.apply(&x, &mut y).unwrap();
                assert_equal(&y, &direct);
                operator.apply_adjoint(&x, &mut y).unwrap();
                assert_equal(&y, &adjoint);
            });
        }
    }
}

#[test]
fn evolutions_and_their_diagnostics_agree() {
    for problem in [2, 21].into_iter().flat_map(|modes| variants(&generic_problem(modes))) {
        let mut start = Sobolev::l2(problem.torus(), 2).random(5).resampled(problem.modes());
        start.scale(0.1);
        for options in [false, true].map(|linear| EvolutionOptions::default().linear(linear)) {
            let mut whole = problem.evolution(&start, options).unwrap();
            whole.advance_to(0.2).unwrap();
            let mut diagnostics = Diagnostics::new(&problem, 1.0, &start).unwrap();
            let expected = diagnostics.measure(&mut whole).unwrap();
            let whole = whole.vector();
            on_each_size(|ranks| {
                let start = Slab::from_field(&start, start.modes(), ranks);
                let mut evolution = problem.evolution(&start, options).unwrap();
                evolution.advance_to(0.2).unwrap();
                assert_equal(evolution.vector(), whole);
                let mut diagnostics = Diagnostics::new(&problem, 1.0, &start).unwrap();
                let found = diagnostics.measure(&mut evolution).unwrap();
                assert!((found.energy / expected.energy - 1.0).abs() < 1e-12);
                assert!((found.growth_rate - expected.growth_rate).abs() < 1e-12);
            });
        }
    }
}

/// These sizes have deep sweeps, several rounds of the transposition and threads within a rank.
#[test]
fn large_fields_agree_with_threads_in_each_rank() {
    let problem = Problem::new(&cellular_flow(), 250).unwrap();
    let mut x = problem.space(Norm::L2).unwrap().random(1);
    x.scale(1e-3);
    let propagated = image(&mut problem.propagator(0.05, Method::Automatic).unwrap(), &x);
    let mut rate = x.clone();
    problem.evolution(&x, EvolutionOptions::default()).unwrap().rate(&mut rate).unwrap();
    for (size, threads) in [(2, 3), (3, 1)] {
        job(size, threads, |ranks| {
            let [x, mut y] = [(); 2].map(|()| Slab::from_field(&x, 250, ranks));
            let mut propagator = problem.on(ranks).propagator(0.05, Method::Automatic).unwrap();
            propagator.apply(&x, &mut y).unwrap();
            assert_equal(&y, &propagated);
            problem.evolution(&x, EvolutionOptions::default()).unwrap().rate(&mut y).unwrap();
            assert_equal(&y, &rate);
        });
    }
}

#[test]
fn the_propagator_finds_the_eigenvalues_of_the_sectors() {
    // A real eigenvalue twice over, with and without viscosity.
    let psi = Field::from_fn(Torus::new(10.0, std::f64::consts::TAU).unwrap(), |_, y| y.cos());
    let shear = Problem::new(&Flow::from_stream_function(psi.unwrap()).unwrap(), 10).unwrap();
    for (problem, size) in [(shear.with_viscosity(0.02).unwrap(), 3), (shear, 2)] {
        let expected = problem.spectrum(SpectrumOptions::default()).unwrap().eigenvalues;
        job(size, 1, |ranks| {
            let go_on = |_: &_| ControlFlow::Continue(());
            let found = problem.on(ranks).spectrum_with(SpectrumOptions::default(), go_on).unwrap();
            assert!(
                found.converged
                    && matches!(found.coverage, Coverage::Propagator { exhausted: true, .. })
            );
            assert_eq!((found.eigenvalues.len(), expected.len()), (2, 2));
            for (found, expected) in found.eigenvalues.iter().zip(&expected) {
                assert!((found.value - expected.value).norm() < 1e-8 && found.residual < 1e-8);
                assert!((found.drift - expected.drift).abs() < 1e-8);
            }
        });
    }
}

#[test]
fn one_rank_stops_them_all_and_a_point_is_refused() {
    let problem = Problem::new(&cellular_flow(), 10).unwrap();
    job(3, 1, |ranks| {
        let verdict =
            if ranks.rank() == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let search = |options| problem.on(ranks).spectrum_with(options, |_| verdict);
        assert!(!search(SpectrumOptions::default()).unwrap().converged);
        let near = SpectrumOptions::default().near(1.0.into());
        assert!(matches!(search(near), Err(Error::NotDistributed("near"))));
    });
}
