use serde::Deserialize;

use super::EvolveRequest;
use crate::run::prelude::*;

/// When a run is sampled, and how accurately it steps.
///
/// Neither depends on the final time, so a run that is extended equals one that never stopped.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Schedule {
    /// Every sample is at a multiple of this time.
    unit: f64,
    /// Whether samples become sparser as the run goes on.
    thinning: bool,
    pub(super) tolerance: f64,
}

impl Schedule {
    /// For a perturbation whose L² norm is `size`.
    pub(super) fn new(problem: &Problem, request: &EvolveRequest, size: f64) -> Self {
        let own = if request.linear { 0.0 } else { size };
        let vorticity =
            Norm::L2.of(problem.flow().vorticity()).hypot(own) / problem.torus().area().sqrt();
        let rate = if vorticity.is_normal() { vorticity } else { 1.0 };
        let interval = request.sample_every.unwrap_or(10f64.powf((0.01 / rate).log10().round()));
        Self {
            unit: request.dt.map_or(interval, |dt| dt * (interval / dt).round().max(1.0)),
            thinning: request.sample_every.is_none(),
            tolerance: request.tolerance.unwrap_or(EvolutionOptions::ERROR_PER_TURNOVER * rate),
        }
    }

    /// The time of the first sample after `time`, or `end` if that comes first.
    pub(super) fn next(&self, time: f64, end: f64) -> f64 {
        let passed = (time.abs() / self.unit * (1.0 + 1e-12)).floor();
        let stride = match passed {
            _ if !self.thinning => 1.0,
            ..1e2 => 1.0,
            ..1e4 => 10.0,
            _ => 10f64.powf(passed.log10().floor() - 3.0).max(100.0),
        };
        let next = ((passed / stride).floor() + 1.0) * stride * self.unit;
        // Fifteen digits turn 35 × 0.01 into the 0.35 that a user would ask for.
        let next = format!("{next:.14e}").parse().unwrap_or(next);
        if next >= end.abs() * (1.0 - 1e-12) { end } else { next.copysign(end) }
    }
}
