use std::time::Duration;

use crate::euler;
use crate::run::Perturbation;
use crate::run::prelude::*;
use crate::semigroup::StepSize;

/// A perturbation followed in time, by [`Problem::evolution`](euler::Problem::evolution). By
/// default it obeys the nonlinear equation, takes automatic steps, and is measured in L².
///
/// A [run](crate::run::Request::run) writes `history.csv` and `checkpoint.bin` as it goes, also when
/// the monitor of any rank stops it, and keeps the last good checkpoint after a blow-up. The files
/// at the end are `perturbation.npy`, `spectrum.csv` and figures. They do not depend on the number
/// of ranks, beyond rounding, and a checkpoint resumes on any.
#[derive(Clone, Debug, Serialize)]
pub struct EvolveRequest {
    pub(super) time: f64,
    pub(super) perturbation: Perturbation,
    pub(super) amplitude: Option<f64>,
    pub(super) linear: bool,
    pub(super) dt: Option<f64>,
    pub(super) tolerance: Option<f64>,
    #[serde(flatten, serialize_with = "serialise_norm")]
    pub(super) norm: Norm,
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
            norm: Norm::L2,
            sample_every: None,
            checkpoint_every: None,
            resume: false,
        }
    }

    setters! {
        /// The L² norm to which the perturbation is rescaled.
        amplitude: impl Into<Option<f64>>,
        /// Whether to solve the linearised equation.
        linear: bool,
        /// A fixed time step.
        dt: impl Into<Option<f64>>,
        /// The relative error that the automatic step may make per unit of time.
        tolerance: impl Into<Option<f64>>,
        /// The norm in which the perturbation is measured.
        norm: Norm,
        /// The time between rows of the history. With a fixed step it is rounded to whole steps.
        sample_every: impl Into<Option<f64>>,
        /// The wall-clock time between checkpoints.
        checkpoint_every: impl Into<Option<Duration>>,
        /// Whether to go on from the checkpoint in the output folder. Only the time may have changed.
        resume: bool,
    }

    /// [`Self::norm`] for the Sobolev order m.
    #[must_use]
    pub fn sobolev(self, sobolev: f64) -> Self {
        self.norm(sobolev.into())
    }

    pub(super) fn options(&self, tolerance: f64) -> EvolutionOptions {
        let step = self.dt.map_or(StepSize::Automatic { tolerance }, StepSize::Fixed);
        EvolutionOptions::default().linear(self.linear).step(step)
    }

    pub(super) fn validate(&self) -> Result<(), euler::Error> {
        let positive = |name, value| (name, value, f64::MIN_POSITIVE, "positive and finite");
        let finest_history = (self.time.abs() * 1e-6).max(f64::MIN_POSITIVE);
        let not_too_fine = "positive, and at least a millionth of the time";
        for (name, value, least, requirement) in [
            ("time", Some(self.time), f64::MIN, "finite"),
            ("amplitude", self.amplitude, 0.0, "finite and not negative"),
            positive("dt", self.dt),
            positive("tolerance", self.tolerance),
            ("sample_every", self.sample_every, finest_history, not_too_fine),
        ] {
            let is_usable = value.is_none_or(|value| (least..=f64::MAX).contains(&value));
            euler::Error::check_option(is_usable, name, requirement, value.unwrap_or_default())?;
        }
        Ok(())
    }
}
