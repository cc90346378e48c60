//! New equilibria: Newton-Krylov for Δψ = F(ψ).

use std::ops::ControlFlow;

use eulerstab_operator::{
    Error as OperatorError, Gmres, GmresOptions, LinearOperator, orthogonalise,
};
use eulerstab_space::{InnerProductSpace, Vector};
use eulerstab_torus::{Field, Sobolev};
use ndarray::Array2;

use crate::{Error, memory};

/// The settings of [`Newton`] and [`continue_equilibrium`](crate::continue_equilibrium).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct NewtonOptions {
    modes: usize,
    tolerance: f64,
    max_iterations: usize,
}

impl Default for NewtonOptions {
    fn default() -> Self {
        Self { modes: 32, tolerance: 1e-12, max_iterations: 30 }
    }
}

impl NewtonOptions {
    eulerstab_space::setters! {
        /// The truncation K of ψ. The default is 32.
        modes: usize,
        /// The bound on ‖(1 − Δ)⁻¹(Δψ − F(ψ))‖/‖ψ‖ in L². The default is 10⁻¹².
        tolerance: f64,
        /// The cap on Newton steps. The default is 30.
        max_iterations: usize,
    }
}

/// Why [`Newton`] stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NewtonStop {
    /// The residual meets the tolerance.
    Converged,
    /// ψ tends to a constant, the fluid at rest. A larger guess may find a flow.
    AtRest,
    /// No step along the Newton direction lowers the residual, or a continuation can go no further.
    Stalled,
    /// The cap on steps was reached first.
    IterationLimit,
    /// The observer asked to stop.
    Interrupted,
}

/// What an observer of [`Newton`] sees after each step.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct NewtonProgress {
    /// The steps so far.
    pub iteration: usize,
    /// The [residual](NewtonReport::residual) of the iterate.
    pub residual: f64,
}

/// The outcome of [`Newton`].
#[derive(Clone, Debug)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct NewtonReport {
    /// The last ψ, with the mean that the equation gives it.
    pub psi: Field,
    /// ‖(1 − Δ)⁻¹(Δψ − F(ψ))‖/‖ψ‖, within the truncation. What lies beyond it shows in the flow's
    /// [steadiness](crate::Flow::steadiness).
    pub residual: f64,
    /// The Newton steps taken.
    pub iterations: usize,
    /// Why the iteration ended.
    pub stop: NewtonStop,
}

impl NewtonReport {
    /// Whether ψ is a flow that meets the tolerance.
    pub fn converged(&self) -> bool {
        self.stop == NewtonStop::Converged
    }
}

/// Solves Δψ = F(ψ), each of whose solutions is a steady flow, by damped Newton steps and GMRES.
///
/// Every translate of a solution is one too, so the Jacobian annihilates ∂ψ/∂x and ∂ψ/∂y. Adding
/// the projection on those two makes it regular and keeps the flow in place.
///
/// ```
/// use eulerstab_euler::{Flow, Newton, NewtonOptions};
/// use eulerstab_torus::{Field, Torus};
///
/// let guess = Field::from_fn(Torus::default(), |x, y| x.cos() * y.cos())?;
/// let report = Newton::new(|psi| -1.8 * psi.sinh(), &guess, NewtonOptions::default())?.run()?;
/// assert!(report.converged());
/// assert!(Flow::from_stream_function(report.psi)?.steadiness() < 1e-9);
/// # Ok::<(), eulerstab_euler::Error>(())
/// ```
pub struct Newton<F> {
    relation: F,
    options: NewtonOptions,
    space: WithMean,
    psi: Field,
    /// (1 − Δ)⁻¹(Δψ − F(ψ)).
    defect: Field,
    first_norm: f64,
    iterations: usize,
    stalled: bool,
}

impl<F: Fn(f64) -> f64> Newton<F> {
    /// Prepares to solve Δψ = `relation`(ψ) from `guess`, on the torus of the guess.
    ///
    /// # Errors
    /// If an option is out of range, or F of the guess is not finite.
    pub fn new(relation: F, guess: &Field, options: NewtonOptions) -> Result<Self, Error> {
        Error::check_option(options.modes > 0, "modes", "at least 1", 0.0)?;
        Error::check_option(
            options.tolerance >= 0.0,
            "tolerance",
            "zero or more",
            options.tolerance,
        )?;
        memory::check(100.0 * Field::bytes(options.modes))?;
        let space = WithMean(Sobolev::l2(guess.torus(), options.modes));
        let psi = guess.resampled(options.modes);
        let defect = space.defect(&psi, &space.sample(&psi).mapv(&relation))?;
        let first_norm = space.0.norm(&psi);
        Ok(Self {
            relation,
            options,
            space,
            psi,
            defect,
            first_norm,
            iterations: 0,
            stalled: false,
        })
    }

    /// Iterates to the end.
    ///
    /// # Errors
    /// If the slope of F is not finite.
    pub fn run(self) -> Result<NewtonReport, Error> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// Iterates to the end, or until `observer` breaks.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_with(
        mut self,
        mut observer: impl FnMut(&NewtonProgress) -> ControlFlow<()>,
    ) -> Result<NewtonReport, Error> {
        while self.step()?.is_none() && observer(&self.progress()).is_continue() {}
        Ok(self.finish())
    }

    /// Takes one Newton step. Returns the reason once there is no more to do.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn step(&mut self) -> Result<Option<NewtonStop>, Error> {
        if self.stop().is_none() {
            let correction = self.correction()?;
            let better = (0..12).find_map(|halvings| {
                let mut psi = self.psi.clone();
                psi.add_scaled(-0.5_f64.powi(halvings), &correction);
                let defect =
                    self.space.defect(&psi, &self.space.sample(&psi).mapv(&self.relation)).ok()?;
                (self.space.norm(&defect) < self.space.norm(&self.defect)).then_some((psi, defect))
            });
            self.iterations += 1;
            match better {
                Some(better) => (self.psi, self.defect) = better,
                None => self.stalled = true,
            }
        }
        Ok(self.stop())
    }

    /// The state of the iteration.
    pub fn progress(&self) -> NewtonProgress {
        NewtonProgress { iteration: self.iterations, residual: self.residual() }
    }

    /// The last iterate.
    pub fn finish(self) -> NewtonReport {
        let (residual, stop) = (self.residual(), self.stop().unwrap_or(NewtonStop::Interrupted));
        NewtonReport { psi: self.psi, residual, iterations: self.iterations, stop }
    }

    fn residual(&self) -> f64 {
        self.space.norm(&self.defect) / self.space.norm(&self.psi).max(f64::MIN_POSITIVE)
    }

    fn stop(&self) -> Option<NewtonStop> {
        if self.space.0.norm(&self.psi) <= 1e-8 * self.first_norm {
            Some(NewtonStop::AtRest)
        } else if self.residual() <= self.options.tolerance {
            Some(NewtonStop::Converged)
        } else if self.stalled {
            Some(NewtonStop::Stalled)
        } else {
            (self.iterations >= self.options.max_iterations).then_some(NewtonStop::IterationLimit)
        }
    }

    fn correction(&self) -> Result<Field, Error> {
        let values = self.space.sample(&self.psi);
        let step = f64::EPSILON.cbrt() * values.fold(0.0, |largest, psi| psi.abs().max(largest));
        let slope =
            |psi| ((self.relation)(psi + step) - (self.relation)(psi - step)) / (2.0 * step);

        let mut translations = Vec::new();
        let gradient = self.psi.gradient();
        let size = self.space.norm(&gradient[0]).hypot(self.space.norm(&gradient[1]));
        for mut derivative in gradient {
            // A shear flow has only one translation that moves it.
            if orthogonalise(&self.space, &translations, &mut derivative, &mut vec![], &mut vec![])
                > 1e-8 * size
            {
                translations.push(derivative);
            }
        }
        let jacobian = Jacobian { space: &self.space, slope: values.mapv(slope), translations };
        let options = GmresOptions::default().tolerance(1e-9).basis_size(80).max_applications(400);
        // An inexact correction will do: the step is kept only if it lowers the residual.
        Ok(Gmres::new(&self.space, jacobian, &self.defect, options)?.run()?.solution)
    }
}

struct Jacobian<'a> {
    space: &'a WithMean,
    /// F′(ψ) on the grid.
    slope: Array2<f64>,
    translations: Vec<Field>,
}

impl LinearOperator for Jacobian<'_> {
    type Vector = Field;

    fn apply(&mut self, x: &Field, y: &mut Field) -> Result<(), OperatorError> {
        let source = self.space.sample(x) * &self.slope;
        *y = self.space.defect(x, &source).map_err(|_| OperatorError::NotFinite("slope of F"))?;
        for translation in &self.translations {
            y.add_scaled(self.space.inner(translation, x), translation);
        }
        Ok(())
    }
}

/// L² with the constants, since the mean of ψ matters to F.
struct WithMean(Sobolev);

impl WithMean {
    /// The grid is fine enough for a cubic F to leave no aliasing.
    fn sample(&self, field: &Field) -> Array2<f64> {
        field.to_grid([(4 * self.0.modes() + 1).next_multiple_of(16); 2])
    }

    /// (1 − Δ)⁻¹(Δψ − source), for a source on the grid.
    fn defect(&self, psi: &Field, source: &Array2<f64>) -> Result<Field, Error> {
        let torus = self.0.torus();
        let mut defect = Field::from_samples(torus, source.view(), 0.0)?.resampled(self.0.modes());
        defect.axpby(1.0, &psi.laplacian(), -1.0);
        let smooth = |(mode, value): (_, num_complex::Complex64)| {
            (mode, value / (1.0 + torus.wavenumber_squared(mode)))
        };
        Ok(Field::from_modes(torus, defect.nonzero_modes().map(smooth)).resampled(self.0.modes()))
    }
}

impl InnerProductSpace for WithMean {
    type Scalar = f64;
    type Vector = Field;

    fn dimension(&self) -> usize {
        self.0.dimension() + 1
    }
    fn zero(&self) -> Field {
        self.0.zero()
    }
    fn random(&self, seed: u64) -> Field {
        self.0.random(seed)
    }
    fn inner(&self, x: &Field, y: &Field) -> f64 {
        self.0.inner(x, y) + self.0.torus().area() * x.mean() * y.mean()
    }
}
