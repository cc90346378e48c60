use std::f64::consts::TAU;

use eulerstab_profile::{Domain, Profile, ProfileFlow};
use eulerstab_space::{Complex64, random_scalars};

use crate::common::*;

fn sampled(
    places: impl Iterator<Item = f64>,
    function: fn(f64) -> f64,
    noise: f64,
    seed: u64,
) -> Profile {
    let noisy = |(y, random): (f64, f64)| (y, function(y) + noise * random);
    let (places, values): (Vec<_>, Vec<_>) = places.zip(random_scalars(seed)).map(noisy).unzip();
    Profile::from_samples(&places, &values).unwrap()
}

/// There is one eigenvalue, its error covers the truth, and is itself under a `bound`.
#[track_caller]
fn assert_honest(flow: &ProfileFlow, wavenumber: f64, [re, im]: [f64; 2], bound: f64) {
    let found = waves(flow, wavenumber);
    let [wave] = &found[..] else { panic!("{found:?}") };
    assert!(
        (wave.value - Complex64::new(re, im)).norm() < wave.error + 1e-11 && wave.error < bound,
        "{wave:?}"
    );
}

#[test]
fn the_error_covers_noise_and_spacing() {
    for (seed, (count, noise, bound)) in
        (0..).zip([(1000, 0.0, 1e-9), (50, 0.0, 2e-3), (300, 1e-6, 1e-5), (300, 1e-3, 3e-3)])
    {
        let uneven = points([3.3, -3.2], count).map(f64::sinh);
        let flow = ProfileFlow::shear(
            &sampled(uneven, |y| 0.5 + 0.5 * y.tanh(), noise, seed),
            Domain::OPEN,
        );
        assert_honest(&flow.unwrap(), 0.4446, [0.09485101284, -0.2223], bound);
    }
}

#[test]
fn samples_serve_every_kind_of_flow() {
    let sine = sampled(points([0.0, TAU], 64), f64::sin, 1e-5, 1);
    let [low, high] = sine.period().unwrap();
    assert!((high - low - TAU).abs() < 1e-12);
    assert_honest(
        &ProfileFlow::shear(&sine, Domain::periodic(low, high).unwrap()).unwrap(),
        0.5,
        [0.26124923958, 0.0],
        1e-4,
    );

    let core = sampled(points([0.0, 6.0], 200), |r| (1.0 - r * r) * (-r * r).exp(), 1e-7, 2);
    assert_eq!(ProfileFlow::vortex(&core, None).unwrap().domain().ends()[0], 0.0);
    let plane = ProfileFlow::vortex(&core, Domain::new(0.0, f64::INFINITY).unwrap());
    assert_honest(&plane.unwrap(), 2.0, [0.01113369342, -0.13482614576], 1e-4);

    let parabola = sampled((-100..=100).map(|i| f64::from(i) / 100.0), |y| 1.0 - y * y, 1e-5, 3);
    let channel = ProfileFlow::shear(&parabola, None).unwrap();
    assert!(!channel.criteria().rayleigh && waves(&channel, 1.0).is_empty());
    assert_honest(&channel.viscosity(1e-4), 1.0, [0.00373967062, -0.23752648882], 1e-4);
}

#[test]
fn the_ripples_of_a_sampled_corner_are_no_instability() {
    let line = ProfileFlow::shear(
        &sampled(points([-4.0, 4.0], 200), |y| y.clamp(-1.0, 1.0), 0.0, 0),
        Domain::OPEN,
    )
    .unwrap();
    assert_honest(&line, 0.4, [((-1.6_f64).exp() - 0.04).sqrt() / 2.0, 0.0], 1e-2);
    assert!(waves(&line, 2.0).is_empty());
}

#[test]
fn the_period_is_found_on_every_kind_of_grid() {
    for (count, noise) in [(16, 0.0), (64, 0.0), (64, 1e-4), (256, 0.0)] {
        for (start, last) in [(0.0, count - 1), (0.0, count), (0.5, count - 1)] {
            for function in [f64::cos, f64::sin] {
                let places = (0..=last).map(|j| TAU * (f64::from(j) + start) / f64::from(count));
                let [low, high] = sampled(places, function, noise, 4).period().unwrap();
                assert!((high - low - TAU).abs() < 1e-12, "{count} {noise} {start} {last}");
            }
        }
    }
}

#[test]
fn noise_that_is_loud_only_in_the_jet_adds_no_eigenvalue() {
    let noisy = |(y, random): (f64, f64)| (y, (1.0 + 0.01 * random) * y.cosh().powi(-2));
    let (places, values): (Vec<_>, Vec<_>) =
        points([-10.0, 10.0], 400).zip(random_scalars(5)).map(noisy).unzip();
    let jet = ProfileFlow::shear(&Profile::from_samples(&places, &values).unwrap(), Domain::OPEN);
    let clean = ProfileFlow::shear(&Profile::from_fn(|y| y.cosh().powi(-2)), Domain::OPEN);
    let (jet, known) = (jet.unwrap(), waves(&clean.unwrap(), 1.2)[0].value);
    assert_honest(&jet, 1.2, [known.re, known.im], 0.02);
    assert!(waves(&jet, 10.0).is_empty());
}

#[test]
fn a_jump_in_samples_is_refused_with_its_place() {
    let places: Vec<_> = (0..200).map(|j| f64::from(j) / 100.0).collect();
    let ring: Vec<_> = places.iter().map(|r| f64::from((0.705..1.0).contains(r))).collect();
    let message = Profile::from_samples(&places, &ring).unwrap_err().to_string();
    assert!(message.contains("jump") && message.contains("at 0.7"), "{message}");
}
