//! A sector in real coordinates whose Euclidean norm is the norm of the growth problem.

use eulerstab_operator::Adjoint;
use eulerstab_semigroup::Bounds;
use eulerstab_space::{Complexified, Euclidean, InnerProductSpace};
use eulerstab_sparse::{SparseMatrix, banded_propagator};
use eulerstab_torus::{Field, Norm};
use num_complex::Complex64;

use super::gauge::Gauge;
use crate::sector::{SectorBasis, Symmetry};
use crate::{Error, State, Velocity};

/// A part of a start that is smaller than this, relative to the whole, is rounding.
pub(super) const TRACE: f64 = 1e-10;

/// A perturbation that one process holds whole, so that it splits into sectors.
pub(super) trait Whole: State {
    fn coordinates(&self, basis: &SectorBasis, copy: &Symmetry) -> Vec<Complex64>;

    fn of(
        basis: &SectorBasis,
        x: &[Complex64],
        copy: &Symmetry,
    ) -> Result<Complexified<Self>, Error>;
}

impl Whole for Field {
    fn coordinates(&self, basis: &SectorBasis, copy: &Symmetry) -> Vec<Complex64> {
        basis.project_on_copy(self, copy)
    }
    fn of(
        basis: &SectorBasis,
        x: &[Complex64],
        copy: &Symmetry,
    ) -> Result<Complexified<Self>, Error> {
        basis.field_of_copy(x, copy)
    }
}

impl Whole for Velocity {
    fn coordinates(&self, basis: &SectorBasis, copy: &Symmetry) -> Vec<Complex64> {
        basis.project_velocity(self, copy)
    }
    fn of(
        basis: &SectorBasis,
        x: &[Complex64],
        copy: &Symmetry,
    ) -> Result<Complexified<Self>, Error> {
        basis.velocity_of_copy(x, copy)
    }
}

/// The part of a field that lies in one copy of a sector.
pub(super) struct Part {
    copy: Symmetry,
    coordinates: Vec<Complex64>,
    /// The L² norm of what the other copies hold besides multiples of these coordinates.
    pub(super) rest: f64,
}

impl Part {
    /// The largest part of `field` in any copy, unless all are rounding. Its L² norm is 1.
    pub(super) fn largest(basis: &SectorBasis, field: &impl Whole) -> Option<Self> {
        let space = Euclidean::<Vec<Complex64>>::new(basis.representatives().len());
        let copies = basis.sector.copy_maps().iter();
        let parts: Vec<_> = copies.map(|copy| (*copy, field.coordinates(basis, copy))).collect();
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
    entries: Vec<(u32, u32, f64)>,
}

impl RealForm {
    /// The form, and the coordinates of `start`, which are zero if there is none.
    pub(super) fn new(
        basis: SectorBasis,
        norm: Norm,
        start: Option<Part>,
    ) -> Result<(Self, Vec<f64>), Error> {
        let (matrix, flow) = (basis.matrix()?, &basis.sector.coupling.flow);
        // A frequency that all modes share only turns the phase of the propagator.
        let shift = -Complex64::I * basis.sector.frequency();
        let matrix = if shift == Complex64::ZERO {
            matrix
        } else {
            let diagonal = (0..matrix.dimension()).map(|i| (i, i, shift));
            SparseMatrix::from_entries(matrix.dimension(), matrix.entries().chain(diagonal))?
        };
        let gauge = Gauge::new(&matrix);
        let scales: Vec<_> =
            basis.representatives().iter().map(|&j| flow.weight(norm, j).sqrt()).collect();
        let mut factors: Vec<_> = gauge.phases.iter().zip(&scales).map(|(p, s)| p / s).collect();

        let (copy, mut start) = start.map_or_else(
            || (basis.sector.copy_maps()[0], vec![Complex64::ZERO; scales.len()]),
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
            let mut push =
                |entry: (u32, u32, f64)| entries.extend((entry.2 != 0.0).then_some(entry));
            push((re_row, re_column, value.re));
            if let (Some(im_row), Some(im_column)) = (im_row, im_column) {
                push((re_row, im_column, -value.im));
                push((im_row, re_column, value.im));
                push((im_row, im_column, value.re));
            }
        }
        let dimension = places.iter().map(|place| 1 + usize::from(place.1.is_some())).sum();
        let mut coordinates = vec![0.0; dimension];
        for (z, &(re, im)) in start.iter().zip(&places) {
            coordinates[re as usize] = z.re;
            im.into_iter().for_each(|im| coordinates[im as usize] = z.im);
        }
        Ok((Self { basis, copy, factors, places, dimension, entries }, coordinates))
    }

    /// The propagator over `time` up to a phase, in `single` or double precision, for `bounds` of the whole operator.
    pub(super) fn propagator(
        &self,
        bounds: Bounds,
        time: f64,
        single: bool,
    ) -> Result<Box<dyn Adjoint<Vector = Vec<f64>> + Send>, Error> {
        let bounds = bounds.frequency(bounds.frequency + self.basis.sector.frequency().abs());
        Ok(banded_propagator(self.dimension, &self.entries, bounds, time, single)?)
    }

    /// The problem's filter in these coordinates, if it is `needed`.
    pub(super) fn filter(&self, needed: bool) -> impl Fn(&mut Vec<f64>) + Clone + use<> {
        let (sector, modes) = (&self.basis.sector, self.basis.representatives());
        let mut factors = vec![0.0; if needed { self.dimension } else { 0 }];
        for (&mode, &(re, im)) in modes.iter().zip(&self.places).filter(|_| needed) {
            for place in [re, im.unwrap_or(re)] {
                factors[place as usize] = sector.coupling.filter_factor(mode, sector.truncation);
            }
        }
        move |x| x.iter_mut().zip(&factors).for_each(|(x, factor)| *x *= factor)
    }

    /// A real field with these coordinates. The operator is real, so the real and the imaginary
    /// part of an optimum are both optimal, and either serves unless it vanishes.
    pub(super) fn field<V: Whole>(&self, x: &[f64], space: &V::Space) -> Result<V, Error> {
        let coordinate = |(&(re, im), factor): (&(u32, Option<u32>), &Complex64)| {
            factor * Complex64::new(x[re as usize], im.map_or(0.0, |im| x[im as usize]))
        };
        let coordinates: Vec<_> = self.places.iter().zip(&self.factors).map(coordinate).collect();
        let Complexified { re, im } = V::of(&self.basis, &coordinates, &self.copy)?;
        Ok(if space.norm(&re) >= 0.5 * space.norm(&im) { re } else { im })
    }
}

/// Each row of the lattice takes its components in turn, so that neighbours stay on one diagonal.
fn places(basis: &SectorBasis, is_real: bool) -> Vec<(u32, Option<u32>)> {
    let (modes, mut next) = (basis.representatives(), 0);
    let line = |&index: &usize| (modes[index][0], basis.components[index]);
    let mut order = Vec::from_iter(0..modes.len());
    order.sort_by_key(line);
    let mut places = vec![(0, None); modes.len()];
    for row in order.chunk_by(|a, b| line(a) == line(b)) {
        let length = row.len() as u32;
        for (&index, re) in row.iter().zip(next..) {
            places[index] = (re, (!is_real).then_some(re + length));
        }
        next += if is_real { length } else { 2 * length };
    }
    places
}
