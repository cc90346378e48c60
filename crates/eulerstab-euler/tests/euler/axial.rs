//! Three-dimensional perturbations, against closed forms and between their routes.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;

use eulerstab_euler::{
    Axial, EvolutionOptions, Flow, GrowthOptions, Problem, SpectrumOptions, State, Velocity,
};
use eulerstab_laws::Laws;
use eulerstab_laws::strategies::steady_flow;
use eulerstab_operator::LinearOperator;
use eulerstab_space::{Complex64, InnerProductSpace, Vector};
use eulerstab_torus::{Field, Norm, Sobolev, Torus};
use proptest::prelude::*;

use crate::sectors::{assert_same_spectrum, flow};
use crate::{cellular_flow, field, variants};

fn axial(flow: &Flow, [wavenumber, coriolis]: [f64; 2], modes: usize, viscosity: f64) -> Problem {
    let flow = flow.with_equation(Axial::new(wavenumber, coriolis).unwrap()).unwrap();
    Problem::allowing_unsteady(&flow, modes).unwrap().with_viscosity(viscosity).unwrap()
}

fn space(problem: &Problem, norm: Norm) -> <Velocity as State>::Space {
    let zero = Field::zeros_in(problem.torus(), problem.truncation());
    Velocity::from_vorticity(&zero).space_in(problem, norm).unwrap()
}

fn unstable(problem: &Problem, options: SpectrumOptions) -> Vec<Complex64> {
    let found = problem.spectrum(options).unwrap();
    assert!(found.converged);
    found.eigenvalues.iter().map(|eigenvalue| eigenvalue.value).collect()
}

fn gain(problem: &Problem, norm: Norm, options: GrowthOptions<Velocity>) -> (f64, Velocity) {
    let found =
        problem.axial_growth_with(norm, 1.5, options, |_| ControlFlow::Continue(())).unwrap();
    assert!(found.converged);
    (found.gain, found.optimal)
}

proptest! {
    #![proptest_config(eulerstab_laws::seeded(24))]

    #[test]
    fn the_sectors_give_the_whole_spectrum(
        flow in prop_oneof![steady_flow(), Just(cellular_flow())],
        modes in 2..5_usize,
        wavenumber in prop_oneof![Just(0.0), 0.1..3.0],
        coriolis in prop_oneof![Just(0.0), -2.0..2.0],
    ) {
        let problem = axial(&flow, [wavenumber, coriolis], modes, 0.05);
        let whole = problem.matrix().unwrap().0.eigenvalues().unwrap();
        assert_same_spectrum(&problem.all_eigenvalues().unwrap(), &whole, 1e-6);
    }

    #[test]
    fn a_fluid_at_rest_has_inertial_waves(
        (wavenumber, coriolis, viscosity) in (0.1..3.0_f64, -2.0..2.0_f64, 0.0..0.1_f64),
    ) {
        let rest = Flow::from_stream_function(Field::zeros(Torus::default(), 1)).unwrap();
        let waves = (0..25).flat_map(|index| {
            let square = f64::from((index / 5 - 2_i32).pow(2) + (index % 5 - 2_i32).pow(2)) + wavenumber * wavenumber;
            [1.0, -1.0].map(|sign| Complex64::new(-viscosity * square, sign * coriolis * wavenumber / square.sqrt()))
        });
        let found = axial(&rest, [wavenumber, coriolis], 2, viscosity).all_eigenvalues().unwrap();
        assert_same_spectrum(&found, &Vec::from_iter(waves), 1e-13);
    }

    /// Squire: an oblique wave on a shear is a plane one of the whole wavenumber, at a higher viscosity.
    #[test]
    fn a_shear_obeys_squires_transformation(along in 0.3..0.6, across in 0.1..0.5, viscosity in 0.0..0.03) {
        let leading = |problem: Problem| {
            unstable(&problem.with_truncation([1, 24]).unwrap(), SpectrumOptions::default())
        };
        let shear = |k: f64| flow([TAU / k, TAU], |_, y| y.cos() + 0.1 * (2.0 * y + 1.0).sin());
        let whole = f64::hypot(along, across);
        let plane = Problem::new(&shear(whole), 4).unwrap().with_viscosity(viscosity * whole / along);
        let (oblique, plane) =
            (leading(axial(&shear(along), [across, 0.0], 4, viscosity))[0], leading(plane.unwrap())[0]);
        prop_assert!((oblique / along - plane / whole).norm() < 1e-9, "{oblique} {plane}");
    }
}

#[test]
fn long_waves_along_z_have_the_two_dimensional_spectrum() {
    let plane = Problem::new(&cellular_flow(), 10).unwrap().with_viscosity(0.005).unwrap();
    for options in [SpectrumOptions::default(), SpectrumOptions::default().bloch([0.3, 0.0])] {
        let expected = unstable(&plane, options);
        for (wavenumber, tolerance) in [(0.0, 1e-10), (1e-4, 1e-6)] {
            let mut found =
                unstable(&axial(&cellular_flow(), [wavenumber, 0.0], 10, 0.005), options);
            found.retain(|value| value.re > 1e-3);
            assert_same_spectrum(&found, &expected, tolerance);
        }
    }
}

/// Few modes take the stencil, and many the transforms. Neither shares its loops with the matrix.
#[test]
fn every_mode_is_an_eigenvector_of_the_operator_on_whole_velocities() {
    let mut rough = Sobolev::l2(Torus::new(9.0, 5.0).unwrap(), 7).random(7);
    rough.scale(0.002);
    let rough = Flow::from_stream_function(rough).unwrap().with_mean_velocity([0.1, 0.2]).unwrap();
    let cases = [(cellular_flow(), 0.0), (cellular_flow(), 0.7), (rough, -0.4)];
    for problem in cases.iter().flat_map(|(flow, f)| variants(&axial(flow, [1.3, *f], 7, 0.0))) {
        let space = space(&problem, Norm::Energy);
        let operator = || Velocity::linearised(&problem, space.clone()).unwrap();
        Laws::default().cases(1).adjoint(&space, operator()).unwrap();

        let near = SpectrumOptions::default().near(Complex64::new(0.2, 0.3)).count(3);
        for eigenvalue in problem.spectrum(near).unwrap().eigenvalues {
            let (mode, mut rate) = (eigenvalue.velocity().unwrap(), space.zero());
            assert!((space.norm(&mode.re).hypot(space.norm(&mode.im)) - 1.0).abs() < 1e-12);
            operator().apply(&mode.re, &mut rate).unwrap();
            rate.add_scaled(-eigenvalue.value.re, &mode.re);
            rate.add_scaled(eigenvalue.value.im, &mode.im);
            assert!(space.norm(&rate) < 1e-8, "{eigenvalue:?}");
            let curl = eigenvalue.eigenfunction().unwrap().re;
            assert!(crate::distance(&curl, &mode.re.vorticity()) < 1e-12);
        }
    }
}

#[test]
fn a_shear_lifts_up_a_streak() {
    // With U = sin y, the roll v = cos z stays as it is, and u = −t cos y cos z.
    let problem = axial(&flow([TAU; 2], |_, y| y.cos()), [1.0, 0.0], 3, 0.0);
    let roll = Velocity::solenoidal(field(|_, _| 0.0), field(|_, _| 1.0), 1.0);
    let mut evolution = problem.evolution(&roll, EvolutionOptions::default().linear(true)).unwrap();
    evolution.advance_to(2.5).unwrap();
    let [u, v, w] = evolution.vector().components.each_ref().map(|part| part.at(0.4, PI / 3.0));
    assert!((u + 1.25).abs() + (v - 1.0).abs() + w.abs() < 1e-12, "{u} {v} {w}");
}

#[test]
fn sectors_and_whole_velocities_give_one_gain_which_the_optimum_attains() {
    for (coriolis, norm, viscosity) in
        [(0.0, Norm::Energy, 0.02), (0.8, Norm::Sobolev(-0.5), 0.0), (0.0, Norm::L2, 1.0)]
    {
        let problem = axial(&cellular_flow(), [1.5, coriolis], 5, viscosity);
        let space = space(&problem, norm);
        let (in_sectors, optimal) = gain(&problem, norm, GrowthOptions::default());
        // A start with no symmetry lies in no sector.
        let (whole, _) = gain(&problem, norm, GrowthOptions::default().start(space.random(1)));
        let mut evolution =
            problem.evolution(&optimal, EvolutionOptions::default().linear(true)).unwrap();
        evolution.advance_to(1.5).unwrap();
        for other in [whole, space.norm(evolution.vector()).powi(2)] {
            assert!((other / in_sectors - 1.0).abs() < 1e-9, "{other} is not {in_sectors}");
        }
    }
}

#[test]
fn a_perturbation_of_the_wrong_kind_is_refused() {
    let (problem, linear) =
        (axial(&cellular_flow(), [1.0, 0.0], 4, 0.0), EvolutionOptions::default().linear(true));
    let vorticity = field(|x, _| x.cos());
    let velocity = Velocity::from_vorticity(&vorticity);
    let gradient = Velocity::new([(); 3].map(|()| vorticity.clone()));
    let plane = Problem::new(&cellular_flow(), 4).unwrap();
    for (error, word) in [
        (problem.evolution(&vorticity, linear).err(), "Velocity"),
        (problem.operator().err(), "Velocity"),
        (problem.growth(0.0, 1.0, GrowthOptions::default()).err(), "Velocity"),
        (problem.evolution(&velocity, EvolutionOptions::default()).err(), "linear"),
        (problem.evolution(&gradient, linear).err(), "divergence"),
        (plane.evolution(&velocity, linear).err(), "Axial"),
    ] {
        assert!(
            error.is_some_and(|error| error.is_bad_input() && error.to_string().contains(word)),
            "{word}"
        );
    }
}
