//! A sector's operator with its shifted inverses, for a flow with few modes or with many.

use std::sync::Arc;

use eulerstab_operator::{
    Adjoint, Error as OperatorError, Gmres, GmresOptions, LinearOperator, ShiftedSolve,
};
use eulerstab_space::{Euclidean, InnerProductSpace};
use eulerstab_sparse::{ShiftInvert, SparseMatrix};
use num_complex::Complex64;

use super::convolution::Convolution;
use super::{Coordinates, Coupling, Mode, Sector, SectorBasis};
use crate::{Error, memory};

/// The linearised operator on one sector.
///
/// If the flow has few modes the matrix is assembled and factorised. Otherwise only its low modes
/// are, and their LU preconditions GMRES on the whole operator, which FFTs apply.
pub(crate) struct Block {
    basis: Arc<SectorBasis>,
    matrix: SparseMatrix<Complex64>,
    whole: Option<Convolution>,
}

impl Block {
    pub(crate) fn new(sector: &Sector) -> Result<Self, Error> {
        memory::check(sector.factorisation_bytes())?;
        let basis = Arc::new(sector.basis()?);
        let (coupling, reach) = (sector.coupling(), sector.assembled_reach());
        let terms = coupling.terms.iter().copied().filter(|term| reach_of(term.mode) <= reach);
        let assembled = Coupling { terms: terms.collect(), ..coupling.clone() };
        let matrix = basis.assemble(&assembled)?;
        memory::check(matrix.factorisation_bytes().unwrap_or(0) as f64)?;
        let whole =
            (assembled.terms.len() < coupling.terms.len()).then(|| Convolution::new(&basis));
        Ok(Self { basis, matrix, whole })
    }

    pub(crate) fn basis(&self) -> &Arc<SectorBasis> {
        &self.basis
    }

    /// The part of the operator that is factorised: all of it, unless the flow has many modes.
    pub(crate) fn assembled(&self) -> &SparseMatrix<Complex64> {
        &self.matrix
    }

    pub(crate) fn space(&self) -> Euclidean<Coordinates> {
        Euclidean::new(self.matrix.dimension())
    }
}

impl LinearOperator for Block {
    type Vector = Coordinates;

    fn apply(&mut self, x: &Coordinates, y: &mut Coordinates) -> Result<(), OperatorError> {
        match &mut self.whole {
            Some(whole) => whole.apply(x, y),
            None => self.matrix.apply(x, y),
        }
    }
}

impl ShiftedSolve for Block {
    type Inverse<'a> = BlockInverse<'a>;

    fn shift_invert(&self, shift: Complex64) -> Result<BlockInverse<'_>, OperatorError> {
        let factors = self.matrix.shift_invert(shift)?;
        Ok(BlockInverse { factors, whole: self.whole.clone(), shift, space: self.space() })
    }
}

/// (L − σ)⁻¹ on a [`Block`].
pub(crate) struct BlockInverse<'a> {
    factors: ShiftInvert<'a, Complex64>,
    whole: Option<Convolution>,
    shift: Complex64,
    space: Euclidean<Coordinates>,
}

impl LinearOperator for BlockInverse<'_> {
    type Vector = Coordinates;

    fn apply(&mut self, x: &Coordinates, y: &mut Coordinates) -> Result<(), OperatorError> {
        let Self { factors, whole, shift, space } = self;
        match whole {
            Some(whole) => solve_iteratively(space, whole.shifted(*shift), factors, x, y),
            None => factors.apply(x, y),
        }
    }
}

impl Adjoint for BlockInverse<'_> {
    fn apply_adjoint(&mut self, x: &Coordinates, y: &mut Coordinates) -> Result<(), OperatorError> {
        let Self { factors, whole, shift, space } = self;
        let Some(whole) = whole else { return factors.apply_adjoint(x, y) };
        let space = &*space;
        let operator = whole.shifted(*shift).adjoint_in(space);
        solve_iteratively(space, operator, factors.adjoint_in(space), x, y)
    }
}

fn solve_iteratively(
    space: &Euclidean<Coordinates>,
    operator: impl LinearOperator<Vector = Coordinates>,
    mut preconditioner: impl LinearOperator<Vector = Coordinates>,
    x: &Coordinates,
    y: &mut Coordinates,
) -> Result<(), OperatorError> {
    const TOLERANCE: f64 = 1e-10;
    let options =
        GmresOptions::default().tolerance(TOLERANCE).basis_size(120).max_applications(1200);
    let report =
        Gmres::new(space, operator.after(&mut preconditioner, space), x, options)?.run()?;
    preconditioner.apply(&report.solution, y)?;
    // Near an eigenvalue y is huge, and rounding alone leaves a residual in proportion.
    let rounding = 1e-12 * space.norm(y) / space.norm(x);
    if report.converged() || report.residual <= rounding {
        Ok(())
    } else {
        Err(OperatorError::NotConverged { solver: "GMRES", iterations: report.applications })
    }
}

fn reach_of([j1, j2]: Mode) -> u32 {
    j1.unsigned_abs().max(j2.unsigned_abs())
}

impl Sector {
    /// About the bytes that a [`Block`] and one of its inverses take.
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
        size * (fill.min(size) + 30.0) * size_of::<Complex64>() as f64
    }

    /// The largest |p|∞ among the modes of the flow that enter the factorised matrix.
    fn assembled_reach(&self) -> u32 {
        const FEW_TERMS: usize = 24;
        const SMALL_SECTOR: f64 = 1000.0;
        const PRECONDITIONER_BYTES: f64 = 6e8;

        let coupling = self.coupling();
        let whole = coupling.terms.iter().map(|term| reach_of(term.mode)).max().unwrap_or(0);
        let is_cheap = coupling.terms.len() <= FEW_TERMS || self.size() <= SMALL_SECTOR;
        if is_cheap || !coupling.lattice.is_planar() {
            return whole;
        }
        // GMRES is quick once the modes left out advect the finest scale slower than a mode grows.
        let finest = coupling.wavenumber_squared([self.modes as i32; 2]).sqrt();
        let is_enough = |reach: u32| {
            let left_out = coupling.terms.iter().filter(|term| reach_of(term.mode) > reach);
            let speed: f64 = left_out.map(|t| t.wavenumber_squared().sqrt() * t.psi.norm()).sum();
            speed * finest <= coupling.rate()
        };
        let is_the_most = |reach: u32| self.bytes_with_reach(reach + 1) > PRECONDITIONER_BYTES;
        let least = coupling.bandwidth().round() as u32;
        (least..whole).find(|&reach| is_enough(reach) || is_the_most(reach)).unwrap_or(whole)
    }
}
