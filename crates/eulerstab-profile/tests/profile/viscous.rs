use eulerstab_profile::{Domain, Mode};
use eulerstab_space::Complex64;

use crate::common::*;

#[test]
fn poiseuille_flow_has_orszags_eigenvalue() {
    let flow = poiseuille().viscosity(1e-4);
    assert!((waves(&flow, 1.0)[0].c - Complex64::new(0.23752649, 0.00373967)).norm() < 1e-8);
    assert_values(&flow, 1.0, &[[0.00373967062, -0.23752648882]], 1e-10);
    assert_values(&flow.viscosity(1.25e-4), 1.0, &[[0.00266441037, -0.24707506018]], 1e-10);
}

#[test]
fn couette_flow_is_stable() {
    let couette = channel(|y| y);
    assert_eq!(couette.spectrum(1.0).unwrap().count.map(|count| count.unstable), Some(0));
    for viscosity in [1e-2, 1e-3, 1e-4] {
        let [first, second] = &waves(&couette.clone().viscosity(viscosity), 1.0)[..] else {
            panic!("mirror images")
        };
        assert!(first.value.re < 0.0 && (first.value - second.value.conj()).norm() < 1e-9);
    }
}

#[test]
fn a_uniform_flow_has_damped_rossby_waves() {
    let flow =
        periodic(|_| 2.0).viscosity(0.1).beta(3.0).drag(0.05).bloch(std::f64::consts::FRAC_PI_2);
    let square = 0.5 * 0.5 + 0.25 * 0.25;
    assert_values(&flow, 0.5, &[[-0.1 * square - 0.05, 0.5 * (3.0 / square - 2.0)]], 1e-11);
}

#[test]
fn the_continuum_leads_in_a_stable_open_flow() {
    let layer = open(f64::tanh).viscosity(0.01);
    assert!(waves(&layer, 1.5).is_empty());
    assert_eq!(layer.continuum_edge(2.0), Some(-0.04));
}

#[test]
fn a_far_wall_is_like_an_open_end() {
    let jet =
        |end: f64| shear(|y| y * (-y * y).exp(), Domain::new(0.0, end).unwrap()).viscosity(1e-3);
    let value = waves(&jet(f64::INFINITY), 1.0)[0].value;
    assert_values(&jet(17.0), 1.0, &[[value.re, value.im]], 1e-9);
}

#[test]
fn a_repeated_eigenvalue_is_listed_twice() {
    let found = waves(&periodic(|y| (3.0 * y).sin()).viscosity(0.01), 0.5);
    let copies =
        |value: Complex64| found.iter().filter(|wave| (wave.value - value).norm() < 1e-9).count();
    assert_eq!(found.iter().map(|wave| copies(wave.value)).collect::<Vec<_>>(), [1, 2, 2, 2, 2]);
}

/// −∫ conj(φ) Δφ between walls at ±1.
fn energy(mode: &Mode) -> f64 {
    points([-1.0, 1.0], 4000)
        .map(|y| -(mode.stream_function(y).conj() * mode.vorticity(y)).re / 2000.0)
        .sum()
}

#[test]
fn optimal_growth_matches_the_reference() {
    let flow = poiseuille().viscosity(1e-3);
    let growth = flow.growth(1.0, 10.75).unwrap();
    assert!(growth.converged && (growth.gain.powi(2) - 6.830763388).abs() < 1e-8);
    assert!(
        (energy(&growth.input) - 1.0).abs() < 1e-5
            && (energy(&growth.output) - 6.830763388).abs() < 1e-5
    );
    assert!((flow.growth(1.0, 0.0).unwrap().gain - 1.0).abs() < 1e-13);
    // In the end the leading mode is all that is left.
    let [early, late] = [1000.0, 2000.0].map(|time| flow.growth(1.0, time).unwrap().gain);
    assert!(((late / early).ln() / 1000.0 - waves(&flow, 1.0)[0].value.re).abs() < 1e-6);
}

#[test]
fn inviscid_growth_is_near_that_of_orrs_waves() {
    // With no walls the gain would be (t + √(t² + 4))/2. Walls lower it, the less the shorter the wave.
    let (free, couette) = (1.0 + 2_f64.sqrt(), channel(|y| y));
    let [long, short] = [2.0, 10.0].map(|k| couette.growth(k, 2.0).unwrap());
    assert!(long.converged && short.converged);
    assert!(long.gain < short.gain && short.gain < free && short.gain > 0.97 * free);
}

#[test]
fn the_resolvent_of_a_normal_operator_is_one_over_the_distance() {
    let (rest, point) = (channel(|_| 0.5).viscosity(0.1), Complex64::new(0.2, 0.7));
    let response = rest.resolvent(1.0, point).unwrap();
    assert!((response.gain * (point - waves(&rest, 1.0)[0].value).norm() - 1.0).abs() < 1e-10);
}

#[test]
fn the_response_solves_the_forced_equation() {
    let (flow, z, h) = (poiseuille().viscosity(1e-3), Complex64::new(0.0, -0.4), 1e-4);
    let response = flow.resolvent(1.0, z).unwrap();
    for y in points([-0.95, 0.95], 11) {
        let [before, q, after] = [y - h, y, y + h].map(|y| response.output.vorticity(y));
        let advection =
            Complex64::I * ((1.0 - y * y) * q + 2.0 * response.output.stream_function(y));
        let forcing = z * q + advection - 1e-3 * ((before - 2.0 * q + after) / (h * h) - q);
        assert!((forcing - response.input.vorticity(y)).norm() < 1e-3, "{y}");
    }
    let rough = flow.pseudospectrum(1.0, &[z, waves(&flow, 1.0)[0].value]).unwrap();
    assert!((rough[0] / response.gain - 1.0).abs() < 1e-2 && rough[1] > 1e9);
}
