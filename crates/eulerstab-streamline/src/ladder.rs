//! The truncations of φ through which an eigenvalue is followed, and what they say of its error.
//!
//! The choices depend on the problem alone, never on the machine, so a result can be reproduced.

use std::f64::consts::{PI, SQRT_2, TAU};

use eulerstab_euler::{Problem, Sector};
use eulerstab_space::Complex64;
use eulerstab_torus::{Torus, Truncation};

use crate::Obstacle;
use crate::goal::Goal;
use crate::scales::Scales;

/// The dimension that a sector's model has, if that makes its radius 2.4 to 6 typical wavenumbers.
const MODEL_DIMENSION: f64 = 200.0;
/// For a flow with fine structure it grows up to this.
const AMPLE_MODEL: f64 = 500.0;
const LARGEST_MODEL: f64 = 1500.0;
/// The values that an estimate of the error needs.
pub(crate) const EVIDENCE: usize = 4;

pub(crate) struct Ladder {
    /// The models hold the waves with |k| up to this.
    pub(crate) radius: f64,
    /// Those up to this carry the unstable modes, so their frequencies are resolved.
    pub(crate) carrying: f64,
    /// The growth rate of the modes that are too fine for the models.
    pub(crate) unseen: f64,
    /// A truncation that has the waves of the models.
    pub(crate) base: Truncation,
    /// Each has √2 times the modes of the one before, in each direction.
    pub(crate) rungs: Vec<Truncation>,
    /// Whether the last rung was asked for.
    pub(crate) is_fixed: bool,
    torus: Torus,
    /// The flow's typical wavenumber.
    wavenumber: f64,
    /// The whole modes by which the Bloch shift moves the long waves.
    offset: usize,
}

/// The least truncation that holds every |k| up to a radius.
pub(crate) fn holding(torus: Torus, radius: f64) -> Truncation {
    Truncation(torus.size().map(|side| (radius * side / TAU - 1e-9).ceil() as usize))
}

/// The largest component of a wavevector in a truncation.
pub(crate) fn finest(torus: Torus, truncation: Truncation) -> f64 {
    let [k1, k2] = torus.wavevector(truncation.0.map(|size| size as f64));
    k1.max(k2)
}

/// The dimension of a sector's model with this radius.
pub(crate) fn dimension(torus: Torus, sector: &Sector, radius: f64) -> f64 {
    PI * radius * radius * sector.density() * torus.area() / (TAU * TAU)
}

impl Ladder {
    /// A ladder that ends at `top`, or else well beyond where the `tolerance` is usually met.
    pub(crate) fn new(
        problem: &Problem,
        sectors: &[Sector],
        offset: usize,
        top: Option<Truncation>,
        tolerance: f64,
    ) -> Result<Self, Obstacle> {
        let (torus, wavenumber) = (problem.torus(), problem.typical_wavenumber());
        let largest =
            |radius| sectors.iter().map(|one| dimension(torus, one, radius)).fold(0.0, f64::max);
        let radius_of = |dimension: f64| wavenumber * (dimension / largest(wavenumber)).sqrt();
        let scales = Scales::of(problem.flow());
        let fed = scales.radius_for(2.0 * Goal::line(problem.flow()));
        let usual = radius_of(MODEL_DIMENSION).clamp(2.4 * wavenumber, 6.0 * wavenumber);
        let radius = usual.max(fed.min(radius_of(AMPLE_MODEL)));
        if largest(radius) > LARGEST_MODEL {
            return Err(Obstacle::TooFine(largest(radius) as usize));
        }
        // β gives every wave a narrow band of frequencies, which coarse hats turn into instabilities.
        let has_waves = problem.flow().layer().is_some_and(|layer| layer.beta() != 0.0);
        let centred = |radius| holding(torus, radius).map(|size| size + offset);
        let rungs = if let Some(top) = top {
            // Odd and even sizes converge along different paths, so those between halvings are even.
            let between = |size: usize| (2 * (size as f64 / 8_f64.sqrt()).round() as usize).max(1);
            let rung = |step: u32| {
                let halved = top.map(|size| (size >> (step / 2)).max(1));
                if step.is_multiple_of(2) { halved } else { halved.map(between) }
            };
            let least = centred(2.8 * wavenumber);
            let lower = (1..64)
                .map(rung)
                .take_while(|&rung| rung.min(least) == least && rung.largest() > 1);
            Vec::from_iter(std::iter::once(top).chain(lower)).into_iter().rev().collect()
        } else {
            let last = (64.0 * wavenumber).max(8.0 * radius) * (1e-4 / tolerance).cbrt().max(0.5);
            let radii =
                std::iter::successors(Some(radius.max(4.0 * wavenumber)), |k| Some(k * SQRT_2));
            radii.take_while(|&radius| radius <= last).map(centred).collect()
        };
        Ok(Self {
            radius,
            carrying: if has_waves { radius } else { fed.min(radius) },
            unseen: scales.growth_beyond(radius),
            base: centred(radius),
            rungs,
            is_fixed: top.is_some(),
            torus,
            wavenumber,
            offset,
        })
    }

    /// That of a panel of the quadrature on a rung. It falls as the error of the truncation does, so
    /// the steps from rung to rung show both. A truncation that was asked for is solved far better.
    pub(crate) fn accuracy(&self, rung: usize) -> f64 {
        let own = 0.03 * (self.wavenumber / self.finest(rung)).powi(3);
        if self.is_fixed { own.min(1e-7) } else { own }
    }

    /// About the largest component of a wavevector on a rung, or in the models.
    pub(crate) fn finest(&self, rung: usize) -> f64 {
        finest(self.torus, self.rungs[rung].map(|size| size + self.offset)).max(self.radius)
    }
}

/// The distance from the last of the values on successive rungs to their limit.
///
/// They close in along a spiral, on which one step can be short by chance. So each of the last
/// three predicts the next, and the longest prediction starts a geometric series. Its ratio is the
/// measured one, and no better than that of K⁻²·⁵.
pub(crate) fn remaining_error(values: &[Complex64]) -> f64 {
    let steps: Vec<_> = values.windows(2).rev().map(|pair| (pair[1] - pair[0]).norm()).collect();
    let [last, second, third, ..] = steps[..] else { return 2.0 * steps.iter().sum::<f64>() };
    let ratio = ((last + second) / (second + third + f64::MIN_POSITIVE)).clamp(0.42, 0.85);
    let step = last.max(ratio * second).max(ratio * ratio * third);
    1.5 * step * ratio / (1.0 - ratio)
}
