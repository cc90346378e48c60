use eulerstab_space::{InnerProductSpace, Scalar, Vector};

use crate::Error;

/// A Riemannian manifold inside a vector space, whose vectors are its points and its tangents.
///
/// A complex space counts as a real one of twice the dimension, with the metric Re⟨u, v⟩.
pub trait Manifold {
    /// The vectors of the surrounding space.
    type Vector: Vector;

    /// A new zero vector.
    fn zero(&self) -> Self::Vector;

    /// Whether `x` has the shape of the surrounding space's vectors.
    fn fits(&self, x: &Self::Vector) -> bool;

    /// The inner product of two tangents at `point`.
    fn metric(&self, point: &Self::Vector, u: &Self::Vector, v: &Self::Vector) -> f64;

    /// Projects `v` onto the tangent space at `point`, orthogonally in the metric.
    fn project(&self, point: &Self::Vector, v: &mut Self::Vector);

    /// Moves `x` onto the manifold. A point of the manifold stays where it is.
    ///
    /// # Errors
    /// If `x` singles out no point, as the centre of a sphere does not.
    fn place(&self, x: &mut Self::Vector) -> Result<(), Error>;

    /// Carries the tangent `v` from `point` to `arrival`, the retraction of `step`·`direction`.
    ///
    /// The manifolds here differentiate the retraction: v ← d/ds R(step·direction + sv) at s = 0.
    fn transport(
        &self,
        point: &Self::Vector,
        direction: &Self::Vector,
        step: f64,
        arrival: &Self::Vector,
        v: &mut Self::Vector,
    );

    /// arrival ← R(step·direction), a point that agrees with point + step·direction to first order.
    ///
    /// # Errors
    /// As for [`place`](Self::place).
    fn retract(
        &self,
        point: &Self::Vector,
        direction: &Self::Vector,
        step: f64,
        arrival: &mut Self::Vector,
    ) -> Result<(), Error> {
        arrival.copy_from(point);
        arrival.add_scaled(Scalar::from_real(step), direction);
        self.place(arrival)
    }

    /// The length of a tangent at `point`.
    fn norm(&self, point: &Self::Vector, v: &Self::Vector) -> f64 {
        self.metric(point, v, v).sqrt()
    }
}

/// The working precision on `M`.
pub(crate) fn epsilon<M: Manifold>() -> f64 {
    <M::Vector as Vector>::Scalar::EPSILON
}

/// A length on which the manifold curves near `point`.
pub(crate) fn length_scale<M: Manifold>(manifold: &M, point: &M::Vector) -> f64 {
    Some(manifold.norm(point, point)).filter(|&norm| norm > 0.0).unwrap_or(1.0)
}

/// Scales `x` to the length `radius`.
pub(crate) fn rescale<S: InnerProductSpace>(
    space: &S,
    x: &mut S::Vector,
    radius: f64,
) -> Result<(), Error> {
    let norm = space.norm(x);
    if !norm.is_finite() {
        return Err(Error::NotFinite("point"));
    }
    Error::check_option(norm > 0.0, "start", "nonzero")?;
    x.scale(Scalar::from_real(radius / norm));
    Ok(())
}

/// The methods of [`Manifold`] that a field `space` decides.
macro_rules! inherit_from_space {
    () => {
        type Vector = S::Vector;

        fn zero(&self) -> S::Vector {
            self.space.zero()
        }
        fn fits(&self, x: &S::Vector) -> bool {
            self.space.contains(x)
        }
        fn metric(&self, _: &S::Vector, u: &S::Vector, v: &S::Vector) -> f64 {
            self.space.inner(u, v).real()
        }
    };
}
pub(crate) use inherit_from_space;
