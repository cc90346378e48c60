//! A sector in real coordinates whose Euclidean norm is the norm of the growth problem.

use eulerstab_operator::LinearOperator;
use eulerstab_semigroup::{Bounds, Method, Propagator};
use eulerstab_space::{Euclidean, InnerProductSpace};
use eulerstab_torus::{Field, Norm};
use num_complex::Complex64;

use super::banded::Banded;
use super::diagonals::{Entry, Float};
use super::gauge::Gauge;
use super::taper::Tapered;
use crate::Error;
use crate::sector::{Coordinates, SectorBasis, Symmetry};

/// A part of a start that is smaller than this, relative to the whole, is rounding.
pub(super) const TRACE: f64 = 1e-10;

/// The part of a field that lies in one copy of a sector.
pub(super) struct Part {
    copy: Symmetry,
    coordinates: Coordinates,
    /// The L² norm of what the other copies hold besides multiples of these coordinates.
    pub(super) rest: f64,
}

impl Part {
    /// The largest part of `field` in any copy, unless all are rounding. Its L² norm is 1.
    pub(super) fn largest(basis: &SectorBasis, field: &Field) -> Option<Self> {
        let space = Euclidean::<Coordinates>::new(basis.representatives().len());
        let copies = basis.sector().copy_maps().iter();
        let parts: Vec<_> =
            copies.map(|copy| (*copy, basis.project_on_copy(field, copy))).collect();
        let norms = parts.iter().map(|part| space.norm(&part.1));
        let (index, norm) = norms.enumerate().rev().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let (copy, coordinates) = parts[index].clone();
        let defects = parts.iter().flat_map(|(_, other)| {
            let multiple = space.inner(&coordinates, other) / (norm * norm);
            other.iter().zip(&coordinates).map(move |(z, own)| (z - multiple * own).norm_sqr())
        });
        let rest = defects.sum::<f64>().sqrt();
        (norm > TRACE).then_some(Self { copy, coordinates, rest })
    }
}

/// The change between a sector's basis and its real coordinates.
///
/// A complex matrix acts on real and imaginary parts, which alternate row by row of the lattice so
/// that it stays banded. If phases can make the matrix real, the imaginary parts are left out.
pub(super) struct RealForm {
    basis: SectorBasis,
    copy: Symmetry,
    /// What turns each real coordinate, or pair of them, into one of the basis.
    factors: Vec<Complex64>,
    /// Where the real and the imaginary part of each coordinate are.
    places: Vec<(u32, Option<u32>)>,
    dimension: usize,
    entries: Vec<Entry>,
    bounds: Bounds,
}

impl RealForm {
    /// The form, and the coordinates of `start`, which are zero if there is none.
    /// `bounds` are those of the whole operator.
    pub(super) fn new(
        basis: SectorBasis,
        norm: Norm,
        bounds: Bounds,
        start: Option<Part>,
    ) -> Result<(Self, Vec<f64>), Error> {
        let (matrix, torus) = (basis.matrix()?, basis.sector().coupling().torus);
        let gauge = Gauge::new(&matrix);
        let scales: Vec<_> =
            basis.representatives().iter().map(|&j| norm.weight(torus, j).sqrt()).collect();
        let mut factors: Vec<_> = gauge.phases.iter().zip(&scales).map(|(p, s)| p / s).collect();

        let (copy, mut start) = start.map_or_else(
            || (basis.sector().copy_maps()[0], vec![Complex64::ZERO; scales.len()]),
            |part| (part.copy, part.coordinates),
        );
        start.iter_mut().zip(&factors).for_each(|(z, factor)| *z /= factor);
        // One phase for all is still free, and this one makes the start as real as it can be.
        let turn = Complex64::cis(start.iter().map(|z| z * z).sum::<Complex64>().arg() / 2.0);
        start.iter_mut().for_each(|z| *z *= turn.conj());
        factors.iter_mut().for_each(|factor| *factor *= turn);
        let excess: f64 = start.iter().map(|z| z.im * z.im - (TRACE * z.re).powi(2)).sum();
        let places = places(&basis, gauge.is_real && excess <= 0.0);

        let mut entries = Vec::new();
        for (row, column, value) in gauge.entries() {
            let value = value * (scales[row] / scales[column]);
            let ((re_row, im_row), (re_column, im_column)) = (places[row], places[column]);
            let mut push = |entry: Entry| entries.extend((entry.2 != 0.0).then_some(entry));
            push((re_row, re_column, value.re));
            if let (Some(im_row), Some(im_column)) = (im_row, im_column) {
                push((re_row, im_column, -value.im));
                push((im_row, re_column, value.im));
                push((im_row, im_column, value.re));
            }
        }
        let dimension = places.last().map_or(0, |&(re, im)| im.unwrap_or(re) as usize + 1);
        let mut coordinates = vec![0.0; dimension];
        for (z, &(re, im)) in start.iter().zip(&places) {
            coordinates[re as usize] = z.re;
            im.into_iter().for_each(|im| coordinates[im as usize] = z.im);
        }
        let bounds = tightened(bounds, dimension, &entries);
        Ok((Self { basis, copy, factors, places, dimension, entries, bounds }, coordinates))
    }

    /// The propagator over `time`, in either precision.
    pub(super) fn propagator<T: Float, const LANES: usize>(
        &self,
        time: f64,
    ) -> Result<Propagator<Banded<T, LANES>, Euclidean<Vec<T>>>, Error> {
        let generator = Banded::new(self.dimension, &self.entries, self.bounds);
        Ok(Propagator::new(generator, Euclidean::new(self.dimension), time, Method::Automatic)?)
    }

    /// The propagator, after the filter if `taper` is set.
    pub(super) fn tapered<P>(&self, propagator: P, taper: bool) -> Tapered<P>
    where
        P: LinearOperator<Vector = Vec<f64>>,
    {
        let sector = self.basis.sector();
        let mut factors = vec![0.0; if taper { self.dimension } else { 0 }];
        for (&mode, &(re, im)) in
            self.basis.representatives().iter().zip(&self.places).filter(|_| taper)
        {
            for place in [re, im.unwrap_or(re)] {
                factors[place as usize] = sector.coupling().damping(mode, sector.modes());
            }
        }
        Tapered { propagator, factors, work: vec![0.0; self.dimension] }
    }

    /// A real field with these coordinates. The operator is real, so the real and the imaginary
    /// part of an optimum are both optimal, and either serves unless it vanishes.
    pub(super) fn field(&self, x: &[f64], norm: Norm) -> Result<Field, Error> {
        let coordinate = |(&(re, im), factor): (&(u32, Option<u32>), &Complex64)| {
            factor * Complex64::new(x[re as usize], im.map_or(0.0, |im| x[im as usize]))
        };
        let coordinates: Vec<_> = self.places.iter().zip(&self.factors).map(coordinate).collect();
        let field = self.basis.field_of_copy(&coordinates, &self.copy)?;
        Ok(if norm.of(&field.re) >= 0.5 * norm.of(&field.im) { field.re } else { field.im })
    }
}

fn places(basis: &SectorBasis, is_real: bool) -> Vec<(u32, Option<u32>)> {
    let (mut places, mut next) = (Vec::with_capacity(basis.representatives().len()), 0);
    for row in basis.representatives().chunk_by(|a, b| a[0] == b[0]) {
        let length = row.len() as u32;
        places.extend((next..next + length).map(|re| (re, (!is_real).then_some(re + length))));
        next += if is_real { length } else { 2 * length };
    }
    places
}

/// Gershgorin's bound where it is the lower, as on the slow lines of a shear flow.
fn tightened(bounds: Bounds, dimension: usize, entries: &[Entry]) -> Bounds {
    let mut sums = vec![0.0; dimension];
    for &(row, column, value) in entries.iter().filter(|entry| entry.0 != entry.1) {
        [row, column].into_iter().for_each(|index| sums[index as usize] += value.abs() / 2.0);
    }
    let diagonal = entries.iter().filter(|entry| entry.0 == entry.1);
    let growth = diagonal.fold(0.0, |most, entry| entry.2.max(most));
    let radius = sums.into_iter().fold(0.0, f64::max) + growth;
    bounds.frequency(bounds.frequency.min(radius))
}
