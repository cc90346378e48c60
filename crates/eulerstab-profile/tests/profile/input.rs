use eulerstab_profile::{Domain, Error, Profile, ProfileFlow};

use crate::common::*;

fn refusal(velocity: fn(f64) -> f64, domain: Result<Domain, Error>) -> Error {
    let error = domain
        .and_then(|domain| ProfileFlow::shear(&Profile::from_fn(velocity), domain))
        .unwrap_err();
    assert!(error.is_bad_input());
    error
}

#[test]
fn a_bad_profile_is_refused_with_the_place() {
    let poles: [fn(f64) -> f64; 3] =
        [|y| 1.0 / (y * y - 2.0), |y| (y * y - 2.0).abs().ln(), |y| (y * y - 2.0).powi(-2)];
    for pole in poles {
        assert!(
            refusal(pole, Domain::new(0.0, 3.0)).to_string().contains("unbounded near 1.414214")
        );
    }
    assert!(
        matches!(refusal(|y| (1.0 - y).sqrt(), Domain::new(0.0, 2.0)), Error::NotFinite { at } if (at - 1.0).abs() < 1e-3)
    );
    for endless in [f64::sin, f64::exp, f64::ln_1p, |y| y] {
        assert!(
            matches!(refusal(endless, Domain::new(0.0, f64::INFINITY)), Error::NoLimit { end } if end > 0.0)
        );
    }
    assert!(
        matches!(refusal(|y| (1.0 / y).sin(), Domain::new(-1.0, 2.0)), Error::TooRough { at } if at.abs() < 0.01)
    );
    assert!(matches!(refusal(f64::tanh, Domain::periodic(-1.0, 1.0)), Error::NotPeriodic { .. }));
    assert!(matches!(refusal(|_| 1.0, Ok(Domain::OPEN)), Error::Uniform));
    for high in [1.0, 0.0, f64::NAN] {
        assert!(matches!(refusal(f64::sin, Domain::new(1.0, high)), Error::EmptyDomain { .. }));
    }
}

#[test]
fn bad_samples_are_refused_with_their_index() {
    let good: Vec<_> = (0..12).map(f64::from).collect();
    for (coordinate, words) in [(4.0, "repeated"), (2.5, "out of order"), (f64::NAN, "not finite")]
    {
        let mut bad = good.clone();
        bad[5] = coordinate;
        let message = Profile::from_samples(&bad, &good).unwrap_err().to_string();
        assert!(message.starts_with("sample 5") && message.contains(words), "{message}");
    }
    assert!(Profile::from_samples(&good[..5], &good[..5]).is_err());
    let on = |domain| {
        ProfileFlow::shear(&Profile::from_samples(&good, &good).unwrap(), domain).unwrap_err()
    };
    assert!(matches!(on(Domain::new(0.0, 20.0).unwrap()), Error::BeyondSamples { .. }));
    assert!(matches!(on(Domain::periodic(0.0, 12.0).unwrap()), Error::NotPeriodic { .. }));
    assert!(matches!(on(Domain::OPEN), Error::NoLimit { .. }));
}

#[test]
fn a_bad_setting_is_named() {
    let names = |error: Error, name: &str| {
        assert!(error.is_bad_input() && error.to_string().contains(name), "{error}")
    };
    let (layer, ring) = (open(f64::tanh), vortex(|r| r * (-r).exp()));
    for k in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        names(layer.spectrum(k).unwrap_err(), "`wavenumber`");
    }
    names(ring.spectrum(2.5).unwrap_err(), "whole number");
    names(ring.clone().viscosity(0.1).spectrum(2.0).unwrap_err(), "`viscosity`");
    names(ring.beta(1.0).spectrum(2.0).unwrap_err(), "`beta`");
    names(layer.clone().viscosity(-1.0).spectrum(1.0).unwrap_err(), "`viscosity`");
    names(layer.clone().bloch(1.0).spectrum(1.0).unwrap_err(), "`bloch`");
    names(layer.growth(1.0, -1.0).unwrap_err(), "`time`");
    names(channel(f64::abs).growth(1.0, 1.0).unwrap_err(), "`viscosity`");
    names(poiseuille().viscosity(1e-3).spectrum(1e6).unwrap_err(), "`wavenumber`");
}

#[test]
fn a_tail_that_ripples_without_end_is_refused() {
    let found = ProfileFlow::shear(&Profile::from_fn(|y| y.sin() / y), Domain::OPEN);
    assert!(found.unwrap_err().to_string().contains("too rough"));
}
