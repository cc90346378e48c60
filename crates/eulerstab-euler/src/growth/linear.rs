//! The largest singular value of the propagator, sector by sector or on whole fields.

use eulerstab_operator::LinearOperator;
use eulerstab_search::{GainSearch, GrowthMethod};
use eulerstab_semigroup::Method;
use eulerstab_space::InnerProductSpace;
use eulerstab_torus::slab::{Ranks, Rows, Slab};
use eulerstab_torus::{Field, Norm};

use super::options::{Growth, GrowthOptions, Observer};
use crate::{Error, Problem, State, Velocity, memory};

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
            Some(sectors) => {
                self.growth_in_sectors(sectors, (norm, &space), time, options, observer)?
            }
            None => {
                let start =
                    options.field().map(|field| Slab::from_field_in(field, truncation, &alone));
                let growth = self.growth_in_space(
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

    pub(super) fn linear_axial_growth(
        &self,
        norm: Norm,
        time: f64,
        options: &GrowthOptions<Velocity>,
        observer: Observer,
    ) -> Result<Growth<Velocity>, Error> {
        let zero = Velocity::from_vorticity(&Field::zeros_in(self.torus(), self.truncation()));
        let space = zero.space_in(self, norm)?;
        let growth = match self.sectors_to_search(options)? {
            Some(sectors) => {
                self.growth_in_sectors(sectors, (norm, &space), time, options, observer)?
            }
            None => {
                self.growth_in_space(&space, time, options.field().cloned(), options, observer)?
            }
        };
        self.settle(growth, &space, time, options.taper)
    }

    /// One ascent in the whole of `space`, from `start`, which stands for that of the options.
    ///
    /// The optima of different sectors nearly tie, and an ascent tells them apart only down to its
    /// residual. Conjugate gradients cannot at all, so Lanczos' method finishes their ascent.
    pub(super) fn growth_in_space<V: State>(
        &self,
        space: &V::Space,
        time: f64,
        start: Option<V>,
        options: &GrowthOptions<impl State>,
        observer: Observer,
    ) -> Result<Growth<V>, Error> {
        let mut search = options.search.clone();
        let (mut start, mut is_exact) = (start.unwrap_or_else(|| space.zero()), options.is_given());
        loop {
            if search.method == GrowthMethod::Lanczos {
                search.tolerance.get_or_insert(TIE_TOLERANCE);
            }
            memory::check_on(start.holders(), self.vectors_kept(&search) * self.state_bytes())?;
            let plain = start.space_in(self, V::PLAIN)?;
            let propagator = self.propagator_in::<V>(plain, time, Method::Automatic)?;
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
    pub(super) fn settle<V: State>(
        &self,
        mut growth: Growth<V>,
        space: &V::Space,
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
            let plain = end.space_in(self, V::PLAIN)?;
            self.propagator_in::<V>(plain, time, Method::Automatic)?
                .apply(&growth.optimal, &mut end)?;
            growth.gain = space.inner(&end, &end);
        }
        Ok(growth)
    }

    /// About how many vectors an ascent and its propagator hold. Damping may call for Krylov's method.
    pub(super) fn vectors_kept(&self, search: &GainSearch) -> f64 {
        search.vectors_kept() + if self.is_damped() { 31.0 } else { 0.0 }
    }

    fn field_filter<V: State>(&self) -> impl Fn(&mut V) + Clone + use<V> {
        let (filter, truncation) = (self.filter(), self.truncation());
        let factor = move |mode: [i32; 2]| filter.factor_in(mode.map(f64::from), truncation);
        move |x| {
            x.layers_mut().iter_mut().for_each(|x| x.update_modes(|j, value| value * factor(j)))
        }
    }
}
