//! A sector as a block of the search, for a flow with few modes or with many.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use eulerstab_operator::Error as OperatorError;
use eulerstab_search::{Block, BlockOperator};
use eulerstab_sparse::SparseMatrix;
use num_complex::Complex64;

use super::basis::SectorBasis;
use super::convolution::Convolution;
use super::coupling::Term;
use super::subspace::Sector;
use crate::{Error, memory};

/// A sector on every rung below its own truncation.
pub(crate) struct SectorBlock {
    pub(crate) sector: Sector,
    /// The bases that have been needed, by resolution.
    bases: Mutex<BTreeMap<usize, Arc<SectorBasis>>>,
}

impl SectorBlock {
    pub(crate) fn new(sector: Sector) -> Self {
        Self { sector, bases: Mutex::default() }
    }

    pub(crate) fn basis(&self, resolution: usize) -> Result<Arc<SectorBasis>, Error> {
        // Listing the modes is threaded, so it must not run under the lock.
        let bases = || self.bases.lock().unwrap_or_else(PoisonError::into_inner);
        let known = bases().get(&resolution).cloned();
        let basis = known.map_or_else(|| self.sector.at(resolution).basis().map(Arc::new), Ok)?;
        bases().insert(resolution, Arc::clone(&basis));
        Ok(basis)
    }

    /// A mode that is short along z is thin in the plane too, and shows only on a fine rung. This is the
    /// wavenumber that then takes the place of the flow's own.
    fn thinness(&self) -> Option<f64> {
        let coupling = &self.sector.coupling;
        Some(coupling.axial?.wavenumber() / 2.0).filter(|&k| k > coupling.typical_wavenumber())
    }
}

impl Block for SectorBlock {
    fn matrix(&self, resolution: usize) -> Result<SparseMatrix<Complex64>, OperatorError> {
        self.sector
            .at(resolution)
            .basis()
            .and_then(|basis| basis.matrix())
            .map_err(Error::for_solver)
    }
    /// A low rung leaves out a shear's short waves, which are many and seldom unstable.
    fn dimension(&self, resolution: usize) -> f64 {
        let mut sector = self.sector.at(resolution);
        if let Some(across) = sector.coupling.lattice.axis().map(|axis| 1 - axis) {
            let whole = self.sector.truncation;
            let share = resolution as f64 / whole.largest() as f64;
            let size = &mut sector.truncation.0[across];
            let likely =
                (share * whole.0[across] as f64).max(2.0 * sector.coupling.bandwidths()[across]);
            *size = (likely.round() as usize).min(*size);
        }
        if sector.meets_truncation() { sector.size() } else { 0.0 }
    }
    fn rate(&self) -> f64 {
        self.sector.coupling.rate()
    }
    fn operator(&self, resolution: usize) -> Result<BlockOperator, OperatorError> {
        let fits = memory::check(self.factorisation_bytes(resolution));
        fits.and_then(|()| self.basis(resolution)?.operator()).map_err(Error::for_solver)
    }
    fn factorisation_bytes(&self, resolution: usize) -> f64 {
        self.sector.at(resolution).factorisation_bytes()
    }
    fn copies(&self) -> Vec<bool> {
        self.sector.conjugations()
    }
    fn unstable_bound(&self, resolution: usize) -> Option<usize> {
        self.sector.at(resolution).unstable_bound()
    }
    fn is_conservative(&self) -> bool {
        self.sector.coupling.viscosity == 0.0
            && self.sector.coupling.flow.equation().is_conservative()
    }
    fn frequency(&self, resolution: usize) -> f64 {
        self.sector.at(resolution).frequency()
    }
    fn resonances(&self, resolution: usize) -> Vec<f64> {
        self.sector.at(resolution).resonances()
    }
    /// A rung holds as much of the flow as its poorer direction does.
    fn bandwidth(&self) -> f64 {
        let (coupling, sizes) = (&self.sector.coupling, self.sector.truncation);
        let widths = self.thinness().map_or(coupling.bandwidths(), |k| coupling.index_radii(k));
        let along = |axis: usize| widths[axis] * (sizes.largest() as f64 / sizes.0[axis] as f64);
        along(0).max(along(1))
    }
    /// The instabilities of a flow on one shell all come from its few modes inside it.
    fn survey_dimension(&self) -> f64 {
        match self.thinness() {
            Some(_) => 150_000.0,
            None if self.sector.coupling.shell().is_some() => 30_000.0,
            None => 70_000.0,
        }
    }
    fn is_self_conjugate(&self) -> bool {
        self.sector.is_self_conjugate()
    }
    fn conjugate(&self, resolution: usize, vector: &[Complex64]) -> Option<Vec<Complex64>> {
        self.basis(resolution).ok()?.conjugate(vector)
    }
    fn refine(&self, [coarse, fine]: [usize; 2], vector: &[Complex64]) -> Option<Vec<Complex64>> {
        Some(self.basis(fine).ok()?.resample(&*self.basis(coarse).ok()?, vector))
    }
    fn tail(&self, resolution: usize, vector: &[Complex64]) -> f64 {
        let Ok(basis) = self.basis(resolution) else { return 1.0 };
        let coarse = basis.sector.coupling.halved(basis.sector.truncation);
        let fine = basis.representatives().iter().zip(vector).filter(|term| !coarse.holds(*term.0));
        fine.map(|(_, coordinate)| coordinate.norm_sqr()).sum()
    }
}

impl SectorBasis {
    /// The linearised operator. If the flow has many modes, only its low ones are assembled, and FFTs
    /// apply the whole.
    pub(crate) fn operator(&self) -> Result<BlockOperator, Error> {
        let (coupling, most) = (&*self.sector.coupling, self.sector.assembled_reach());
        let assembled = coupling.part(|term| reach(term) <= most);
        let operator = BlockOperator::new(self.assemble(&assembled)?);
        let is_whole = assembled.terms.len() == coupling.terms.len();
        Ok(if is_whole {
            operator
        } else {
            operator.preconditioning(Convolution::new(self)?, coupling.rate())
        })
    }
}

/// |p|∞.
fn reach(term: &Term) -> u32 {
    term.mode[0].unsigned_abs().max(term.mode[1].unsigned_abs())
}

impl Sector {
    /// About the bytes that its operator and one of its inverses take.
    pub(crate) fn factorisation_bytes(&self) -> f64 {
        self.bytes_with_reach(self.assembled_reach())
    }

    /// Nested dissection stores about 3.5 log₂ n entries an unknown for a five-point stencil, and
    /// more by the square of the separators' thickness. The rest is matrices and Krylov vectors.
    fn bytes_with_reach(&self, reach: u32) -> f64 {
        let (size, lattice) = (self.size().max(2.0), &self.coupling.lattice);
        let fill = if lattice.is_planar() {
            3.5 * size.log2() * f64::from(reach).powi(2) / (lattice.cell_area() / 2.0).max(1.0)
        } else {
            4.0 * self.coupling.terms.len() as f64
        };
        let fill = fill * self.coupling.components().len() as f64;
        size * (fill.min(size) + 30.0) * size_of::<Complex64>() as f64
    }

    /// The largest |p|∞ among the modes of the flow that enter the factorised matrix.
    fn assembled_reach(&self) -> u32 {
        const FEW_TERMS: usize = 24;
        const SMALL_SECTOR: f64 = 1000.0;
        const PRECONDITIONER_BYTES: f64 = 6e8;

        let coupling = &self.coupling;
        let whole = coupling.terms.iter().map(reach).max().unwrap_or(0);
        let is_cheap = coupling.terms.len() <= FEW_TERMS || self.size() <= SMALL_SECTOR;
        if is_cheap || !coupling.lattice.is_planar() {
            return whole;
        }
        // GMRES is quick once the modes left out advect the finest scale slower than a mode grows.
        let finest = coupling.wavenumber_squared(self.truncation.0.map(|size| size as i32)).sqrt();
        let is_enough = |reach: u32| {
            let left_out = coupling.terms.iter().filter(|term| self::reach(term) > reach);
            let speed: f64 = left_out.map(|t| t.wavenumber_squared().sqrt() * t.psi.norm()).sum();
            speed * finest <= coupling.rate()
        };
        let is_the_most = |reach: u32| self.bytes_with_reach(reach + 1) > PRECONDITIONER_BYTES;
        let least = coupling.bandwidths().into_iter().fold(0.0, f64::max).round() as u32;
        (least..whole).find(|&reach| is_enough(reach) || is_the_most(reach)).unwrap_or(whole)
    }
}
