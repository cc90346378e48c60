use std::sync::Arc;

use eulerstab_operator::Error as OperatorError;
use eulerstab_space::{Complexified, Weighted};
use eulerstab_sparse::SparseMatrix;
use eulerstab_torus::{Field, Norm};
use num_complex::Complex64;
use rayon::prelude::*;

use super::coupling::Coupling;
use super::lattice::Mode;
use super::split::Class;
use super::subspace::Sector;
use super::symmetry::Symmetry;
use crate::{Error, Problem, memory};

/// A basis of a [`Sector`] that is orthonormal in L².
///
/// Each vector is a Fourier mode together with its images under the sector's symmetries. They all
/// have one |k|, so every Hᵐ product is diagonal in this basis.
#[derive(Clone, Debug)]
pub struct SectorBasis {
    pub(crate) sector: Sector,
    modes: Vec<Mode>,
    /// Where each of the sector's rows j₁ begins in `modes`.
    row_starts: Vec<usize>,
}

impl Problem {
    /// The whole linearised operator as a matrix, and its basis of Fourier modes.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn matrix(&self) -> Result<(SparseMatrix<Complex64>, SectorBasis), Error> {
        let (coupling, class) =
            (Arc::new(Coupling::without_structure(self)), Arc::new(Class::whole()));
        let basis = Sector { coupling, class, truncation: self.truncation() }.basis()?;
        Ok((basis.matrix()?, basis))
    }
}

impl Sector {
    /// An orthonormal basis of the sector, in which the operator can be assembled.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn basis(&self) -> Result<SectorBasis, Error> {
        memory::check(64.0 * self.size())?;
        let rows: Vec<_> =
            self.rows().into_par_iter().map(|j1| self.row(j1).collect::<Vec<_>>()).collect();
        let mut row_starts = vec![0];
        rows.iter().for_each(|row| row_starts.push(row_starts[row_starts.len() - 1] + row.len()));
        Ok(SectorBasis { sector: self.clone(), modes: rows.concat(), row_starts })
    }
}

impl SectorBasis {
    /// One mode j of each basis vector.
    pub fn representatives(&self) -> &[[i32; 2]] {
        &self.modes
    }

    /// The linearised operator FL in this basis, with its modes as positions.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn matrix(&self) -> Result<SparseMatrix<Complex64>, Error> {
        self.assemble(&self.sector.coupling)
    }

    /// The coordinates with the inner product of a [`Norm`], or of a Sobolev order m.
    ///
    /// # Errors
    /// If the order is so large that the weights leave the range of `f64`.
    pub fn space(&self, norm: impl Into<Norm>) -> Result<Weighted<Vec<Complex64>>, Error> {
        let (norm, flow) = (norm.into(), &self.sector.coupling.flow);
        let weights = self.modes.iter().map(|&mode| flow.weight(norm, mode)).collect();
        Weighted::new(weights).map_err(|_| Error::NotFinite("weight of the norm"))
    }

    /// The field with these coordinates.
    ///
    /// # Errors
    /// If their number is not the dimension, or the field would not fit in memory.
    pub fn field(&self, coordinates: &[Complex64]) -> Result<Complexified<Field>, Error> {
        OperatorError::check_dimension(self.modes.len(), coordinates.len())?;
        self.field_of_copy(coordinates, &Symmetry::IDENTITY)
    }

    /// The coordinates of the part of a real field that lies in this sector.
    pub fn project(&self, field: &Field) -> Vec<Complex64> {
        self.project_on_copy(field, &Symmetry::IDENTITY)
    }

    /// The coordinates whose [`Self::field_of_copy`] is the part of a real field in that copy.
    pub(crate) fn project_on_copy(&self, field: &Field, copy: &Symmetry) -> Vec<Complex64> {
        let scale = field.torus().area().sqrt();
        let mut coordinates = vec![Complex64::ZERO; self.modes.len()];
        for (index, mode, coefficient) in self.terms() {
            let (mode, coefficient) = copy.apply((mode, coefficient));
            coordinates[index] += copy.scalar(scale * coefficient.conj() * field.coefficient(mode));
        }
        coordinates
    }

    /// The matrix of a coupling that has this sector's symmetries.
    pub(super) fn assemble(&self, coupling: &Coupling) -> Result<SparseMatrix<Complex64>, Error> {
        let dimension = self.modes.len();
        memory::check(40.0 * dimension as f64 * dimension.min(coupling.terms.len() + 1) as f64)?;
        let matrix = SparseMatrix::from_rows(dimension, |row, entries| {
            let target = self.modes[row];
            let scale = self.amplitude(target).recip();
            for (source, entry) in coupling.row(target, self.sector.truncation) {
                if let Some((column, coefficient)) = self.locate(source) {
                    entries.push((column, scale * entry * coefficient));
                }
            }
        })?;
        // Positions only guide the ordering, so it is harmless to coarsen them to fit.
        let coarsening = self.sector.truncation.largest() as i32 / i32::from(i16::MAX) + 1;
        let positions = self.modes.iter().map(|mode| mode.map(|j| (j / coarsening) as i16));
        Ok(matrix.with_positions(positions.collect())?)
    }

    /// The image of the field with these coordinates under one of the sector's copy maps.
    pub(crate) fn field_of_copy(
        &self,
        coordinates: &[Complex64],
        copy: &Symmetry,
    ) -> Result<Complexified<Field>, Error> {
        let (torus, truncation) = (self.sector.coupling.torus, self.sector.truncation);
        memory::check(2.0 * truncation.bytes())?;
        let mut field = Complexified {
            re: Field::zeros_in(torus, truncation),
            im: Field::zeros_in(torus, truncation),
        };
        let scale = torus.area().sqrt().recip();
        for (index, mode, coefficient) in self.terms() {
            // c eⱼ has the real part (c eⱼ + conj c e₋ⱼ)/2, and that of −ic eⱼ is its imaginary part.
            let (mode, coefficient) = copy.apply((mode, scale * coefficient * coordinates[index]));
            let share = if mode == [0, 0] { coefficient } else { coefficient / 2.0 };
            for (part, share) in [(&mut field.re, share), (&mut field.im, -Complex64::I * share)] {
                part.set_coefficient(mode, part.coefficient(mode) + share);
            }
        }
        Ok(field)
    }

    /// Each basis vector as a sum of terms c eⱼ with ‖eⱼ‖ = 1, listed as (its index, j, c).
    pub(super) fn terms(&self) -> impl Iterator<Item = (usize, Mode, Complex64)> {
        let group = &self.sector.class.group;
        self.modes.iter().enumerate().flat_map(move |(index, &leader)| {
            let share = (self.amplitude(leader) * group.len() as f64).recip().into();
            let images = group.iter().map(move |member| member.apply((leader, share)));
            images.map(move |(mode, coefficient)| (index, mode, coefficient))
        })
    }

    /// Each basis vector as a sum of waves c exp(ik·x) with Σ|c|² = 1, listed as (its index, k, c).
    #[doc(hidden)]
    pub fn waves(&self) -> impl Iterator<Item = (usize, [f64; 2], Complex64)> {
        self.terms().map(|(index, mode, c)| (index, self.sector.coupling.wavevector(mode), c))
    }

    /// Coordinates in `other`, a basis of this sector at another truncation, cut or padded to fit.
    #[doc(hidden)]
    pub fn resample(&self, other: &Self, coordinates: &[Complex64]) -> Vec<Complex64> {
        let mut resampled = vec![Complex64::ZERO; self.modes.len()];
        for (&mode, &coordinate) in other.modes.iter().zip(coordinates) {
            if let Some(index) = self.index(mode) {
                resampled[index] = coordinate;
            }
        }
        resampled
    }

    /// In a self-conjugate sector, the map that takes eigenvectors of λ to those of conj λ.
    #[doc(hidden)]
    pub fn conjugate(&self, coordinates: &[Complex64]) -> Option<Vec<Complex64>> {
        let conjugation = self.sector.class.conjugation?;
        let mut image = vec![Complex64::ZERO; coordinates.len()];
        for (&mode, &coordinate) in self.modes.iter().zip(coordinates) {
            let (mode, value) = conjugation.apply((mode, coordinate * self.amplitude(mode)));
            let (index, coefficient) = self.locate(mode)?;
            image[index] = value / coefficient;
        }
        Some(image)
    }

    /// The modulus of the coefficients of the basis vector that holds `mode`.
    fn amplitude(&self, mode: Mode) -> f64 {
        let group = &self.sector.class.group;
        let fixing = group.iter().filter(|member| member.image(mode) == mode).count();
        (fixing as f64 / group.len() as f64).sqrt()
    }

    /// The basis vector that holds `mode`, and the coefficient of the mode in it.
    fn locate(&self, mode: Mode) -> Option<(usize, Complex64)> {
        if let Some(index) = self.index(mode) {
            return Some((index, self.amplitude(mode).into()));
        }
        let member = self.sector.class.group.iter().max_by_key(|member| member.image(mode))?;
        let (leader, phase) = member.apply((mode, Complex64::ONE));
        Some((self.index(leader)?, phase.conj() * self.amplitude(mode)))
    }

    fn index(&self, mode: Mode) -> Option<usize> {
        let row = usize::try_from(mode[0] - self.sector.rows().start()).ok()?;
        let (start, end) = (*self.row_starts.get(row)?, *self.row_starts.get(row + 1)?);
        let row = &self.modes[start..end];
        // Most rows have no gaps.
        let offset = u32::try_from(mode[1] - row.first()?[1]).ok()?;
        let guess = (offset / self.sector.coupling.lattice.row_step() as u32) as usize;
        let place =
            if row.get(guess) == Some(&mode) { guess } else { row.binary_search(&mode).ok()? };
        Some(start + place)
    }
}
