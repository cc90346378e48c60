//! What a sweep reports.

use serde::ser::SerializeMap;
use serde_json::json;

use super::SweepRange;
use crate::run::Method;
use crate::run::prelude::*;

/// The result of a [`SweepRequest`](super::SweepRequest).
#[derive(Clone, Debug, Serialize)]
#[must_use = "a point may have failed"]
#[non_exhaustive]
pub struct SweepSummary {
    /// The ranges, of which the first runs fastest.
    pub over: Vec<SweepRange>,
    /// The points that were done.
    pub points: Vec<SweepPoint>,
    /// The one with the largest growth rate, if any is unstable.
    pub maximum: Option<SweepPoint>,
    /// Where stability changes along the first range.
    pub neutral: Vec<NeutralPoint>,
    /// The number of points that have a `failure`.
    pub failed: usize,
    /// The number that were left out because the monitor stopped the sweep.
    pub skipped: usize,
    /// Whether none failed or was left out.
    pub converged: bool,
}

/// The leading eigenvalue at one point. In JSON each parameter is a key, beside `re` and `im`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The name and the value of each parameter that is swept, and of the `wavenumber` if that is
    /// the most unstable one.
    pub parameters: Vec<(String, f64)>,
    /// The eigenvalue with the largest real part, if it is unstable and not spurious.
    pub value: Option<Complex64>,
    /// If there is none, the one that decays most slowly, where the method finds it.
    pub least_stable: Option<Complex64>,
    /// A spurious value that grows faster. It is an artefact, or a mode for which K is too low.
    pub spurious: Option<Complex64>,
    /// The estimated distance of `value` or `least_stable` from the eigenvalue of the flow itself.
    pub error: Option<f64>,
    /// The verdict on that one.
    pub status: Option<Status>,
    /// The method that was used.
    pub method: Option<Method>,
    /// Why the search failed, or may have missed an eigenvalue.
    pub failure: Option<String>,
    pub(super) index: usize,
}

impl SweepPoint {
    /// Re λ, on either side of the axis.
    pub(super) fn growth_rate(&self) -> Option<f64> {
        self.value.or(self.least_stable).map(|value| value.re)
    }

    /// Whether it is unstable, unless a failure leaves that open.
    pub(super) fn is_unstable(&self) -> Option<bool> {
        (self.value.is_some() || self.failure.is_none()).then_some(self.value.is_some())
    }

    pub(super) fn failed(error: &Error) -> Self {
        Self { failure: Some(error.to_string()), ..Self::default() }
    }

    /// A point with no eigenvalue yet, of a search that has `converged` or not.
    pub(super) fn searched(method: Method, converged: bool) -> Self {
        let failure = (!converged).then(|| "the search did not converge".into());
        Self { method: Some(method), failure, ..Self::default() }
    }
}

impl Serialize for SweepPoint {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut map = out.serialize_map(None)?;
        self.parameters.iter().try_for_each(|(name, value)| map.serialize_entry(name, value))?;
        map.serialize_entry("re", &self.value.map(|value| value.re))?;
        map.serialize_entry("im", &self.value.map(|value| value.im))?;
        for (key, value) in [("least_stable", self.least_stable), ("spurious", self.spurious)] {
            map.serialize_entry(
                key,
                &value.map(|value| json!({ "re": value.re, "im": value.im })),
            )?;
        }
        map.serialize_entry("error", &self.error)?;
        map.serialize_entry("status", &self.status.map(|status| status.to_string()))?;
        map.serialize_entry("method", &self.method)?;
        map.serialize_entry("failure", &self.failure)?;
        map.end()
    }
}

/// A change of stability between two neighbouring points.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct NeutralPoint {
    /// The first parameter at those two.
    pub between: [f64; 2],
    /// Where the line through their growth rates is zero, if both are known.
    pub estimate: Option<f64>,
    /// The second parameter, if there is one.
    pub at: Option<f64>,
}

impl SweepSummary {
    pub(super) fn new(over: &[SweepRange], points: Vec<SweepPoint>) -> Self {
        let crossing = |pair: &[SweepPoint]| {
            let [before, after] = pair else { return None };
            let place = before.index % over[0].points;
            let is_next = after.index == before.index + 1 && place + 1 < over[0].points;
            let rates = before.growth_rate().zip(after.growth_rate());
            (is_next && before.is_unstable()? != after.is_unstable()?).then(|| NeutralPoint {
                between: [before, after].map(|point| point.parameters[0].1),
                estimate: rates.map(|(a, b)| over[0].at(place as f64 + a / (a - b))),
                at: over.get(1).map(|_| before.parameters[1].1),
            })
        };
        let unstable = points.iter().filter_map(|point| Some((point.value?.re, point)));
        let failed = points.iter().filter(|point| point.failure.is_some()).count();
        let skipped = over.iter().map(|range| range.points).product::<usize>() - points.len();
        Self {
            over: over.to_vec(),
            maximum: unstable.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1.clone()),
            neutral: points.windows(2).filter_map(crossing).collect(),
            failed,
            skipped,
            converged: failed + skipped == 0,
            points,
        }
    }
}
