//! Checks that a first-order model errs at second order.

use eulerstab_space::{Scalar, Vector};

use crate::manifold::{epsilon, length_scale};
use crate::{Error, Manifold, Objective};

/// How the error of a first-order model falls with the step.
#[derive(Clone, Debug)]
#[must_use]
#[non_exhaustive]
pub struct SlopeCheck {
    /// Falling steps t, relative to the size of the point, each with the error there.
    pub errors: Vec<(f64, f64)>,
    /// The slope of log error against log t just above rounding: 2 or more if the model is right,
    /// 1 if it is wrong, and infinite if it is exact.
    pub order: f64,
}

impl SlopeCheck {
    /// Whether the order is at least 1.8.
    pub fn passed(&self) -> bool {
        self.order >= 1.8
    }

    /// Measures `error(t)` until it sinks to `rounding`.
    fn measure(
        rounding: f64,
        mut error: impl FnMut(f64) -> Result<f64, Error>,
    ) -> Result<Self, Error> {
        const RATIO: f64 = 4.0;
        let mut errors = Vec::new();
        for step in (1..=16).map(|power| RATIO.powi(-power)) {
            let error = error(step)?;
            if !error.is_finite() {
                return Err(Error::NotFinite("objective or retraction near the point"));
            } else if error <= rounding {
                break;
            }
            errors.push((step, error));
        }
        let order_of = |pair: &[(f64, f64)]| (pair[0].1 / pair[1].1).log(RATIO);
        let mut orders: Vec<f64> = errors.windows(2).rev().take(3).map(order_of).collect();
        orders.sort_by(f64::total_cmp);
        Ok(Self { order: orders.get(orders.len() / 2).copied().unwrap_or(f64::INFINITY), errors })
    }
}

/// Checks a gradient g: |J(Rₓ(td)) − J(x) − t⟨g, d⟩| must fall like t².
///
/// `point` is first moved onto the manifold, and `direction` projected onto its tangent space.
///
/// # Errors
/// If the vectors give no point and tangent, or the objective fails or is not finite.
pub fn check_gradient<M: Manifold>(
    manifold: &M,
    objective: &mut impl Objective<M>,
    mut point: M::Vector,
    mut direction: M::Vector,
) -> Result<SlopeCheck, Error> {
    let length = prepare(manifold, &mut point, &mut direction)?;
    let mut work = manifold.zero();
    let value = objective.value_and_gradient(manifold, &point, &mut work)?;
    let slope = manifold.metric(&point, &work, &direction);
    let scale = value.abs().max(length * manifold.norm(&point, &work));
    SlopeCheck::measure(rounding::<M>() * scale, |step| {
        manifold.retract(&point, &direction, step, &mut work)?;
        Ok((objective.value(manifold, &work)? - value - step * slope).abs())
    })
}

/// Checks a retraction: ‖Rₓ(td) − x − td‖ must fall like t². The vectors are treated as in
/// [`check_gradient`].
///
/// # Errors
/// If the vectors give no point and tangent, or the retraction fails.
pub fn check_retraction<M: Manifold>(
    manifold: &M,
    mut point: M::Vector,
    mut direction: M::Vector,
) -> Result<SlopeCheck, Error> {
    let length = prepare(manifold, &mut point, &mut direction)?;
    let mut work = manifold.zero();
    SlopeCheck::measure(rounding::<M>() * length, |step| {
        manifold.retract(&point, &direction, step, &mut work)?;
        work.add_scaled(Scalar::from_real(-1.0), &point);
        work.add_scaled(Scalar::from_real(-step), &direction);
        Ok(manifold.norm(&point, &work))
    })
}

/// A relative error that the rounding of a long computation stays below.
fn rounding<M: Manifold>() -> f64 {
    epsilon::<M>().powf(0.75)
}

/// Makes a point, and a tangent as long as the point. Returns that length.
fn prepare<M: Manifold>(m: &M, point: &mut M::Vector, d: &mut M::Vector) -> Result<f64, Error> {
    if !(m.fits(point) && m.fits(d)) {
        return Err(Error::NotInSpace("point or direction"));
    }
    m.place(point)?;
    let before = m.norm(point, d);
    m.project(point, d);
    let (length, norm) = (length_scale(m, point), m.norm(point, d));
    Error::check_option(
        norm > rounding::<M>() * before,
        "direction",
        "finite, with a tangent part",
    )?;
    d.scale(Scalar::from_real(length / norm));
    Ok(length)
}
