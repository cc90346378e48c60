//! Unless a test says otherwise, its values are every eigenvalue of the Galerkin matrix with a real
//! part over some bar, from an independent SciPy program and good to 1e-9.

use eulerstab::euler::Spectrum;
use eulerstab::prelude::*;

use crate::problem;

const CELLS: &str = "-cos(x)*cos(y)";
const SQUARE: &str = "2pi,2pi";

fn search(problem: &Problem) -> Spectrum {
    problem.spectrum(SpectrumOptions::default()).unwrap()
}

/// `upper` lists the values with Im λ ≥ 0; the conjugates must be there too.
#[track_caller]
fn assert_above(spectrum: &Spectrum, bar: f64, upper: &[(f64, f64)]) {
    let pair = |&(re, im): &(f64, f64)| [Some((re, im)), (im > 0.0).then_some((re, -im))];
    let expected: Vec<_> = upper.iter().flat_map(pair).flatten().collect();
    let found: Vec<_> = spectrum.eigenvalues.iter().filter(|e| e.value.re > bar).collect();
    assert!(spectrum.converged);
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    for (eigenvalue, (re, im)) in found.into_iter().zip(expected) {
        assert!((eigenvalue.value - Complex64::new(re, im)).norm() < 1e-8, "{eigenvalue:?}");
        assert!(eigenvalue.residual < 1e-8, "{eigenvalue:?}");
    }
}

#[test]
fn taylor_green() {
    let rows = [
        (8, 0.001, (0.15280120453, 0.488458859)),
        (16, 0.001, (0.07804507758, 0.50153040181)),
        (32, 0.001, (0.11475387983, 0.62158845612)),
        (100, 0.05, (0.14866329806, 0.59583683937)),
        (101, 0.05, (0.14852379126, 0.58288699941)),
        (400, 0.05, (0.14398243317, 0.58508546334)),
    ];
    for (modes, bar, value) in rows {
        assert_above(&search(&problem(CELLS, SQUARE, modes)), bar, &[value]);
    }
}

#[test]
fn viscous_taylor_green() {
    let rows = [
        (1e-2, (0.09709178075, 0.56335465305)),
        (1e-3, (0.12926054525, 0.59186938676)),
        (1e-4, (0.14246183676, 0.5913677911)),
        (1e-5, (0.14421470571, 0.58756012648)),
    ];
    for (viscosity, value) in rows {
        let problem = Problem::new(&TaylorGreen, 400).unwrap().with_viscosity(viscosity).unwrap();
        assert_above(&search(&problem), 0.05, &[value]);
    }
}

#[test]
fn long_shear() {
    let spectrum = search(&problem("cos(y)", "4pi,2pi", 32));
    let upper = [(0.26124923958, 0.0), (0.26124923958, 0.0)];
    assert_above(&spectrum, 0.001, &upper);
}

#[test]
fn viscous_shear() {
    let spectrum = search(&problem("cos(y)", "4pi,2pi", 32).with_viscosity(0.1).unwrap());
    let upper = [(0.19753427183, 0.0), (0.19753427183, 0.0)];
    assert_above(&spectrum, 0.001, &upper);
}

#[test]
fn shear_with_a_bloch_shift() {
    let spectrum = problem("cos(y)", SQUARE, 64)
        .spectrum(SpectrumOptions::default().bloch([0.25, 0.0]))
        .unwrap();
    let upper = [(0.2396812404, 0.0), (0.16442372063, 0.0)];
    assert_above(&spectrum, 0.001, &upper);
}

#[test]
fn diagonal_shear() {
    let spectrum = search(&problem("cos(x+y)", SQUARE, 100));
    let upper = [(0.24822301804, 0.35172076459), (0.24822301804, 0.35172076459)];
    assert_above(&spectrum, 0.001, &upper);
}

#[test]
fn oblique_shear() {
    let spectrum = search(&problem("cos(2*x+y)", SQUARE, 64));
    let upper = [
        (1.02664513035, 0.0),
        (1.02664513035, 0.0),
        (0.55773675957, 0.46494298218),
        (0.55773675957, 0.46494298218),
        (0.41093279726, 0.0),
        (0.41093279726, 0.0),
        (0.21630097202, 0.77326043866),
        (0.21630097202, 0.77326043866),
    ];
    assert_above(&spectrum, 0.001, &upper);
}

#[test]
fn tall_cells() {
    let spectrum = search(&problem("sin(x)*sin(2*y)", SQUARE, 32));
    let upper = [
        (0.35335145177, 0.50392435608),
        (0.35335145177, 0.50392435608),
        (0.29470788949, 0.89152011639),
    ];
    assert_above(&spectrum, 0.001, &upper);
}

#[test]
fn cats_eyes() {
    let spectrum = search(&problem("cos(2*y)+0.3*cos(2*x)", SQUARE, 32));
    let upper = [(1.04583971706, 0.0), (1.04583971706, 0.0), (0.61883892343, 1.00082367837)];
    assert_above(&spectrum, 0.001, &upper);
}

#[test]
fn two_harmonic_shear() {
    let spectrum = search(&problem("cos(y)+0.4*sin(2*y+1)", "6pi,2pi", 96));
    let upper = [
        (0.51195706073, 0.1275426866),
        (0.49479329279, 0.04922373797),
        (0.28955392867, 0.00775209827),
    ];
    assert_above(&spectrum, 0.25, &upper);
    // Those with j₁ ≥ 6 come from the truncation. They grow slowly, and keep moving as K grows.
    assert_eq!(spectrum.eigenvalues.len() + spectrum.omitted, 1474);
    for eigenvalue in &spectrum.eigenvalues {
        let (rate, status) = (eigenvalue.value.re, eigenvalue.status);
        assert!(rate < 0.25 || status == Status::Resolved, "{eigenvalue:?}");
        assert_eq!(status == Status::Spurious, rate < 0.05, "{eigenvalue:?}");
    }
}

#[test]
fn a_shear_on_its_own_wavelength_has_nothing_unstable() {
    assert_above(&search(&problem("cos(y)", SQUARE, 32)), 0.0, &[]);
}

#[test]
fn a_long_shear_is_the_same_along_either_axis() {
    assert_above(&search(&problem("cos(x)", "2pi,4pi", 32)), 0.0, &[(0.26124923958, 0.0); 2]);
}

#[test]
fn the_filtered_vortex_has_its_own_eigenvalue() {
    // From the same program, to seven decimals.
    for (modes, re, im) in [(100, 0.1488818, 0.5901830), (400, 0.1425567, 0.5860939)] {
        let problem = Problem::new(&TaylorGreen, modes).unwrap().with_filter(Filter::HouLi);
        assert!((search(&problem).eigenvalues[0].value - Complex64::new(re, im)).norm() < 1e-7);
    }
}

#[test]
fn single_waves_have_their_known_numbers_of_unstable_eigenvalues() {
    for (psi, count) in [("cos(x+y)", 4), ("cos(2x+y)", 12), ("cos(3x+y)", 28)] {
        assert_eq!(search(&problem(psi, SQUARE, 200)).eigenvalues.len(), count);
    }
}

#[test]
fn the_vortex_is_converging_but_not_resolved_from_64_modes_on() {
    for modes in (64..100).step_by(5).chain([128, 255]) {
        let spectrum = search(&Problem::new(&TaylorGreen, modes).unwrap());
        assert_eq!(spectrum.eigenvalues[0].status, Status::Converging, "K = {modes}");
    }
}
