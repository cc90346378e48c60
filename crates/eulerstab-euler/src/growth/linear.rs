//! The largest singular value of the propagator, sector by sector or on whole fields.

use eulerstab_manifold::{ConjugateGradient, Gain, Sphere};
use eulerstab_operator::{Adjoint, EigenOptions, KrylovSchur, LinearOperator, Selection};
use eulerstab_semigroup::Method;
use eulerstab_space::{Gram, InnerProductSpace, Vector};
use eulerstab_torus::slab::Rows;
use eulerstab_torus::{Field, Norm, Sobolev, random_coefficient};
use rayon::prelude::*;

use super::options::Start;
use super::race::{Rules, Runner, Summit, race};
use super::taper::{Taper, Tapered};
use super::{Growth, GrowthMethod, GrowthOptions, Observer};
use crate::{Error, Problem, memory};

/// The size of the noise that lets an ascent leave the symmetries of its guess.
const NOISE: f64 = 0.01;
/// The residual at which Lanczos' method has told the optima of different sectors apart.
const TIE_TOLERANCE: f64 = 1e-9;

/// A subspace with its propagator, and where the ascent in it begins.
pub(super) struct Course<S: InnerProductSpace, P> {
    pub(super) space: S,
    pub(super) propagator: P,
    pub(super) start: S::Vector,
    /// The typical overlap of the random part of the start with any one direction.
    pub(super) overlap: f64,
}

impl<S: InnerProductSpace<Scalar = f64>, P> Course<S, P> {
    /// A course from `start`, which may be zero, with as much of `noise` as the options call for.
    pub(super) fn new(
        space: S,
        propagator: P,
        [mut start, noise]: [S::Vector; 2],
        options: &GrowthOptions<impl Rows>,
    ) -> Self {
        let share = match options.start {
            Start::Given(_) => 0.0,
            _ => stir(&space, &mut start, &noise),
        };
        Self { overlap: share / (space.dimension() as f64).sqrt(), space, propagator, start }
    }
}

/// Makes `x` a unit vector plus a little noise, or all noise if it is zero. Returns how much.
pub(super) fn stir<S>(space: &S, x: &mut S::Vector, noise: &S::Vector) -> f64
where
    S: InnerProductSpace<Scalar = f64>,
{
    let share = if space.normalise(x) > 0.0 { NOISE } else { 1.0 };
    x.add_scaled(share / space.norm(noise), noise);
    share
}

/// A random field whose modes all count alike in `norm`.
pub(super) fn white_noise<V: Rows>(space: &Sobolev<V>, norm: Norm) -> V {
    let (mut noise, torus) = (space.zero(), space.torus());
    noise.update_modes(|mode, _| random_coefficient(0, mode) / norm.weight(torus, mode).sqrt());
    noise.clear_mean();
    noise
}

/// Races Lanczos' method on each course.
pub(super) fn lanczos<S, P>(
    courses: Vec<Course<S, P>>,
    tolerance: f64,
    rules: Rules,
    observer: Observer,
) -> Result<Summit<S::Vector>, Error>
where
    S: Gram<Scalar = f64, Vector: Send> + Clone + Send,
    P: Adjoint<Vector = S::Vector> + Send,
{
    let settings = (EigenOptions::default().selection(Selection::LargestReal))
        .tolerance(tolerance)
        .max_applications(rules.max_iterations - rules.done)
        .find_repeats(false);
    let runners = courses.into_iter().enumerate().map(|(index, course)| {
        let gram = course.propagator.normal_in(course.space.clone());
        let solver = KrylovSchur::lanczos(course.space, gram, settings)?;
        Ok(Runner::new(solver.start_from(&course.start)?, index, course.overlap))
    });
    race(runners.collect::<Result<_, Error>>()?, rules, observer)
}

/// Races the method of the options on each course.
pub(super) fn climb<S, P>(
    courses: Vec<Course<S, P>>,
    options: &GrowthOptions<impl Rows>,
    observer: Observer,
) -> Result<Summit<S::Vector>, Error>
where
    S: Gram<Scalar = f64, Vector: Clone + Send> + Clone + Send + Sync,
    P: Adjoint<Vector = S::Vector> + Send,
{
    if options.method == GrowthMethod::Lanczos {
        return lanczos(courses, options.lanczos_tolerance(), options.rules(0), observer);
    }
    let (mut objectives, starts): (Vec<_>, Vec<_>) = (courses.into_iter())
        .map(|Course { space, propagator, start, overlap }| {
            ((Gain::new(propagator, &space), Sphere::unit(space)), (start, overlap))
        })
        .unzip();
    let settings = options.conjugate_gradient();
    let runners = objectives.par_iter_mut().zip(starts).enumerate().map(
        |(index, ((gain, sphere), (start, overlap)))| {
            let solver = ConjugateGradient::maximising(&*sphere, gain, start, settings)?;
            Ok(Runner::new(solver, index, overlap))
        },
    );
    race(runners.collect::<Result<_, Error>>()?, options.rules(0), observer)
}

impl Problem {
    pub(super) fn linear_growth(
        &self,
        norm: Norm,
        time: f64,
        options: &GrowthOptions,
        observer: Observer,
    ) -> Result<Growth, Error> {
        let space = self.space(norm)?;
        let growth = match self.sectors_to_climb(options)? {
            Some(sectors) => self.growth_in_sectors(sectors, norm, time, options, observer)?,
            None => self.growth_in_space(&space, norm, time, options, observer)?,
        };
        self.settle(growth, &space, time, options.taper)
    }

    /// One ascent, among all the fields or slabs of `space`.
    fn growth_in_space<V: Rows + Taper>(
        &self,
        space: &Sobolev<V>,
        norm: Norm,
        time: f64,
        options: &GrowthOptions<V>,
        observer: Observer,
    ) -> Result<Growth<V>, Error> {
        memory::check_on(space.ranks(), self.vectors_kept(options) * Field::bytes(self.modes()))?;
        let start = match &options.start {
            Start::Given(field) | Start::Guess(field) => field.clone(),
            Start::Random => space.zero(),
        };
        let plain = Sobolev::containing(&start, Norm::L2)?;
        let propagator = Tapered {
            propagator: self.propagator_in(plain, time, Method::Automatic)?,
            factors: if options.taper { self.filter_factors(&start) } else { Vec::new() },
            work: space.zero(),
        };
        let noise = white_noise(space, norm);
        let course = Course::new(space.clone(), propagator, [start, noise], options);
        Growth::new(climb(vec![course], options, observer)?, Ok)
    }

    /// [`Self::growth_in_space`], taken far enough to find the best of optima that nearly tie.
    pub(super) fn growth_through_ties<V: Rows + Taper>(
        &self,
        space: &Sobolev<V>,
        norm: Norm,
        time: f64,
        mut options: GrowthOptions<V>,
        observer: Observer,
    ) -> Result<Growth<V>, Error> {
        if options.method == GrowthMethod::Lanczos {
            options.tolerance.get_or_insert(TIE_TOLERANCE);
        }
        let rough = self.growth_in_space(space, norm, time, &options, observer)?;
        let is_final = options.tolerance.is_some() || matches!(options.start, Start::Given(_));
        if is_final || !rough.converged {
            return Ok(rough);
        }
        let Growth { optimal, iterations: done, mut history, .. } = rough;
        let left = options.max_iterations.saturating_sub(done).max(1);
        let options = options.method(GrowthMethod::Lanczos).tolerance(TIE_TOLERANCE);
        let options = options.start(optimal).max_iterations(left);
        let fine = self.growth_in_space(space, norm, time, &options, observer)?;
        history.extend(fine.history.iter().map(|&(step, gain)| (done + step, gain)));
        Ok(Growth { iterations: done + fine.iterations, history, ..fine })
    }

    /// Turns the end of an ascent into a perturbation of norm 1, with its true gain.
    pub(super) fn settle<V: Rows + Taper>(
        &self,
        mut growth: Growth<V>,
        space: &Sobolev<V>,
        time: f64,
        taper: bool,
    ) -> Result<Growth<V>, Error> {
        if taper {
            growth.optimal.taper(&self.filter_factors(&growth.optimal));
        }
        space.normalise(&mut growth.optimal);
        // Short of an optimum, the real part of a complex iterate has a gain of its own too.
        if taper || !growth.converged {
            let mut end = space.zero();
            let plain = Sobolev::containing(&end, Norm::L2)?;
            self.propagator_in(plain, time, Method::Automatic)?.apply(&growth.optimal, &mut end)?;
            growth.gain = space.inner(&end, &end);
        }
        Ok(growth)
    }

    /// About how many vectors an ascent and its propagator hold.
    pub(super) fn vectors_kept(&self, options: &GrowthOptions<impl Rows>) -> f64 {
        let ascent = if options.method == GrowthMethod::Lanczos { 58.0 } else { 20.0 };
        ascent + if self.viscosity() > 0.0 { 31.0 } else { 0.0 }
    }
}
