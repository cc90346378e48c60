//! Which sectors a linear search visits, and in which precision.

use eulerstab_search::Candidate;
use eulerstab_space::Euclidean;
use eulerstab_torus::Norm;
use rayon::prelude::*;

use super::options::{Growth, GrowthOptions, Observer};
use super::real_form::{Part, RealForm, TRACE, Whole};
use crate::sector::{Sector, SectorBasis};
use crate::{Error, Problem, memory};

/// A sector's basis, and its part of the start.
type SectorStart = (SectorBasis, Option<Part>);

impl Problem {
    /// The sectors to search, unless whole fields serve better.
    pub(super) fn sectors_to_search(
        &self,
        options: &GrowthOptions<impl Whole>,
    ) -> Result<Option<Vec<SectorStart>>, Error> {
        let mut sectors = self.checked_sectors([0.0; 2])?;
        let Some(coupling) = sectors.first().map(|sector| &sector.coupling) else {
            return Ok(None);
        };
        // Sectors store their entries and whole fields do not, so only short rows pay. Lines pay
        // for longer, since most of them are slow or soon beaten.
        let terms = coupling.terms.len();
        if terms > if coupling.lattice.is_planar() { 24 } else { 128 } || sectors.len() < 3 {
            return Ok(None);
        }
        let is_given = options.is_given();
        let sizes = sectors.iter().map(Sector::size);
        let size = if is_given { sizes.fold(0.0, f64::max) } else { sizes.sum() };
        let entries = (terms * coupling.components().len()) as f64;
        memory::check(size * (12.0 * self.vectors_kept(&options.search) + 60.0 * entries))?;

        sectors.sort_by(|a, b| b.size().total_cmp(&a.size()));
        let starts = sectors.par_iter().map(|sector| {
            let basis = sector.basis()?;
            let part = options.field().and_then(|field| Part::largest(&basis, field));
            Ok((basis, part))
        });
        let mut starts: Vec<SectorStart> = starts.collect::<Result<_, Error>>()?;
        if is_given {
            // Only then are the iterates in a sector the very ones that whole fields would give.
            starts.retain(|(_, part)| part.is_some());
            if !matches!(&starts[..], [(_, Some(part))] if part.rest <= TRACE) {
                return Ok(None);
            }
        }
        Ok(Some(starts))
    }

    pub(super) fn growth_in_sectors<V: Whole>(
        &self,
        starts: Vec<SectorStart>,
        (norm, space): (Norm, &V::Space),
        time: f64,
        options: &GrowthOptions<V>,
        observer: Observer,
    ) -> Result<Growth<V>, Error> {
        let bounds = self.bounds();
        let is_large = starts[0].0.representatives().len() >= 2000;
        // Single precision needs a series without cancellation, a modest length and a modest gain.
        let order = if let Norm::Sobolev(order) = norm { order.abs() } else { 1.0 };
        let is_benign = bounds.dissipation == 0.0
            && bounds.frequency * time <= 5000.0
            && bounds.growth * time * (1.0 + order) <= 20.0;
        let screens = is_large && is_benign && options.search.can_screen() && !options.is_given();

        let forms = starts.into_par_iter().map(|(basis, part)| RealForm::new(basis, norm, part));
        let (forms, starts): (Vec<_>, Vec<_>) = forms.collect::<Result<_, Error>>()?;
        let candidate = |form: &RealForm, start: Vec<f64>, single: bool| {
            let (propagator, space) =
                (form.propagator(bounds, time, single)?, Euclidean::new(start.len()));
            Ok::<Candidate<_>, Error>(options.candidate(
                (space, start),
                propagator,
                form.filter(options.taper),
            ))
        };
        let candidates = forms.par_iter().zip(starts).map(|(form, start)| {
            let candidate = candidate(form, start, screens)?;
            Ok(if options.is_given() { candidate } else { candidate.perturbed() })
        });
        let candidates = candidates.collect::<Result<_, Error>>()?;
        let growth = if screens {
            let exact = |index: usize, start| candidate(&forms[index], start, false);
            options.search.screen(candidates, exact, observer)?
        } else {
            options.search.run(candidates, observer)?
        };
        let field = forms[growth.block].field(&growth.optimal, space)?;
        Ok(growth.replace_optimal(field).0)
    }
}
