use std::time::Duration;

use serde::Serialize;

use crate::euler::{self, EvolutionOptions};
use crate::semigroup::StepSize;

/// The vorticity perturbation at t = 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Perturbation {
    /// A formula in x and y, or the path of a file.
    Field(String),
    /// The real part of the most unstable eigenfunction.
    Eigenmode,
}

/// What [`evolve`](super::evolve) is to do. By default it solves the nonlinear equation with an
/// automatic step, and measures the perturbation in L².
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct EvolveRequest {
    pub(super) time: f64,
    pub(super) perturbation: Perturbation,
    pub(super) amplitude: Option<f64>,
    pub(super) linear: bool,
    pub(super) dt: Option<f64>,
    pub(super) tolerance: Option<f64>,
    pub(super) sobolev: f64,
    pub(super) sample_every: Option<f64>,
    #[serde(skip)]
    pub(super) checkpoint_every: Option<Duration>,
    #[serde(skip)]
    pub(super) resume: bool,
}

impl EvolveRequest {
    /// Follows `perturbation` from t = 0 to `time`.
    pub fn new(perturbation: Perturbation, time: f64) -> Self {
        Self {
            time,
            perturbation,
            amplitude: None,
            linear: false,
            dt: None,
            tolerance: None,
            sobolev: 0.0,
            sample_every: None,
            checkpoint_every: None,
            resume: false,
        }
    }

    /// The L² norm to which the perturbation is rescaled.
    #[must_use]
    pub fn amplitude(self, amplitude: impl Into<Option<f64>>) -> Self {
        Self { amplitude: amplitude.into(), ..self }
    }

    /// Whether to solve the linearised equation.
    #[must_use]
    pub fn linear(self, linear: bool) -> Self {
        Self { linear, ..self }
    }

    /// A fixed time step.
    #[must_use]
    pub fn dt(self, dt: impl Into<Option<f64>>) -> Self {
        Self { dt: dt.into(), ..self }
    }

    /// The relative error that the automatic step may make per unit of time.
    #[must_use]
    pub fn tolerance(self, tolerance: impl Into<Option<f64>>) -> Self {
        Self { tolerance: tolerance.into(), ..self }
    }

    /// The order m of the norm in which the perturbation is measured.
    #[must_use]
    pub fn sobolev(self, sobolev: f64) -> Self {
        Self { sobolev, ..self }
    }

    /// The time between rows of the history. With a fixed step it is rounded to whole steps.
    #[must_use]
    pub fn sample_every(self, interval: impl Into<Option<f64>>) -> Self {
        Self { sample_every: interval.into(), ..self }
    }

    /// The wall-clock time between checkpoints.
    #[must_use]
    pub fn checkpoint_every(self, interval: impl Into<Option<Duration>>) -> Self {
        Self { checkpoint_every: interval.into(), ..self }
    }

    /// Whether to go on from the checkpoint in the output folder. Only the time may have changed.
    #[must_use]
    pub fn resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }

    pub(super) fn options(&self, tolerance: f64) -> EvolutionOptions {
        let step = self.dt.map_or(StepSize::Automatic { tolerance }, StepSize::Fixed);
        EvolutionOptions::default().linear(self.linear).step(step)
    }

    pub(super) fn validate(&self) -> Result<(), euler::Error> {
        let positive = |name, value| (name, value, f64::MIN_POSITIVE, "positive and finite");
        let finest_history = (self.time.abs() * 1e-6).max(f64::MIN_POSITIVE);
        for (name, value, least, requirement) in [
            ("time", Some(self.time), f64::MIN, "finite"),
            ("amplitude", self.amplitude, 0.0, "finite and not negative"),
            positive("dt", self.dt),
            positive("tolerance", self.tolerance),
            (
                "sample-every",
                self.sample_every,
                finest_history,
                "positive, and at least a millionth of the time",
            ),
        ] {
            if let Some(value) = value {
                let is_usable = (least..=f64::MAX).contains(&value);
                euler::Error::check_option(is_usable, name, requirement, value)?;
            }
        }
        Ok(())
    }
}
