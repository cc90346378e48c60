use std::sync::Arc;

use eulerstab_torus::Truncation;

use super::coupling::Coupling;
use super::lattice::{Mode, Wave};
use super::split::Class;
use super::symmetry::Symmetry;
use crate::{Error, Problem, memory};

/// A subspace of complex perturbations that the linearised operator maps to itself.
///
/// A symmetry of the flow, or complex conjugation, often carries one such subspace onto another.
/// One `Sector` then stands for all of these copies, which need to be solved only once.
#[derive(Clone, Debug)]
pub struct Sector {
    pub(crate) coupling: Arc<Coupling>,
    pub(super) class: Arc<Class>,
    pub(crate) truncation: Truncation,
}

impl Problem {
    /// The invariant sectors, which with their copies span every perturbation exactly once.
    pub fn sectors(&self) -> Vec<Sector> {
        Sector::all(Coupling::new(self, [0.0; 2]), self.truncation())
    }

    /// The truncation that a search for eigenvalues has at this resolution.
    #[doc(hidden)]
    pub fn rung(&self, resolution: usize) -> Truncation {
        Coupling::new(self, [0.0; 2]).rung(self.truncation(), resolution)
    }

    /// The sectors for a Bloch shift, unless even their list would not fit in memory.
    pub(crate) fn checked_sectors(&self, bloch: [f64; 2]) -> Result<Vec<Sector>, Error> {
        let coupling = Coupling::new(self, bloch);
        if !coupling.lattice.is_planar() {
            // Each of O(K) lines is a sector, and visiting their modes costs as much as a field.
            memory::check(self.truncation().bytes())?;
        }
        Ok(Sector::all(coupling, self.truncation()))
    }
}

impl Sector {
    pub(crate) fn all(coupling: Coupling, truncation: Truncation) -> Vec<Self> {
        let classes = Class::all(&coupling, truncation);
        let coupling = Arc::new(coupling);
        let sector =
            |class| Self { coupling: Arc::clone(&coupling), class: Arc::new(class), truncation };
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

    /// The most eigenvalues with Re λ > 0 that the sector can have, where theory gives a bound.
    ///
    /// Let the equation be [Laplacian](crate::Equation::is_laplacian) and
    /// [conservative](crate::Equation::is_conservative), and the flow lie on one shell |p| = κ. Then L is
    /// a skew-Hermitian matrix times a diagonal with the sign of |k| − κ. By Pontryagin's theorem it
    /// has at most as many unstable eigenvalues as that diagonal has negative entries. If it has none,
    /// [damping](crate::Equation::only_damps) cannot add any.
    pub fn unstable_bound(&self) -> Option<usize> {
        let shell = self.coupling.shell()?;
        let inner = self.within(self.coupling.shell_extent().into());
        let is_inside =
            |&mode: &Mode| self.coupling.wavenumber_squared(mode) < shell * (1.0 - 1e-12);
        let inside = inner.representatives().filter(is_inside).count();
        let is_undamped =
            self.coupling.viscosity == 0.0 && self.coupling.flow.equation().is_conservative();
        (inside == 0 || is_undamped).then_some(inside)
    }

    /// For the sector and each copy, whether the spectrum is conjugated.
    #[doc(hidden)]
    pub fn conjugations(&self) -> Vec<bool> {
        self.class.copies.iter().map(|copy| copy.conjugates).collect()
    }

    /// Whether its spectrum is symmetric about ℝ.
    #[doc(hidden)]
    pub fn is_self_conjugate(&self) -> bool {
        self.class.conjugation.is_some()
    }

    /// The same sector at another truncation, which is square if the box and this one are.
    #[doc(hidden)]
    #[must_use]
    pub fn with_truncation(&self, truncation: Truncation) -> Self {
        Self { truncation, ..self.clone() }
    }

    /// The same sector on a [rung](Coupling::rung) of a search, where it may be empty.
    pub(crate) fn at(&self, resolution: usize) -> Self {
        self.with_truncation(self.coupling.rung(self.truncation, resolution))
    }

    /// For a line of modes, the frequency that the diagonal term gives its longest wave. A mean
    /// velocity along a shear gives all of them that one.
    pub(crate) fn frequency(&self) -> f64 {
        let coupling = &self.coupling;
        if coupling.lattice.is_planar() || self.is_self_conjugate() {
            return 0.0;
        }
        let size = |mode: &Mode| coupling.wavenumber_squared(*mode);
        let longest = self.representatives().min_by(|a, b| size(a).total_cmp(&size(b)));
        longest.map_or(0.0, |mode| coupling.diagonal(mode).im)
    }

    /// The frequencies of the waves that are longer than the flow's own. Every instability holds one.
    pub(crate) fn resonances(&self) -> Vec<f64> {
        let (coupling, typical) = (&self.coupling, self.coupling.typical_wavenumber().powi(2));
        let inner = self.within(coupling.shell_extent().into());
        let long =
            inner.representatives().filter(|&mode| coupling.wavenumber_squared(mode) < typical);
        // Inertial waves have any frequency up to f.
        let coriolis = coupling.axial.map_or(0.0, |axial| axial.coriolis());
        let inertial = [0.5, -0.5, 1.0, -1.0].map(|share| self.frequency() + share * coriolis);
        long.map(|mode| coupling.diagonal(mode).im).chain(inertial).collect()
    }

    fn within(&self, truncation: Truncation) -> Self {
        self.with_truncation(self.truncation.min(truncation))
    }

    pub(crate) fn with_viscosity(&self, viscosity: f64) -> Self {
        let mut coupling = Coupling::clone(&self.coupling);
        coupling.viscosity = viscosity;
        Self { coupling: Arc::new(coupling), ..self.clone() }
    }

    /// The maps that carry the sector onto each of its copies, the identity first.
    pub(crate) fn copy_maps(&self) -> &[Symmetry] {
        &self.class.copies
    }

    /// About the dimension, without listing the modes.
    pub(crate) fn size(&self) -> f64 {
        let waves = self.coupling.components().len() as f64;
        waves * self.coupling.lattice.coset_size(self.truncation) / self.class.group.len() as f64
    }

    /// About its share of all the modes, if it fills the plane.
    #[doc(hidden)]
    pub fn density(&self) -> f64 {
        (self.coupling.lattice.cell_area() * self.class.group.len() as f64).recip()
    }

    /// Whether any mode of the sector lies within the truncation.
    pub(crate) fn meets_truncation(&self) -> bool {
        // A sector that fills the plane shows itself near the middle, however large K is.
        [&self.within(64.into()), self]
            .iter()
            .any(|sector| sector.representatives().next().is_some())
    }

    /// The leading mode of each basis vector, in rising order.
    fn representatives(&self) -> impl Iterator<Item = Mode> {
        self.rows().flat_map(|j1| self.row(j1)).map(|wave| wave.0)
    }

    pub(super) fn rows(&self) -> std::ops::RangeInclusive<i32> {
        self.coupling.lattice.rows(self.class.coset, self.truncation.0[0] as i32)
    }

    pub(super) fn row(&self, j1: i32) -> impl Iterator<Item = Wave> {
        let modes = self.coupling.lattice.row(self.class.coset, j1, self.truncation.0[1] as i32);
        let components = self.coupling.components();
        let waves = modes.flat_map(move |mode| components.iter().map(move |&part| (mode, part)));
        waves.filter(|&wave| self.class.leads(wave) && self.coupling.has_waves(wave.0))
    }
}
