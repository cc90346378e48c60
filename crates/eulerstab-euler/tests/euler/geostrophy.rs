//! The quasi-geostrophic equation.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;

use eulerstab_euler::StabilityProof::{LowestShell, RayleighKuo, ShortShear};
use eulerstab_euler::{
    Diagnostics, EvolutionOptions, Flow, Problem, QuasiGeostrophic, SpectrumOptions,
};
use eulerstab_laws::Laws;
use eulerstab_torus::Norm;
use eulerstab_torus::slab::{Rows, Slab};

use crate::sectors::{assert_same_spectrum, flow};
use crate::threads::job;
use crate::{cellular_flow, field};

const INFINITE: f64 = f64::INFINITY;

fn in_layer(flow: &Flow, [beta, radius, drag]: [f64; 3]) -> Flow {
    let flow = flow.with_equation(QuasiGeostrophic::new(beta, radius, drag).unwrap()).unwrap();
    flow.with_mean_velocity(flow.steadiest_mean_velocity()).unwrap()
}

#[test]
fn it_keeps_the_laws_of_an_equation() {
    for [beta, radius, drag] in [[0.0, 0.7, 0.0], [-2.0, INFINITE, 0.0], [3.0, 1.5, 0.2]] {
        let layer = QuasiGeostrophic::new(beta, radius, drag).unwrap();
        Laws::default().cases(4).equation(layer).unwrap();
    }
}

#[test]
fn a_drag_shifts_the_whole_spectrum() {
    let [free, dragged] = [0.0, 0.3].map(|drag| {
        let flow = in_layer(&cellular_flow(), [0.6, INFINITE, drag]);
        Problem::new(&flow, 6).unwrap().with_viscosity(0.01).unwrap().all_eigenvalues().unwrap()
    });
    assert_same_spectrum(&dragged, &Vec::from_iter(free.iter().map(|value| value - 0.3)), 1e-9);
}

#[test]
fn a_nonlinear_run_keeps_its_energy_and_potential_enstrophy_on_any_ranks() {
    let wave = in_layer(&flow([TAU; 2], |x, y| (x + 2.0 * y).cos()), [3.0, 1.0, 0.0]);
    assert!((wave.mean_velocity()[0] - 0.5).abs() < 1e-11 && wave.mean_velocity()[1] == 0.0);
    let problem = Problem::new(&wave, 10).unwrap();
    let start = problem.perturbation(&field(|x, y| x.sin() + 0.7 * (x - y).cos())).unwrap();
    let mut alone = problem.evolution(&start, EvolutionOptions::default()).unwrap();
    let mut diagnostics = Diagnostics::new(&problem, Norm::Energy, &start).unwrap();
    let before = diagnostics.measure(&mut alone).unwrap();
    alone.advance_to(2.0).unwrap();
    let after = diagnostics.measure(&mut alone).unwrap();
    // ½∫(|u + V|² + ψ²/L_d²), wave by wave.
    let energy = TAU * TAU * (6.0 + 1.0 / 2.0 + 0.49 / 3.0 + 0.5) / 4.0;
    assert!((before.energy / energy - 1.0).abs() < 1e-11 && after.autocorrelation < 0.9);
    assert!((after.energy / before.energy - 1.0).abs() < 1e-8);
    assert!((after.enstrophy / before.enstrophy - 1.0).abs() < 1e-8);

    let end = alone.vector();
    job(3, 1, |ranks| {
        let start = Slab::from_field(&start, 10, ranks);
        let mut spread = problem.evolution(&start, EvolutionOptions::default()).unwrap();
        spread.advance_to(2.0).unwrap();
        for (mode, value) in spread.vector().held_modes() {
            assert!((value - end.coefficient(mode)).norm() < 1e-12);
        }
    });
}

#[test]
fn ranks_find_the_eigenvalues_of_one() {
    let wave = in_layer(&flow([TAU; 2], |x, _| (2.0 * x).cos()), [1.0, 2.0, 0.05]);
    let problem = Problem::new(&wave, 6).unwrap().with_viscosity(0.01).unwrap();
    let alone = problem.spectrum(SpectrumOptions::default()).unwrap().eigenvalues;
    let alone = Vec::from_iter(alone.iter().map(|found| found.value));
    assert_eq!(alone.len(), 6);
    job(2, 1, |ranks| {
        let found = problem
            .on(ranks)
            .spectrum_with(SpectrumOptions::default(), |_| ControlFlow::Continue(()));
        let found = Vec::from_iter(found.unwrap().eigenvalues.iter().map(|found| found.value));
        assert_same_spectrum(&found, &alone, 1e-8);
    });
}

#[test]
fn a_layer_is_proved_stable_only_where_it_has_no_unstable_eigenvalue() {
    let long = flow([4.0 * PI, TAU], |_, y| (y + 0.3).cos());
    // Its vorticity gradient runs from −1.8 to 1.09.
    let jet = flow([6.0 * PI, TAU], |_, y| y.sin() + 0.1 * (2.0 * y).sin());
    let short = flow([0.5 * PI, TAU], |_, y| (2.0 * y).cos() + 0.01 * (6.0 * y).cos());
    for (flow, layer, proof) in [
        (&flow([TAU; 2], |x, y| x.cos() + y.sin()), [2.0, 1.0, 0.1], Some(LowestShell)),
        (&long, [1.0, INFINITE, 0.0], Some(RayleighKuo)),
        (&long, [0.3, INFINITE, 0.0], None),
        (&jet, [1.81, INFINITE, 0.1], Some(RayleighKuo)),
        (&jet, [-1.2, INFINITE, 0.0], Some(RayleighKuo)),
        (&jet, [-0.5, INFINITE, 0.0], None),
        (&short, [0.5, 1.0, 0.0], Some(ShortShear)),
        (&flow([TAU, 0.5 * PI], |x, _| (2.0 * x).cos()), [5.0, 1.0, 0.1], Some(ShortShear)),
        (&flow([TAU; 2], |x, _| (2.0 * x).cos()), [2.0, INFINITE, 0.0], None),
    ] {
        let flow = in_layer(flow, layer);
        assert_eq!(flow.stability_proof(), proof, "{layer:?}");
        let leading = Problem::new(&flow, 14).unwrap().all_eigenvalues().unwrap()[0];
        assert_eq!(leading.re < 1e-3, proof.is_some(), "{layer:?}: {leading}");
    }
    // A deformation radius steepens the gradient, and with it a drag is more than a shift.
    assert_eq!(in_layer(&long, [1.9, 1.0, 0.0]).stability_proof(), None);
    assert_eq!(in_layer(&jet, [9.0, 1.0, 0.1]).stability_proof(), None);
}
