//! Searches for a high point of a function φ(t) of the step t > 0, which rises at t = 0.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor};
use argmin::solver::brent::BrentOpt;

use crate::Error;

/// The cap on each loop of a search.
const MAX_TRIALS: usize = 60;

/// φ along an arc. Where it is not finite, both methods give −∞ as its value.
pub(crate) trait Arc {
    fn height(&mut self, step: f64) -> Result<f64, Error>;
    fn height_and_slope(&mut self, step: f64) -> Result<(f64, f64), Error>;
}

/// What is known before a search.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub(crate) height: f64,
    pub(crate) slope: f64,
    /// The first step to try.
    pub(crate) guess: f64,
    /// The working precision.
    pub(crate) epsilon: f64,
}

impl Origin {
    /// Whether the rise over `step` could show above rounding.
    fn resolves(&self, step: f64) -> bool {
        step * self.slope > 0.25 * self.epsilon * self.height.abs()
    }
}

/// The highest point of the first hill, or `None` if no step rises.
pub(crate) fn brent(arc: &mut dyn Arc, origin: Origin) -> Result<Option<f64>, Error> {
    let Some(Bracket { low, best, high }) = bracket(arc, origin)? else { return Ok(None) };
    let state = RefCell::new(Refinement { arc, best, failure: None });
    let tolerance = origin.epsilon.sqrt().max(1e-6);
    let solver = BrentOpt::new(low, high).set_tolerance(tolerance, tolerance * best.0);
    let outcome = Executor::new(Depth { state: &state, origin }, solver)
        .configure(|state| state.max_iters(MAX_TRIALS as u64))
        .run()
        .map(drop);
    let Refinement { best, failure, .. } = state.into_inner();
    outcome.map_err(|error| failure.unwrap_or(Error::Other(error.into())))?;
    Ok(Some(best.0))
}

/// Steps low < best.0 < high, with the height best.1 above those at both ends.
struct Bracket {
    low: f64,
    best: (f64, f64),
    high: f64,
}

fn bracket(arc: &mut dyn Arc, origin: Origin) -> Result<Option<Bracket>, Error> {
    const FACTOR: f64 = 3.0;
    let (mut low, mut high) = (0.0, None);
    let mut best = (0.0, origin.height);
    let mut step = origin.guess;
    for _ in 0..MAX_TRIALS {
        let height = arc.height(step)?;
        if height > best.1 {
            (low, best) = (best.0, (step, height));
        } else {
            high = Some(step);
        }
        step = match high {
            None => step * FACTOR,
            Some(_) if best.0 == 0.0 && origin.resolves(step) => step / FACTOR,
            Some(_) => break,
        };
    }
    Ok((best.0 > 0.0).then_some(Bracket { low, best, high: high.unwrap_or(step) }))
}

/// argmin starts afresh inside the bracket, so the best point of all is kept here.
struct Refinement<'a> {
    arc: &'a mut dyn Arc,
    best: (f64, f64),
    failure: Option<Error>,
}

/// −φ as a cost. It is always finite, because `BrentOpt` loses its way on NaN.
struct Depth<'a, 'b> {
    state: &'a RefCell<Refinement<'b>>,
    origin: Origin,
}

impl CostFunction for Depth<'_, '_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, &step: &f64) -> Result<f64, argmin::core::Error> {
        let state = &mut *self.state.borrow_mut();
        let height = state.arc.height(step).map_err(|error| {
            state.failure = Some(error);
            argmin::core::Error::msg("the objective failed")
        })?;
        if height > state.best.1 {
            state.best = (step, height);
        }
        // Rising with the step, so that the search is led back toward finite values.
        let penalty = self.origin.slope * step;
        Ok(if height.is_finite() { self.origin.height - height } else { penalty })
    }
}

/// A step that meets the strong Wolfe conditions, or else the best that rises enough, or `None`.
pub(crate) fn wolfe(arc: &mut dyn Arc, origin: Origin) -> Result<Option<f64>, Error> {
    const RISE: f64 = 1e-4;
    const FLATTENING: f64 = 0.1;
    // The top lies between the best step and the bound, each held as (step, height, slope).
    let mut best = (0.0, origin.height, origin.slope);
    let mut bound = None;
    let mut step = origin.guess;
    for _ in 0..MAX_TRIALS {
        let (height, slope) = arc.height_and_slope(step)?;
        if height < origin.height + RISE * step * origin.slope || height <= best.1 {
            bound = Some((step, height, slope));
        } else if slope.abs() <= FLATTENING * origin.slope {
            return Ok(Some(step));
        } else {
            if slope * (step - best.0) < 0.0 {
                bound = Some(best);
            }
            best = (step, height, slope);
        }
        step = match bound {
            None => 3.0 * step,
            Some((far, ..)) if !origin.resolves((far - best.0).abs()) => break,
            Some((far, far_height, _)) => {
                // The top of the parabola with the best step's slope, kept away from both ends.
                let rise = best.2 * (far - best.0);
                let fraction = 0.5 * rise / (rise + best.1 - far_height);
                best.0 + (far - best.0) * if fraction > 0.1 { fraction.min(0.9) } else { 0.1 }
            }
        };
    }
    Ok((best.0 > 0.0).then_some(best.0))
}
