//! The growth rate against the wavenumber, and its maximum.

use eulerstab_search::{Spectrum, maximum};
use eulerstab_space::Complex64;
use rayon::prelude::*;

use crate::base::Piece;
use crate::inviscid::{FLOOR, Speeds, neutral_wavenumbers};
use crate::polynomial::{bounds, geometric, spread};
use crate::viscous::Leaders;
use crate::{Error, ProfileFlow, Wave};

/// The least Im c of a first scan, as a share of the range of U.
const QUICK_FLOOR: f64 = 1e-4;

/// The outcome of a search over wavenumbers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dispersion {
    /// The most unstable wavenumber, if any was found unstable.
    pub wavenumber: Option<f64>,
    /// The eigenvalues there. With no such wavenumber it has a count only if a theorem shows stability.
    pub spectrum: Spectrum<Wave>,
    /// The wavenumbers of the scan, rising, each with the leading eigenvalue if that is unstable.
    pub curve: Vec<(f64, Option<Complex64>)>,
    /// The least and the greatest of them.
    pub wavenumbers: [f64; 2],
}

type Curve = Vec<(f64, Option<Complex64>)>;

fn height(point: &(f64, Option<Complex64>)) -> f64 {
    point.1.map_or(f64::NEG_INFINITY, |value| value.re)
}

impl ProfileFlow {
    /// Waves from far longer than the profile to shorter than its finest feature.
    pub(crate) fn wavenumbers(&self) -> [f64; 2] {
        let (base, [low, high]) = (self.base(), self.base().core);
        let shear = spread(base.grid().map(|(piece, at)| piece.slope(at)));
        let is_feature = |piece: &&Piece| {
            let slopes = spread(piece.grid().map(|at| piece.slope(at)));
            let rise = spread(piece.grid().map(|at| piece.value(at)));
            rise > 1e-3 * base.range() || (slopes > 0.01 * shear && rise > 1e-6 * base.range())
        };
        // A piece that is exact to rounding is shorter than the feature that it belongs to.
        let finest = |piece: &Piece| {
            let gradient = piece.grid().fold(0.0, |most, at| piece.gradient(at).abs().max(most));
            (1.5 / piece.half()).max(3.0 * (gradient / base.range()).sqrt())
        };
        let length = if high > low { high - low } else { base.ends()[1] - base.ends()[0] };
        let rossby = (self.physics.beta.abs() / base.range().max(f64::MIN_POSITIVE)).sqrt();
        let shortest =
            base.pieces.iter().filter(is_feature).map(finest).fold(8.0 / length, f64::max);
        [0.05 / length, shortest + 2.0 * rossby.min(1e3 / length)]
    }

    /// The wavenumber at which a search for instability may end.
    ///
    /// It is the [bound](crate::Criteria::wavenumber_bound) of theory if there is one and no
    /// viscosity, and else beyond the finest feature of the profile, or where viscosity damps every
    /// perturbation. It is infinite for a vortex sheet with no viscosity.
    pub fn largest_wavenumber(&self) -> f64 {
        let (criteria, viscosity) = (self.criteria(), self.physics.viscosity);
        let finest = if criteria.jumps.is_empty() { self.wavenumbers()[1] } else { f64::INFINITY };
        match criteria.wavenumber_bound {
            _ if viscosity > 0.0 => finest.min(self.base().range() / (4.0 * viscosity)),
            bound => bound.unwrap_or(finest),
        }
    }

    /// The leading eigenvalue. With no viscosity, only one with Im c over a `share` of the range of U.
    pub(crate) fn leading(&self, wavenumber: f64, share: f64) -> Result<Option<Complex64>, Error> {
        if self.physics.viscosity > 0.0 {
            return Ok(Leaders::new(self.equation(wavenumber))?.leading());
        }
        let speeds = Speeds::new(self.base(), self.physics, wavenumber, share)?;
        if self.doubts().is_empty() {
            return Ok(speeds.leading());
        }
        Ok(speeds.spectrum(self.doubts())?.eigenvalues.first().map(|wave| wave.value))
    }

    /// Adds the leading eigenvalue at each wavenumber that can be resolved.
    fn extend(&self, curve: &mut Curve, wavenumbers: &[f64], share: f64) -> Result<(), Error> {
        let points =
            wavenumbers.par_iter().with_max_len(1).map(|&k| Ok((k, self.leading(k, share)?)));
        for point in points.collect::<Vec<Result<_, Error>>>() {
            match point {
                Err(Error::TooFine) if !curve.is_empty() => {}
                point => curve.push(point?),
            }
        }
        curve.sort_by(|a, b| a.0.total_cmp(&b.0).then(height(b).total_cmp(&height(a))));
        curve.dedup_by(|a, b| a.0 == b.0);
        Ok(())
    }

    /// The wavenumber that grows fastest: any positive one for a shear, a whole one for a vortex.
    ///
    /// A geometric scan covers the scales of the profile. With no viscosity it also looks beside
    /// each neutral mode of an inflection point, where a band of instability ends, however narrow.
    /// The highest peaks are then refined.
    ///
    /// # Errors
    /// If a setting is out of range, a vortex sheet has no viscosity, or a solver fails.
    pub fn most_unstable(&self) -> Result<Dispersion, Error> {
        self.check()?;
        let (criteria, viscosity) = (self.criteria(), self.physics.viscosity);
        let ([low, finest], high) = (self.wavenumbers(), self.largest_wavenumber());
        if let Some(&at) = criteria.jumps.first().filter(|_| viscosity == 0.0) {
            return Err(Error::VortexSheet { at });
        } else if high == 0.0 {
            let (spectrum, searched) = (Spectrum::none(Some(0.0)), [low, finest]);
            let curve = self.grid(searched, 1.0).into_iter().map(|k| (k, None)).collect();
            return Ok(Dispersion { wavenumber: None, spectrum, curve, wavenumbers: searched });
        }
        // A drag can leave a band too narrow for the scan, and does not move the peak.
        let mut curve = self.clone().drag(0.0).scan([low.min(high / 64.0), high])?;
        for (_, value) in &mut curve {
            *value = value.map(|value| value - self.physics.drag).filter(|value| value.re > 0.0);
        }
        let best = curve.iter().max_by(|a, b| height(a).total_cmp(&height(b)));
        let wavenumber = best.and_then(|point| point.1.map(|_| point.0));
        let nothing = || Ok(Wave::list(Vec::new(), None));
        let spectrum = wavenumber.map_or_else(nothing, |k| self.spectrum(k))?;
        Ok(Dispersion {
            wavenumber,
            spectrum,
            wavenumbers: bounds(curve.iter().map(|point| point.0)),
            curve,
        })
    }

    /// The leading eigenvalues over about this range of wavenumbers, with the tops of their peaks.
    fn scan(&self, [low, high]: [f64; 2]) -> Result<Curve, Error> {
        let (criteria, viscosity) = (self.criteria(), self.physics.viscosity);
        let is_broken_line = self.base().pieces.iter().all(|piece| piece.gradient.is_empty());
        let per_octave =
            if is_broken_line && viscosity == 0.0 && self.physics.beta == 0.0 { 48.0 } else { 4.0 };
        let mut curve = Curve::new();
        let grid = self.grid([low, high], per_octave);
        self.extend(&mut curve, &grid, QUICK_FLOOR)?;
        for _ in 0..6 {
            let last = &curve[curve.len() - 1];
            if height(last) > 0.0 {
                let further = geometric([last.0, 2.0 * last.0], 4.0);
                let further: Vec<_> = further[1..]
                    .iter()
                    .map(|&k| if self.is_vortex() { k.ceil() } else { k })
                    .collect();
                self.extend(&mut curve, &further, QUICK_FLOOR)?;
            }
        }
        if viscosity == 0.0 && !self.is_vortex() {
            let speeds = criteria.inflections.iter().map(|&at| self.velocity(at));
            let neutral = neutral_wavenumbers(
                self.base(),
                self.physics,
                speeds.collect(),
                [low / 30.0, high],
            )?;
            let beside = neutral.iter().flat_map(|k| [0.9, 0.997, 1.003].map(|factor| k * factor));
            self.extend(&mut curve, &beside.collect::<Vec<_>>(), FLOOR)?;
        }
        if viscosity == 0.0 && curve.iter().all(|point| point.1.is_none()) {
            self.extend(&mut curve, &grid, FLOOR)?;
        }
        for _ in 0..8 {
            if let [(k, Some(value)), next, ..] = curve[..]
                && value.re > height(&next).max(0.0)
                && !self.is_vortex()
            {
                self.extend(&mut curve, &[k / 2.0], FLOOR)?;
            }
        }
        self.refine_peaks(&mut curve)?;
        Ok(curve)
    }

    fn grid(&self, [low, high]: [f64; 2], per_octave: f64) -> Vec<f64> {
        if !self.is_vortex() {
            return geometric([low, high], per_octave);
        }
        let mut whole: Vec<_> =
            geometric([1.0, high.max(4.0)], 4.0 * per_octave).iter().map(|m| m.round()).collect();
        whole.dedup();
        whole
    }

    /// Adds the top of each hill that could be the highest. With viscosity, one may rise from below zero.
    fn refine_peaks(&self, curve: &mut Curve) -> Result<(), Error> {
        let around = |i: usize| {
            [&curve[i.saturating_sub(1)], &curve[i], &curve[(i + 1).min(curve.len() - 1)]]
        };
        let is_peak = |[before, top, after]: &[&(f64, Option<Complex64>); 3]| {
            let is_inside = before.0 < top.0 && top.0 < after.0;
            top.1.is_some()
                && height(top) >= height(before).max(height(after))
                && (is_inside || height(top) > 0.0)
        };
        let mut peaks: Vec<_> = (0..curve.len())
            .map(around)
            .filter(is_peak)
            .map(|points| points.map(|point| *point))
            .collect();
        peaks.sort_by(|a, b| height(&b[1]).total_cmp(&height(&a[1])));
        let highest = peaks.first().map_or(0.0, |peak| height(&peak[1]));
        peaks.retain(|peak| highest <= 0.0 || height(&peak[1]) > 0.5 * highest);
        peaks.truncate(4);
        let climb = |&[before, top, after]: &[(f64, Option<Complex64>); 3]| {
            let share = (0.1 * height(&top) / (top.0 * self.base().range())).max(FLOOR);
            // Where nothing grows, a slope leads back to the known point.
            let rate = |k: f64| -> Result<f64, Error> {
                let nothing = height(&top).min(0.0) - height(&top).abs() * (k / top.0).ln().abs();
                Ok(self.leading(k, share)?.map_or(nothing, |value| value.re))
            };
            if !self.is_vortex() {
                return Ok(vec![maximum(&|k| Ok(rate(k)?), [before.0, after.0], 1e-6 * top.0)?.0]);
            }
            let (m, _) = maximum(&|m| Ok(rate(m)?), [before.0, after.0], 0.1)?;
            Ok(vec![m.floor(), m.ceil()])
        };
        let tops = peaks.par_iter().map(climb).collect::<Result<Vec<_>, Error>>()?;
        self.extend(curve, &tops.concat(), FLOOR)
    }
}
