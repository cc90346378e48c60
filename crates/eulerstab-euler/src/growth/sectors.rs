//! Which sectors a linear search visits, and in which precision.

use eulerstab_operator::LinearOperator;
use eulerstab_space::{Euclidean, InnerProductSpace};
use eulerstab_torus::Norm;
use rayon::prelude::*;

use super::banded::Rounded;
use super::linear::{Course, climb, lanczos};
use super::options::Start;
use super::race::{Rules, Summit};
use super::real_form::{Part, RealForm, TRACE};
use super::taper::Tapered;
use super::{Growth, GrowthMethod, GrowthOptions, Observer};
use crate::sector::{Sector, SectorBasis};
use crate::{Error, Problem, memory};

/// The least relative residual that is asked of single precision.
const SCREENING_TOLERANCE: f64 = 1e-6;
/// The relative difference of two gains that single precision can tell.
const SCREENING_TIE: f64 = 2.5e-7;

/// A sector's basis, and its part of the start.
type Entrant = (SectorBasis, Option<Part>);

type SectorCourse<P> = Course<Euclidean<Vec<f64>>, Tapered<P>>;

impl Problem {
    /// The sectors to search, unless whole fields serve better.
    pub(super) fn sectors_to_climb(
        &self,
        options: &GrowthOptions,
    ) -> Result<Option<Vec<Entrant>>, Error> {
        let mut sectors = self.checked_sectors([0.0; 2])?;
        let Some(coupling) = sectors.first().map(Sector::coupling) else { return Ok(None) };
        // Sectors store their entries and whole fields do not, so only short rows pay. Lines pay
        // for longer, since most of them are slow or soon beaten.
        let terms = coupling.terms.len();
        if terms > if coupling.lattice.is_planar() { 24 } else { 128 } || sectors.len() < 3 {
            return Ok(None);
        }
        let is_given = matches!(options.start, Start::Given(_));
        let sizes = sectors.iter().map(Sector::size);
        let size = if is_given { sizes.fold(0.0, f64::max) } else { sizes.sum() };
        memory::check(size * (12.0 * self.vectors_kept(options) + 60.0 * terms as f64))?;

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

    pub(super) fn growth_in_sectors(
        &self,
        entrants: Vec<Entrant>,
        norm: Norm,
        time: f64,
        options: &GrowthOptions,
        observer: Observer,
    ) -> Result<Growth, Error> {
        let bounds = self.bounds();
        let is_large = entrants[0].0.representatives().len() >= 2000;
        // Single precision needs a series without cancellation, a modest length and a modest gain.
        let order = if let Norm::Sobolev(order) = norm { order.abs() } else { 1.0 };
        let is_benign = self.viscosity() == 0.0
            && bounds.frequency * time <= 5000.0
            && bounds.growth * time * (1.0 + order) <= 20.0;
        let screens = options.method == GrowthMethod::Lanczos
            && options.lanczos_tolerance() >= SCREENING_TOLERANCE
            && !matches!(options.start, Start::Given(_));

        let forms = (entrants.into_par_iter())
            .map(|(basis, part)| RealForm::new(basis, norm, bounds, part));
        let (forms, starts): (Vec<_>, Vec<_>) = forms.collect::<Result<_, Error>>()?;
        let summit = if screens && is_large && is_benign {
            screen(&forms, starts, time, options, observer)?
        } else {
            let propagator = |form: &RealForm, _| form.propagator::<f64, 8>(time);
            climb(courses(&forms, starts, options, propagator)?, options, observer)?
        };
        let form = &forms[summit.index];
        Growth::new(summit, |coordinates| form.field(&coordinates, norm))
    }
}

/// A course in each form, with the `propagator` for that form and its dimension.
fn courses<P: LinearOperator<Vector = Vec<f64>> + Send>(
    forms: &[RealForm],
    starts: Vec<Vec<f64>>,
    options: &GrowthOptions,
    propagator: impl Fn(&RealForm, usize) -> Result<P, Error> + Sync,
) -> Result<Vec<SectorCourse<P>>, Error> {
    let course = |(form, start): (&RealForm, Vec<f64>)| {
        let (space, propagator) = (Euclidean::new(start.len()), propagator(form, start.len())?);
        let noise = space.random(0);
        Ok(Course::new(space, form.tapered(propagator, options.taper), [start, noise], options))
    };
    forms.par_iter().zip(starts).map(course).collect()
}

/// Runs the race with propagators in single precision, which are over twice as fast, and finishes
/// the winner in double.
fn screen(
    forms: &[RealForm],
    starts: Vec<Vec<f64>>,
    time: f64,
    options: &GrowthOptions,
    observer: Observer,
) -> Result<Summit<Vec<f64>>, Error> {
    let rounded = |form: &RealForm, size| Ok(Rounded::new(form.propagator::<f32, 16>(time)?, size));
    let (tolerance, rules) = (options.lanczos_tolerance(), options.rules(0));
    let heats = courses(forms, starts, options, rounded)?;
    let rough = lanczos(heats, tolerance, Rules { tie: SCREENING_TIE, ..rules }, observer)?;
    if !rough.is_decided || rough.iterations >= rules.max_iterations {
        return Ok(Summit { is_sound: false, ..rough });
    }
    let Summit { index, vector: start, iterations, history, .. } = rough;
    let (space, propagator) =
        (Euclidean::new(start.len()), forms[index].propagator::<f64, 8>(time)?);
    let propagator = forms[index].tapered(propagator, options.taper);
    let course = Course { space, propagator, start, overlap: 0.0 };
    let fine = lanczos(vec![course], tolerance, options.rules(iterations), observer)?;
    Ok(Summit { index, ..fine.after(iterations, history) })
}
