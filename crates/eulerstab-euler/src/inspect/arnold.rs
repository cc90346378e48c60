//! Arnold's energy-Casimir criteria, as far as they can hold on a torus.
//!
//! With q + βy = F(ψ), they ask for F′ > 0, or for −κ² < F′ < 0 where κ² = k² + 1/L_d² and k is the
//! least wavenumber of a perturbation. On a torus the first holds only for a zonal flow with β. Poincaré's
//! inequality rules out the second, except in the limit and for the perturbations that vary along a shear.

use std::fmt;

use eulerstab_torus::Field;

use crate::{Flow, QuasiGeostrophic};

/// A reason why an inviscid flow is stable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StabilityProof {
    /// The fluid is at rest.
    AtRest,
    /// Every mode has the least wavenumber of the box. Energy and enstrophy then keep any nearby
    /// flow near that shell, nonlinearly.
    LowestShell,
    /// A shear flow with 0 ≤ Q′/(U − c) ≤ k² + 1/L_d² for some c, where Q = q + βy and k is the least
    /// wavenumber of a perturbation that varies along it. It has no unstable eigenvalue.
    ShortShear,
    /// A flow along x in which β keeps the gradient of q + βy from changing its sign.
    RayleighKuo,
}

impl StabilityProof {
    /// `at-rest`, `lowest-shell`, `short-shear` or `rayleigh-kuo`. It displays as a sentence.
    pub fn name(self) -> &'static str {
        match self {
            Self::AtRest => "at-rest",
            Self::LowestShell => "lowest-shell",
            Self::ShortShear => "short-shear",
            Self::RayleighKuo => "rayleigh-kuo",
        }
    }
}

impl fmt::Display for StabilityProof {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::AtRest => "the fluid is at rest",
            Self::LowestShell => "the flow lies on the lowest Fourier shell of the box",
            Self::ShortShear => "the box is too short for any unstable wave on this shear",
            Self::RayleighKuo => "β keeps the potential vorticity of this shear monotonic",
        })
    }
}

pub(super) fn prove(flow: &Flow) -> Option<StabilityProof> {
    let layer = flow.layer()?;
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
    // One wave has a theorem that holds for any β and drag; more need β across them, and a mere shift.
    let is_one_wave = flow.coefficients().len() == 2;
    let is_covered =
        is_one_wave || layer.has_uniform_drag() && (longest[0] == 0 || layer.beta() == 0.0);
    if !(is_covered && modes().all(|mode| is_across(&mode))) {
        return None;
    }
    prove_shear(flow, layer, along.fold(f64::MAX, f64::min) + layer.screening())
}

/// Whether Q′ keeps its sign, or else 0 ≤ Q′(U − c) ≤ κ²(U − c)² with κ² = `bound`.
fn prove_shear(flow: &Flow, layer: QuasiGeostrophic, bound: f64) -> Option<StabilityProof> {
    // One component of the velocity is in proportion to U, and one axis of the box crosses it all.
    let axis = usize::from(flow.coefficients()[0].0[0] == 0);
    let mut grid = [1; 2];
    grid[axis] = (512 * flow.modes()).min(1 << 20);
    let profile = |field: &Field| field.gradient()[axis].to_grid(grid);
    let (speed, mut curvature) = (profile(flow.psi()), profile(flow.vorticity()));

    let beta = if axis == 1 { layer.beta() } else { 0.0 };
    // The steepest slope against β can hide between the samples, but not exceed the sum of the series.
    let sampled = 1.001 * curvature.fold(0.0, |most, slope| (-beta.signum() * slope).max(most));
    let series: f64 =
        flow.vorticity().gradient()[axis].nonzero_modes().map(|term| term.1.norm()).sum();
    if layer.has_uniform_drag() && beta.abs() >= sampled.min(series * (1.0 - 1e-12)) {
        return Some(StabilityProof::RayleighKuo);
    }
    // For one wave β only moves c.
    let is_one_wave = flow.coefficients().len() == 2;
    curvature += if is_one_wave { 0.0 } else { beta };

    let floor = 1e-9 * curvature.fold(0.0, |largest, value| value.abs().max(largest));
    let pairs = || speed.iter().zip(&curvature).filter(|pair| pair.1.abs() > floor);

    // c is the speed at the inflection points, which separate the two signs of Q′.
    let below = pairs().filter(|pair| *pair.1 > 0.0).max_by(|a, b| a.0.total_cmp(b.0));
    let above = pairs().filter(|pair| *pair.1 < 0.0).min_by(|a, b| a.0.total_cmp(b.0));
    let (below, above) = below.zip(above)?;
    let c = below.0 + (above.0 - below.0) * below.1 / (below.1 - above.1);

    // The ratio is constant for one wave. For more, its maximum can hide between the samples.
    let bound = bound * if is_one_wave { 1.0 } else { 0.999 };
    let is_short = below.0 <= above.0
        && pairs().all(|(speed, curvature)| curvature.abs() <= bound * (speed - c).abs() + floor);
    is_short.then_some(StabilityProof::ShortShear)
}
