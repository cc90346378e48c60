//! Stagnation points and stability proofs against closed forms.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use eulerstab_euler::StagnationKind::{Centre, Degenerate, DegenerateLine, Saddle};
use eulerstab_euler::{Flow, Problem, StabilityProof, StagnationKind};

use crate::sectors::flow;

fn census(flow: &Flow) -> [usize; 4] {
    let points = flow.inspect().stagnation;
    let count = |kind: StagnationKind| points.iter().filter(|point| point.kind == kind).count();
    [Saddle, Centre, Degenerate, DegenerateLine].map(count)
}

#[test]
fn shifted_cells_have_four_saddles_of_unit_strain_and_four_centres() {
    let cells = flow([TAU; 2], |x, y| -(x - 0.3).cos() * y.cos());
    let inspection = cells.inspect();
    assert_eq!(census(&cells), [4, 4, 0, 0]);
    assert!((inspection.lyapunov - 1.0).abs() < 1e-13 && inspection.proof.is_none());
    let saddle = inspection.stagnation.iter().find(|point| point.kind == Saddle).unwrap();
    assert!((saddle.position[0] - FRAC_PI_2 - 0.3).hypot(saddle.position[1] - FRAC_PI_2) < 1e-13);

    // The paper's p* ≈ 1.166 and s ≈ 0.28.
    assert!((inspection.lin_exponent(0.1424) - 1.0 / 0.8576).abs() < 1e-12);
    assert!((inspection.sobolev_regularity(0.1424) - 0.2848).abs() < 1e-12);
    assert_eq!(
        (inspection.lin_exponent(1.5), inspection.sobolev_regularity(1.5)),
        (f64::INFINITY, 1.0)
    );
    assert!((inspection.essential_half_width(-2.0) - 2.0).abs() < 1e-12);
}

#[test]
fn thin_cats_eyes_have_a_weak_saddle() {
    let eyes = flow([TAU; 2], |x, y| y.cos() + 1e-4 * (x + 1.0).cos());
    assert_eq!(census(&eyes), [2, 2, 0, 0]);
    assert!((eyes.inspect().lyapunov - 1e-2).abs() < 1e-12);
}

#[test]
fn shears_have_lines_and_a_monkey_saddle_is_degenerate() {
    assert_eq!(census(&flow([TAU; 2], |_, y| (3.0 * y + 0.2).cos())), [0, 0, 0, 6]);
    assert_eq!(census(&flow([TAU; 2], |x, y| (2.0 * x + y + 0.1).cos())), [0, 0, 0, 2]);
    assert_eq!(census(&flow([TAU; 2], |_, y| y.sin().powi(3))), [0, 0, 0, 4]);
    assert_eq!(census(&flow([TAU; 2], |_, _| 0.0)), [0, 0, 0, 1]);
    let triangles = flow([TAU; 2], |x, y| (x + 0.1).sin() + y.sin() - (x + 0.1 + y).sin());
    assert_eq!(census(&triangles), [0, 2, 1, 0]);
}

#[test]
fn a_flow_is_proved_stable_only_where_it_has_no_unstable_eigenvalue() {
    let shear = |_, y: f64| (2.0 * y).cos() + 0.01 * (6.0 * y).cos();
    let cases = [
        (flow([TAU; 2], |x, y| x.cos() + 0.3 * y.sin()), Some(StabilityProof::LowestShell)),
        (flow([0.5 * PI, TAU], shear), Some(StabilityProof::ShortShear)),
        (flow([1.5 * PI, TAU], shear), None),
        (flow([4.0 * PI, TAU], |_, y| y.cos()), None),
    ];
    for (flow, proof) in cases {
        assert_eq!(flow.inspect().proof, proof);
        let leading = Problem::new(&flow, 14).unwrap().all_eigenvalues().unwrap()[0];
        assert_eq!(leading.re < 1e-3, proof.is_some(), "{leading}");
    }
}

#[test]
fn the_proof_for_a_sine_shear_ends_where_its_instability_begins() {
    // U = sin 2y is unstable to every wavenumber below 2.
    for (length, proof) in [(PI, Some(StabilityProof::ShortShear)), (1.0001 * PI, None)] {
        assert_eq!(flow([length, TAU], |_, y| (2.0 * y + 0.3).cos()).inspect().proof, proof);
    }
}
