use eulerstab_manifold::{Manifold, Objective, SlopeCheck, check_gradient, check_retraction};
use eulerstab_space::{Scalar, Vector};
use proptest::prelude::*;

use crate::runner::{Trial, relative};
use crate::{Laws, Violation};

/// A point and two vectors of the surrounding space, by their seeds.
fn seeds() -> impl Strategy<Value = [u64; 3]> {
    [0..1000_u64, 1000..2000, 2000..3000]
}

fn slope_trial(check: &SlopeCheck) -> Trial {
    if check.passed() {
        Ok(0.0)
    } else {
        Err(format!("the error is of order {:.2}", check.order).into())
    }
}

impl Laws {
    /// The laws of a projection, a retraction and a transport. `random(seed)` gives a vector of the
    /// surrounding space.
    ///
    /// # Errors
    /// The first law that fails.
    pub fn manifold<M: Manifold>(
        &self,
        manifold: &M,
        random: impl Fn(u64) -> M::Vector,
    ) -> Result<(), Violation> {
        let tolerance = self.tolerance_for::<<M::Vector as Vector>::Scalar>();
        let point = |seed| {
            let mut x = random(seed);
            manifold.place(&mut x).map(|()| x)
        };
        let tangent = |x: &M::Vector, seed| {
            let mut v = random(seed);
            manifold.project(x, &mut v);
            v
        };
        // How far `change` moves v, in the metric at x.
        let movement = |x: &M::Vector, v: &M::Vector, change: &dyn Fn(&mut M::Vector)| {
            let mut moved = manifold.zero();
            moved.copy_from(v);
            change(&mut moved);
            moved.add_scaled(Scalar::from_real(-1.0), v);
            relative(manifold.norm(x, &moved), manifold.norm(x, v) + manifold.norm(x, x))
        };
        let off_tangent =
            |x: &M::Vector, v: &M::Vector| movement(x, v, &|v| manifold.project(x, v));

        self.check_on("PPv = Pv", seeds(), tolerance, |[x, v, _]| {
            let x = point(x)?;
            Ok(off_tangent(&x, &tangent(&x, v)))
        })?;
        self.check_on("⟨Pu, v⟩ = ⟨u, Pv⟩", seeds(), tolerance, |[x, u, v]| {
            let (x, whole) = (point(x)?, [u, v].map(&random));
            let error = manifold.metric(&x, &tangent(&x, u), &whole[1])
                - manifold.metric(&x, &whole[0], &tangent(&x, v));
            Ok(relative(error.abs(), manifold.norm(&x, &whole[0]) * manifold.norm(&x, &whole[1])))
        })?;
        self.check_on("Rₓ(tv) = x + tv + O(t²)", seeds(), tolerance, |[x, v, _]| {
            slope_trial(&check_retraction(manifold, random(x), random(v))?)
        })?;
        let law = "a retraction ends on the manifold, and a transport in its tangent space";
        self.check_on(law, (seeds(), 0.0..1.0), tolerance, |([x, u, v], step)| {
            let (x, mut arrival) = (point(x)?, manifold.zero());
            let (direction, mut carried) = (tangent(&x, u), tangent(&x, v));
            manifold.retract(&x, &direction, step, &mut arrival)?;
            manifold.transport(&x, &direction, step, &arrival, &mut carried);
            let place = |y: &mut M::Vector| {
                manifold.place(y).unwrap_or_else(|_| y.scale(Scalar::from_real(0.0)))
            };
            Ok(movement(&arrival, &arrival, &place) + off_tangent(&arrival, &carried))
        })
    }

    /// That an objective's gradient is its derivative in the manifold's metric, by the slope of the
    /// error. The tolerance is not used.
    ///
    /// # Errors
    /// The law, if it fails.
    pub fn gradient<M: Manifold>(
        &self,
        manifold: &M,
        objective: &mut impl Objective<M>,
        random: impl Fn(u64) -> M::Vector,
    ) -> Result<(), Violation> {
        self.check_on("J(Rₓ(tv)) = J(x) + t⟨∇J, v⟩ + O(t²)", seeds(), 0.0, |[x, v, _]| {
            slope_trial(&check_gradient(manifold, objective, random(x), random(v))?)
        })
    }
}
