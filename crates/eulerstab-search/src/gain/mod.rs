//! The best gain over blocks: the largest singular value of a propagator.

mod ascent;
mod candidate;
mod report;

use std::fmt;

use eulerstab_manifold::{ArcSearch, ConjugateGradient, Gain, Objective, OptimiserOptions, Sphere};
use eulerstab_operator::{Adjoint, EigenOptions, Error, KrylovSchur, Selection};
use eulerstab_space::Gram;
use rayon::prelude::*;

use self::ascent::{Ascent, Solver, highest};
pub use self::candidate::Candidate;
use self::report::Observer;
pub use self::report::{Growth, GrowthProgress};

/// The least relative residual that is asked of single precision, and the default.
const SCREENING_TOLERANCE: f64 = 1e-6;
/// The relative difference of two gains that single precision can tell.
const SCREENING_TIE: f64 = 2.5e-7;

/// How a linear gain is raised. An iteration of either is one forward and one adjoint solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GrowthMethod {
    /// Lanczos' method on S*S, where S is the propagator. It takes the fewer iterations.
    #[default]
    Lanczos,
    /// The Riemannian conjugate gradients of Zhao, Protas and Shvydkoy, with the exact arc search.
    ConjugateGradient,
}

impl fmt::Display for GrowthMethod {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Lanczos => "lanczos",
            Self::ConjugateGradient => "rcg",
        })
    }
}

/// A search for the best gain. Its observer is called after each iteration; if that breaks, the best
/// iterate so far is returned.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GainSearch {
    /// The method for linear propagators.
    pub method: GrowthMethod,
    /// For Lanczos' method the relative residual, 10⁻⁶ by default; the gain errs by about its
    /// square. For conjugate gradients the relative change in an iteration, 10⁻¹⁰ by default.
    pub tolerance: Option<f64>,
    /// The cap on iterations, 5000 by default.
    pub max_iterations: usize,
    earlier: Option<Growth<()>>,
}

impl Default for GainSearch {
    fn default() -> Self {
        Self {
            method: GrowthMethod::default(),
            tolerance: None,
            max_iterations: 5000,
            earlier: None,
        }
    }
}

impl GainSearch {
    /// The same search as a restart of an `earlier` one, whose iterations and history it carries on,
    /// and the optimum to restart from.
    #[doc(hidden)]
    pub fn restarting<V>(&self, earlier: Growth<V>) -> (Self, V) {
        let (earlier, optimal) = earlier.replace_optimal(());
        (Self { earlier: Some(earlier), ..self.clone() }, optimal)
    }

    /// About how many vectors it keeps for each candidate, the work vectors of a propagator included.
    #[doc(hidden)]
    pub fn vectors_kept(&self) -> f64 {
        if self.method == GrowthMethod::Lanczos { 58.0 } else { 20.0 }
    }

    /// The best gain among the candidates, which are raised side by side until one is clearly ahead.
    ///
    /// # Errors
    /// If there is none, a setting is out of range, or a propagator fails or overflows.
    pub fn run<S>(
        &self,
        mut candidates: Vec<Candidate<S>>,
        observer: Observer,
    ) -> Result<Growth<S::Vector>, Error>
    where
        S: Gram<Scalar = f64, Vector: Clone + Send + Sync> + Sync,
    {
        if self.method == GrowthMethod::Lanczos {
            return Ok(self.lanczos(&mut candidates, 0.0, observer)?.0);
        }
        let mut blocks: Vec<_> = (candidates.iter_mut())
            .map(|Candidate { space, propagator, start, overlap }| {
                let space = &*space;
                (Gain::new(&mut **propagator, &space), Sphere::unit(space), &*start, *overlap)
            })
            .collect();
        let ascents =
            blocks.par_iter_mut().enumerate().map(|(index, (gain, sphere, start, overlap))| {
                let solver = ConjugateGradient::maximising(
                    &*sphere,
                    gain,
                    (*start).clone(),
                    self.optimiser(),
                )?;
                Ok(Ascent::new(solver, index, *overlap))
            });
        Ok(self.conclude(ascents.collect::<Result<_, Error>>()?, 0.0, observer)?.0)
    }

    /// Whether its method and tolerance suit [`Self::screen`].
    #[doc(hidden)]
    pub fn can_screen(&self) -> bool {
        self.method == GrowthMethod::Lanczos
            && self.tolerance.is_none_or(|t| t >= SCREENING_TOLERANCE)
    }

    /// [`Self::run`] with candidates whose propagators are good only to single precision. The winner
    /// is finished as the `exact` candidate for its index and its optimum.
    ///
    /// # Errors
    /// As for [`Self::run`].
    #[doc(hidden)]
    pub fn screen<S, E: From<Error>>(
        &self,
        mut candidates: Vec<Candidate<S>>,
        exact: impl FnOnce(usize, S::Vector) -> Result<Candidate<S>, E>,
        observer: Observer,
    ) -> Result<Growth<S::Vector>, E>
    where
        S: Gram<Scalar = f64, Vector: Clone + Send + Sync> + Sync,
    {
        let (rough, is_decided) = self.lanczos(&mut candidates, SCREENING_TIE, observer)?;
        drop(candidates);
        if !is_decided || rough.iterations >= self.max_iterations {
            return Ok(Growth { converged: false, ..rough });
        }
        let (block, (search, start)) = (rough.block, self.restarting(rough));
        Ok(search.run(vec![exact(block, start)?], observer)?)
    }

    /// A local maximum of any gain on a sphere, by conjugate gradients from `start`.
    ///
    /// # Errors
    /// If the objective fails.
    pub fn ascend<S>(
        &self,
        sphere: &Sphere<S>,
        gain: &mut (impl Objective<Sphere<S>> + Send),
        start: S::Vector,
        observer: Observer,
    ) -> Result<Growth<S::Vector>, Error>
    where
        S: Gram<Scalar = f64, Vector: Clone + Send + Sync> + Sync,
    {
        let solver = ConjugateGradient::maximising(
            sphere,
            gain,
            start,
            self.optimiser().search(ArcSearch::Wolfe),
        )?;
        Ok(self.conclude(vec![Ascent::new(solver, 0, 0.0)], 0.0, observer)?.0)
    }

    fn lanczos<S: Gram<Scalar = f64, Vector: Send> + Sync>(
        &self,
        candidates: &mut [Candidate<S>],
        tie: f64,
        observer: Observer,
    ) -> Result<(Growth<S::Vector>, bool), Error> {
        let settings = (EigenOptions::default().selection(Selection::LargestReal))
            .tolerance(self.tolerance.unwrap_or(SCREENING_TOLERANCE))
            .max_applications(self.iterations().count())
            .find_repeats(false);
        let ascents = candidates.iter_mut().enumerate().map(|(index, candidate)| {
            let gram = (&mut *candidate.propagator).normal_in(&candidate.space);
            let solver = KrylovSchur::lanczos(&candidate.space, gram, settings)?;
            Ok(Ascent::new(solver.start_from(&candidate.start)?, index, candidate.overlap))
        });
        self.conclude(ascents.collect::<Result<_, Error>>()?, tie, observer)
    }

    fn conclude<A: Solver>(
        &self,
        ascents: Vec<Ascent<A>>,
        tie: f64,
        observer: Observer,
    ) -> Result<(Growth<A::Vector>, bool), Error> {
        let (growth, is_decided) = highest(ascents, self.iterations(), tie, observer)?;
        Ok((growth.after(self.earlier.clone()), is_decided))
    }

    /// The iterations that are left, of which there is always one.
    fn iterations(&self) -> std::ops::RangeInclusive<usize> {
        let first = self.earlier.as_ref().map_or(0, |earlier| earlier.iterations) + 1;
        first..=self.max_iterations.max(first)
    }

    fn optimiser(&self) -> OptimiserOptions {
        let options = OptimiserOptions::default().max_iterations(usize::MAX);
        self.tolerance.map_or(options, |tolerance| options.tolerance(tolerance))
    }
}
