//! The base flow as polynomial pieces.
//!
//! In s = ln r a vortex obeys the equation of a shear, with Ω for U and dω/ds for U″. So from here
//! on both are one, and the centre of a vortex is an open end.

mod piece;
mod resolve;
mod survey;
mod swirl;

use std::f64::consts::TAU;

use rayon::prelude::*;

pub(crate) use self::piece::{Join, Piece};
use self::resolve::Resolver;
use self::survey::{Function, Survey};
pub(crate) use self::swirl::TERMS;
use crate::polynomial::{bounds, spread};
use crate::profile::{Profile, Source};
use crate::samples::FIDELITY;
use crate::{Domain, Error};

/// A defect under this share of the flow is let pass, and counts in the errors.
const SMALL_DEFECT: f64 = 1e-4;

#[derive(Debug)]
pub(crate) struct Base {
    pub(crate) domain: Domain,
    pub(crate) is_radial: bool,
    pub(crate) pieces: Vec<Piece>,
    /// The join at the lower end of each piece. The first changes nothing, unless it closes a period.
    pub(crate) joins: Vec<Join>,
    /// U at each open end.
    pub(crate) limits: [Option<f64>; 2],
    /// U at its extrema, ends, corners and jumps.
    pub(crate) critical_values: Vec<f64>,
    /// The least and the greatest U.
    pub(crate) bounds: [f64; 2],
    /// The doubt about U: rounding, the noise of samples, a mismatch across a period.
    pub(crate) noise: f64,
    /// That mismatch.
    pub(crate) seam: f64,
    /// From wall to wall, or to where the profile is within 1 % of its limit.
    pub(crate) core: [f64; 2],
    /// The largest |U′|, apart from jumps.
    pub(crate) steepest: f64,
}

impl Base {
    /// The flow, and after it others that the profile allows as well. A result differs among them
    /// by about its error. A vortex has a `circulation` around its inner wall.
    pub(crate) fn variants(
        profile: &Profile,
        domain: Domain,
        circulation: Option<f64>,
    ) -> Result<Vec<Self>, Error> {
        let is_radial = circulation.is_some();
        let (jets, noise, tolerance) = match &profile.0 {
            Source::Function(jet) => (vec![jet.clone()], 0.0, 8.0 * f64::EPSILON),
            Source::Samples(samples) => (samples.fits(domain)?, samples.noise, FIDELITY),
        };
        // Cuts off the middle keep the joins away from points of symmetry.
        let cuts: &[f64] = if jets.len() == 1 { &[0.47, 0.59, 0.37] } else { &[0.47] };
        let variants = jets.par_iter().map(|jet| {
            let function = &Function { jet, is_radial };
            let survey = &Survey::new(function, domain, tolerance)?;
            let tolerance = tolerance.max(1e-6 * noise / survey.size);
            let variant = |&cut: &f64| {
                let pieces = Resolver { function, survey, tolerance, cut }.run()?;
                Self::new(pieces, survey.limits, domain, circulation, noise)
            };
            cuts.iter().map(variant).collect::<Result<Vec<_>, Error>>()
        });
        let variants = variants.collect::<Vec<_>>().into_iter().collect::<Result<Vec<_>, _>>()?;
        Ok(variants.into_iter().flatten().collect())
    }

    fn new(
        mut pieces: Vec<Piece>,
        mut limits: [Option<f64>; 2],
        domain: Domain,
        circulation: Option<f64>,
        noise: f64,
    ) -> Result<Self, Error> {
        if let Some(circulation) = circulation {
            limits = limits.map(|limit| limit.map(|vorticity| vorticity / 2.0));
            let inner = limits[0].unwrap_or_else(|| circulation / (TAU * domain.ends()[0].powi(2)));
            pieces = swirl::angular_velocity(&pieces, inner);
        }
        let (first, last) = (&pieces[0], &pieces[pieces.len() - 1]);
        let ends = [first.value(first.low), last.value(last.high)];
        let mut joins = vec![Join { at: first.low, values: [ends[0]; 2], ..Join::default() }];
        if domain.is_periodic() {
            joins[0] = Join { values: [ends[0]; 2], ..Join::between(last, first, noise) };
        }
        joins.extend(pieces.windows(2).map(|pair| Join::between(&pair[0], &pair[1], noise)));

        let mut critical_values: Vec<_> = (0..2).map(|i| limits[i].unwrap_or(ends[i])).collect();
        let sharp =
            joins.iter().filter(|join| join.is_sharp() || join.slopes[0] * join.slopes[1] < 0.0);
        critical_values.extend(sharp.flat_map(|join| join.values));
        for piece in &pieces {
            let turns = piece.crossings(|at| piece.slope(at));
            critical_values.extend(turns.into_iter().map(|at| piece.value(at)));
        }
        let everywhere = pieces.iter().flat_map(|piece| piece.grid().map(|at| piece.value(at)));
        let bounds = bounds(everywhere.chain(critical_values.iter().copied()));
        let seam = if domain.is_periodic() { (ends[1] - ends[0]).abs() } else { 0.0 };
        let rounding = pieces.iter().map(|piece| piece.noise).fold(f64::INFINITY, f64::min);
        if seam > SMALL_DEFECT * (bounds[1] - bounds[0]) + 8.0 * noise + 100.0 * rounding {
            return Err(Error::NotPeriodic { low: ends[0], high: ends[1] });
        }
        if domain.is_periodic() {
            critical_values.drain(..2);
        }
        let (is_radial, noise) = (circulation.is_some(), noise + seam + 100.0 * rounding);
        let mut base = Self {
            domain,
            is_radial,
            pieces,
            joins,
            limits,
            critical_values,
            bounds,
            noise,
            seam,
            core: [0.0; 2],
            steepest: 0.0,
        };
        base.steepest = base.grid().fold(0.0, |most, (piece, at)| piece.slope(at).abs().max(most));
        base.core = base.find_core();
        Ok(base)
    }

    /// The greatest U less the least.
    pub(crate) fn range(&self) -> f64 {
        self.bounds[1] - self.bounds[0]
    }

    /// The ends of the pieces.
    pub(crate) fn ends(&self) -> [f64; 2] {
        [self.pieces[0].low, self.pieces[self.pieces.len() - 1].high]
    }

    /// The user's coordinate.
    pub(crate) fn place(&self, at: f64) -> f64 {
        if self.is_radial { at.exp() } else { at }
    }

    /// The coordinate of the pieces.
    pub(crate) fn coordinate(&self, place: f64) -> f64 {
        if self.is_radial { place.ln() } else { self.domain.wrap(place).0 }
    }

    /// The piece that holds a point, or is nearest to it.
    pub(crate) fn piece(&self, at: f64) -> &Piece {
        &self.pieces[self.pieces[1..].partition_point(|piece| piece.low <= at)]
    }

    /// U or Ω.
    pub(crate) fn velocity(&self, at: f64) -> f64 {
        let (value, beyond) = (self.piece(at).value(at), (at - self.ends()[1]).max(0.0));
        match self.limits[1] {
            Some(limit) if self.is_radial => limit + (value - limit) * (-2.0 * beyond).exp(),
            _ => value,
        }
    }

    pub(crate) fn vorticity(&self, at: f64) -> f64 {
        let piece = self.piece(at);
        if self.is_radial { 2.0 * piece.value(at) + piece.slope(at) } else { -piece.slope(at) }
    }

    /// Points all over the pieces, each with its own.
    pub(crate) fn grid(&self) -> impl Iterator<Item = (&Piece, f64)> + Clone {
        self.pieces.iter().flat_map(|piece| piece.grid().map(move |at| (piece, at)))
    }

    fn find_core(&self) -> [f64; 2] {
        let profile = |piece: &Piece, at| match self.is_radial {
            true => piece.value(at) + piece.slope(at) / 2.0,
            false => piece.value(at),
        };
        let points: Vec<_> = self.grid().map(|(piece, at)| (at, profile(piece, at))).collect();
        let least = 0.01 * spread(points.iter().map(|point| point.1));
        [0, 1].map(|side| {
            let differs = |point: &&(f64, f64)| {
                self.limits[side].is_none_or(|limit| (point.1 - limit).abs() > least)
            };
            let mut found = points.iter().filter(differs);
            (if side == 0 { found.next() } else { found.next_back() })
                .map_or(self.ends()[side], |point| point.0)
        })
    }
}
