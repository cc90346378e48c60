//! What the commands say of a wave, and of why none grows.

use std::fmt;

use serde_json::json;

use crate::euler::Count;
use crate::profile::{Criteria, ProfileFlow, Wave};
use crate::run::prelude::*;

/// A [`Wave`] without its mode.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct WaveSummary {
    /// The growth rate, which is the real part of λ = −ikc.
    pub re: f64,
    /// The imaginary part of λ.
    pub im: f64,
    /// The estimated distance of λ from the eigenvalue of the flow itself.
    pub error: f64,
    /// [`Status::Resolved`] if that meets the tolerance, and else [`Status::Converging`].
    #[serde(serialize_with = "serialise_name")]
    pub status: Status,
    /// The phase speed, which for a vortex is an angular one.
    #[serde(serialize_with = "serialise_complex")]
    pub c: Complex64,
    /// [`Wave::condition`], if the adjoint modes were asked for.
    pub condition: Option<f64>,
}

impl WaveSummary {
    pub(in crate::run) fn new(&Wave { value, c, error, converged, condition, .. }: &Wave) -> Self {
        let status = if converged { Status::Resolved } else { Status::Converging };
        // A frequency within the error of zero is that of a standing wave.
        let [im, speed] = if value.im.abs() <= error { [0.0; 2] } else { [value.im, c.re] };
        Self { re: value.re, im, error, status, c: Complex64::new(speed, c.im), condition }
    }
}

/// How many `rates` exceed `floor`, which is first raised to two digits.
pub(in crate::run) fn count_above(floor: f64, rates: impl Iterator<Item = f64>) -> Count {
    let mut count = Count::NONE;
    if floor > 0.0 {
        count.above = Count::rounded_up(floor, 1e-9);
    }
    count.unstable = rates.filter(|&rate| rate > count.above).count();
    count
}

/// Whether a result that may miss its tolerance, as those of noisy samples do, still has two digits.
pub(super) fn is_settled(meets_tolerance: bool, value: f64, error: f64) -> bool {
    meets_tolerance || error <= 0.01 * value
}

fn serialise_complex<S: Serializer>(value: &Complex64, out: S) -> Result<S::Ok, S::Error> {
    json!({ "re": value.re, "im": value.im }).serialize(out)
}

/// A theorem by which an inviscid shear or vortex has no unstable eigenvalue. It displays as a phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProfileProof {
    /// The gradient of the vorticity keeps its sign.
    Rayleigh,
    /// It changes sign, but not as instability needs.
    Fjortoft,
    /// The wavenumber is beyond the [bound](Criteria::wavenumber_bound).
    ShortWave,
}

impl ProfileProof {
    /// The one on which a `count` of the flow's eigenvalues rests, if any.
    pub(super) fn of(flow: &ProfileFlow, count: Option<Count>) -> Option<Self> {
        (count == Some(Count::NONE)).then(|| match flow.criteria() {
            Criteria { rayleigh: false, .. } => Self::Rayleigh,
            Criteria { fjortoft: false, .. } => Self::Fjortoft,
            _ => Self::ShortWave,
        })
    }
}

impl fmt::Display for ProfileProof {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Rayleigh => "Rayleigh's criterion: the gradient of the vorticity keeps its sign",
            Self::Fjortoft => {
                "Fjørtoft's criterion: the vorticity has no extremum of the unstable kind"
            }
            Self::ShortWave => "a bound on the wavenumber: so short a wave cannot grow",
        })
    }
}
