use eulerstab_search::half;
use eulerstab_torus::{Filter, Torus, Truncation};
use num_complex::Complex64;

use super::group::{symmetries, symmetrised};
use super::lattice::{Component, Lattice, Mode, Wave};
use super::symmetry::Symmetry;
use crate::{Axial, Flow, Problem};

/// One mode of the stream function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub(crate) mode: Mode,
    pub(crate) wavevector: [f64; 2],
    pub(crate) psi: Complex64,
    /// ψₚ/qₚ.
    pub(crate) inversion: f64,
}

impl Term {
    pub(crate) fn wavenumber_squared(&self) -> f64 {
        self.wavevector[0].powi(2) + self.wavevector[1].powi(2)
    }
}

/// The entries of FL between Fourier modes, at any truncation, and the structure they have.
#[derive(Clone, Debug)]
pub(crate) struct Coupling {
    pub(crate) flow: Flow,
    pub(super) axial: Option<Axial>,
    pub(crate) torus: Torus,
    /// The modes of the flow, made exactly symmetric.
    pub(crate) terms: Vec<Term>,
    pub(crate) viscosity: f64,
    rate: f64,
    pub(crate) filter: Filter,
    pub(crate) bloch: [f64; 2],
    pub(crate) lattice: Lattice,
    /// Every map that commutes with the operator and keeps the truncation, up to translations.
    pub(super) group: Vec<Symmetry>,
}

impl Coupling {
    /// The coupling of perturbations exp(ik·x) with k = 2π (j + `bloch`)/L.
    pub(crate) fn new(problem: &Problem, bloch: [f64; 2]) -> Self {
        let flow = problem.flow();
        let lattice = Lattice::generated_by(flow.coefficients().iter().map(|term| term.0));
        let rigid = symmetries(problem, &lattice);
        let conjugating = rigid.iter().map(|symmetry| Symmetry::CONJUGATION.after(symmetry));
        let group = rigid.iter().copied().chain(conjugating);
        let group = group.filter(|symmetry| symmetry.turned(bloch) == bloch).collect();
        Self { bloch, lattice, group, ..Self::from_terms(problem, &symmetrised(flow, &rigid)) }
    }

    /// The coupling with all modes in one block, and no symmetry used.
    pub(crate) fn without_structure(problem: &Problem) -> Self {
        Self::from_terms(problem, problem.flow().coefficients())
    }

    fn from_terms(problem: &Problem, terms: &[(Mode, Complex64)]) -> Self {
        let (flow, torus) = (problem.flow(), problem.torus());
        let term = |&(mode, psi): &(Mode, Complex64)| {
            let wavevector = torus.wavevector(mode.map(f64::from));
            Term { mode, wavevector, psi, inversion: flow.inversion(wavevector) }
        };
        Self {
            flow: flow.clone(),
            axial: flow.axial(),
            torus,
            terms: terms.iter().map(term).collect(),
            viscosity: problem.viscosity(),
            rate: problem.rate(),
            filter: problem.filter(),
            bloch: [0.0; 2],
            lattice: Lattice::generated_by_axes(),
            group: vec![Symmetry::IDENTITY],
        }
    }

    #[inline]
    pub(crate) fn wavevector(&self, mode: Mode) -> [f64; 2] {
        self.torus.wavevector([0, 1].map(|axis| f64::from(mode[axis]) + self.bloch[axis]))
    }

    #[inline]
    pub(crate) fn wavenumber_squared(&self, mode: Mode) -> f64 {
        self.wavevector(mode).iter().map(|k| k * k).sum()
    }

    /// The numbers that a perturbation has for each mode.
    pub(crate) fn components(&self) -> &'static [Component] {
        if self.axial.is_some() { &[Component::X, Component::Y] } else { &[Component::Scalar] }
    }

    /// Whether a perturbation with this mode varies in space.
    #[inline]
    pub(super) fn has_waves(&self, mode: Mode) -> bool {
        self.wavenumber_squared(mode) > 0.0 || self.axial.is_some_and(|z| z.wavenumber() > 0.0)
    }

    /// The factor of exp(iK·x) in the velocity of a wave.
    pub(super) fn velocity(&self, (mode, component): Wave) -> [Complex64; 3] {
        let [k1, k2] = self.wavevector(mode);
        match self.axial {
            Some(axial) => axial.polarisations([k1, k2])[component as usize].map(Complex64::from),
            None => [-k2, k1, 0.0].map(|k| Complex64::I * k * self.flow.inversion([k1, k2])),
        }
    }

    /// That in its advected scalar, or in three dimensions its vertical vorticity.
    pub(super) fn vorticity(&self, wave: Wave) -> Complex64 {
        if self.axial.is_none() {
            return Complex64::ONE;
        }
        let ([k1, k2], [u, v, _]) = (self.wavevector(wave.0), self.velocity(wave));
        Complex64::I * (k1 * v - k2 * u)
    }

    /// The truncation of half the resolution. Along a shear flow it stays, since a size there only says
    /// which sectors exist, unless a filter makes them depend on it.
    pub(crate) fn halved(&self, Truncation(sizes): Truncation) -> Truncation {
        let stays = |axis| self.lattice.axis() == Some(1 - axis) && self.filter == Filter::None;
        Truncation([0, 1].map(|axis| if stays(axis) { sizes[axis] } else { half(sizes[axis]) }))
    }

    /// A truncation, halved as often as it takes its larger size to come down to `resolution`.
    pub(super) fn rung(&self, mut truncation: Truncation, resolution: usize) -> Truncation {
        let mut larger = truncation.largest();
        while larger > resolution {
            (larger, truncation) = (half(larger), self.halved(truncation));
        }
        truncation
    }

    /// The filter's factor for a mode.
    pub(crate) fn filter_factor(&self, mode: Mode, truncation: Truncation) -> f64 {
        self.filter
            .factor_in([0, 1].map(|axis| f64::from(mode[axis]) + self.bloch[axis]), truncation)
    }

    /// The coupling through only those modes of the flow that are `kept`.
    pub(super) fn part(&self, kept: impl Fn(&Term) -> bool) -> Self {
        Self { terms: self.terms.iter().copied().filter(kept).collect(), ..self.clone() }
    }

    /// The diagonal entry of L.
    pub(super) fn diagonal(&self, mode: Mode) -> Complex64 {
        self.flow.diagonal(self.wavevector(mode), self.viscosity)
    }

    /// Gives `take` the nonzero entries of one row. Some of their waves may lie beyond the truncation.
    pub(super) fn row(
        &self,
        target: Wave,
        truncation: Truncation,
        mut take: impl FnMut(Wave, Complex64),
    ) {
        let factor = self.filter_factor(target.0, truncation);
        let mut take = |source, entry: Complex64| {
            if entry != Complex64::ZERO {
                take(source, factor * entry);
            }
        };
        match self.axial {
            Some(axial) => self.velocity_row(axial, target, &mut take),
            None => self.scalar_row(target.0, &mut take),
        }
        take(target, self.diagonal(target.0));
    }

    /// The advection, by the formula of [`Equation`](crate::Equation).
    fn scalar_row(&self, target: Mode, mut take: impl FnMut(Wave, Complex64)) {
        for (term, source) in self.sources(target) {
            let ([p1, p2], [k1, k2]) = (term.wavevector, self.wavevector(source));
            let stretch = 1.0 - self.flow.inversion([k1, k2]) / term.inversion;
            // On the flow's own shell the entry is exactly zero, which rounding must not blur.
            if stretch.abs() > 8.0 * f64::EPSILON {
                take((source, Component::Scalar), term.psi * ((p1 * k2 - p2 * k1) * stretch));
            }
        }
    }

    /// The advection and the Coriolis force. The product with a polarisation removes the gradient.
    fn velocity_row(&self, axial: Axial, (mode, own): Wave, mut take: impl FnMut(Wave, Complex64)) {
        let across = axial.polarisations(self.wavevector(mode));
        let (along, other) = (across[own as usize], 1 - own as usize);
        let share = |force: &[f64]| force.iter().zip(along).map(|(f, e)| f * e).sum::<f64>();
        for (term, source) in self.sources(mode) {
            let k = self.wavevector(source);
            for (&component, velocity) in self.components().iter().zip(axial.polarisations(k)) {
                let force = Axial::advection(term.wavevector, k, velocity);
                take((source, component), term.psi * share(&force));
            }
        }
        let force = axial.deflection(across[other][0], across[other][1]);
        take((mode, self.components()[other]), share(&force).into());
    }

    /// Each term of the flow, with the mode that it carries to `target`.
    fn sources(&self, target: Mode) -> impl Iterator<Item = (&Term, Mode)> {
        let source = move |term: &Term| [target[0] - term.mode[0], target[1] - term.mode[1]];
        self.terms.iter().map(move |term| (term, source(term))).filter(|t| self.has_waves(t.1))
    }

    /// κ², if every mode of the flow has |p| = κ, and the equation is one for which that matters.
    pub(crate) fn shell(&self) -> Option<f64> {
        let equation = self.flow.equation();
        if !(equation.is_laplacian() && equation.only_damps()) {
            return None;
        }
        let squares = || self.terms.iter().map(Term::wavenumber_squared);
        let largest = squares().fold(0.0, f64::max);
        squares().all(|square| square >= largest * (1.0 - 1e-13)).then_some(largest)
    }

    /// A truncation that holds every mode with |k| up to the flow's largest wavenumber.
    pub(super) fn shell_extent(&self) -> usize {
        let largest = self.terms.iter().map(Term::wavenumber_squared).fold(0.0, f64::max);
        let shift = self.bloch[0].abs().max(self.bloch[1].abs());
        let [along_x, along_y] = self.index_radii(largest.sqrt());
        (along_x.max(along_y) + shift).ceil() as usize
    }

    /// [`Problem::rate`].
    pub(crate) fn rate(&self) -> f64 {
        self.rate
    }

    /// The peak of a single wave with the flow's rms ψ: a speed times a length.
    pub(crate) fn stream_scale(&self) -> f64 {
        (2.0 * self.moment(0)).sqrt()
    }

    /// The greatest of the images of a mode under the symmetries, conjugation included.
    pub(crate) fn greatest_image(&self, mode: Mode) -> Mode {
        self.group.iter().map(|symmetry| symmetry.image(mode)).fold(mode, Mode::max)
    }

    /// rms ∇ω / rms ω.
    pub(crate) fn typical_wavenumber(&self) -> f64 {
        (self.moment(3) / self.moment(2).max(f64::MIN_POSITIVE)).sqrt()
    }

    /// For each direction, the K of the flow's typical wavenumber.
    pub(crate) fn bandwidths(&self) -> [f64; 2] {
        self.index_radii(self.typical_wavenumber())
    }

    /// Σ |p|²ⁿ |ψₚ|².
    fn moment(&self, power: i32) -> f64 {
        self.terms.iter().map(|t| t.wavenumber_squared().powi(power) * t.psi.norm_sqr()).sum()
    }

    pub(super) fn index_radii(&self, wavenumber: f64) -> [f64; 2] {
        self.torus.wavevector([1.0; 2]).map(|spacing| wavenumber / spacing)
    }
}
