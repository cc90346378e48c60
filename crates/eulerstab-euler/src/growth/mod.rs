//! Optimal growth: the perturbation that is amplified most over a given time.

mod checkpoints;
mod gauge;
mod linear;
mod nonlinear;
mod objective;
mod options;
mod real_form;
mod sectors;

use std::ops::ControlFlow;

use eulerstab_search::GrowthProgress;
use eulerstab_torus::Norm;
use eulerstab_torus::slab::Slab;

pub use objective::NonlinearGain;
use options::Observer;
pub use options::{Growth, GrowthOptions};

use crate::{Distributed, Error, Problem, Velocity, memory};

impl Problem {
    /// The largest gain ‖w(T)‖²/‖w(0)‖² at T = `time`, in a [`Norm`] or for a Sobolev order m, with
    /// the perturbation that attains it. By default it is the global optimum of the linear problem.
    ///
    /// ```
    /// use eulerstab_euler::{Flow, GrowthOptions, Problem};
    /// use eulerstab_torus::{Field, Torus};
    ///
    /// let psi = Field::from_fn(Torus::default(), |x, y| x.cos() * y.cos())?;
    /// let problem = Problem::new(&Flow::from_stream_function(psi)?, 16)?;
    /// let coarse = problem.growth(1.0, 1.0, GrowthOptions::default())?;
    ///
    /// // The saddles stretch at the rate 1, so the gain in H¹ rises towards e² with K.
    /// let options = GrowthOptions::default().guess(coarse.optimal);
    /// let fine = problem.with_modes(32)?.growth(1.0, 1.0, options)?;
    /// assert!(fine.converged && coarse.gain < fine.gain && fine.gain < 2f64.exp());
    /// # Ok::<(), eulerstab_euler::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the time is negative, an option or the norm is unusable, the gain overflows, or the search
    /// would not fit in memory.
    pub fn growth(
        &self,
        norm: impl Into<Norm>,
        time: f64,
        options: GrowthOptions,
    ) -> Result<Growth, Error> {
        self.growth_with(norm, time, options, |_| ControlFlow::Continue(()))
    }

    /// [`Self::growth`] with an observer. If it breaks, the best iterate so far is returned.
    ///
    /// # Errors
    /// As for [`Self::growth`].
    pub fn growth_with(
        &self,
        norm: impl Into<Norm>,
        time: f64,
        options: GrowthOptions,
        mut observer: impl FnMut(&GrowthProgress) -> ControlFlow<()>,
    ) -> Result<Growth, Error> {
        self.search_growth(norm.into(), time, options, &mut observer)
    }

    fn search_growth(
        &self,
        norm: Norm,
        time: f64,
        options: GrowthOptions,
        observer: Observer,
    ) -> Result<Growth, Error> {
        options::check_time(time)?;
        memory::check(10.0 * self.truncation().bytes())?;
        let options = options.validated(self)?;
        let outcome = match options.amplitude {
            Some(amplitude) => self.nonlinear_growth(norm, [time, amplitude], &options, observer),
            None => self.linear_growth(norm, time, &options, observer),
        };
        outcome.map_err(|error| explain_overflow(error, time))
    }

    /// The linear [`Self::growth_with`] for an [`Axial`](crate::Axial) problem.
    ///
    /// # Errors
    /// As for [`Self::growth`], or if the problem is two-dimensional or the options set an amplitude.
    pub fn axial_growth_with(
        &self,
        norm: impl Into<Norm>,
        time: f64,
        options: GrowthOptions<Velocity>,
        mut observer: impl FnMut(&GrowthProgress) -> ControlFlow<()>,
    ) -> Result<Growth<Velocity>, Error> {
        self.search_axial_growth(norm.into(), time, options, &mut observer)
    }

    fn search_axial_growth(
        &self,
        norm: Norm,
        time: f64,
        options: GrowthOptions<Velocity>,
        observer: Observer,
    ) -> Result<Growth<Velocity>, Error> {
        options::check_time(time)?;
        options.amplitude.map_or(Ok(()), |_| Err(Error::LINEAR_ONLY))?;
        memory::check(10.0 * self.state_bytes())?;
        self.linear_axial_growth(norm, time, &options.validated(self)?, observer)
            .map_err(|error| explain_overflow(error, time))
    }

    /// A truncation at which the linear [`Self::growth`] over `time` takes a few seconds at most.
    pub fn growth_modes(&self, time: f64) -> usize {
        // The work of a solve: modes × terms of the stencil × terms of the series.
        const BUDGET: f64 = 1.5e7;
        let is_quick = |modes: &usize| {
            self.with_modes(*modes).is_ok_and(|problem| {
                // A mean velocity must not change the answer, and along a shear it costs nothing.
                let (bounds, waves) = problem.bounds_and_diagonal_frequency();
                let terms = problem.flow().coefficients().len();
                let series = time * (bounds.frequency - waves + bounds.dissipation) + 30.0;
                let coupled = if problem.flow().axial().is_some() { 4 } else { 1 };
                (modes * modes * coupled * terms.clamp(4, 48)) as f64 * series <= BUDGET
            })
        };
        [128, 96, 64, 48, 32, 24].into_iter().find(is_quick).unwrap_or(16).max(self.least_modes())
    }
}

impl Distributed<'_> {
    /// The linear [`Problem::growth_with`] on slabs, without sectors. The observer may break on any
    /// rank.
    ///
    /// # Errors
    /// As for [`Problem::growth`], or if the options set an amplitude.
    pub fn growth_with(
        self,
        norm: impl Into<Norm>,
        time: f64,
        options: GrowthOptions<Slab>,
        mut observer: impl FnMut(&GrowthProgress) -> ControlFlow<()>,
    ) -> Result<Growth<Slab>, Error> {
        let observer = &mut |progress: &_| self.agree(observer(progress));
        self.search_growth(norm.into(), time, options, observer)
    }

    fn search_growth(
        self,
        norm: Norm,
        time: f64,
        options: GrowthOptions<Slab>,
        observer: Observer,
    ) -> Result<Growth<Slab>, Error> {
        options::check_time(time)?;
        if options.amplitude.is_some() {
            return Err(Error::NotDistributed("amplitude"));
        }
        let (options, space) = (options.validated(self.problem)?, self.space(norm)?);
        (self.problem.growth_in_space(&space, time, options.field().cloned(), &options, observer))
            .and_then(|growth| self.problem.settle(growth, &space, time, options.taper))
            .map_err(|error| explain_overflow(error, time))
    }
}

fn explain_overflow(error: Error, time: f64) -> Error {
    match error {
        Error::Operator(eulerstab_operator::Error::NotFinite(_)) => Error::InvalidOption {
            name: "time",
            requirement: "short enough for the gain to stay below 1e150",
            value: time,
        },
        other => other,
    }
}
