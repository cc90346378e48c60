//! Results hold in any units, and in long boxes.

use std::f64::consts::{PI, TAU};

use eulerstab_euler::{
    Diagnostics, EvolutionOptions, Flow, GrowthOptions, Problem, SpectrumOptions, Status,
};
use eulerstab_laws::{seeded, strategies};
use eulerstab_space::{Complex64, InnerProductSpace};
use eulerstab_torus::{Field, Norm, Torus};
use proptest::prelude::*;

use crate::cellular_flow;
use crate::sectors::flow;

/// The same field with lengths, and its values, multiplied by these factors.
fn rescaled(field: &Field, length: f64, value: f64) -> Field {
    let [l1, l2] = field.torus().size().map(|side| side * length);
    Field::from_modes(
        Torus::new(l1, l2).unwrap(),
        field.nonzero_modes().map(|(j, c)| (j, c * value)),
    )
}

fn in_units(problem: &Problem, [length, time]: [f64; 2]) -> Problem {
    let diffusivity = length * length / time;
    let flow =
        Flow::from_stream_function(rescaled(problem.flow().psi(), length, diffusivity)).unwrap();
    Problem::new(&flow, problem.modes())
        .unwrap()
        .with_viscosity(problem.viscosity() * diffusivity)
        .unwrap()
}

#[track_caller]
fn assert_same_eigenvalues(problem: &Problem, units: [f64; 2], near: Option<Complex64>) {
    let [expected, found] =
        [(problem.clone(), 1.0), (in_units(problem, units), units[1])].map(|(problem, time)| {
            let options = SpectrumOptions::default();
            let spectrum = problem
                .spectrum(near.map_or(options, |z| options.near(z / time).count(1)))
                .unwrap();
            assert!(spectrum.converged);
            spectrum.eigenvalues.iter().map(|e| (e.value * time, e.status)).collect::<Vec<_>>()
        });
    assert_eq!(found.len(), expected.len(), "{found:?} {expected:?}");
    for (value, status) in found {
        assert!(
            expected.iter().any(|other| (other.0 - value).norm() < 1e-8 && other.1 == status),
            "{value}"
        );
    }
}

fn extreme_units() -> impl Strategy<Value = [f64; 2]> {
    let factor = || prop::sample::select(vec![1e-6, 1e6]);
    [factor(), factor()]
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn rescaling_length_and_time_rescales_every_result(
        flow in strategies::steady_flow(),
        viscosity in prop_oneof![Just(0.0), 0.01..0.05],
        units @ [length, time] in extreme_units(),
    ) {
        let problem = Problem::new(&flow, 10)?.with_viscosity(viscosity)?;
        assert_same_eigenvalues(&problem, units, None);

        let start = problem.space(Norm::L2)?.random(1).resampled(2);
        let results = |problem: &Problem, [length, time]: [f64; 2]| {
            let gain = problem.growth(Norm::Energy, time, GrowthOptions::default()).unwrap().gain;
            let response = problem.resolvent(Norm::Energy, Complex64::new(3.0, 1.0) / time).unwrap().norm;
            let start = rescaled(&start, length, 0.1 / time);
            let mut evolution = problem.evolution(&start, EvolutionOptions::default()).unwrap();
            let mut diagnostics = Diagnostics::new(problem, Norm::Energy, evolution.vector()).unwrap();
            evolution.advance_to(0.5 * time).unwrap();
            let end = diagnostics.measure(&mut evolution).unwrap();
            let inspection = problem.flow().inspect();
            let counts = [inspection.stagnation.len(), inspection.proof.iter().len(), problem.spectrum_modes()];
            ([gain, response / time, end.norm * time / length / length, end.growth_rate * time, inspection.lyapunov * time], counts)
        };
        let (expected, found) = (results(&problem, [1.0; 2]), results(&in_units(&problem, units), [length, time]));
        prop_assert!(expected.0.iter().zip(found.0).all(|(a, b)| (a - b).abs() < 1e-7 * (1.0 + a.abs())), "{expected:?} {found:?}");
        prop_assert_eq!(expected.1, found.1);
    }
}

#[test]
fn ladders_iterative_solves_and_critical_viscosities_rescale_too() {
    // This flow has too many modes for its sectors to be assembled.
    let guess = crate::field(|x, y| x.cos() * y.cos());
    let newton = eulerstab_euler::Newton::new(|psi| -1.8 * psi.sinh(), &guess, Default::default());
    let vortices = Flow::from_stream_function(newton.unwrap().run().unwrap().psi).unwrap();
    let vortices = Problem::new(&vortices, 64).unwrap().with_viscosity(1e-3).unwrap();
    let cells = Problem::new(&cellular_flow(), 150).unwrap();
    let shear = Problem::new(&flow([2.0 * TAU, TAU], |_, y| y.cos()), 8).unwrap();
    let critical =
        |problem: &Problem| problem.critical_viscosity([0.0; 2]).unwrap().unwrap().viscosity;
    for units @ [length, time] in [[1e6, 1e-6], [1e-6, 1e6]] {
        assert_same_eigenvalues(&cells, units, None);
        assert_same_eigenvalues(&vortices, units, Some(Complex64::new(0.1, 0.5)));
        let ratio = critical(&in_units(&shear, units)) * time / length / length / critical(&shear);
        assert!((ratio - 1.0).abs() < 1e-9);
    }
}

/// The largest growth rate of u = sin y over all wavenumbers is 0.26966, at about k = 0.59, by an
/// independent SciPy program.
#[test]
fn a_long_box_gets_its_long_side_and_true_verdicts() {
    for length in [400.0 * PI, 1000.0 * PI] {
        let least = Problem::new(&flow([length, TAU], |_, y| y.cos()), 1).unwrap();
        let problem =
            least.with_truncation(least.fitted_truncation(least.spectrum_modes())).unwrap();
        let found = problem.spectrum(SpectrumOptions::default()).unwrap();
        assert!(found.converged && (found.eigenvalues[0].value - 0.26966).norm() < 1e-5);
        assert!(found.eigenvalues.iter().all(|e| e.status == Status::Resolved));
    }
    // The row j₁ = 9 lies beyond half of K.
    let problem = Problem::new(&flow([15.0 * TAU, TAU], |_, y| y.cos()), 16).unwrap();
    let leading = problem.spectrum(SpectrumOptions::default()).unwrap().eigenvalues.remove(0);
    assert!(leading.status != Status::Spurious && leading.drift < 1e-2);
}

/// Viscosity leaves only the ripple unstable, which the dense rung is too coarse to hold.
#[test]
fn a_mean_velocity_along_a_shear_hides_nothing_and_changes_no_gain() {
    let rippled = flow([0.2 * PI, TAU], |_, y| y.cos() + 2e-5 * (100.0 * y).cos());
    let [still, moving] = [0.0, 30.0].map(|speed| {
        let problem =
            Problem::new(&rippled.with_mean_velocity([speed, 0.0]).unwrap(), 100).unwrap();
        let problem = problem.with_truncation([6, 1200]).unwrap().with_viscosity(2.5e-5).unwrap();
        problem.spectrum(SpectrumOptions::default().count(1)).unwrap().eigenvalues[0].value
    });
    assert!(still.re > 0.01 && (still.re - moving.re).abs() < 1e-9 && moving.im.abs() > 250.0);

    let [still, moving] = [0.0, 300.0].map(|speed| {
        let shear = flow([TAU; 2], |_, y| y.cos()).with_mean_velocity([speed, 0.0]).unwrap();
        let least = Problem::new(&shear, 1).unwrap();
        let problem = least.with_modes(least.growth_modes(3.0)).unwrap();
        problem.growth(1.0, 3.0, GrowthOptions::default()).unwrap().gain
    });
    assert!((still / moving - 1.0).abs() < 1e-6);
}

/// The row j₁ = 5 has the growth rate 0.26125, which the filter lowers at K₁ = 6.
#[test]
fn what_a_filter_does_to_a_row_of_a_shear_is_not_resolved() {
    let problem = Problem::new(&flow([10.0 * TAU, TAU], |_, y| y.cos()), 1).unwrap();
    let problem =
        problem.with_truncation([6, 32]).unwrap().with_filter(eulerstab_torus::Filter::HouLi);
    let leading = problem.spectrum(SpectrumOptions::default()).unwrap().eigenvalues.remove(0);
    assert!((leading.value - 0.26125).norm() > 0.01 && leading.status == Status::Spurious);
}

#[test]
fn a_fitted_truncation_follows_the_flow_in_each_direction() {
    let fitted = |size, psi: fn(f64, f64) -> f64| {
        Problem::new(&flow(size, psi), 20).unwrap().fitted_truncation(60).0
    };
    assert_eq!(fitted([TAU; 2], |x, y| x.cos() * (2.0 * y).cos()), [60, 60]);
    assert_eq!(fitted([TAU; 2], |_, y| (9.0 * y).cos()), [60, 60]);
    assert_eq!(fitted([9.0 * TAU, TAU], |x, y| x.cos() * y.cos()), [180, 20]);
    assert_eq!(fitted([TAU, 100.0 * TAU], |x, _| x.cos()), [60, 200]);
}

#[test]
fn the_frame_of_a_travelling_flow_is_found() {
    // A shear that drifts across itself, and cells that any drift unsettles.
    let shear =
        flow([TAU; 2], |_, y| y.cos() + (2.0 * y).sin()).with_mean_velocity([0.4, 0.3]).unwrap();
    let cells = cellular_flow().with_mean_velocity([0.4, 0.3]).unwrap();
    for (flow, expected) in [(shear, [0.4, 0.0]), (cells, [0.0; 2])] {
        let found = flow.steadiest_mean_velocity();
        assert!((found[0] - expected[0]).hypot(found[1] - expected[1]) < 1e-9, "{found:?}");
    }
    assert_eq!(flow([TAU; 2], |_, _| 0.0).steadiest_mean_velocity(), [0.0; 2]);
}

#[test]
fn noise_excuses_only_the_unsteadiness_that_it_can_cause() {
    let rippled = flow([TAU; 2], |x, y| x.cos() + 2e-6 * (12.0 * y).cos());
    assert!(Problem::new(&rippled, 12).is_err());
    assert!(Problem::new(&rippled.with_precision(4e-6), 12).is_ok());
    let unsteady = flow([TAU; 2], |x, y| x.cos() + 1e-3 * (2.0 * y).cos());
    assert!(Problem::new(&unsteady.with_precision(4e-6), 12).is_err());
}
