//! Unstable eigenvalues from the propagator, which needs no matrix and so runs on slabs.
//!
//! They are those of S = exp(TL) outside the unit circle. The neutral ones on it never converge,
//! so Krylov-Schur is asked for one eigenvalue at a time, outside the span of those found, until a
//! search has run long enough to show that none is left. L itself is then projected on that span.

use std::ops::ControlFlow;

use eulerstab_operator::{
    EigenOptions, Eigenpair, Error as OperatorError, KrylovSchur, LinearOperator, Stop,
    rayleigh_ritz,
};
use eulerstab_semigroup::Method;
use eulerstab_space::{Complexified, InnerProductSpace, Vector};
use eulerstab_torus::slab::{Rows, Slab};
use eulerstab_torus::{Field, Norm, Sobolev};
use num_complex::Complex64;

use super::ladder::half;
use super::phase::best_turn;
use super::{Coverage, Observer, SpectrumOptions, SpectrumProgress, Status};
use crate::Distributed;
use crate::{Error, memory};

/// The time T, in units of 1/Ω for the rms vorticity Ω.
const TURNOVERS: f64 = 4.0;
/// The smallest growth rate that is looked for, in units of Ω.
const SLOWEST: f64 = 0.02;
/// A search is fruitless if nothing has shown by the time that this rate would have grown by
/// exp(`PATIENCE`), which lifts it out of a random start with 10⁸ entries.
const PATIENCE: f64 = 12.0;
const MOST_APPLICATIONS: usize = 2000;
/// The vectors of Krylov-Schur and of the propagator.
const WORK_VECTORS: f64 = 56.0;

/// The outcome of [`Distributed::spectrum_with`].
#[derive(Clone, Debug)]
#[must_use = "the search may not have converged"]
#[non_exhaustive]
pub struct SlabSpectrum {
    /// The truncation K that the eigenvalues belong to.
    pub modes: usize,
    /// The eigenvalues, each as often as its multiplicity, largest real part first.
    pub eigenvalues: Vec<SlabEigenvalue>,
    /// Always [`Coverage::Propagator`].
    pub coverage: Coverage,
    /// False if an iteration ended short of its tolerance, or the observer stopped the search.
    pub converged: bool,
}

/// An [`Eigenvalue`](super::Eigenvalue) whose eigenfunction is spread over ranks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SlabEigenvalue {
    /// λ.
    pub value: Complex64,
    /// ‖Lw − λw‖/‖w‖ in L².
    pub residual: f64,
    /// The distance to the nearest eigenvalue found at about half the resolution, or else Re λ.
    pub drift: f64,
    /// What the drift says of the untruncated operator.
    pub status: Status,
    /// (K, λ) for that nearest eigenvalue, if there is one, and for this one.
    pub history: Vec<(usize, Complex64)>,
    /// The vorticity w, with L² norm 1 and the phase that makes its real part largest.
    pub eigenfunction: Complexified<Slab>,
}

/// What the search at one resolution found.
struct Found {
    pairs: Vec<Eigenpair<Slab>>,
    /// Whether it ended because nothing more grows.
    exhausted: bool,
    converged: bool,
}

impl Distributed<'_> {
    /// The unstable eigenvalues that grow at 2 % of the rms vorticity or faster, by Krylov-Schur on
    /// the propagator. The observer is called after each application of it, and may break on any
    /// rank. It costs far more arithmetic than [`Problem::spectrum`](crate::Problem::spectrum),
    /// but needs only some sixty vectors.
    ///
    /// # Errors
    /// If the options ask for a point or a Bloch shift, the vectors would not fit in memory, or a
    /// solver fails.
    pub fn spectrum_with(
        self,
        options: SpectrumOptions,
        mut observer: impl FnMut(&SpectrumProgress) -> ControlFlow<()>,
    ) -> Result<SlabSpectrum, Error> {
        self.search_twice(options, &mut |progress| self.agree(observer(progress)))
    }

    fn search_twice(
        self,
        options: SpectrumOptions,
        observer: Observer<'_>,
    ) -> Result<SlabSpectrum, Error> {
        let (problem, modes) = (self.problem, self.problem.modes());
        options.validate(problem)?;
        if options.near.is_some() {
            return Err(Error::NotDistributed("near"));
        } else if options.bloch != [0.0; 2] {
            return Err(Error::NotDistributed("bloch"));
        }
        let Found { pairs, exhausted, mut converged } =
            self.search(options.most(), SLOWEST, observer)?;

        let lower = half(modes).max(problem.least_modes());
        let mut coarse = Vec::new();
        if lower < modes && !pairs.is_empty() {
            // Values move with K, so this search goes further down the list.
            let slowest = 0.5 * pairs[pairs.len() - 1].value.re / self.rate();
            let (problem, most) = (problem.with_modes(lower)?, pairs.len() + 4);
            let found =
                problem.on(self.ranks).search(most, slowest.max(0.5 * SLOWEST), observer)?;
            coarse.extend(found.pairs.iter().map(|pair| pair.value));
            converged &= found.converged;
        }

        let space = self.space(Norm::L2)?;
        let eigenvalues = pairs.into_iter().map(|pair| {
            let Eigenpair { value, residual, .. } = pair;
            let distance = |other: &Complex64| (other - value).norm();
            let nearest = coarse.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let drift = nearest.map_or(value.re, distance);
            let history =
                nearest.map(|&z| (lower, z)).into_iter().chain([(modes, value)]).collect();
            let eigenfunction = eigenfunction(&space, pair);
            let tail = fine_enstrophy(&eigenfunction.re) + fine_enstrophy(&eigenfunction.im);
            let status = Status::judge(value, drift, tail, self.rate());
            SlabEigenvalue { value, residual, drift, status, history, eigenfunction }
        });
        let coverage = Coverage::Propagator { exhausted };
        Ok(SlabSpectrum { modes, eigenvalues: eigenvalues.collect(), coverage, converged })
    }

    /// The rms vorticity Ω.
    fn rate(self) -> f64 {
        self.problem.flow().rms_vorticity()
    }

    /// Up to `most` eigenpairs, or one more to keep a pair whole, that grow faster than `slowest`·Ω.
    fn search(self, most: usize, slowest: f64, observer: Observer<'_>) -> Result<Found, Error> {
        let (modes, rate) = (self.problem.modes(), self.rate());
        if rate == 0.0 {
            return Ok(Found { pairs: Vec::new(), exhausted: true, converged: true });
        }
        memory::check_on(self.ranks, WORK_VECTORS * Field::bytes(modes))?;
        let space = self.space(Norm::L2)?;
        let propagator = self.propagator(TURNOVERS / rate, Method::Automatic)?;
        let mut deflated = Deflated { propagator, space: &space, basis: vec![], products: vec![] };
        let least_modulus = (slowest * TURNOVERS).exp();
        let patience = (PATIENCE / (slowest * TURNOVERS)).max(30.0) as usize;

        let (mut exhausted, mut converged) = (false, true);
        while converged && !exhausted && deflated.basis.len() < most {
            let settings = (EigenOptions::default().tolerance(1e-11).find_repeats(false))
                .max_applications(MOST_APPLICATIONS)
                .seed(1000 * deflated.basis.len() as u64);
            let mut solver = KrylovSchur::new(&space, &mut deflated, settings)?;
            let stop = loop {
                let stop = solver.step()?;
                let progress = solver.progress();
                let is_slow = progress.leading.is_some_and(|(z, _)| z.norm() < least_modulus);
                exhausted = is_slow && (stop.is_some() || progress.applications >= patience);
                if observer(&SpectrumProgress { modes, leading: None }).is_break() {
                    break Stop::Interrupted;
                } else if let Some(stop) = stop.or(exhausted.then_some(Stop::Converged)) {
                    break stop;
                }
            };
            converged = stop == Stop::Converged;
            if converged && !exhausted {
                let leading = solver.approximations()?.into_iter().next();
                let Eigenpair { vector, imaginary_part, .. } =
                    leading.ok_or(Error::NotFinite("eigenvalue"))?;
                [vector].into_iter().chain(imaginary_part).for_each(|part| deflated.remove(part));
            }
        }

        let Deflated { mut propagator, basis, .. } = deflated;
        let mut pairs = Vec::new();
        if !basis.is_empty() {
            pairs = rayleigh_ritz(&space, propagator.generator_mut(), &basis, 1e-9 * rate)?;
        }
        converged &= pairs.iter().all(|pair| pair.residual <= 1e-6 * rate);
        Ok(Found { pairs, exhausted, converged })
    }
}

/// (I − QQᵀ)S for an orthonormal `basis` Q of an invariant subspace, whose eigenvalues become zero.
struct Deflated<'a, P> {
    propagator: P,
    space: &'a Sobolev<Slab>,
    basis: Vec<Slab>,
    products: Vec<f64>,
}

impl<P> Deflated<'_, P> {
    fn project(&mut self, x: &mut Slab) {
        self.space.inner_many(&self.basis, x, &mut self.products);
        self.products.scale(-1.0);
        self.space.add_combination(&self.products, &self.basis, x);
    }

    /// Adds a direction to the basis.
    fn remove(&mut self, mut x: Slab) {
        for _ in 0..2 {
            self.project(&mut x);
            self.space.normalise(&mut x);
        }
        self.basis.push(x);
        self.products.push(0.0);
    }
}

impl<P: LinearOperator<Vector = Slab>> LinearOperator for Deflated<'_, P> {
    type Vector = Slab;

    fn apply(&mut self, x: &Slab, y: &mut Slab) -> Result<(), OperatorError> {
        self.propagator.apply(x, y)?;
        self.project(y);
        Ok(())
    }
}

/// The squared L² norm of the modes beyond half of K.
fn fine_enstrophy(field: &Slab) -> f64 {
    Norm::L2.of(&field.beyond(half(field.modes()))).powi(2)
}

fn eigenfunction(space: &Sobolev<Slab>, pair: Eigenpair<Slab>) -> Complexified<Slab> {
    let im = pair.imaginary_part.unwrap_or_else(|| space.zero());
    let mut mode = Complexified { re: pair.vector, im };
    if let Some(turn) = best_turn(space, &mode) {
        let old = mode.re.clone();
        mode.re.axpby(-turn.im, &mode.im, turn.re);
        mode.im.axpby(turn.im, &old, turn.re);
    }
    mode
}
