use eulerstab_profile::{Critical, Domain, Error};

use crate::common::*;

#[test]
fn michalkes_maximum_is_found_in_any_units() {
    let found = open(|y| 0.5 + 0.5 * (y / 1e4).tanh()).most_unstable().unwrap();
    assert!((found.wavenumber.unwrap() * 1e4 - 0.44492).abs() < 5e-6);
    assert!((found.spectrum.eigenvalues[0].value.re * 1e4 - 0.09485105).abs() < 5e-9);
    assert!(found.curve.iter().all(|&(k, value)| value.is_some() == (k < 1e-4)));
}

#[test]
fn a_thin_ring_prefers_a_high_wavenumber() {
    let rate =
        |m: i32| 0.99_f64.powi(2 * m) - (1.0 - f64::from(m) * (1.0 - 0.99 * 0.99) / 2.0).powi(2);
    let best = (1..300).max_by(|&a, &b| rate(a).total_cmp(&rate(b))).map(f64::from);
    assert_eq!(
        vortex(|r| f64::from((0.99..1.0).contains(&r))).most_unstable().unwrap().wavenumber,
        best
    );
}

#[test]
fn a_band_of_very_long_waves_is_found() {
    // The neutral mode is cos(πy/2h), with k² = 1 − (π/2h)².
    let half = 1.5709;
    let found = shear(f64::sin, Domain::new(-half, half).unwrap()).most_unstable().unwrap();
    let neutral = (1.0 - (std::f64::consts::FRAC_PI_2 / half).powi(2)).sqrt();
    assert!((found.wavenumber.unwrap() * 3_f64.sqrt() / neutral - 1.0).abs() < 0.01);
}

#[test]
fn some_flows_have_no_most_unstable_wave() {
    assert!(
        matches!(open(|y| (y - 2.0).signum()).most_unstable(), Err(Error::VortexSheet { at }) if (at - 2.0).abs() < 1e-9)
    );
    let stable = poiseuille().most_unstable().unwrap();
    assert!(stable.wavenumber.is_none() && stable.spectrum.count.is_some());
}

#[test]
fn poiseuille_flow_has_orszags_critical_point() {
    let Critical::Neutral(nose) = poiseuille().critical(None).unwrap() else {
        panic!("it has a nose")
    };
    assert!(
        (nose.viscosity.recip() - 5772.22182).abs() < 1e-5
            && (nose.wavenumber - 1.020547).abs() < 2e-6
    );
    assert!(nose.error < 1e-8 * nose.viscosity);
}

#[test]
fn kolmogorov_flow_is_least_stable_to_the_longest_waves() {
    // Meshalkin and Sinai's limit.
    let Critical::LongWaves(last) = periodic(f64::sin).critical(None).unwrap() else {
        panic!("it has no nose")
    };
    assert!((last.viscosity.recip() - 2_f64.sqrt()).abs() < 1e-3);
}

#[test]
fn a_vortex_sheet_has_tatsumi_and_gotohs_critical_viscosity() {
    let Critical::Neutral(point) = open(f64::signum).critical(2.0).unwrap() else {
        panic!("it is unstable")
    };
    assert!((point.viscosity * 2.0 * 48_f64.sqrt() - 1.0).abs() < 1e-9);
}

#[test]
fn the_jet_turns_unstable_near_a_reynolds_number_of_four() {
    let Critical::Neutral(point) = open(bickley).critical(0.17).unwrap() else {
        panic!("it is unstable")
    };
    assert!((point.viscosity.recip() - 4.0).abs() < 0.05);
    assert!(matches!(channel(|y| y).critical(1.0).unwrap(), Critical::Stable { .. }));
}
