use argmin::core::{CostFunction, Gradient};
use eulerstab_space::{Gram, Vector};

use crate::{Error, Manifold};

/// Which way to optimise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Toward larger values.
    Maximise,
    /// Toward smaller values.
    Minimise,
}

impl Goal {
    /// The factor, 1 or −1, that turns the objective into one to maximise.
    pub fn sign(self) -> f64 {
        match self {
            Self::Maximise => 1.0,
            Self::Minimise => -1.0,
        }
    }
}

/// A smooth real function J on the manifold `M`.
///
/// NaN, infinity or [`Error::NotFinite`] at a trial point makes the arc search take a shorter step.
/// Any other error ends the optimisation.
pub trait Objective<M: Manifold> {
    /// J(x).
    ///
    /// # Errors
    /// If J cannot be evaluated.
    fn value(&mut self, manifold: &M, point: &M::Vector) -> Result<f64, Error>;

    /// Returns J(x), and overwrites `gradient` with the g for which dJ(v) = ⟨g, v⟩ in the
    /// manifold's metric. It need not be tangent: the solver projects it.
    ///
    /// # Errors
    /// If J cannot be evaluated.
    fn value_and_gradient(
        &mut self,
        manifold: &M,
        point: &M::Vector,
        gradient: &mut M::Vector,
    ) -> Result<f64, Error>;

    /// The step t ≥ 0 that optimises J(Rₓ(t·direction)), if there is a formula for it.
    ///
    /// `point` is where the gradient was last taken, so what was computed there may be reused.
    /// A positive step is always taken, and [`arrive`](Self::arrive) is called next.
    ///
    /// # Errors
    /// If J cannot be evaluated.
    fn exact_step(
        &mut self,
        _manifold: &M,
        _point: &M::Vector,
        _direction: &M::Vector,
        _goal: Goal,
    ) -> Result<Option<f64>, Error> {
        Ok(None)
    }

    /// [`value_and_gradient`](Self::value_and_gradient) at the end of the last exact step.
    /// Override it to reuse the work of that search.
    ///
    /// # Errors
    /// If J cannot be evaluated.
    fn arrive(
        &mut self,
        manifold: &M,
        arrival: &M::Vector,
        gradient: &mut M::Vector,
    ) -> Result<f64, Error> {
        self.value_and_gradient(manifold, arrival, gradient)
    }
}

/// An objective given by closures, from [`from_fn`].
pub struct FromFn<F, G> {
    value: F,
    gradient: G,
}

/// The objective `value(x)`, whose gradient in the manifold's metric `gradient(x, g)` writes to g.
pub fn from_fn<V, F: FnMut(&V) -> f64, G: FnMut(&V, &mut V)>(
    value: F,
    gradient: G,
) -> FromFn<F, G> {
    FromFn { value, gradient }
}

impl<M, F, G> Objective<M> for FromFn<F, G>
where
    M: Manifold,
    F: FnMut(&M::Vector) -> f64,
    G: FnMut(&M::Vector, &mut M::Vector),
{
    fn value(&mut self, _: &M, point: &M::Vector) -> Result<f64, Error> {
        Ok((self.value)(point))
    }

    fn value_and_gradient(
        &mut self,
        _: &M,
        x: &M::Vector,
        g: &mut M::Vector,
    ) -> Result<f64, Error> {
        (self.gradient)(x, g);
        Ok((self.value)(x))
    }
}

/// An argmin problem as an objective, from [`from_argmin`].
pub struct FromArgmin<P, S> {
    problem: P,
    space: S,
}

/// An argmin cost function with a gradient, as an objective on a manifold in `space`.
///
/// argmin's gradient holds the plain partial derivatives, and the space's G⁻¹ turns them into the
/// gradient in its metric.
pub fn from_argmin<P, S: Gram>(problem: P, space: S) -> FromArgmin<P, S> {
    FromArgmin { problem, space }
}

impl<M, P, S> Objective<M> for FromArgmin<P, S>
where
    M: Manifold<Vector = S::Vector>,
    P: CostFunction<Param = S::Vector, Output = f64>,
    P: Gradient<Param = S::Vector, Gradient = S::Vector>,
    S: Gram,
{
    fn value(&mut self, _: &M, point: &S::Vector) -> Result<f64, Error> {
        self.problem.cost(point).map_err(|error| Error::Other(error.into()))
    }

    fn value_and_gradient(
        &mut self,
        m: &M,
        x: &S::Vector,
        g: &mut S::Vector,
    ) -> Result<f64, Error> {
        let plain = self.problem.gradient(x).map_err(|error| Error::Other(error.into()))?;
        if !self.space.contains(&plain) {
            return Err(Error::NotInSpace("gradient"));
        }
        g.copy_from(&plain);
        self.space.solve_gram(g);
        self.value(m, x)
    }
}
