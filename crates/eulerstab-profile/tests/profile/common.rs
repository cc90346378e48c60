use std::f64::consts::TAU;

use eulerstab_profile::{Domain, Profile, ProfileFlow, Wave};
use eulerstab_space::Complex64;

pub(crate) fn shear(
    velocity: impl Fn(f64) -> f64 + Send + Sync + 'static,
    domain: Domain,
) -> ProfileFlow {
    ProfileFlow::shear(&Profile::from_fn(velocity), domain).unwrap()
}

pub(crate) fn open(velocity: impl Fn(f64) -> f64 + Send + Sync + 'static) -> ProfileFlow {
    shear(velocity, Domain::OPEN)
}

pub(crate) fn channel(velocity: impl Fn(f64) -> f64 + Send + Sync + 'static) -> ProfileFlow {
    shear(velocity, Domain::new(-1.0, 1.0).unwrap())
}

pub(crate) fn periodic(velocity: impl Fn(f64) -> f64 + Send + Sync + 'static) -> ProfileFlow {
    shear(velocity, Domain::periodic(0.0, TAU).unwrap())
}

pub(crate) fn vortex(vorticity: impl Fn(f64) -> f64 + Send + Sync + 'static) -> ProfileFlow {
    ProfileFlow::vortex(&Profile::from_fn(vorticity), None).unwrap()
}

pub(crate) fn bickley(y: f64) -> f64 {
    y.cosh().powi(-2)
}

pub(crate) fn poiseuille() -> ProfileFlow {
    channel(|y| 1.0 - y * y)
}

pub(crate) fn waves(flow: &ProfileFlow, wavenumber: f64) -> Vec<Wave> {
    let spectrum = flow.spectrum(wavenumber).unwrap();
    assert!(spectrum.converged);
    spectrum.eigenvalues
}

/// The eigenvalues are these, in any order, to within a `distance`, and each met its tolerance.
#[track_caller]
pub(crate) fn assert_values(
    flow: &ProfileFlow,
    wavenumber: f64,
    expected: &[[f64; 2]],
    distance: f64,
) {
    let mut found = waves(flow, wavenumber);
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for &[re, im] in expected {
        let is_it =
            |wave: &Wave| (wave.value - Complex64::new(re, im)).norm() < distance && wave.converged;
        let index = found.iter().position(is_it);
        found.remove(index.unwrap_or_else(|| panic!("{re} + {im}i is not in {found:?}")));
    }
}

/// The midpoints of `count` equal parts.
pub(crate) fn points([low, high]: [f64; 2], count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |i| low + (high - low) * (f64::from(i) + 0.5) / f64::from(count))
}
