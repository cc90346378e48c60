use std::f64::consts::{FRAC_2_PI, PI, TAU};

use eulerstab_profile::{Domain, Profile, ProfileFlow};
use eulerstab_space::Complex64;

use crate::common::*;

#[test]
fn smooth_shears_match_the_references() {
    let layer = open(|y| 0.5 + 0.5 * y.tanh());
    assert_values(&layer, 0.1, &[[0.04182214048, -0.05]], 1e-10);
    assert_values(&layer, 0.4446, &[[0.09485101284, -0.2223]], 1e-10);
    assert_values(&layer, 0.9, &[[0.02942411547, -0.45]], 1e-10);
    let jet = open(bickley);
    assert_values(
        &jet,
        0.5,
        &[[0.12574808786, -0.16194863462], [0.04599379485, -0.3596455439]],
        1e-10,
    );
    assert_values(&jet, 1.95, &[[0.01107274111, -1.28348325031]], 1e-10);
    assert_values(&jet.beta(0.2), 1.4, &[[0.09092062173, -0.68924954582]], 1e-10);
    assert_values(
        &shear(f64::sin, Domain::new(-2.0, 2.0).unwrap()),
        0.3,
        &[[0.0579208152, 0.0]],
        1e-10,
    );
}

#[test]
fn periodic_shears_match_the_references() {
    let sine = Profile::with_derivatives(|y| [y.sin(), y.cos(), -y.sin()]);
    let sine = ProfileFlow::shear(&sine, Domain::periodic(0.0, TAU).unwrap()).unwrap();
    assert_values(&sine, 0.999, &[[0.00199048723, 0.0]], 1e-10);
    assert_values(&sine, 0.5, &[[0.26124923958, 0.0]], 1e-10);
    let boxed = shear(|y| bickley(y - 10.0) - 0.1, Domain::periodic(0.0, 20.0).unwrap());
    assert_values(&boxed, 1.95, &[[0.0110727411, -1.0884832503]], 1e-10);
    let layers =
        shear(|y| (30.0 * (0.25 - (y - 0.5).abs())).tanh(), Domain::periodic(0.0, 1.0).unwrap());
    assert!((waves(&layers, 2.0 * TAU)[0].value - 5.697615).norm() < 1e-6);
}

#[test]
fn shielded_vortices_match_the_references() {
    let gaussian = vortex(|r| (1.0 - r * r) * (-r * r).exp());
    assert_values(&gaussian, 2.0, &[[0.01113369342, -0.13482614576]], 1e-10);
    assert_values(&gaussian, 1.0, &[], 0.0);
    let steeper = vortex(|r| (2.0 - 3.0 * r.powi(3)) * (-r.powi(3)).exp() / 2.0);
    assert_values(&steeper, 2.0, &[[0.07676285613, -0.17746049923]], 1e-10);
}

#[test]
fn weak_modes_are_found_up_to_the_neutral_wavenumber() {
    let layer = Profile::with_derivatives(|y| [y.tanh(), bickley(y), -2.0 * y.tanh() * bickley(y)]);
    let layer = ProfileFlow::shear(&layer, None).unwrap();
    for gap in [1e-3, 1e-4] {
        // Lin's perturbation of the neutral mode sech y gives c = 2i(1 − k)/π.
        let [wave] = &waves(&layer, 1.0 - gap)[..] else { panic!("one mode") };
        assert!(wave.converged && (wave.c / gap - Complex64::I * FRAC_2_PI).norm() < gap);
    }
    let count = layer.spectrum(1.0).unwrap().count.unwrap();
    assert!(count.unstable == 0 && count.above < 1e-5);

    let jet = open(bickley);
    assert_eq!([0.99, 1.0, 1.99, 2.0].map(|k| waves(&jet, k).len()), [2, 1, 1, 0]);
    for k in [0.99, 1.99] {
        assert!((waves(&jet, k).last().unwrap().c - 2.0 / 3.0).norm() < 3e-3);
    }
}

#[test]
fn units_and_origin_do_not_matter() {
    let rate = 2.0 * 0.09485101284;
    assert_values(&open(|y| ((y - 1000.0) / 0.01).tanh()), 44.46, &[[100.0 * rate, 0.0]], 1e-8);
    assert_values(&open(|y| 0.1 * (y / 1e6).tanh()), 0.4446e-6, &[[1e-7 * rate, 0.0]], 1e-17);
    assert_values(
        &open(|y| bickley((y - 1000.0) / 0.01)),
        195.0,
        &[[1.107274111, -128.348325031]],
        1e-6,
    );
    let pair = open(|y| ((y - 1000.0) / 0.01).tanh() + bickley((y - 1003.0) / 0.01));
    assert_eq!(waves(&pair, 50.0).len(), 3);
    // It overflows to NaN far out.
    let logistic = open(|y| (2.0 * y).exp() / (1.0 + (2.0 * y).exp()));
    assert_values(&logistic, 0.4446, &[[rate / 2.0, -0.2223]], 1e-10);
}

#[test]
fn corners_and_jumps_give_the_closed_forms() {
    let line = open(|y| ((y - 0.3) / 0.7).clamp(-1.0, 1.0));
    for k in [0.1_f64, 0.4, 0.639] {
        let rate = ((-4.0 * k).exp() - (1.0 - 2.0 * k).powi(2)).sqrt() / 2.0;
        assert_values(&line, k / 0.7, &[[rate / 0.7, 0.0]], 1e-11);
    }
    assert_values(&line, 0.64 / 0.7, &[], 0.0);
    assert_values(&open(|y| 1.0 + y / y.abs()), 3.0, &[[3.0, -3.0]], 1e-12);

    // The jet of width 2 has c = (t + i√t)/(1 + t), with t = tanh k and with its inverse.
    let values =
        [1_f64.tanh(), 1_f64.tanh().recip()].map(|t| [t.sqrt() / (1.0 + t), -t / (1.0 + t)]);
    assert_values(&open(|y| f64::from((y - 0.1).abs() < 1.0)), 1.0, &values, 1e-11);
}

#[test]
fn patches_of_vorticity_give_the_closed_forms() {
    let rankine = vortex(|r| f64::from(r < 1.0));
    assert_eq!(
        rankine.spectrum(2.0).unwrap().count.map(|count| (count.unstable, count.above)),
        Some((0, 0.0))
    );
    assert!(
        (rankine.velocity(0.5) - 0.5).abs() < 1e-13
            && (rankine.velocity(10.0) - 0.005).abs() < 1e-13
    );
    // Kelvin's wave has c = (m − 1)/2m, and its critical layer at r² = m/(m − 1).
    assert!((rankine.critical_layers(0.25)[0] - 2_f64.sqrt()).abs() < 1e-11);

    // Michalke and Timme's ring.
    let (inner, ring) = (0.8_f64, vortex(|r| f64::from((0.8..1.0).contains(&r))));
    assert_values(&ring, 2.0, &[], 0.0);
    for m in [3.0, 5.0] {
        let turn = m * (1.0 - inner * inner) / 2.0;
        let rate = (inner.powf(2.0 * m) - (1.0 - turn).powi(2)).sqrt() / 2.0;
        assert_values(&ring, m, &[[rate, -turn / 2.0]], 1e-11);
    }
}

#[test]
fn a_circulation_turns_an_annulus() {
    let flow =
        ProfileFlow::annulus(&Profile::from_fn(|_| 2.0), Domain::new(1.0, 3.0).unwrap(), 3.0 * TAU);
    assert!((flow.unwrap().velocity(2.0) - 1.5).abs() < 1e-13);
}

#[test]
fn a_double_eigenvalue_has_two_modes() {
    // On three periods the Bloch phases ±2π/3 give the same eigenvalues.
    let one =
        shear(|y| (3.0 * y).sin(), Domain::periodic(0.0, TAU / 3.0).unwrap()).bloch(TAU / 3.0);
    let (single, all) = (&waves(&one, 2.0)[0], waves(&periodic(|y| (3.0 * y).sin()), 2.0));
    let pair: Vec<_> =
        all.iter().filter(|wave| (wave.value - single.value).norm() < 1e-10).collect();
    assert_eq!((all.len(), pair.len()), (5, 2));
    let product = |i: usize, j: usize| -> Complex64 {
        points([0.0, TAU], 200)
            .map(|y| pair[i].mode.stream_function(y).conj() * pair[j].mode.stream_function(y))
            .sum()
    };
    assert!(product(0, 1).norm_sqr() < 0.8 * (product(0, 0) * product(1, 1)).re);
    let [here, next] = [0.4, 0.4 + TAU / 3.0].map(|y| single.mode.stream_function(y));
    assert!((next - here * Complex64::cis(TAU / 3.0)).norm() < 1e-12);
}

#[test]
fn modes_solve_the_equation() {
    let long_box = shear(|y| bickley(y - 30.0), Domain::periodic(0.0, 60.0).unwrap());
    let cases = [
        (open(|y| y.tanh() + 0.3 * bickley(y - 1.0)).beta(0.1), 0.5, [-9.0, 9.0]),
        (periodic(f64::sin).bloch(1.0), 0.5, [-PI, 3.0 * PI]),
        (long_box, 1.5, [20.0, 70.0]),
        (vortex(|r| (-25.0 * (r - 1.0).powi(2)).exp()), 3.0, [0.1, 5.0]),
    ];
    for (index, (flow, k, ends)) in cases.into_iter().enumerate() {
        let (wave, h, beta) = (&waves(&flow, k)[0], 1e-4, if index == 0 { 0.1 } else { 0.0 });
        let mut peak = 0.0_f64;
        for y in points(ends, 301) {
            let [before, here, after] = [y - h, y, y + h].map(|y| wave.mode.stream_function(y));
            let slope = (flow.vorticity(y + h) - flow.vorticity(y - h)) / (2.0 * h);
            let (rest, gradient) = match flow.is_vortex() {
                true => ((after - before) / (2.0 * h * y) - (k / y).powi(2) * here, slope / y),
                false => (-k * k * here, -slope - beta),
            };
            let (laplacian, vorticity) =
                ((before - 2.0 * here + after) / (h * h) + rest, wave.mode.vorticity(y));
            assert!(
                (laplacian - vorticity).norm() < 1e-4 * (1.0 + vorticity.norm()),
                "{index} at {y}"
            );
            assert!(
                ((flow.velocity(y) - wave.c) * vorticity - gradient * here).norm() < 1e-5,
                "{index} at {y}"
            );
            peak = peak.max(here.norm());
        }
        assert!((peak - 1.0).abs() < 0.02);
    }
}

#[test]
fn the_criteria_tell_profiles_apart() {
    let allows = |flow: ProfileFlow| [flow.criteria().rayleigh, flow.criteria().fjortoft];
    assert_eq!(allows(channel(|y| y)), [false, false]);
    assert_eq!(allows(poiseuille()), [false, false]);
    assert_eq!(allows(channel(f64::sinh)), [true, false]);
    assert_eq!(allows(channel(f64::sin)), [true, true]);
    assert_eq!(allows(vortex(|r| (-r * r).exp())), [false, false]);
    // The largest U″ of the jet is 2/3.
    assert_eq!([0.66, 0.67].map(|beta| allows(open(bickley).beta(beta))[0]), [true, false]);

    let (jet, inflection) = (open(bickley), 1.5_f64.sqrt().acosh());
    for places in [jet.criteria().inflections, jet.critical_layers(2.0 / 3.0)] {
        assert!(
            places.len() == 2
                && (places[0] + inflection).abs() + (places[1] - inflection).abs() < 1e-9
        );
    }
    assert!((6_f64.sqrt()..2.5).contains(&jet.criteria().wavenumber_bound.unwrap()));
    let criteria = open(|y| y.clamp(-1.0, 0.3) + f64::from(y > 2.5)).criteria();
    let places = [criteria.corners, criteria.jumps].concat();
    assert!(
        places.len() == 3
            && places.iter().zip([-1.0, 0.3, 2.5]).all(|(a, b)| (a - b).abs() < 1e-11)
    );
}

#[test]
fn rossby_waves_do_not_upset_an_algebraic_tail() {
    let walled =
        waves(&shear(f64::atan, Domain::new(-70.0, 70.0).unwrap()).beta(0.1), 0.5)[0].value;
    assert!((waves(&open(f64::atan).beta(0.1), 0.5)[0].value - walled).norm() < 1e-10);
}

#[test]
fn a_cusp_is_the_limit_of_blunt_jets() {
    let jet = |width: f64| waves(&open(move |y| (-y.hypot(width).sqrt()).exp()), 0.5)[0].value;
    assert!((jet(0.0) - jet(1e-5)).norm() < 1e-6);
}

#[test]
fn a_broken_line_that_cancels_far_out_has_the_closed_form() {
    for (centre, half) in [(0.0, 1.0), (0.4, 0.7), (-30.1, 12.3)] {
        let line = move |y: f64| ((y - centre + half).abs() - (y - centre - half).abs()) / 2.0;
        let flow = ProfileFlow::shear(&Profile::from_fn(line), Domain::OPEN).unwrap();
        let [wave] = &waves(&flow, 0.4 / half)[..] else { panic!("{centre}") };
        assert!((wave.value - ((-1.6_f64).exp() - 0.04).sqrt() / 2.0).norm() < 1e-10);
    }
}

#[test]
fn the_count_holds_as_the_circulation_of_an_annulus_varies() {
    let vorticity = Profile::from_fn(|r| (-8.0 * (r - 1.5).powi(2)).exp() + 0.59 * (3.0 * r).cos());
    for circulation in [0.86, 0.8601, 0.8599] {
        let flow = ProfileFlow::annulus(&vorticity, Domain::new(0.5, 3.0).unwrap(), circulation);
        let [wave] = &waves(&flow.unwrap(), 1.0)[..] else { panic!("{circulation}") };
        // From shooting with SciPy, at the first circulation.
        assert!((wave.value - Complex64::new(0.01990048274, -0.29448729779)).norm() < 1e-4);
    }
}
