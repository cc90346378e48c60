use eulerstab_operator::{Adjoint, LinearOperator};
use eulerstab_space::{Gram, InnerProductSpace, Scalar, Vector};

use crate::{Error, Frame, Goal, Manifold, Objective, Sphere, Stiefel};

/// The gain J(x) = ‖Ax‖² of a linear operator, with the Sobolev gradient 2G⁻¹A†GAx.
///
/// On a [`Sphere`] of radius r its maximum is r²‖A‖². The arc search is exact there, and an
/// iteration applies A once and A† once.
///
/// On a [`Stiefel`] manifold of k columns J = Σⱼ (k − j) ‖Axⱼ‖², from j = 0. The falling weights
/// make the maximiser the k leading singular vectors in order, not just any basis of their span.
pub struct Gain<A: LinearOperator> {
    operator: A,
    /// Ax, for the x of the last gradient.
    image: A::Vector,
    /// The image of a trial point, which after an exact search is the next iterate.
    work: A::Vector,
}

impl<A: Adjoint> Gain<A> {
    /// The gain of `operator`. The space supplies two work vectors; the manifold decides the norm.
    pub fn new(operator: A, space: &impl InnerProductSpace<Vector = A::Vector>) -> Self {
        Self { operator, image: space.zero(), work: space.zero() }
    }

    fn trial<S: Gram<Vector = A::Vector>>(
        &mut self,
        space: &S,
        x: &A::Vector,
    ) -> Result<f64, Error> {
        self.operator.apply(x, &mut self.work)?;
        Ok(space.inner(&self.work, &self.work).real())
    }

    /// Makes the last trial the current point, and returns weight·J with its gradient.
    fn accept<S: Gram<Vector = A::Vector>>(
        &mut self,
        space: &S,
        weight: f64,
        gradient: &mut A::Vector,
    ) -> Result<f64, Error> {
        self.image.copy_from(&self.work);
        space.apply_gram(&mut self.work);
        self.operator.apply_adjoint(&self.work, gradient)?;
        space.solve_gram(gradient);
        gradient.scale(Scalar::from_real(2.0 * weight));
        Ok(weight * space.inner(&self.image, &self.image).real())
    }
}

impl<A: Adjoint, S: Gram<Vector = A::Vector>> Objective<Sphere<S>> for Gain<A> {
    fn value(&mut self, sphere: &Sphere<S>, point: &A::Vector) -> Result<f64, Error> {
        self.trial(sphere.space(), point)
    }

    fn value_and_gradient(
        &mut self,
        sphere: &Sphere<S>,
        point: &A::Vector,
        gradient: &mut A::Vector,
    ) -> Result<f64, Error> {
        self.operator.apply(point, &mut self.work)?;
        self.accept(sphere.space(), 1.0, gradient)
    }

    /// On the great circle, J = a cos²θ + 2b cos θ sin θ + c sin²θ with tan θ = t‖d‖/r.
    fn exact_step(
        &mut self,
        sphere: &Sphere<S>,
        point: &A::Vector,
        direction: &A::Vector,
        goal: Goal,
    ) -> Result<Option<f64>, Error> {
        let unit_step = sphere.radius() / sphere.norm(point, direction);
        let c = self.trial(sphere.space(), direction)? * unit_step * unit_step;
        let b = sphere.metric(point, &self.image, &self.work) * unit_step;
        let a = sphere.metric(point, &self.image, &self.image);
        if !(b + c).is_finite() {
            return Err(Error::NotFinite("image of the search direction"));
        }
        let angle = 0.5 * f64::atan2(2.0 * goal.sign() * b, goal.sign() * (a - c)).max(0.0);
        let (sin, cos) = angle.sin_cos();
        // The image of the next iterate follows by linearity.
        self.work.axpby(Scalar::from_real(cos), &self.image, Scalar::from_real(sin * unit_step));
        Ok(Some(unit_step * sin / cos))
    }

    fn arrive(
        &mut self,
        sphere: &Sphere<S>,
        _: &A::Vector,
        g: &mut A::Vector,
    ) -> Result<f64, Error> {
        self.accept(sphere.space(), 1.0, g)
    }
}

impl<A: Adjoint, S: Gram<Vector = A::Vector>> Objective<Stiefel<S>> for Gain<A> {
    fn value(&mut self, stiefel: &Stiefel<S>, point: &Frame<A::Vector>) -> Result<f64, Error> {
        weighted(point).map(|(weight, x)| Ok(weight * self.trial(stiefel.space(), x)?)).sum()
    }

    fn value_and_gradient(
        &mut self,
        stiefel: &Stiefel<S>,
        point: &Frame<A::Vector>,
        gradient: &mut Frame<A::Vector>,
    ) -> Result<f64, Error> {
        let mut value = 0.0;
        for ((weight, column), gradient) in weighted(point).zip(&mut gradient.0) {
            self.operator.apply(column, &mut self.work)?;
            value += self.accept(stiefel.space(), weight, gradient)?;
        }
        Ok(value)
    }
}

fn weighted<V>(frame: &Frame<V>) -> impl Iterator<Item = (f64, &V)> {
    (1..=frame.0.len()).rev().map(|weight| weight as f64).zip(&frame.0)
}
