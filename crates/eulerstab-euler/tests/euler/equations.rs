//! Equations other than Euler's, mean velocities, and truncations with two sizes.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;

use eulerstab_euler::{
    Diagnostics, Equation, Error, EvolutionOptions, Flow, GrowthOptions, Kernel, Problem,
    SpectrumOptions, Status,
};
use eulerstab_laws::{Laws, seeded, strategies};
use eulerstab_manifold::{Sphere, check_gradient};
use eulerstab_operator::{Adjoint, LinearOperator};
use eulerstab_semigroup::{Dynamics, Method, StepSize};
use eulerstab_space::{Complex64, InnerProductSpace, Vector};
use eulerstab_torus::slab::{Rows, Slab};
use eulerstab_torus::{Field, Filter, Norm};
use nalgebra::DMatrix;
use proptest::prelude::*;

use crate::sectors::{assert_same_spectrum, flow};
use crate::threads::job;
use crate::{cellular_flow, distance, image};

/// ψ = −q/(k₁² + stretch·k₂² + screening)^power, with β and a drag that may be negative.
#[derive(Clone, Copy, Debug)]
struct Family {
    power: f64,
    stretch: f64,
    screening: f64,
    beta: f64,
    drag: f64,
}

const EULER: Family = Family { power: 1.0, stretch: 1.0, screening: 0.0, beta: 0.0, drag: 0.0 };
const SURFACE: Family = Family { power: 0.5, ..EULER };

impl Equation for Family {
    fn inversion(&self, [k1, k2]: [f64; 2]) -> f64 {
        -(k1 * k1 + self.stretch * k2 * k2 + self.screening).powf(-self.power)
    }
    fn diagonal(&self, k @ [k1, k2]: [f64; 2], viscosity: f64) -> Complex64 {
        Complex64::new(
            -self.drag - viscosity * (k1 * k1 + k2 * k2),
            -self.beta * k1 * self.inversion(k),
        )
    }
    fn is_symmetric(&self, turn: [[i32; 2]; 2]) -> bool {
        (self.beta == 0.0 || turn[0][0] == 1) && (self.stretch == 1.0 || turn[0][1] == 0)
    }
    fn is_laplacian(&self) -> bool {
        (self.power, self.stretch) == (1.0, 1.0)
    }
    fn is_conservative(&self) -> bool {
        self.drag == 0.0
    }
}

fn often(plain: f64, other: std::ops::Range<f64>) -> impl Strategy<Value = f64> {
    prop_oneof![Just(plain), other]
}

fn equations() -> impl Strategy<Value = Family> {
    let inversion = prop_oneof![Just((1.0, 1.0)), (0.25..1.5, often(1.0, 0.5..2.0))];
    (inversion, often(0.0, 0.1..2.0), often(0.0, -2.0..2.0), often(0.0, -0.1..0.3)).prop_map(
        |((power, stretch), screening, beta, drag)| Family {
            power,
            stretch,
            screening,
            beta,
            drag,
        },
    )
}

/// Flows on several shells, with no symmetry or with many, and flows on one.
fn flows() -> impl Strategy<Value = Flow> {
    let generic = strategies::torus().prop_flat_map(|torus| strategies::field(torus, 2));
    let symmetric = (0.0..TAU, -1.0..1.0).prop_map(|(shift, weight)| {
        flow([TAU; 2], |x, y| {
            (x + shift).cos() * y.cos() + weight * (2.0 * (x + shift)).cos() * (2.0 * y).cos()
        })
    });
    let generic = generic.prop_map(|mut psi| {
        psi.scale(1.0 / Flow::from_stream_function(psi.clone()).unwrap().rms_vorticity());
        Flow::from_stream_function(psi).unwrap()
    });
    prop_oneof![generic, symmetric, strategies::steady_flow()]
}

fn problems(most: usize) -> impl Strategy<Value = Problem> {
    let truncation = prop_oneof![(2..most).prop_map(|k| [k, k]), [2..most, 2..most]];
    let mean = [often(0.0, -1.0..1.0), often(0.0, -1.0..1.0)];
    let filter = prop_oneof![3 => Just(Filter::None), 1 => Just(Filter::HouLi)];
    (flows(), equations(), mean, truncation, often(0.0, 0.01..0.1), filter).prop_map(
        |(flow, equation, mean, truncation, viscosity, filter)| {
            let flow = flow.with_equation(equation).unwrap().with_mean_velocity(mean).unwrap();
            let problem = Problem::allowing_unsteady(&flow, 2).unwrap().with_filter(filter);
            problem.with_truncation(truncation).unwrap().with_viscosity(viscosity).unwrap()
        },
    )
}

/// −u(a)·∇b + Db for two scalars, from products on a fine grid, and then filtered.
fn on_grid(problem: &Problem, a: &Field, b: &Field, has_diagonal: bool) -> Field {
    let (torus, equation, [u, v]) =
        (problem.torus(), problem.flow().equation(), problem.flow().mean_velocity());
    let wavevector = |j: [i32; 2]| torus.wavevector(j.map(f64::from));
    let mut psi = a.clone();
    psi.update_modes(|j, q| if j == [0, 0] { q } else { q * equation.inversion(wavevector(j)) });
    let grid = [4 * problem.modes() + 2; 2];
    let [[psi_x, psi_y], [b_x, b_y]] = [&psi, b].map(|f| f.gradient().map(|d| d.to_grid(grid)));
    let mut product = psi_y * &b_x - psi_x * &b_y;
    if has_diagonal {
        product = product - u * b_x - v * b_y;
    }
    let mut rate =
        Field::from_samples(torus, product.view(), 0.0).unwrap().truncated(problem.truncation());
    rate.update_modes(|j, advection| {
        let is_added = has_diagonal && j != [0, 0];
        let entry = if is_added {
            equation.diagonal(wavevector(j), problem.viscosity())
        } else {
            0.0.into()
        };
        (advection + entry * b.coefficient(j))
            * problem.filter().factor_in(j.map(f64::from), problem.truncation())
    });
    rate
}

fn linear_by_definition(problem: &Problem, w: &Field) -> Field {
    let base = problem.flow().vorticity();
    let mut rate = on_grid(problem, base, w, true);
    rate.add_scaled(1.0, &on_grid(problem, w, base, false));
    rate
}

/// The operator in the orthonormal coordinates of a norm.
fn dense(problem: &Problem, weight: impl Fn([f64; 2]) -> f64) -> DMatrix<Complex64> {
    let (matrix, basis) = problem.matrix().unwrap();
    let scale = |i: usize| {
        weight(problem.torus().wavevector(basis.representatives()[i].map(f64::from))).sqrt()
    };
    let mut dense = DMatrix::zeros(matrix.dimension(), matrix.dimension());
    matrix.entries().for_each(|(i, j, value)| dense[(i, j)] = value * scale(i) / scale(j));
    dense
}

/// By Taylor's series, with scaling and squaring.
fn exponential(matrix: DMatrix<Complex64>) -> DMatrix<Complex64> {
    let (small, one) = (matrix.unscale(64.0), DMatrix::identity(matrix.nrows(), matrix.nrows()));
    let series = (1..16).rev().fold(one.clone(), |sum, n| &one + (&small * sum).unscale(n.into()));
    (0..6).fold(series, |power, _| &power * &power)
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_random_equation_obeys_the_laws(equation in equations()) {
        Laws::default().cases(1).equation(equation)?;
    }

    #[test]
    fn matrix_stencil_and_transforms_match_the_definition_and_have_adjoints(problem in problems(40)) {
        let (space, laws) = (problem.space(Norm::L2)?, Laws::default().cases(1));
        let x = space.random(1);
        let expected = linear_by_definition(&problem, &x);
        let rounding = 1e-12 * (space.norm(&expected) + space.norm(&x));
        for kernel in [Kernel::Stencil, Kernel::Fft] {
            let mut operator = problem.operator_with_kernel(kernel)?;
            prop_assert!(distance(&image(&mut operator, &x), &expected) < rounding, "{kernel:?}");
            laws.adjoint(&problem.space(Norm::Energy)?, operator)?;
        }
        let (mut matrix, basis) = problem.matrix()?;
        let mut product = basis.project(&x);
        matrix.apply(&basis.project(&x), &mut product)?;
        prop_assert!(distance(&basis.field(&product)?.re, &expected) < rounding);
    }

    #[test]
    fn the_nonlinear_term_matches_the_definition(problem in problems(24)) {
        // A filter leaves the product aliased.
        let problem = problem.with_filter(Filter::None);
        let x = problem.space(Norm::L2)?.random(1);
        let (mut expected, mut rate) = (linear_by_definition(&problem, &x), x.clone());
        expected.add_scaled(1.0, &on_grid(&problem, &x, &x, false));
        problem.nonlinear()?.rate(&x, &mut rate)?;
        prop_assert!(distance(&rate, &expected) < 1e-12 * Norm::L2.of(&expected));
    }

    #[test]
    fn the_nonlinear_gain_has_its_gradient(problem in problems(7)) {
        let space = problem.space(Norm::Energy)?;
        let mut gain = problem.nonlinear_gain(problem.bounds().stable_step().min(1.0) / 2.0, 0.3, 3)?;
        let (point, direction) = (space.random(0), space.random(1));
        prop_assert!(check_gradient(&Sphere::unit(space), &mut gain, point, direction)?.passed());
    }

    /// Krylov's method uses neither the bounds nor the fused passes, and RK4 splits the diagonal.
    #[test]
    fn the_integrators_agree_and_have_adjoints(problem in problems(30)) {
        let (space, bounds) = (problem.space(Norm::L2)?, problem.bounds());
        let (x, step) = (space.random(1), bounds.stable_step().min(1.0));
        for (time, method, tolerance) in [
            (20.0 * step, Method::Chebyshev, 1e-10),
            (step, Method::IntegratingFactor { step: step / 64.0 }, 1e-6),
        ] {
            let expected = image(&mut problem.propagator(time, Method::Krylov { tolerance: 1e-13 })?, &x);
            let mut propagator = problem.propagator(time, method)?;
            let error = distance(&image(&mut propagator, &x), &expected);
            prop_assert!(error < tolerance * (space.norm(&expected) + space.norm(&x)), "{method:?}: {error:e}");
            Laws::default().cases(1).adjoint(&space, propagator)?;
        }
    }

    #[test]
    fn the_sectors_give_the_whole_spectrum_and_keep_their_bounds(problem in problems(6)) {
        let whole = problem.matrix()?.0.eigenvalues()?;
        // Drag moves the defective eigenvalue at zero, which rounding spreads.
        assert_same_spectrum(&problem.all_eigenvalues()?, &whole, 1e-5);
        for sector in problem.sectors() {
            let values = sector.basis()?.matrix()?.eigenvalues()?;
            let unstable = values.iter().filter(|value| value.re > 1e-3).count();
            prop_assert!(sector.unstable_bound().is_none_or(|bound| unstable <= bound));
        }
    }

    #[test]
    fn the_searches_match_dense_algebra(problem in problems(5)) {
        let equation = problem.flow().equation();
        let matrix = dense(&problem, |k| equation.inversion(k).abs());
        let growth = problem.growth(Norm::Energy, 0.7, GrowthOptions::default())?;
        let gain = exponential(&matrix * Complex64::from(0.7)).singular_values().max().powi(2);
        prop_assert!(growth.converged && (growth.gain / gain - 1.0).abs() < 1e-7, "{} {gain}", growth.gain);

        let z = Complex64::new(0.9, 0.4);
        let shifted = DMatrix::from_diagonal_element(matrix.nrows(), matrix.nrows(), z) - &matrix;
        let norm = problem.resolvent(Norm::Energy, z)?.norm;
        prop_assert!((norm * shifted.singular_values().min() - 1.0).abs() < 1e-7);

        let options = SpectrumOptions::default().count(200);
        let found = problem.spectrum(options)?.eigenvalues.into_iter().map(|e| e.value);
        let clear = |values: Vec<Complex64>| values.into_iter().filter(|z| z.re > 0.11).collect::<Vec<_>>();
        assert_same_spectrum(&clear(found.collect()), &clear(problem.matrix()?.0.eigenvalues()?), 1e-8);
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn slabs_agree_with_whole_fields(problem in problems(40), size in 2..5_usize) {
        let mut x = problem.space(Norm::L2)?.random(1);
        x.scale(1e-3);
        let step = problem.bounds().stable_step().min(1.0) / 2.0;
        for linear in [false, true] {
            let options = EvolutionOptions::default().linear(linear).step(StepSize::Fixed(step));
            let mut whole = problem.evolution(&x, options)?;
            whole.advance_to(2.0 * step)?;
            let whole = whole.vector();
            job(size, 1, |ranks| {
                let start = Slab::from_field_in(&x, x.truncation(), ranks);
                let mut evolution = problem.evolution(&start, options).unwrap();
                evolution.advance_to(2.0 * step).unwrap();
                let end = evolution.vector().gathered_in(x.truncation());
                assert!(end.is_none_or(|end| distance(&end, whole) < 1e-12 * Norm::L2.of(whole)));
            });
        }
    }
}

/// A flow with many modes has sectors too dense to assemble, whose resolvent takes the convolution
/// and its adjoint. The kernels, which share no code with it, check both.
#[test]
fn the_convolution_and_its_adjoint_match_the_kernels() {
    let bump = flow([7.0, 5.0], |x, y| {
        (0.6 * (TAU * x / 7.0).sin()
            + 0.5 * (TAU * (y / 5.0 + x / 7.0)).cos()
            + 0.4 * (TAU * y / 5.0 + 1.0).cos())
        .exp()
    });
    let flow = bump.with_equation(Family { beta: 0.7, drag: 0.1, ..SURFACE }).unwrap();
    let problem =
        Problem::allowing_unsteady(&flow.with_mean_velocity([0.2, -0.1]).unwrap(), 16).unwrap();
    let problem = problem.with_truncation([20, 14]).unwrap().with_viscosity(0.01).unwrap();
    let z = 3.0;
    let found = problem.resolvent(Norm::L2, z.into()).unwrap();
    let (space, mut operator) = (problem.space(Norm::L2).unwrap(), problem.operator().unwrap());
    for (f, r) in [(&found.forcing.re, &found.response.re), (&found.forcing.im, &found.response.im)]
    {
        // (z − L) r = f, and for the largest singular value σ also σ² (z − L)† f = r.
        let mut back = image(&mut (&mut operator).shifted(z).scaled(-1.0), r);
        assert!(distance(&back, f) < 1e-8);
        back = image(
            &mut (&mut operator).shifted(z).scaled(-found.norm.powi(2)).adjoint_in(&space),
            f,
        );
        assert!(distance(&back, r) < 1e-5 * found.norm);
    }
}

/// The values are those of an independent dense matrix.
#[test]
fn surface_quasi_geostrophy_has_its_reference_eigenvalues() {
    let shear = flow([4.0 * PI, TAU], |_, y| y.cos());
    for (flow, viscosity, leading) in [
        (shear, 0.01, [Complex64::from(0.100_331_080_2); 2]),
        (
            cellular_flow(),
            0.002,
            [1.0, -1.0].map(|sign| Complex64::new(0.022_668_178_7, sign * 0.240_267_494)),
        ),
    ] {
        let problem = Problem::new(&flow.with_equation(SURFACE).unwrap(), 16).unwrap();
        let problem = problem.with_viscosity(viscosity).unwrap();
        let found = problem.spectrum(SpectrumOptions::default()).unwrap();
        assert!(found.converged);
        assert_same_spectrum(&[0, 1].map(|i| found.eigenvalues[i].value), &leading, 1e-10);
    }
}

#[test]
fn a_fluid_at_rest_is_unstable_where_the_diagonal_amplifies() {
    let rest = flow([TAU; 2], |_, _| 0.0).with_equation(Family { drag: -0.3, ..SURFACE }).unwrap();
    let problem = Problem::new(&rest, 6).unwrap().with_viscosity(0.2).unwrap();
    let found = problem.spectrum(SpectrumOptions::default()).unwrap();
    assert!(found.converged && found.eigenvalues.len() == 4);
    assert!(
        found
            .eigenvalues
            .iter()
            .all(|e| (e.value - 0.1).norm() < 1e-12 && e.status == Status::Resolved)
    );
}

#[test]
fn a_conservative_equation_keeps_its_energy_and_enstrophy() {
    for equation in [SURFACE, Family { screening: 1.0, ..EULER }] {
        let flow = cellular_flow().with_equation(equation).unwrap();
        let problem = Problem::new(&flow, 8).unwrap().with_truncation([14, 9]).unwrap();
        let start = crate::field(|x, y| 0.4 * x.sin() + 0.3 * (x + 2.0 * y).cos());
        let mut evolution = problem.evolution(&start, EvolutionOptions::default()).unwrap();
        let mut diagnostics = Diagnostics::new(&problem, 0.0, evolution.vector()).unwrap();
        let before = diagnostics.measure(&mut evolution).unwrap();
        evolution.advance_to(2.0).unwrap();
        let after = diagnostics.measure(&mut evolution).unwrap();
        assert!(after.autocorrelation < 0.999);
        assert!((after.energy / before.energy - 1.0).abs() < 1e-8);
        assert!((after.enstrophy / before.enstrophy - 1.0).abs() < 1e-8);
    }
}

#[test]
fn steadiness_and_proofs_follow_the_equation_and_the_mean_velocity() {
    // The Rossby wave cos(x + 2y) travels at −β/(|p|² + 1).
    let wave = flow([TAU; 2], |x, y| (x + 2.0 * y).cos());
    let wave = wave.with_equation(Family { beta: 3.0, screening: 1.0, ..EULER }).unwrap();
    assert!(matches!(Problem::new(&wave, 8), Err(Error::NotSteady { .. })));
    assert!(wave.with_mean_velocity([0.5, 0.0]).unwrap().steadiness() < 1e-14);

    let shear = flow([TAU; 2], |_, y| y.cos());
    assert!(shear.inspect().proof.is_some());
    assert!(shear.with_equation(SURFACE).unwrap().inspect().proof.is_none());
    assert!(shear.with_mean_velocity([0.0, 0.1]).unwrap().steadiness() > 0.09);
    // u = sin y + ½ vanishes at y = 7π/6 and 11π/6.
    let lines = shear.with_mean_velocity([0.5, 0.0]).unwrap().inspect().stagnation;
    let heights: Vec<_> = lines.iter().map(|line| (6e6 * line.position[1] / PI).round()).collect();
    assert_eq!(heights, [7e6, 11e6]);
    assert!(shear.with_mean_velocity([f64::NAN, 0.0]).unwrap_err().is_bad_input());
}

#[test]
fn two_sizes_are_checked_and_halved_each_on_its_own() {
    let problem = Problem::new(&flow([TAU; 2], |_, y| (3.0 * y).cos()), 3).unwrap();
    assert!(problem.with_truncation([1, 3]).is_ok() && problem.with_truncation([0, 3]).is_err());
    let error = problem.with_truncation([30, 2]).unwrap_err();
    assert!(matches!(error, Error::TooFewModesAlong { axis: 'y', needed: 3, .. }));

    // A large K₁ does not make up for a small K₂.
    let shear = Problem::new(&flow([4.0 * PI, TAU], |_, y| y.cos()), 2).unwrap();
    let leading = |sizes: [usize; 2]| {
        let spectrum = shear.with_truncation(sizes).unwrap().spectrum(SpectrumOptions::default());
        spectrum.unwrap().eigenvalues.remove(0)
    };
    assert_ne!(leading([200, 2]).status, Status::Resolved);
    let fine = leading([4, 200]);
    assert!(fine.status == Status::Resolved && (fine.value - 0.261_249_239_58).norm() < 1e-10);
    assert_eq!(fine.eigenfunction().unwrap().re.truncation().0, [4, 200]);
}

#[test]
fn a_ladder_with_two_sizes_agrees_with_a_square_one_and_with_the_propagator() {
    let problem = Problem::new(&cellular_flow(), 2).unwrap().with_viscosity(0.002).unwrap();
    let [long, tall, square] = [[300, 40], [40, 300], [200, 200]].map(|sizes| {
        let found =
            problem.with_truncation(sizes).unwrap().spectrum(SpectrumOptions::default()).unwrap();
        assert!(found.converged && found.eigenvalues[0].history.len() > 2);
        found.eigenvalues[0].clone()
    });
    // A quarter turn carries one onto the other, and the drift covers the error of the poorer size.
    assert!((long.value - tall.value).norm() < 1e-10);
    assert!(square.drift < 1e-2 * long.drift && (long.value - square.value).norm() < long.drift);

    let shear = flow([4.0 * PI, TAU], |_, y| y.cos()).with_mean_velocity([0.3, 0.0]).unwrap();
    let problem = Problem::new(&shear, 2).unwrap().with_truncation([9, 12]).unwrap();
    let expected = problem.spectrum(SpectrumOptions::default()).unwrap().eigenvalues;
    job(2, 1, |ranks| {
        let found = problem
            .on(ranks)
            .spectrum_with(SpectrumOptions::default(), |_| ControlFlow::Continue(()));
        let found = found.unwrap().eigenvalues;
        assert_eq!((found.len(), expected.len()), (2, 2));
        for (found, expected) in found.iter().zip(&expected) {
            assert!(
                (found.value - expected.value).norm() < 1e-8
                    && (found.value.im.abs() - 0.15).abs() < 1e-8
            );
            assert!((found.drift - expected.drift).abs() < 1e-8 && found.status == expected.status);
        }
    });
}

#[test]
fn the_laws_expose_false_claims() {
    #[derive(Clone, Debug)]
    struct Boastful(Family, usize);

    impl Equation for Boastful {
        fn inversion(&self, k: [f64; 2]) -> f64 {
            self.0.inversion(k)
        }
        fn diagonal(&self, k: [f64; 2], viscosity: f64) -> Complex64 {
            self.0.diagonal(k, viscosity) + if self.1 == 3 { Complex64::I } else { 0.0.into() }
        }
        fn is_symmetric(&self, _: [[i32; 2]; 2]) -> bool {
            self.1 == 0
        }
        fn is_laplacian(&self) -> bool {
            self.1 == 1
        }
        fn is_conservative(&self) -> bool {
            self.1 == 2
        }
    }
    let equation = Family { beta: 1.0, drag: 0.1, ..SURFACE };
    for (claim, law) in ["g(Mk)", "−1/g(k)", "Re d(k)", "g(−k)"].into_iter().enumerate() {
        assert!(
            Laws::default().equation(Boastful(equation, claim)).unwrap_err().law.starts_with(law)
        );
    }
    Laws::default().equation(eulerstab_euler::Euler).unwrap();
}
