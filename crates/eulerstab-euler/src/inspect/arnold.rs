//! Arnold's energy-Casimir criteria, as far as they can hold on a torus.
//!
//! With ω = F(ψ), they ask for F′ > 0, or for −k² < F′ < 0 where k is the least wavenumber of a
//! perturbation. Integration by parts rules out the first on a torus, and Poincaré's inequality the
//! second, except in the limit and for the perturbations that vary along a shear flow.

use std::fmt;

use eulerstab_torus::Field;

use crate::Flow;

/// A reason why an inviscid flow is stable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StabilityProof {
    /// The fluid is at rest.
    AtRest,
    /// Every mode has the least wavenumber of the box. Energy and enstrophy then keep any nearby
    /// flow near that shell, nonlinearly.
    LowestShell,
    /// A shear flow with 0 ≤ −U″/(U − c) ≤ k² for some c, where k is the least wavenumber of a
    /// perturbation that varies along it. It has no unstable eigenvalue.
    ShortShear,
}

impl StabilityProof {
    /// `at-rest`, `lowest-shell` or `short-shear`. It displays as a sentence.
    pub fn name(self) -> &'static str {
        match self {
            Self::AtRest => "at-rest",
            Self::LowestShell => "lowest-shell",
            Self::ShortShear => "short-shear",
        }
    }
}

impl fmt::Display for StabilityProof {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::AtRest => "the fluid is at rest",
            Self::LowestShell => "the flow lies on the lowest Fourier shell of the box",
            Self::ShortShear => "the box is too short for any unstable wave on this shear",
        })
    }
}

pub(super) fn prove(flow: &Flow) -> Option<StabilityProof> {
    let (torus, modes) = (flow.torus(), || flow.coefficients().iter().map(|term| term.0));
    let Some(longest) = modes().min_by_key(|mode| mode[0].abs() + mode[1].abs()) else {
        return Some(StabilityProof::AtRest);
    };
    let axes = [[1, 0], [0, 1]].into_iter();
    let lowest = axes.clone().map(|axis| torus.wavenumber_squared(axis)).fold(f64::MAX, f64::min);
    if modes().all(|mode| torus.wavenumber_squared(mode) <= lowest * (1.0 + 1e-12)) {
        return Some(StabilityProof::LowestShell);
    }

    let is_across = |mode: &[i32; 2]| mode[0] * longest[1] == mode[1] * longest[0];
    let along = axes.filter(|axis| !is_across(axis)).map(|axis| torus.wavenumber_squared(axis));
    let is_short =
        modes().all(|mode| is_across(&mode)) && is_short(flow, along.fold(f64::MAX, f64::min));
    is_short.then_some(StabilityProof::ShortShear)
}

/// Whether a shear flow has 0 ≤ −U″(U − c) ≤ k²(U − c)², with k² = `bound`.
fn is_short(flow: &Flow, bound: f64) -> bool {
    // One component of the velocity is in proportion to U, and one axis of the box crosses it all.
    let axis = usize::from(flow.coefficients()[0].0[0] == 0);
    let mut grid = [1; 2];
    grid[axis] = (512 * flow.modes()).min(1 << 20);
    let profile = |field: &Field| field.gradient()[axis].to_grid(grid);
    let (speed, curvature) = (profile(flow.psi()), profile(flow.vorticity()));

    let floor = 1e-9 * curvature.fold(0.0, |largest, value| value.abs().max(largest));
    let pairs = || speed.iter().zip(&curvature).filter(|pair| pair.1.abs() > floor);

    // c is the speed at the inflection points, which separate the two signs of U″.
    let below = pairs().filter(|pair| *pair.1 > 0.0).max_by(|a, b| a.0.total_cmp(b.0));
    let above = pairs().filter(|pair| *pair.1 < 0.0).min_by(|a, b| a.0.total_cmp(b.0));
    let (Some(below), Some(above)) = (below, above) else { return false };
    let c = below.0 + (above.0 - below.0) * below.1 / (below.1 - above.1);

    // The ratio is constant for one wave. For more, its maximum can hide between the samples.
    let bound = bound * if flow.coefficients().len() == 2 { 1.0 } else { 0.999 };
    below.0 <= above.0
        && pairs().all(|(speed, curvature)| curvature.abs() <= bound * (speed - c).abs() + floor)
}
