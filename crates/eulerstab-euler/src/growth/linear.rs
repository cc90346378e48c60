//! The largest singular value of the propagator, sector by sector or on whole fields.

use eulerstab_operator::LinearOperator;
use eulerstab_search::{GainSearch, GrowthMethod};
use eulerstab_semigroup::Method;
use eulerstab_space::InnerProductSpace;
use eulerstab_torus::slab::{Ranks, Rows, Slab};
use eulerstab_torus::{Norm, Sobolev};

use super::options::{Growth, GrowthOptions, Observer};
use crate::{Error, Problem, memory};

/// The residual at which Lanczos' method has told the optima of different sectors apart.
const TIE_TOLERANCE: f64 = 1e-9;

impl Problem {
    pub(super) fn linear_growth(
        &self,
        norm: Norm,
        time: f64,
        options: &GrowthOptions,
        observer: Observer,
    ) -> Result<Growth, Error> {
        let (space, truncation, alone) = (self.space(norm)?, self.truncation(), Ranks::alone());
        let growth = match self.sectors_to_search(options)? {
            Some(sectors) => self.growth_in_sectors(sectors, norm, time, options, observer)?,
            None => {
                let start =
                    options.field().map(|field| Slab::from_field_in(field, truncation, &alone));
                let growth = self.growth_of_slabs(
                    &self.on(&alone).space(norm)?,
                    time,
                    start,
                    options,
                    observer,
                )?;
                let mut field = space.zero();
                field.as_mut_slice().copy_from_slice(growth.optimal.as_slice());
                growth.replace_optimal(field).0
            }
        };
        self.settle(growth, &space, time, options.taper)
    }

    /// One ascent among all the slabs of `space`, from `start`, which stands for that of the options.
    ///
    /// The optima of different sectors nearly tie, and an ascent tells them apart only down to its
    /// residual. Conjugate gradients cannot at all, so Lanczos' method finishes their ascent.
    pub(super) fn growth_of_slabs(
        &self,
        space: &Sobolev<Slab>,
        time: f64,
        start: Option<Slab>,
        options: &GrowthOptions<impl Rows>,
        observer: Observer,
    ) -> Result<Growth<Slab>, Error> {
        let mut search = options.search.clone();
        let (mut start, mut is_exact) = (start.unwrap_or_else(|| space.zero()), options.is_given());
        loop {
            if search.method == GrowthMethod::Lanczos {
                search.tolerance.get_or_insert(TIE_TOLERANCE);
            }
            memory::check_on(
                space.ranks(),
                self.vectors_kept(&search) * self.truncation().bytes(),
            )?;
            let propagator =
                self.propagator_in(self.space_of(&start, Norm::L2)?, time, Method::Automatic)?;
            let candidate =
                options.candidate((space.clone(), start), propagator, self.field_filter());
            let growth = search
                .run(vec![if is_exact { candidate } else { candidate.perturbed() }], observer)?;
            if search.tolerance.is_some() || is_exact || !growth.converged {
                return Ok(growth);
            }
            ((search, start), is_exact) = (search.restarting(growth), true);
            search.method = GrowthMethod::Lanczos;
        }
    }

    /// Turns the end of an ascent into a perturbation of norm 1, with its true gain.
    pub(super) fn settle<V: Rows>(
        &self,
        mut growth: Growth<V>,
        space: &Sobolev<V>,
        time: f64,
        taper: bool,
    ) -> Result<Growth<V>, Error> {
        if taper {
            self.field_filter()(&mut growth.optimal);
        }
        space.normalise(&mut growth.optimal);
        // Short of an optimum, the real part of a complex iterate has a gain of its own too.
        if taper || !growth.converged {
            let mut end = space.zero();
            let plain = self.space_of(&end, Norm::L2)?;
            self.propagator_in(plain, time, Method::Automatic)?.apply(&growth.optimal, &mut end)?;
            growth.gain = space.inner(&end, &end);
        }
        Ok(growth)
    }

    /// About how many vectors an ascent and its propagator hold. Damping may call for Krylov's method.
    pub(super) fn vectors_kept(&self, search: &GainSearch) -> f64 {
        search.vectors_kept() + if self.is_damped() { 31.0 } else { 0.0 }
    }

    fn field_filter<V: Rows>(&self) -> impl Fn(&mut V) + Clone + use<V> {
        let (filter, truncation) = (self.filter(), self.truncation());
        move |x| x.update_modes(|j, value| value * filter.factor_in(j.map(f64::from), truncation))
    }
}
