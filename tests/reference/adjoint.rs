//! Adjoint modes, against the change of their eigenvalues.

use std::f64::consts::TAU;

use eulerstab::prelude::*;
use eulerstab::profile::{Domain, Profile, ProfileFlow};
use eulerstab::run::{Method, Mode, Request, Setup, Source, SpectrumRequest, SpectrumSummary};
use eulerstab::space::Complexified;
use eulerstab::torus::slab::Rows;

fn named(name: &str) -> Setup {
    Setup::new(Source::Catalogue(name.into()))
}

fn solve(setup: &Setup, request: SpectrumRequest) -> (SpectrumSummary, Vec<Mode>) {
    let outcome = request.adjoint(true).compute(setup, &mut ()).unwrap();
    assert!(outcome.summary.converged && !outcome.fields.is_empty());
    (outcome.summary, outcome.fields)
}

/// The derivative at `at` of the eigenvalue of `setup(at)` that is nearest to `value`.
fn slope(
    setup: impl Fn(f64) -> Setup,
    request: SpectrumRequest,
    [at, step]: [f64; 2],
    value: Complex64,
) -> Complex64 {
    let [before, after] = [at - step, at + step].map(|at| {
        let found = request.compute(&setup(at), &mut ()).unwrap().summary.eigenvalues;
        let values = found.iter().map(|one| Complex64::new(one.re, one.im));
        values.min_by(|a, b| (a - value).norm().total_cmp(&(b - value).norm())).unwrap()
    });
    (after - before) / (2.0 * step)
}

fn leading(summary: &SpectrumSummary) -> Complex64 {
    Complex64::new(summary.eigenvalues[0].re, summary.eigenvalues[0].im)
}

/// ⟨a, f(|k|²) w⟩ for fields with a Bloch shift.
fn product(
    a: &Complexified<Field>,
    w: &Complexified<Field>,
    bloch: [f64; 2],
    weight: impl Fn(f64) -> f64,
) -> Complex64 {
    let (torus, [k1, k2]) = (a.re.torus(), a.re.truncation().0.map(|size| size as i32));
    let at = |f: &Complexified<Field>, j| f.re.coefficient(j) + Complex64::I * f.im.coefficient(j);
    let modes = (-k1..=k1).flat_map(|j1| (-k2..=k2).map(move |j2| [j1, j2]));
    let terms = modes.filter(|&j| at(a, j) != Complex64::ZERO).map(|j| {
        let [k1, k2] = torus.wavevector([0, 1].map(|axis| f64::from(j[axis]) + bloch[axis]));
        at(a, j).conj() * at(w, j) * weight(k1 * k1 + k2 * k2)
    });
    terms.sum::<Complex64>() * torus.area()
}

/// The adjoint and the direct vorticity.
fn pair(mode: &Mode) -> [Complexified<Field>; 2] {
    let direct = match mode {
        Mode::Whole(mode) => mode.eigenfunction().unwrap(),
        Mode::Parallel(mode) => mode.eigenfunction.field().unwrap(),
        _ => unreachable!(),
    };
    [mode.adjoint().unwrap().unwrap(), direct]
}

#[track_caller]
fn assert_close(found: Complex64, known: Complex64, tolerance: f64) {
    assert!((found - known).norm() <= tolerance * known.norm(), "{found} is not {known}");
}

#[track_caller]
fn assert_biorthogonal(modes: &[Mode], bloch: [f64; 2], tolerance: f64) {
    let pairs = Vec::from_iter(modes.iter().map(pair));
    for (i, [adjoint, _]) in pairs.iter().enumerate() {
        for (j, [_, direct]) in pairs.iter().enumerate() {
            let found = product(adjoint, direct, bloch, |_| 1.0);
            assert!((found - f64::from(i == j)).norm() <= tolerance, "{i} {j}: {found}");
        }
    }
}

#[test]
fn the_vorticity_predicts_the_effect_of_viscosity() {
    let (plain, near) = (SpectrumRequest::default(), Complex64::new(-0.1, 0.3));
    for (setup, request, bloch) in [
        (named("taylor-green").modes(12), plain, [0.0; 2]),
        (named("taylor-green").modes(12), plain.near(near), [0.0; 2]),
        (named("cats-eyes").modes(10), plain.count(3), [0.3, 0.5]),
        (named("sinh-poisson").modes(26), plain.count(1), [0.5, 0.0]),
        (named("kolmogorov:n=2"), plain.tolerance(1e-10), [0.0; 2]),
        (named("shear:u=sin(2y)+0.3cos(y)"), plain.tolerance(1e-10), [0.2, 0.3]),
    ] {
        let (viscous, request) = (|nu| setup.clone().viscosity(nu), request.bloch(bloch));
        let (summary, modes) = solve(&viscous(0.02), request);
        let [adjoint, direct] = pair(&modes[0]);
        let known = slope(viscous, request, [0.02, 2e-6], leading(&summary));
        assert_close(product(&adjoint, &direct, bloch, |square| -square), known, 1e-5);
        assert_biorthogonal(&modes, bloch, 1e-7);
    }
}

#[test]
fn the_velocity_predicts_it_in_a_layer_and_in_three_dimensions() {
    let (vortex, request) = (named("taylor-green").modes(8), SpectrumRequest::default().count(1));
    for (setup, axial) in
        [(vortex.clone().deformation_radius(2.0), 0.0), (vortex.axial(2.0).coriolis(0.3), 2.0)]
    {
        let viscous = |nu| setup.clone().viscosity(nu);
        let (summary, modes) = solve(&viscous(0.02), request);
        let Mode::Whole(mode) = &modes[0] else { panic!() };
        let velocities = [mode.adjoint_velocity().unwrap().unwrap(), mode.velocity().unwrap()];
        let [adjoint, direct] = velocities.map(eulerstab::euler::Velocity::amplitudes);
        let term = |(a, u)| product(a, u, [0.0; 2], |square| -square - axial * axial);
        let known = slope(viscous, request, [0.02, 2e-6], leading(&summary));
        assert_close(adjoint.iter().zip(&direct).map(term).sum(), known, 1e-5);
    }
}

#[test]
fn a_multiple_eigenvalue_has_a_dual_basis() {
    // The six modes of the flow's own shell all decay at the rate ν.
    let request = SpectrumRequest::default().near(Complex64::new(-0.1, 0.0)).count(12);
    assert_biorthogonal(
        &solve(&named("hexagonal").modes(8).viscosity(0.05), request).1,
        [0.0; 2],
        1e-7,
    );
    let filtered = named("taylor-green:kx=2,ky=2").modes(24).filter(Filter::HouLi);
    assert_biorthogonal(&solve(&filtered, SpectrumRequest::default().count(12)).1, [0.0; 2], 1e-7);
    assert_biorthogonal(
        &solve(&named("kolmogorov:n=3"), SpectrumRequest::default()).1,
        [0.0; 2],
        1e-6,
    );
}

#[test]
fn so_has_a_multiple_eigenvalue_of_a_profile() {
    // Waves with opposite wavenumbers across this shear have one eigenvalue.
    let (profile, domain) =
        (Profile::from_fn(|y| (3.0 * y).sin()), Domain::periodic(0.0, TAU).unwrap());
    let shear = ProfileFlow::shear(&profile, domain).unwrap().adjoint(true);
    for viscosity in [0.0, 0.02] {
        let waves = shear.clone().viscosity(viscosity).spectrum(1.0).unwrap().eigenvalues;
        assert_eq!(waves.len(), 5);
        for (i, j) in (0..25).map(|pair| (pair / 5, pair % 5)) {
            let (adjoint, step) = (waves[i].adjoint.as_ref().unwrap(), TAU / 2000.0);
            let term = |y| adjoint.vorticity(y).conj() * waves[j].mode.vorticity(y) * step;
            let found: Complex64 = (0..2000).map(|point| term(f64::from(point) * step)).sum();
            assert!((found - f64::from(i == j)).norm() < 1e-7, "{i} {j}: {found}");
        }
    }
}

#[test]
fn the_methods_agree_on_a_shear() {
    let (setup, request) =
        (named("shear:u=sin(2y)+0.3cos(y)"), SpectrumRequest::default().count(1));
    let request = request.bloch([0.2, 0.3]);
    let [profile, galerkin] =
        [setup.clone(), setup.truncation(Truncation([3, 100]))].map(|setup| solve(&setup, request));
    let [ours, theirs] =
        [&profile, &galerkin].map(|found| found.0.eigenvalues[0].condition.unwrap());
    assert_close(ours.into(), theirs.into(), 1e-7);
    let [ours, theirs] =
        [profile, galerkin].map(|found| found.1[0].sensitivity([8, 256]).unwrap().unwrap());
    assert!((ours - &theirs).abs().sum() <= 1e-5 * theirs.sum());
}

#[test]
fn the_streamline_method_predicts_the_effect_of_a_deformation_radius() {
    for (name, bloch) in [("cats-eyes", [0.4, 0.1]), ("taylor-green", [0.0; 2])] {
        let request = SpectrumRequest::default().count(1).method(Method::Streamline).bloch(bloch);
        let layer = |screening: f64| named(name).modes(24).deformation_radius(screening.powf(-0.5));
        let (summary, modes) = solve(&layer(0.1), request);
        assert_biorthogonal(&modes, bloch, 1e-9);
        // For a flow on one shell, L changes with 1/L_d² at the rate −L/κ².
        let ([adjoint, direct], value) = (pair(&modes[0]), leading(&summary));
        let predicted = -value * product(&adjoint, &direct, bloch, |square| 1.0 / (square + 0.1));
        assert_close(predicted, slope(layer, request, [0.1, 1e-3], value), 1e-3);
    }
}

#[test]
fn the_streamline_method_agrees_with_the_matrix() {
    let (setup, request) = (named("cats-eyes").drag(0.1), SpectrumRequest::default().count(1));
    let [own, matrix] =
        [setup.clone(), setup.modes(64)].map(|setup| solve(&setup, request).0.eigenvalues[0]);
    let distance = (own.condition.unwrap() - matrix.condition.unwrap()).abs();
    assert!(distance <= matrix.condition_drift.unwrap().min(1e-2), "{own:?} {matrix:?}");
    assert!(own.condition_drift.unwrap() < 1e-4);
}

#[test]
fn a_profile_predicts_a_change_of_its_flow() {
    const POINTS: u32 = 40_000;
    let (bump, curvature) =
        (|y: f64| (-y * y).exp(), |y: f64| (4.0 * y * y - 2.0) * (-y * y).exp());
    let shear = |base: fn(f64) -> f64, domain, viscosity| {
        move |size: f64| {
            let profile = Profile::from_fn(move |y| base(y) + size * bump(y));
            ProfileFlow::shear(&profile, domain)
                .unwrap()
                .viscosity(viscosity)
                .drag(0.01)
                .tolerance(1e-11)
        }
    };
    for (flow, reach) in [
        (shear(f64::tanh, Domain::OPEN, 0.0), 8.0),
        (shear(f64::tanh, Domain::OPEN, 0.01), 8.0),
        (shear(|y| 1.0 - y * y, Domain::new(-1.0, 1.0).unwrap(), 1e-4), 1.0),
    ] {
        let k = 0.7;
        let wave =
            |size| flow(size).adjoint(size == 0.0).spectrum(k).unwrap().eigenvalues.remove(0);
        let (own, step) = (wave(0.0), 2.0 * reach / f64::from(POINTS));
        let terms = (0..POINTS).map(|i| (f64::from(i) + 0.5) * step - reach).map(|y| {
            let change =
                curvature(y) * own.mode.stream_function(y) - bump(y) * own.mode.vorticity(y);
            own.adjoint.as_ref().unwrap().vorticity(y).conj() * Complex64::I * k * change * step
        });
        assert_close(terms.sum(), (wave(1e-4).value - wave(-1e-4).value) / 2e-4, 1e-5);
    }
}

#[test]
fn a_vortex_predicts_a_change_of_its_flow() {
    // The change has Ω = exp(−r²), and so ω = 2(1 − r²)Ω and ω′/r = 4(r² − 2)Ω.
    let wave = |size: f64| {
        let ring = move |r: f64| {
            (-4.0 * (r - 2.0).powi(2)).exp() + size * 2.0 * (1.0 - r * r) * (-r * r).exp()
        };
        let flow = ProfileFlow::vortex(&Profile::from_fn(ring), None).unwrap();
        flow.adjoint(size == 0.0).spectrum(3.0).unwrap().eigenvalues.remove(0)
    };
    let (own, step) = (wave(0.0), 1e-3);
    let (adjoint, radii) =
        (own.adjoint.as_ref().unwrap(), (0..200_000).map(|i| (f64::from(i) + 0.5) * step));
    let terms = radii.clone().map(|r| {
        let change = 4.0 * (r * r - 2.0) * own.mode.stream_function(r) - own.mode.vorticity(r);
        adjoint.vorticity(r).conj() * Complex64::I * 3.0 * change * (-r * r).exp() * r * step
    });
    assert_close(terms.sum(), (wave(1e-4).value - wave(-1e-4).value) / 2e-4, 1e-5);
    let norm = |mode: &eulerstab::profile::Mode| {
        radii.clone().map(|r| mode.vorticity(r).norm_sqr() * r * step).sum::<f64>().sqrt()
    };
    assert_close(own.condition.unwrap().into(), (norm(adjoint) * norm(&own.mode)).into(), 1e-6);
}
