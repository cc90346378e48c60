//! The Riemannian conjugate gradient method.

mod walker;

use std::ops::ControlFlow;

use eulerstab_space::{Scalar, Vector};

use crate::manifold::{epsilon, length_scale};
use crate::search::{Origin, brent, wolfe};
use crate::{
    ArcSearch, Beta, Criterion, Error, Goal, Manifold, Objective, OptimiserOptions,
    OptimiserProgress, OptimiserReport, OptimiserStop,
};
use walker::Walker;

/// Exact steps go on below the rounding of the objective, until this many bring no new record.
const PATIENCE: usize = 40;

/// The state of the iteration xₙ₊₁ = R(tₙdₙ), dₙ₊₁ = gₙ₊₁ + β T dₙ. It holds six vectors.
///
/// The [crate's example](crate) shows its use.
pub struct ConjugateGradient<'a, M: Manifold, O> {
    walker: Walker<'a, M, O>,
    options: OptimiserOptions,
    iteration: usize,
    /// The last step, as a guess for the next.
    last_step: Option<f64>,
    along_gradient: bool,
    first_gradient_norm: f64,
    /// The greatest height and the least gradient norm, and when either last improved.
    records: (f64, f64, usize),
    stop: Option<OptimiserStop>,
}

impl<'a, M: Manifold, O: Objective<M>> ConjugateGradient<'a, M, O> {
    /// Prepares to find a local maximum from `start`, which it moves onto the manifold.
    ///
    /// # Errors
    /// If an option is invalid, `start` gives no point, or the objective is not finite there.
    pub fn maximising(
        manifold: &'a M,
        objective: &'a mut O,
        start: M::Vector,
        options: OptimiserOptions,
    ) -> Result<Self, Error> {
        Self::new(manifold, objective, start, Goal::Maximise, options)
    }

    /// Prepares to find a local minimum.
    ///
    /// # Errors
    /// As for [`maximising`](Self::maximising).
    pub fn minimising(
        manifold: &'a M,
        objective: &'a mut O,
        start: M::Vector,
        options: OptimiserOptions,
    ) -> Result<Self, Error> {
        Self::new(manifold, objective, start, Goal::Minimise, options)
    }

    fn new(
        manifold: &'a M,
        objective: &'a mut O,
        start: M::Vector,
        goal: Goal,
        options: OptimiserOptions,
    ) -> Result<Self, Error> {
        options.validate()?;
        let walker = Walker::new(manifold, objective, start, goal)?;
        let mut solver = Self {
            first_gradient_norm: walker.here.gradient_norm,
            records: (walker.here.height, walker.here.gradient_norm, 0),
            walker,
            options,
            iteration: 0,
            last_step: None,
            along_gradient: true,
            stop: None,
        };
        solver.stop = solver.verdict(false);
        Ok(solver)
    }

    /// The current iterate.
    pub fn progress(&self) -> OptimiserProgress<'_, M::Vector> {
        let here = &self.walker.here;
        OptimiserProgress {
            iteration: self.iteration,
            point: &here.point,
            value: self.walker.goal.sign() * here.height,
            gradient_norm: here.gradient_norm,
        }
    }

    /// Takes one iteration, unless the optimisation has ended. Returns the reason once it has.
    ///
    /// # Errors
    /// If the objective fails. The iterate is then still the last good one.
    pub fn step(&mut self) -> Result<Option<OptimiserStop>, Error> {
        if self.stop.is_some() {
            return Ok(self.stop);
        }
        let mut step = self.search()?;
        if step.is_none() && !self.along_gradient {
            self.walker.restart();
            self.along_gradient = true;
            step = self.search()?;
        }
        self.stop = match step {
            Some(step) => self.take(step),
            None => Some(self.reason_for_standstill()),
        };
        Ok(self.stop)
    }

    /// Iterates to the end.
    ///
    /// # Errors
    /// If the objective fails.
    pub fn run(self) -> Result<OptimiserReport<M::Vector>, Error> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// Iterates to the end, or until `observer` breaks. It sees the current iterate and every later one.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_with(
        mut self,
        mut observer: impl FnMut(&OptimiserProgress<M::Vector>) -> ControlFlow<()>,
    ) -> Result<OptimiserReport<M::Vector>, Error> {
        let mut seen = None;
        loop {
            let is_new = seen.replace(self.iteration) != Some(self.iteration);
            if is_new && observer(&self.progress()).is_break() || self.stop.is_some() {
                return Ok(self.finish());
            }
            self.step()?;
        }
    }

    /// The last iterate.
    pub fn finish(self) -> OptimiserReport<M::Vector> {
        let OptimiserProgress { iteration: iterations, value, gradient_norm, .. } = self.progress();
        let Walker { here, value_evaluations, gradient_evaluations, .. } = self.walker;
        OptimiserReport {
            point: here.point,
            value,
            gradient_norm,
            iterations,
            value_evaluations,
            gradient_evaluations,
            stop: self.stop.unwrap_or(OptimiserStop::Interrupted),
        }
    }

    /// Finds a step that improves the objective, and visits its end.
    fn search(&mut self) -> Result<Option<f64>, Error> {
        let walker = &mut self.walker;
        let exact = match self.options.search {
            ArcSearch::Automatic => walker.exact_step()?,
            _ => None,
        };
        let step = if let Some(step) = exact {
            (step > 0.0).then_some(step)
        } else {
            let Walker { manifold, here, direction, .. } = &*walker;
            let reach =
                length_scale(*manifold, &here.point) / manifold.norm(&here.point, direction);
            let origin = Origin {
                height: here.height,
                slope: manifold.metric(&here.point, &here.gradient, direction),
                guess: self.last_step.take().map_or(0.5 * reach, |last| last.min(reach)),
                epsilon: epsilon::<M>(),
            };
            let method = if self.options.search == ArcSearch::Wolfe { wolfe } else { brent };
            method(walker, origin)?
        };
        step.map(|step| walker.visit(step, exact.is_some()).map(|()| step)).transpose()
    }

    /// Moves to the visited point and turns the direction.
    fn take(&mut self, step: f64) -> Option<OptimiserStop> {
        self.iteration += 1;
        self.last_step = Some(step);
        let periodic_restart = self.iteration.is_multiple_of(self.options.restart_every);
        let beta = if periodic_restart { 0.0 } else { self.beta(step) };

        let walker = &mut self.walker;
        let change = (walker.trial.height - walker.here.height).abs();
        // A step cut short by values that are not finite says nothing about convergence.
        let settled =
            !walker.obstructed && change <= self.options.tolerance * walker.here.height.abs();
        walker.advance();
        walker.restart();
        let Walker { manifold, here, direction, carried, .. } = walker;
        direction.add_scaled(Scalar::from_real(beta), carried);
        let cosine = manifold.metric(&here.point, direction, &here.gradient)
            / (manifold.norm(&here.point, direction) * here.gradient_norm);

        let (height, norm, _) = self.records;
        if here.height > height || here.gradient_norm < norm {
            self.records = (height.max(here.height), norm.min(here.gradient_norm), self.iteration);
        }
        let ascends = cosine > self.options.restart_cosine;
        self.along_gradient = beta == 0.0 || !ascends;
        if self.along_gradient {
            walker.restart();
        }
        self.verdict(settled)
    }

    /// β for the move to the trial point. It overwrites the old gradient with y = g − Tg₀.
    fn beta(&mut self, step: f64) -> f64 {
        let Walker { manifold, here, trial, direction, carried, .. } = &mut self.walker;
        let y = &mut here.gradient;
        manifold.transport(&here.point, direction, step, &trial.point, y);
        y.axpby(Scalar::from_real(1.0), &trial.gradient, Scalar::from_real(-1.0));
        let with_y = |v| manifold.metric(&trial.point, v, y);
        let (old, new) = (here.gradient_norm.powi(2), trial.gradient_norm.powi(2));
        let beta = match self.options.beta {
            Beta::PolakRibiere => with_y(&trial.gradient) / old,
            Beta::PolakRibierePlus => (with_y(&trial.gradient) / old).max(0.0),
            Beta::FletcherReeves => new / old,
            Beta::HestenesStiefel => -with_y(&trial.gradient) / with_y(carried),
            Beta::DaiYuan => -new / with_y(carried),
            Beta::Steepest => 0.0,
        };
        if beta.is_finite() { beta } else { 0.0 }
    }

    fn verdict(&self, settled: bool) -> Option<OptimiserStop> {
        let here = &self.walker.here;
        let stationary = here.gradient_norm <= 4.0 * epsilon::<M>() * here.unprojected_norm;
        let met = match self.options.criterion {
            Criterion::RelativeChange => settled || stationary,
            Criterion::GradientNorm => here.gradient_norm <= self.options.tolerance,
        };
        if met {
            Some(OptimiserStop::Converged)
        } else if stationary || self.iteration - self.records.2 >= PATIENCE {
            Some(self.reason_for_standstill())
        } else {
            (self.iteration >= self.options.max_iterations).then_some(OptimiserStop::IterationLimit)
        }
    }

    /// Values locate an optimum only to √ε, so a gradient of that relative size is rounding.
    fn reason_for_standstill(&self) -> OptimiserStop {
        let Walker { manifold, here, .. } = &self.walker;
        let scale = (here.height.abs() / length_scale(*manifold, &here.point))
            .max(here.unprojected_norm)
            .max(self.first_gradient_norm);
        if here.gradient_norm <= 30.0 * epsilon::<M>().sqrt() * scale {
            OptimiserStop::PrecisionLimit
        } else {
            OptimiserStop::Stalled
        }
    }
}
