use std::sync::Arc;

use eulerstab_space::Weighted;
use eulerstab_sparse::SparseMatrix;
use eulerstab_torus::Norm;
use num_complex::Complex64;
use rayon::prelude::*;

use super::coupling::Coupling;
use super::lattice::{Component, Mode, Wave};
use super::split::Class;
use super::subspace::Sector;
use crate::{Error, Problem, memory};

/// A basis of a [`Sector`] that is orthonormal in L².
///
/// Each vector is a Fourier mode together with its images under the sector's symmetries. They all
/// have one |k|, so every Hᵐ product is diagonal in this basis. For an [`Axial`](crate::Axial) problem
/// the L² is that of the velocity, and a mode may lead two vectors.
#[derive(Clone, Debug)]
pub struct SectorBasis {
    pub(crate) sector: Sector,
    modes: Vec<Mode>,
    pub(crate) components: Vec<Component>,
    /// How many of the sector's symmetries leave each of these waves in place.
    fixing: Vec<u16>,
    /// Where each of the sector's rows j₁ begins in `modes`.
    row_starts: Vec<usize>,
}

impl Problem {
    /// The whole linearised operator as a matrix, and its basis of Fourier modes.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn matrix(&self) -> Result<(SparseMatrix<Complex64>, SectorBasis), Error> {
        let basis = self.whole_basis()?;
        Ok((basis.matrix()?, basis))
    }

    pub(crate) fn whole_basis(&self) -> Result<SectorBasis, Error> {
        let (coupling, class) =
            (Arc::new(Coupling::without_structure(self)), Arc::new(Class::whole()));
        Sector { coupling, class, truncation: self.truncation() }.basis()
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
        let fixing = |&wave: &Wave| {
            self.class.group.iter().filter(|member| member.wave_image(wave).0 == wave).count()
                as u16
        };
        let waves = rows.concat();
        let fixing = waves.par_iter().with_min_len(4096).map(fixing).collect();
        let (modes, components) = waves.into_iter().unzip();
        Ok(SectorBasis { sector: self.clone(), modes, components, fixing, row_starts })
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

    /// The matrix of a coupling that has this sector's symmetries.
    pub(super) fn assemble(&self, coupling: &Coupling) -> Result<SparseMatrix<Complex64>, Error> {
        let dimension = self.modes.len();
        let longest = dimension.min((coupling.terms.len() + 1) * coupling.components().len());
        memory::check(40.0 * dimension as f64 * longest as f64)?;
        let matrix = SparseMatrix::from_rows(dimension, |row, entries| {
            let target = self.leader(row);
            let scale = self.amplitude(row).recip();
            coupling.row(target, self.sector.truncation, |source, entry| {
                if let Some((column, coefficient)) = self.locate(source) {
                    entries.push((column, scale * entry * coefficient));
                }
            });
        })?;
        // Positions only guide the ordering, so it is harmless to coarsen them to fit.
        let coarsening = self.sector.truncation.largest() as i32 / i32::from(i16::MAX) + 1;
        let positions = self.modes.iter().map(|mode| mode.map(|j| (j / coarsening) as i16));
        Ok(matrix.with_positions(positions.collect())?)
    }

    fn leader(&self, index: usize) -> Wave {
        (self.modes[index], self.components[index])
    }

    fn leaders(&self) -> impl Iterator<Item = Wave> {
        (0..self.modes.len()).map(|index| self.leader(index))
    }

    /// Each basis vector as a sum of terms c e with ‖e‖ = 1, listed as (its index, the wave e, c).
    pub(super) fn terms(&self) -> impl Iterator<Item = (usize, Wave, Complex64)> {
        let group = &self.sector.class.group;
        self.leaders().enumerate().flat_map(move |(index, leader)| {
            let share = (self.amplitude(index) * group.len() as f64).recip().into();
            let images = group.iter().map(move |member| member.carry((leader, share)));
            images.map(move |(wave, coefficient)| (index, wave, coefficient))
        })
    }

    /// Each basis vector as a sum of waves c exp(ik·x) with Σ|c|² = 1, listed as (its index, k, c).
    #[doc(hidden)]
    pub fn waves(&self) -> impl Iterator<Item = (usize, [f64; 2], Complex64)> {
        self.terms().map(|(index, wave, c)| (index, self.sector.coupling.wavevector(wave.0), c))
    }

    /// Coordinates in `other`, a basis of this sector at another truncation, cut or padded to fit.
    #[doc(hidden)]
    pub fn resample(&self, other: &Self, coordinates: &[Complex64]) -> Vec<Complex64> {
        let mut resampled = vec![Complex64::ZERO; self.modes.len()];
        for (wave, &coordinate) in other.leaders().zip(coordinates) {
            if let Some(index) = self.index(wave) {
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
        for (own, (wave, &coordinate)) in self.leaders().zip(coordinates).enumerate() {
            let (wave, value) = conjugation.carry((wave, coordinate * self.amplitude(own)));
            let (index, coefficient) = self.locate(wave)?;
            image[index] = value / coefficient;
        }
        Some(image)
    }

    /// The modulus of the coefficients of a basis vector.
    fn amplitude(&self, index: usize) -> f64 {
        (f64::from(self.fixing[index]) / self.sector.class.group.len() as f64).sqrt()
    }

    /// The basis vector that holds `wave`, and the coefficient of the wave in it.
    fn locate(&self, wave: Wave) -> Option<(usize, Complex64)> {
        if let Some(index) = self.index(wave) {
            return Some((index, self.amplitude(index).into()));
        }
        let group = &self.sector.class.group;
        let member = group.iter().max_by_key(|member| member.wave_image(wave).0)?;
        let (leader, phase) = member.carry((wave, Complex64::ONE));
        self.index(leader).map(|index| (index, phase.conj() * self.amplitude(index)))
    }

    fn index(&self, (mode, component): Wave) -> Option<usize> {
        let row = usize::try_from(mode[0] - self.sector.rows().start()).ok()?;
        let (start, end) = (*self.row_starts.get(row)?, *self.row_starts.get(row + 1)?);
        let row = &self.modes[start..end];
        // Most rows have no gaps.
        let offset = u32::try_from(mode[1] - row.first()?[1]).ok()?;
        let guess = (offset / self.sector.coupling.lattice.row_step() as u32) as usize;
        if row.get(guess) == Some(&mode) && self.components[start + guess] == component {
            return Some(start + guess);
        }
        let first = start + row.partition_point(|&other| other < mode);
        (first..end.min(first + 2)).find(|&index| self.leader(index) == (mode, component))
    }
}
