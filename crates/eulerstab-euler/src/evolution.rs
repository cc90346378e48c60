//! Following a perturbation in time.

use eulerstab_semigroup::{Clock, Method, StepSize};
use eulerstab_torus::slab::Ranks;
use eulerstab_torus::{Field, Sobolev};

use crate::state::BoxedStepper;
use crate::{Error, Problem, State, memory};

/// The vorticity perturbation ω − ωₛ as it evolves, from [`Problem::evolution`].
pub type Evolution<V = Field, S = Sobolev<V>> = eulerstab_semigroup::Evolution<BoxedStepper<V>, S>;

/// The equation to solve and how to step it. The default is nonlinear, with an automatic step.
///
/// Steps are those of RK4, with an integrating factor for viscosity. The linear equation with an
/// automatic step takes the exponential instead, which is exact to rounding and cheaper.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EvolutionOptions {
    linear: bool,
    step: Option<StepSize>,
}

impl EvolutionOptions {
    /// The default relative error for each turnover time, which keeps tens of them within 10⁻⁷.
    pub const ERROR_PER_TURNOVER: f64 = 2e-9;

    /// Whether to leave out the advection of the perturbation by itself.
    #[must_use]
    pub fn linear(self, linear: bool) -> Self {
        Self { linear, ..self }
    }

    /// The step. Errors are relative to the perturbation's L² norm. The default is automatic, with
    /// the tolerance [`Self::ERROR_PER_TURNOVER`] times the flow's rms vorticity, or times 1 at rest.
    #[must_use]
    pub fn step(self, step: StepSize) -> Self {
        Self { step: Some(step), ..self }
    }
}

impl Problem {
    /// A vorticity as a perturbation of this problem: at its K, and with a mean of exactly zero.
    /// A [`Velocity`](crate::Velocity) loses what little divergence it has.
    ///
    /// # Errors
    /// If the field is on another torus, is not finite, has a mean beyond rounding, or would lose
    /// more than 10⁻⁴ of its L² norm.
    pub fn perturbation<V: State>(&self, vorticity: &V) -> Result<V, Error> {
        vorticity.fitted_to(self)
    }

    /// The evolution that starts from the vorticity perturbation `start` at t = 0.
    ///
    /// The perturbation is a [`Field`], or a [`Slab`](eulerstab_torus::slab::Slab) of one, in which
    /// case every call is collective. In three dimensions it is a [`Velocity`](crate::Velocity).
    ///
    /// ```
    /// use eulerstab_euler::{Diagnostics, EvolutionOptions, Flow, Problem};
    /// use eulerstab_torus::{Field, Norm, Torus};
    ///
    /// let psi = Field::from_fn(Torus::default(), |x, y| x.cos() * y.cos())?;
    /// let problem = Problem::new(&Flow::from_stream_function(psi)?, 16)?;
    /// let start = Field::from_fn(problem.torus(), |x, _| 0.3 * x.sin())?;
    ///
    /// let mut evolution = problem.evolution(&start, EvolutionOptions::default())?;
    /// let mut diagnostics = Diagnostics::new(&problem, Norm::L2, evolution.vector())?;
    /// let before = diagnostics.measure(&mut evolution)?;
    /// evolution.advance_to(1.0)?;
    /// let after = diagnostics.measure(&mut evolution)?;
    /// assert!((after.energy / before.energy - 1.0).abs() < 1e-9);
    /// # Ok::<(), eulerstab_euler::Error>(())
    /// ```
    ///
    /// # Errors
    /// If [`Self::perturbation`] refuses the field, a fixed step is beyond the stability limit, or
    /// the solver would not fit in memory.
    pub fn evolution<V: State>(
        &self,
        start: &V,
        options: EvolutionOptions,
    ) -> Result<Evolution<V, V::Space>, Error> {
        self.check_evolution_fits(start.holders(), options)?;
        self.restore_evolution(self.perturbation(start)?, Clock::default(), options)
    }

    /// The evolution whose vector and clock were saved. It goes on to the same bits.
    ///
    /// # Errors
    /// If the field does not belong to this problem, or the solver would not fit in memory.
    pub fn restore_evolution<V: State>(
        &self,
        vector: V,
        clock: Clock,
        options: EvolutionOptions,
    ) -> Result<Evolution<V, V::Space>, Error> {
        self.check_evolution_fits(vector.holders(), options)?;
        let space = vector.space_in(self, V::PLAIN)?;
        let asked = options.step.unwrap_or_else(|| {
            let rate = Some(self.flow().rms_vorticity()).filter(|rate| rate.is_normal());
            StepSize::Automatic {
                tolerance: EvolutionOptions::ERROR_PER_TURNOVER * rate.unwrap_or(1.0),
            }
        });
        let (stepper, step): (BoxedStepper<V>, _) = match asked {
            step if !options.linear => (V::nonlinear(self, &space)?, step),
            StepSize::Fixed(step) => {
                let viscous = self.bounds().dissipation > 0.0;
                let method =
                    if viscous { Method::IntegratingFactor { step } } else { Method::Rk4 { step } };
                (Box::new(self.propagator_in::<V>(space.clone(), 0.0, method)?), asked)
            }
            _ => {
                // Any step is exact. This one is long enough to be efficient, and short enough
                // for the caller to get control back.
                let bounds = self.bounds();
                let step = 400.0 / (bounds.frequency + bounds.dissipation / 8.0).max(1e-100);
                (
                    Box::new(self.propagator_in::<V>(space.clone(), 0.0, Method::Automatic)?),
                    StepSize::Fixed(step),
                )
            }
        };
        Ok(Evolution::restore(stepper, space, vector, step, clock)?)
    }

    /// Succeeds if an evolution with its diagnostics fits in the memory of `ranks`. It allocates
    /// nothing large.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`], with the estimate.
    #[doc(hidden)]
    pub fn check_evolution_fits(
        &self,
        ranks: &Ranks,
        options: EvolutionOptions,
    ) -> Result<(), Error> {
        if !options.linear && self.flow().axial().is_some() {
            return Err(Error::LINEAR_ONLY);
        }
        let transforms = if options.linear {
            self.truncation().bytes()
        } else {
            self.transform_bytes(self.nonlinear_grid())
        };
        let fields = if self.is_damped() { 12.0 } else { 8.0 };
        memory::check_on(ranks, fields * self.state_bytes() + transforms)
    }
}
