//! Nonlinear equations, the Runge-Kutta step and its discrete adjoint.

use std::array;

use eulerstab_operator::Error;
use eulerstab_space::{InnerProductSpace, Scalar, Vector};

use crate::Stepper;

/// The equation dx/dt = f(x). Only [`Self::rate`] is required.
///
/// f may be split as N(x) + Dx, where D is stiff, self-adjoint and easy to exponentiate, like a
/// real diagonal. By default D = 0.
pub trait Dynamics {
    /// The states of the equation.
    type Vector: Vector;

    /// y ← f(x).
    ///
    /// # Errors
    /// If a vector has the wrong shape, or f cannot be evaluated.
    fn rate(&mut self, x: &Self::Vector, y: &mut Self::Vector) -> Result<(), Error>;

    /// y ← N(x).
    ///
    /// # Errors
    /// As for [`Self::rate`].
    fn undamped_rate(&mut self, x: &Self::Vector, y: &mut Self::Vector) -> Result<(), Error> {
        self.rate(x, y)
    }

    /// x ← exp(`time`·D) x.
    fn damp(&mut self, _time: f64, _x: &mut Self::Vector) {}

    /// Whether the equation may run backwards in time.
    fn is_reversible(&self) -> bool {
        true
    }

    /// The longest step at which RK4 is stable for N near x. By default no limit is known.
    fn stable_step(&mut self, _x: &Self::Vector) -> f64 {
        f64::INFINITY
    }

    /// [`runge_kutta_step`]. Override it to fuse the stages.
    ///
    /// # Errors
    /// As for [`Self::rate`].
    fn advance(
        &mut self,
        step: f64,
        x: &mut Self::Vector,
        work: &mut [Self::Vector; 3],
    ) -> Result<(), Error> {
        runge_kutta_step(self, step, x, work)
    }
}

/// An equation that can apply the adjoint of its Jacobian.
pub trait AdjointDynamics: Dynamics {
    /// y ← N′(`state`)†x, in the plain inner product of the vectors.
    ///
    /// # Errors
    /// As for [`Dynamics::rate`].
    fn undamped_rate_adjoint(
        &mut self,
        state: &Self::Vector,
        x: &Self::Vector,
        y: &mut Self::Vector,
    ) -> Result<(), Error>;
}

/// Advances x by one step h of RK4 with an integrating factor: classical RK4 if D = 0.
///
/// With E = exp(hD/2), the slopes are k₁ = N(x), k₂ = N(E(x + hk₁/2)), k₃ = N(Ex + hk₂/2) and
/// k₄ = N(E(Ex + hk₃)), and x ← E²x + h (E²k₁ + 2Ek₂ + 2Ek₃ + k₄)/6.
///
/// # Errors
/// Those of [`Dynamics::undamped_rate`].
pub fn runge_kutta_step<D: Dynamics + ?Sized>(
    dynamics: &mut D,
    h: f64,
    x: &mut D::Vector,
    [start, stage, slope]: &mut [D::Vector; 3],
) -> Result<(), Error> {
    start.copy_from(x);
    dynamics.undamped_rate(start, slope)?;
    dynamics.damp(h / 2.0, start);
    dynamics.damp(h / 2.0, slope);
    combine(x, start, h / 6.0, slope);
    for _ in 0..2 {
        combine(stage, start, h / 2.0, slope);
        dynamics.undamped_rate(stage, slope)?;
        add(x, h / 3.0, slope);
    }
    add(start, h, slope);
    dynamics.damp(h / 2.0, start);
    dynamics.undamped_rate(start, slope)?;
    dynamics.damp(h / 2.0, x);
    add(x, h / 6.0, slope);
    Ok(())
}

/// y ← y + ax.
fn add<V: Vector>(y: &mut V, a: f64, x: &V) {
    y.add_scaled(Scalar::from_real(a), x);
}

/// y ← base + ax.
fn combine<V: Vector>(y: &mut V, base: &V, a: f64, x: &V) {
    y.copy_from(base);
    add(y, a, x);
}

/// RK4 for a nonlinear equation, as a [`Stepper`] with an exact discrete adjoint.
pub struct RungeKutta<D: Dynamics> {
    dynamics: D,
    work: [D::Vector; 3],
    stages: [D::Vector; 3],
}

impl<D: Dynamics> RungeKutta<D> {
    /// The integrator. The space supplies six work vectors.
    pub fn new(dynamics: D, space: &impl InnerProductSpace<Vector = D::Vector>) -> Self {
        let [work, stages] = [(); 2].map(|()| array::from_fn(|_| space.zero()));
        Self { dynamics, work, stages }
    }
}

impl<D: AdjointDynamics> RungeKutta<D> {
    /// `gradient` ← S′(x)† `gradient`, where S is the step h that starts from x.
    ///
    /// This takes the gradient of a function of the state, in the plain inner product, from the
    /// end of a step to its start.
    ///
    /// # Errors
    /// If the equation cannot be evaluated.
    pub fn advance_adjoint(
        &mut self,
        h: f64,
        x: &D::Vector,
        gradient: &mut D::Vector,
    ) -> Result<(), crate::Error> {
        let Self { dynamics, work: [sum, seed, pulled], stages: [second, third, fourth] } = self;
        // Recompute the points at which the slopes were taken.
        sum.copy_from(x);
        dynamics.damp(h / 2.0, sum);
        dynamics.undamped_rate(x, seed)?;
        dynamics.damp(h / 2.0, seed);
        combine(second, sum, h / 2.0, seed);
        dynamics.undamped_rate(second, seed)?;
        combine(third, sum, h / 2.0, seed);
        dynamics.undamped_rate(third, seed)?;
        combine(fourth, sum, h, seed);
        dynamics.damp(h / 2.0, fourth);

        // Go back through them. `sum` gathers the gradient with respect to Ex, and `seed` is that
        // with respect to the next slope.
        dynamics.undamped_rate_adjoint(fourth, gradient, pulled)?;
        pulled.scale(Scalar::from_real(h / 6.0));
        dynamics.damp(h / 2.0, pulled);
        dynamics.damp(h / 2.0, gradient);
        combine(sum, gradient, 1.0, pulled);
        for (point, reach) in [(&*third, h), (&*second, h / 2.0)] {
            seed.copy_from(pulled);
            seed.axpby(Scalar::from_real(h / 3.0), gradient, Scalar::from_real(reach));
            dynamics.undamped_rate_adjoint(point, seed, pulled)?;
            add(sum, 1.0, pulled);
        }
        pulled.axpby(Scalar::from_real(h / 6.0), gradient, Scalar::from_real(h / 2.0));
        dynamics.damp(h / 2.0, pulled);
        dynamics.undamped_rate_adjoint(x, pulled, gradient)?;
        dynamics.damp(h / 2.0, sum);
        add(gradient, 1.0, sum);
        Ok(())
    }
}

impl<D: Dynamics> Stepper for RungeKutta<D> {
    type Vector = D::Vector;

    fn advance(&mut self, step: f64, x: &mut D::Vector) -> Result<(), crate::Error> {
        crate::error::check_span(step, f64::INFINITY, self.is_reversible())?;
        Ok(self.dynamics.advance(step, x, &mut self.work)?)
    }
    fn rate(&mut self, x: &D::Vector, y: &mut D::Vector) -> Result<(), crate::Error> {
        Ok(self.dynamics.rate(x, y)?)
    }
    fn stable_step(&mut self, x: &D::Vector) -> f64 {
        self.dynamics.stable_step(x)
    }
    fn is_reversible(&self) -> bool {
        self.dynamics.is_reversible()
    }
}
