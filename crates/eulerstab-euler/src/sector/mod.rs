//! The invariant subspaces into which the linearised operator splits.
//!
//! Modes couple only within a coset of the lattice that the flow's modes generate, and each coset
//! splits again under the symmetries of the flow. Both are found from its Fourier coefficients.

mod basis;
mod block;
mod convolution;
mod coupling;
mod group;
mod lattice;
mod split;
mod symmetry;

use std::sync::Arc;

use eulerstab_sparse::SparseMatrix;
use num_complex::Complex64;

pub use basis::SectorBasis;
pub(crate) use block::Block;
pub(crate) use coupling::Coupling;
use split::Class;
pub(crate) use symmetry::Symmetry;

use crate::{Error, Problem, memory};

/// A Fourier mode j = (j₁, j₂).
pub(crate) type Mode = [i32; 2];

/// A field in a [`SectorBasis`].
pub(crate) type Coordinates = Vec<Complex64>;

/// A subspace of complex perturbations that the linearised operator maps to itself.
///
/// A symmetry of the flow, or complex conjugation, often carries one such subspace onto another.
/// One `Sector` then stands for all of these copies, which need to be solved only once.
#[derive(Clone, Debug)]
pub struct Sector {
    coupling: Arc<Coupling>,
    class: Arc<Class>,
    modes: usize,
}

impl Problem {
    /// The invariant sectors, which with their copies span every perturbation exactly once.
    pub fn sectors(&self) -> Vec<Sector> {
        Sector::all(Coupling::new(self, [0.0; 2]), self.modes())
    }

    /// The whole linearised operator as a matrix, and its basis of Fourier modes.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn matrix(&self) -> Result<(SparseMatrix<Complex64>, SectorBasis), Error> {
        let coupling = Arc::new(Coupling::without_structure(self));
        let basis =
            Sector { coupling, class: Arc::new(Class::whole()), modes: self.modes() }.basis()?;
        Ok((basis.matrix()?, basis))
    }
}

impl Sector {
    pub(crate) fn all(coupling: Coupling, modes: usize) -> Vec<Self> {
        let classes = Class::all(&coupling, modes);
        let coupling = Arc::new(coupling);
        let sector =
            |class| Self { coupling: Arc::clone(&coupling), class: Arc::new(class), modes };
        classes.into_iter().map(sector).filter(Self::meets_truncation).collect()
    }

    /// The number of copies with the same spectrum, this one included.
    pub fn copies(&self) -> usize {
        self.class.copies.len() - self.conjugate_copies()
    }

    /// The number of further copies, whose spectrum is the conjugate of this one's.
    pub fn conjugate_copies(&self) -> usize {
        self.class.copies.iter().filter(|copy| copy.conjugates).count()
    }

    /// An orthonormal basis of the sector, in which the operator can be assembled.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn basis(&self) -> Result<SectorBasis, Error> {
        memory::check(64.0 * self.size())?;
        Ok(SectorBasis::new(self.clone()))
    }

    /// The most eigenvalues with Re λ > 0 that the sector can have, where theory gives a bound.
    ///
    /// If the flow lies on one shell |p| = κ, then L is a skew-Hermitian matrix times the diagonal
    /// 1 − κ²/|k|². By Pontryagin's theorem it has at most as many unstable eigenvalues as that
    /// diagonal has negative entries. If it has none, viscosity cannot add any.
    pub fn unstable_bound(&self) -> Option<usize> {
        let shell = self.coupling.shell()?;
        let inner = self.with_modes(self.modes.min(self.coupling.shell_extent()));
        let is_inside =
            |&mode: &Mode| self.coupling.wavenumber_squared(mode) < shell * (1.0 - 1e-12);
        let inside = inner.representatives().filter(is_inside).count();
        (inside == 0 || self.coupling.viscosity == 0.0).then_some(inside)
    }

    /// The same sector at another truncation, where it may be empty.
    pub(crate) fn with_modes(&self, modes: usize) -> Self {
        Self { modes, ..self.clone() }
    }

    pub(crate) fn with_viscosity(&self, viscosity: f64) -> Self {
        let mut coupling = Coupling::clone(&self.coupling);
        coupling.viscosity = viscosity;
        Self { coupling: Arc::new(coupling), ..self.clone() }
    }

    pub(crate) fn modes(&self) -> usize {
        self.modes
    }

    pub(crate) fn coupling(&self) -> &Coupling {
        &self.coupling
    }

    /// The maps that carry the sector onto each of its copies, the identity first.
    pub(crate) fn copy_maps(&self) -> &[Symmetry] {
        &self.class.copies
    }

    /// Whether the sector is its own conjugate, so that its spectrum is symmetric about ℝ.
    pub(crate) fn is_self_conjugate(&self) -> bool {
        self.class.conjugation.is_some()
    }

    /// About the dimension, without listing the modes.
    pub(crate) fn size(&self) -> f64 {
        self.coupling.lattice.coset_size(self.modes) / self.class.group.len() as f64
    }

    /// Whether any mode of the sector lies within the truncation.
    pub(crate) fn meets_truncation(&self) -> bool {
        // A sector that fills the plane shows itself near the middle, however large K is.
        let sizes = [self.modes.min(64), self.modes];
        sizes.into_iter().any(|modes| self.with_modes(modes).representatives().next().is_some())
    }

    /// The leading mode of each basis vector, in rising order.
    fn representatives(&self) -> impl Iterator<Item = Mode> {
        self.rows().flat_map(|j1| self.row(j1))
    }

    fn rows(&self) -> std::ops::RangeInclusive<i32> {
        self.coupling.lattice.rows(self.class.coset, self.modes as i32)
    }

    fn row(&self, j1: i32) -> impl Iterator<Item = Mode> {
        let modes = self.coupling.lattice.row(self.class.coset, j1, self.modes as i32);
        modes.filter(|&mode| self.class.leads(mode) && self.coupling.wavenumber_squared(mode) > 0.0)
    }
}
