//! Following a perturbation in time, and measuring it on the way.

use eulerstab_semigroup::{Clock, Method, RungeKutta, StepSize, Stepper};
use eulerstab_space::InnerProductSpace;
use eulerstab_torus::slab::{Ranks, Rows};
use eulerstab_torus::{Field, Norm, Sobolev};

use crate::flow::{check_zero_mean, least_modes};
use crate::{Error, Problem, memory};

/// The vorticity perturbation ω − ωₛ as it evolves, from [`Problem::evolution`].
pub type Evolution<V = Field> =
    eulerstab_semigroup::Evolution<Box<dyn Stepper<Vector = V> + Send>, Sobolev<V>>;

/// The equation to solve and how to step it. The default is nonlinear, with an automatic step.
///
/// Steps are those of RK4, with an integrating factor for viscosity. The linear equation with an
/// automatic step takes the exponential instead, which is exact to rounding and cheaper.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EvolutionOptions {
    linear: bool,
    step: StepSize,
}

impl EvolutionOptions {
    /// Whether to leave out the advection of the perturbation by itself.
    #[must_use]
    pub fn linear(self, linear: bool) -> Self {
        Self { linear, ..self }
    }

    /// The step. Errors are relative to the perturbation's L² norm.
    #[must_use]
    pub fn step(self, step: StepSize) -> Self {
        Self { step, ..self }
    }
}

impl Problem {
    /// A vorticity as a perturbation of this problem: at its K, and with a mean of exactly zero.
    ///
    /// # Errors
    /// If the field is on another torus, is not finite, has a mean beyond rounding, or would lose
    /// more than 10⁻⁴ of its L² norm.
    pub fn perturbation<V: Rows>(&self, vorticity: &V) -> Result<V, Error> {
        let size = Norm::L2.of(vorticity);
        Error::check_option(size.is_finite(), "perturbation", "finite", size)?;
        check_zero_mean(vorticity)?;
        let (modes, needed) = (self.modes(), least_modes(vorticity));
        if modes < needed {
            return Err(Error::TooFewModes { field: "perturbation", modes, needed });
        }
        memory::check_on(vorticity.ranks(), Field::bytes(modes))?;
        let mut perturbation = vorticity.resampled(modes);
        perturbation.clear_mean();
        self.check_operands([&perturbation])?;
        Ok(perturbation)
    }

    /// The evolution that starts from the vorticity perturbation `start` at t = 0.
    ///
    /// The perturbation is a [`Field`], or a [`Slab`](eulerstab_torus::slab::Slab) of one, in which
    /// case every call is collective.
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
    pub fn evolution<V: Rows>(
        &self,
        start: &V,
        options: EvolutionOptions,
    ) -> Result<Evolution<V>, Error> {
        self.check_evolution_fits(start.ranks(), options)?;
        self.restore_evolution(self.perturbation(start)?, Clock::default(), options)
    }

    /// The evolution whose vector and clock were saved. It goes on to the same bits.
    ///
    /// # Errors
    /// If the field does not belong to this problem, or the solver would not fit in memory.
    pub fn restore_evolution<V: Rows>(
        &self,
        vector: V,
        clock: Clock,
        options: EvolutionOptions,
    ) -> Result<Evolution<V>, Error> {
        self.check_evolution_fits(vector.ranks(), options)?;
        self.check_operands([&vector])?;
        let space = Sobolev::containing(&vector, Norm::L2)?;
        let (stepper, step): (Box<dyn Stepper<Vector = V> + Send>, _) = match options.step {
            step if !options.linear => {
                (Box::new(RungeKutta::new(self.nonlinear_in(space.clone())?, &space)), step)
            }
            StepSize::Fixed(step) => {
                let viscous = self.viscosity() > 0.0;
                let method =
                    if viscous { Method::IntegratingFactor { step } } else { Method::Rk4 { step } };
                (Box::new(self.propagator_in(space.clone(), 0.0, method)?), options.step)
            }
            _ => {
                // Any step is exact. This one is long enough to be efficient, and short enough
                // for the caller to get control back.
                let bounds = self.bounds();
                let step = 400.0 / (bounds.frequency + bounds.dissipation / 8.0).max(1e-100);
                (
                    Box::new(self.propagator_in(space.clone(), 0.0, Method::Automatic)?),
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
    pub fn check_evolution_fits(
        &self,
        ranks: &Ranks,
        options: EvolutionOptions,
    ) -> Result<(), Error> {
        let grid = if options.linear { 0.0 } else { self.grid() as f64 };
        let fields = if self.viscosity() > 0.0 { 12.0 } else { 9.0 };
        let transforms = 16.0 * grid * (grid + 2.0 * self.modes() as f64);
        memory::check_on(ranks, fields * Field::bytes(self.modes()) + transforms)
    }
}

/// What [`Diagnostics`] measures at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The time t.
    pub time: f64,
    /// ‖w‖, for the perturbation w.
    pub norm: f64,
    /// d ln‖w‖/dt = ⟨w, ∂w/∂t⟩/‖w‖², or zero if w is.
    pub growth_rate: f64,
    /// ⟨r, w⟩/(‖r‖‖w‖) for the reference r, or zero if either field is.
    pub autocorrelation: f64,
    /// ½∫|u|² of the whole flow.
    pub energy: f64,
    /// ½∫ω² of the whole flow.
    pub enstrophy: f64,
}

/// Measures an [`Evolution`] in one norm, without allocating.
pub struct Diagnostics<V = Field> {
    problem: Problem,
    space: Sobolev<V>,
    /// The spaces of the energy and the enstrophy.
    invariants: [(Norm, Sobolev<V>); 2],
    reference: V,
    reference_norm: f64,
    derivative: V,
}

impl<V: Rows> Diagnostics<V> {
    /// Diagnostics in `norm`, or the Sobolev order m. The autocorrelation compares with
    /// `reference`, which is the perturbation at some time τ.
    ///
    /// # Errors
    /// If the order is out of range, or the reference does not belong to the problem.
    pub fn new(problem: &Problem, norm: impl Into<Norm>, reference: &V) -> Result<Self, Error> {
        problem.check_operands([reference])?;
        let space = Sobolev::containing(reference, norm)?;
        Ok(Self {
            problem: problem.clone(),
            invariants: [
                (Norm::Energy, Sobolev::containing(reference, Norm::Energy)?),
                (Norm::L2, Sobolev::containing(reference, Norm::L2)?),
            ],
            reference: reference.clone(),
            reference_norm: space.norm(reference),
            derivative: space.zero(),
            space,
        })
    }

    /// The field that the autocorrelation compares with.
    pub fn reference(&self) -> &V {
        &self.reference
    }

    /// The measurements at the evolution's current time. They cost one right-hand side.
    ///
    /// # Errors
    /// If the evolution belongs to another problem.
    pub fn measure(&mut self, evolution: &mut Evolution<V>) -> Result<Measurement, Error> {
        evolution.rate(&mut self.derivative)?;
        let (w, base) = (evolution.vector(), self.problem.flow().vorticity());
        let [energy, enstrophy] = self.invariants.each_ref().map(|(norm, space)| {
            // ‖ωₛ + w‖² − ‖w‖² involves only the modes of the flow.
            let terms = base.nonzero_modes().filter_map(|(mode, value)| {
                let sum = value + 2.0 * w.held_coefficient(mode)?;
                Some(norm.weight(w.torus(), mode) * (value.conj() * sum).re)
            });
            (space.inner(w, w) + w.torus().area() * w.ranks().sum(terms.sum())) / 2.0
        });
        let norm = self.space.norm(w);
        let ratio = |product: f64, other: f64| {
            if norm > 0.0 && other > 0.0 { product / norm / other } else { 0.0 }
        };
        Ok(Measurement {
            time: evolution.time(),
            norm,
            growth_rate: ratio(self.space.inner(w, &self.derivative), norm),
            autocorrelation: ratio(self.space.inner(w, &self.reference), self.reference_norm),
            energy,
            enstrophy,
        })
    }
}
