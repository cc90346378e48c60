//! The iterate, the direction, and the trial points along their arc.

use eulerstab_space::{Scalar, Vector};

use crate::search::Arc;
use crate::{Error, Goal, Manifold, Objective};

/// A point with the objective and its Riemannian gradient, signed so that higher is better.
pub(super) struct Site<V> {
    pub(super) point: V,
    pub(super) height: f64,
    pub(super) gradient: V,
    pub(super) gradient_norm: f64,
    /// The norm before projection, which sets the rounding error of the gradient.
    pub(super) unprojected_norm: f64,
}

impl<V> Site<V> {
    fn new(point: V, gradient: V) -> Self {
        Self { point, height: f64::NAN, gradient, gradient_norm: 0.0, unprojected_norm: 0.0 }
    }
}

pub(super) struct Walker<'a, M: Manifold, O> {
    pub(super) manifold: &'a M,
    objective: &'a mut O,
    pub(super) goal: Goal,
    pub(super) here: Site<M::Vector>,
    pub(super) trial: Site<M::Vector>,
    pub(super) direction: M::Vector,
    /// The direction, transported to the trial point.
    pub(super) carried: M::Vector,
    /// The step at which all of `trial` and `carried` are up to date.
    visited: Option<f64>,
    /// Whether the current search met a value that is not finite.
    pub(super) obstructed: bool,
    pub(super) value_evaluations: usize,
    pub(super) gradient_evaluations: usize,
}

impl<'a, M: Manifold, O: Objective<M>> Walker<'a, M, O> {
    pub(super) fn new(
        manifold: &'a M,
        objective: &'a mut O,
        mut start: M::Vector,
        goal: Goal,
    ) -> Result<Self, Error> {
        if !manifold.fits(&start) {
            return Err(Error::NotInSpace("start"));
        }
        manifold.place(&mut start)?;
        let mut walker = Self {
            manifold,
            objective,
            goal,
            here: Site::new(manifold.zero(), manifold.zero()),
            trial: Site::new(start, manifold.zero()),
            direction: manifold.zero(),
            carried: manifold.zero(),
            visited: None,
            obstructed: false,
            value_evaluations: 0,
            gradient_evaluations: 0,
        };
        walker.evaluate_trial(false)?;
        walker.advance();
        walker.direction.copy_from(&walker.here.gradient);
        Ok(walker)
    }

    /// Makes the trial the iterate.
    pub(super) fn advance(&mut self) {
        std::mem::swap(&mut self.here, &mut self.trial);
        self.obstructed = false;
        self.visited = None;
    }

    /// Turns along the gradient.
    pub(super) fn restart(&mut self) {
        self.direction.copy_from(&self.here.gradient);
        self.visited = None;
    }

    pub(super) fn exact_step(&mut self) -> Result<Option<f64>, Error> {
        let Self { manifold, objective, here, direction, goal, .. } = self;
        let step = objective.exact_step(manifold, &here.point, direction, *goal)?;
        self.value_evaluations += usize::from(step.is_some());
        Ok(step)
    }

    /// Fills in `trial` and `carried` at `step`, which is the objective's own if `exact`.
    pub(super) fn visit(&mut self, step: f64, exact: bool) -> Result<(), Error> {
        if self.visited != Some(step) {
            self.retract(step)?;
            self.evaluate_trial(exact)?;
            let Self { manifold, here, trial, direction, carried, .. } = self;
            carried.copy_from(direction);
            manifold.transport(&here.point, direction, step, &trial.point, carried);
            self.visited = Some(step);
        }
        Ok(())
    }

    fn retract(&mut self, step: f64) -> Result<(), Error> {
        self.visited = None;
        self.manifold.retract(&self.here.point, &self.direction, step, &mut self.trial.point)
    }

    fn evaluate_trial(&mut self, exact: bool) -> Result<(), Error> {
        let (manifold, sign) = (self.manifold, self.goal.sign());
        let Site { point, height, gradient, gradient_norm, unprojected_norm } = &mut self.trial;
        let evaluate = if exact { O::arrive } else { O::value_and_gradient };
        self.gradient_evaluations += 1;
        *height = sign * evaluate(self.objective, manifold, point, gradient)?;
        gradient.scale(Scalar::from_real(sign));
        *unprojected_norm = manifold.norm(point, gradient);
        // Near an optimum one projection leaves a normal part as large as the tangent one.
        manifold.project(point, gradient);
        manifold.project(point, gradient);
        *gradient_norm = manifold.norm(point, gradient);
        let finite = height.is_finite() && gradient_norm.is_finite();
        if finite { Ok(()) } else { Err(Error::NotFinite("objective or its gradient")) }
    }

    /// A trial that is not finite is merely the worst possible one.
    fn tolerate(&mut self, height: Result<f64, Error>) -> Result<f64, Error> {
        match height {
            Ok(height) if height.is_finite() => Ok(height),
            Ok(_) | Err(Error::NotFinite(_)) => {
                self.obstructed = true;
                Ok(f64::NEG_INFINITY)
            }
            Err(other) => Err(other),
        }
    }
}

impl<M: Manifold, O: Objective<M>> Arc for Walker<'_, M, O> {
    fn height(&mut self, step: f64) -> Result<f64, Error> {
        self.value_evaluations += 1;
        let value = self
            .retract(step)
            .and_then(|()| self.objective.value(self.manifold, &self.trial.point));
        self.tolerate(value.map(|value| self.goal.sign() * value))
    }

    fn height_and_slope(&mut self, step: f64) -> Result<(f64, f64), Error> {
        let height = self.visit(step, false).map(|()| self.trial.height);
        let slope = self.manifold.metric(&self.trial.point, &self.trial.gradient, &self.carried);
        Ok((self.tolerate(height)?, slope))
    }
}
