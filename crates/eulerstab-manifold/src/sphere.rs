use eulerstab_space::{InnerProductSpace, Scalar, Vector};

use crate::manifold::{inherit_from_space, rescale};
use crate::{Error, Manifold};

/// The vectors with ‖x‖ = r in an inner-product space.
///
/// The retraction is Rₓ(d) = r (x + d)/‖x + d‖. Its derivative, the transport, is the projection
/// at the new point times r/‖x + d‖.
#[derive(Clone, Copy, Debug)]
pub struct Sphere<S> {
    space: S,
    radius: f64,
}

impl<S> Sphere<S> {
    /// The sphere of radius 1.
    pub fn unit(space: S) -> Self {
        Self { space, radius: 1.0 }
    }

    /// The sphere of any radius.
    ///
    /// # Errors
    /// Unless `radius` is positive, and its square is in the range of `f64`.
    pub fn new(space: S, radius: f64) -> Result<Self, Error> {
        let is_usable = radius > 0.0 && (radius * radius).is_normal();
        Error::check_option(is_usable, "radius", "between 1e-153 and 1e154")?;
        Ok(Self { space, radius })
    }

    /// The surrounding space.
    pub fn space(&self) -> &S {
        &self.space
    }

    /// The radius r.
    pub fn radius(&self) -> f64 {
        self.radius
    }
}

impl<S: InnerProductSpace> Manifold for Sphere<S> {
    inherit_from_space!();

    fn project(&self, point: &S::Vector, v: &mut S::Vector) {
        let normal = self.metric(point, point, v) / self.radius.powi(2);
        v.add_scaled(Scalar::from_real(-normal), point);
    }

    fn place(&self, x: &mut S::Vector) -> Result<(), Error> {
        rescale(&self.space, x, self.radius)
    }

    fn transport(
        &self,
        _: &S::Vector,
        direction: &S::Vector,
        step: f64,
        arrival: &S::Vector,
        v: &mut S::Vector,
    ) {
        self.project(arrival, v);
        let length = self.radius.hypot(step * self.space.norm(direction));
        v.scale(Scalar::from_real(self.radius / length));
    }
}
