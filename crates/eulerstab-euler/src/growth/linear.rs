//! The largest singular value of the propagator, sector by sector or on whole fields.

use eulerstab_manifold::{ConjugateGradient, Gain, Goal, Sphere};
use eulerstab_operator::{Adjoint, EigenOptions, KrylovSchur, LinearOperator, Selection};
use eulerstab_semigroup::{Method, Propagator};
use eulerstab_space::{Euclidean, Gram, InnerProductSpace, Vector};
use eulerstab_torus::{Field, Norm, Sobolev, random_coefficient};
use rayon::prelude::*;

use super::options::Start;
use super::race::{Runner, Summit, race};
use super::real_form::{Part, RealForm, TRACE};
use super::{Growth, GrowthMethod, GrowthOptions, Observer};
use crate::sector::{Sector, SectorBasis};
use crate::{Error, Problem, memory};

/// The size of the noise that lets an ascent leave the symmetries of its guess.
const NOISE: f64 = 0.01;

/// A subspace with its propagator, and where the ascent in it begins.
struct Course<S: InnerProductSpace, P> {
    space: S,
    propagator: P,
    start: S::Vector,
    overlap: f64,
}

impl<S: InnerProductSpace<Scalar = f64>, P> Course<S, P> {
    /// A course from `start`, which may be zero, with as much of `noise` as the options call for.
    fn new(
        space: S,
        propagator: P,
        [mut start, noise]: [S::Vector; 2],
        options: &GrowthOptions,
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
pub(super) fn white_noise(space: &Sobolev, norm: Norm) -> Field {
    let (mut noise, modes) = (space.zero(), space.modes() as i32);
    let half_plane = (0..=modes).flat_map(|j1| (-modes..=modes).map(move |j2| [j1, j2]));
    for mode in half_plane.filter(|&mode| mode > [0, 0]) {
        let scale = norm.weight(space.torus(), mode).sqrt();
        noise.set_coefficient(mode, random_coefficient(0, mode) / scale);
    }
    noise
}

fn climb<S, P>(
    courses: Vec<Course<S, P>>,
    options: &GrowthOptions,
    observer: Observer,
) -> Result<Summit<S::Vector>, Error>
where
    S: Gram<Scalar = f64, Vector: Clone + Send> + Clone + Send + Sync,
    P: Adjoint<Vector = S::Vector> + Send,
{
    if options.method == GrowthMethod::Lanczos {
        let settings = (EigenOptions::default().selection(Selection::LargestReal))
            .tolerance(options.tolerance.unwrap_or(1e-6))
            .max_applications(options.max_iterations)
            .find_repeats(false);
        let runners = courses.into_iter().enumerate().map(|(index, course)| {
            let gram = course.propagator.normal_in(course.space.clone());
            let solver = KrylovSchur::lanczos(course.space, gram, settings)?;
            Ok(Runner::new(solver.start_from(&course.start)?, index, course.overlap))
        });
        return race(runners.collect::<Result<_, Error>>()?, options.max_iterations, observer);
    }
    let (mut objectives, starts): (Vec<_>, Vec<_>) = (courses.into_iter())
        .map(|Course { space, propagator, start, overlap }| {
            ((Gain::new(propagator, &space), Sphere::unit(space)), (start, overlap))
        })
        .unzip();
    let settings = options.conjugate_gradient();
    let runners = objectives.par_iter_mut().zip(starts).enumerate().map(
        |(index, ((gain, sphere), (start, overlap)))| {
            let solver = ConjugateGradient::new(&*sphere, gain, start, Goal::Maximise, settings)?;
            Ok(Runner::new(solver, index, overlap))
        },
    );
    race(runners.collect::<Result<_, Error>>()?, options.max_iterations, observer)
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
        let mut growth = match self.sectors_to_climb(options)? {
            Some(sectors) => self.growth_in_sectors(sectors, norm, time, options, observer)?,
            None => {
                memory::check(self.vectors_kept(options) * Field::bytes(self.modes()))?;
                let start = match &options.start {
                    Start::Given(field) | Start::Guess(field) => field.clone(),
                    Start::Random => space.zero(),
                };
                let (propagator, noise) =
                    (self.propagator(time, Method::Automatic)?, white_noise(&space, norm));
                let course = Course::new(space.clone(), propagator, [start, noise], options);
                Growth::new(climb(vec![course], options, observer)?, Ok)?
            }
        };
        space.normalise(&mut growth.optimal);
        if !growth.converged {
            // Short of an optimum, the real part of a complex iterate has a gain of its own.
            let mut end = space.zero();
            self.propagator(time, Method::Automatic)?.apply(&growth.optimal, &mut end)?;
            growth.gain = space.inner(&end, &end);
        }
        Ok(growth)
    }

    /// About how many vectors an ascent and its propagator hold.
    fn vectors_kept(&self, options: &GrowthOptions) -> f64 {
        let ascent = if options.method == GrowthMethod::Lanczos { 58.0 } else { 20.0 };
        ascent + if self.viscosity() > 0.0 { 31.0 } else { 0.0 }
    }

    /// The sectors to search, each with its part of the start, unless whole fields serve better.
    fn sectors_to_climb(&self, options: &GrowthOptions) -> Result<Option<Vec<Entrant>>, Error> {
        let mut sectors = self.checked_sectors([0.0; 2])?;
        let Some(coupling) = sectors.first().map(Sector::coupling) else { return Ok(None) };
        // Sectors store their entries and whole fields do not, so only short rows pay. Lines pay
        // for longer, since most of them are slow or soon beaten.
        let (terms, most) =
            (coupling.terms.len(), if coupling.lattice.is_planar() { 24 } else { 128 });
        if terms > most || sectors.len() < 3 {
            return Ok(None);
        }
        let bytes_per_mode = 12.0 * self.vectors_kept(options) + 50.0 * terms as f64;
        let sizes = sectors.iter().map(Sector::size);
        let is_given = matches!(options.start, Start::Given(_));
        memory::check(
            bytes_per_mode * if is_given { sizes.fold(0.0, f64::max) } else { sizes.sum() },
        )?;

        sectors.sort_by(|a, b| b.size().total_cmp(&a.size()));
        let entrants = sectors.par_iter().map(|sector| {
            let basis = sector.basis()?;
            let part = match &options.start {
                Start::Given(field) | Start::Guess(field) => Part::largest(&basis, field),
                Start::Random => None,
            };
            Ok((basis, part))
        });
        let mut entrants: Vec<Entrant> = entrants.collect::<Result<_, Error>>()?;
        if is_given {
            // Only then are the iterates in a sector the very ones that whole fields would give.
            entrants.retain(|(_, part)| part.is_some());
            if !matches!(&entrants[..], [(_, Some(part))] if part.rest <= TRACE) {
                return Ok(None);
            }
        }
        Ok(Some(entrants))
    }

    fn growth_in_sectors(
        &self,
        entrants: Vec<Entrant>,
        norm: Norm,
        time: f64,
        options: &GrowthOptions,
        observer: Observer,
    ) -> Result<Growth, Error> {
        let bounds = self.bounds();
        let prepared = entrants.into_par_iter().map(|(basis, part)| {
            let (form, generator, start) = RealForm::new(basis, norm, bounds, part)?;
            let space = Euclidean::new(start.len());
            let propagator = Propagator::new(generator, space.clone(), time, Method::Automatic)?;
            let noise = space.random(0);
            Ok((form, Course::new(space, propagator, [start, noise], options)))
        });
        let (forms, courses): (Vec<_>, Vec<_>) = prepared.collect::<Result<_, Error>>()?;
        let summit = climb(courses, options, observer)?;
        let form = &forms[summit.index];
        Growth::new(summit, |coordinates| form.field(&coordinates, norm))
    }
}

type Entrant = (SectorBasis, Option<Part>);
