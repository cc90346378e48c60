//! Every unstable eigenvalue of Rayleigh's equation.

mod count;
mod dual;
mod eigenfunction;
mod neutral;
mod shoot;
mod step;

use eulerstab_operator::clusters;
use eulerstab_search::Spectrum;
use eulerstab_space::Complex64;
use rayon::prelude::*;

pub(crate) use self::neutral::neutral_wavenumbers;
use self::shoot::Shooting;
use crate::base::{Base, Join};
use crate::physics::Physics;
use crate::{Error, Wave};

/// The least Im c that is searched, as a share of the range of U.
pub(crate) const FLOOR: f64 = 1e-6;
/// The e-foldings of a mode that are followed.
const DECAY: f64 = 19.0;
const EXACT: f64 = 1e-16;

/// The phase speeds with Im c over about `share` of the range of U.
pub(crate) struct Speeds<'a> {
    shooting: Shooting<'a>,
    /// Each with the last step of its iteration.
    zeros: Vec<(Complex64, f64)>,
    /// The Im c above which none is missing.
    floor: f64,
}

impl<'a> Speeds<'a> {
    pub(crate) fn new(
        base: &'a Base,
        physics: Physics,
        wavenumber: f64,
        share: f64,
    ) -> Result<Self, Error> {
        let least = (share * base.range()).max(3.0 * base.noise).max(physics.drag / wavenumber);
        let shooting = Shooting::new(base, physics, wavenumber, least, DECAY)?;
        // A long wave has a mismatch that is small beside its terms.
        let length = (wavenumber * base.range() / base.steepest).min(1.0);
        let mut outcome = count::locate(&shooting, least, (1e-8 * length * length).max(EXACT));
        // An eigenvalue may lie on the contour, or rounding may hide the phase so near the axis.
        for factor in [1.7, 31.0, 1e3] {
            outcome = outcome.or_else(|_| count::locate(&shooting, factor * least, EXACT));
        }
        let (zeros, floor) = outcome.map_err(|cause| Error::NotCounted { wavenumber, cause })?;
        Ok(Self { zeros: polish(&shooting, &zeros), shooting, floor })
    }

    /// The eigenvalue λ that grows fastest.
    pub(crate) fn leading(&self) -> Option<Complex64> {
        let c = self.zeros.iter().map(|zero| zero.0).max_by(|a, b| a.im.total_cmp(&b.im))?;
        Some(self.shooting.physics.eigenvalue(self.shooting.wavenumber, c))
    }

    /// The eigenvalues with their modes, and their errors from the `variants` of the base flow.
    pub(crate) fn spectrum(self, variants: &[Base]) -> Result<Spectrum<Wave>, Error> {
        let Shooting { base, physics, wavenumber, .. } = self.shooting;
        let speeds: Vec<_> = self.zeros.iter().map(|zero| zero.0).collect();
        let repeat = |variant| {
            let shooting = Shooting::new(variant, physics, wavenumber, self.floor, 1.2 * DECAY)?;
            Ok(polish(&shooting, &speeds))
        };
        let others = variants.par_iter().map(repeat).collect::<Result<Vec<_>, Error>>()?;
        // The place of a corner is known less well than a value is.
        let blur = if base.joins.iter().any(Join::is_sharp) { 1e4 * base.range() } else { 0.0 };
        let rounding = f64::EPSILON * (blur + 4.0 * base.bounds[0].abs().max(base.bounds[1].abs()));
        let (mut floor, mut found) = (self.floor, Vec::new());
        for (index, &(c, step)) in self.zeros.iter().enumerate() {
            let moved = |others: &Vec<(Complex64, f64)>| {
                let distance = |other: &(Complex64, f64)| (other.0 - c).norm() + other.1;
                // Neighbours may have changed places, but one that is lost must not hide behind them.
                let nearest = others.iter().map(distance).fold(f64::INFINITY, f64::min);
                nearest.max(others[index].1)
            };
            let error = 2.0 * others.iter().map(moved).fold(step, f64::max) + rounding + base.seam;
            if error < c.im {
                found.push((c, error));
            } else {
                // The profile is not known well enough to say that this one grows.
                floor = floor.max(c.im + error.min(2.0 * c.im));
            }
        }
        let mut waves = Vec::new();
        for group in clusters(found, |zero| zero.0, 1e-11 * base.range()) {
            let modes = eigenfunction::modes(&self.shooting, group[0].0, group.len())?;
            waves.extend(group.into_iter().zip(modes).map(|((c, error), mode)| {
                Wave::new(
                    physics.eigenvalue(wavenumber, c),
                    wavenumber * error,
                    mode,
                    wavenumber,
                    physics,
                )
            }));
        }
        // Only a theorem counts down to zero.
        let above =
            (wavenumber * floor - physics.drag).max(wavenumber * floor.min(FLOOR * base.range()));
        Ok(Wave::list(waves, Some(above)))
    }
}

/// Newton's method, in which the zeros repel each other as in Aberth's. Each comes with its last step.
fn polish(shooting: &Shooting, guesses: &[Complex64]) -> Vec<(Complex64, f64)> {
    let range = shooting.base.range();
    let apart = |(index, c): (usize, &Complex64)| {
        c + Complex64::from_polar(1e-10 * c.im, 1.0 + index as f64)
    };
    let mut zeros: Vec<_> =
        guesses.iter().enumerate().map(|guess| (apart(guess), f64::INFINITY)).collect();
    let mut moving: Vec<_> = (0..zeros.len()).collect();
    for _ in 0..50 {
        moving.retain(|&index| {
            let (c, before) = zeros[index];
            let mismatch = shooting.mismatch(c, EXACT);
            let others = zeros.iter().filter(|other| other.0 != c);
            let repulsion: Complex64 = others.map(|other| (c - other.0).inv()).sum();
            let step = mismatch.value / (mismatch.slope - repulsion * mismatch.value);
            if !step.is_finite() {
                return false;
            }
            let (size, mut next) = (step.norm(), c - step * (range / step.norm()).min(1.0));
            next.im = next.im.max(c.im / 4.0).max(1e-3 * FLOOR * range);
            zeros[index] = (next, size);
            let is_stalled = size > 0.9 * before && size < 1e-9 * range;
            size > f64::EPSILON * range.max(c.norm()) && !is_stalled
        });
    }
    zeros
}
