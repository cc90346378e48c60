//! What a search for eigenvalues reports.

use serde_json::json;

use super::perturbation::spread_complex;
use super::prelude::*;
use super::{Method, Searched};
use crate::euler::{Count, Coverage, Eigenvalue, SlabEigenvalue};

/// The result of a [`SpectrumRequest`](super::SpectrumRequest), without the eigenfunctions.
#[derive(Clone, Debug, Serialize)]
#[must_use = "the search may not have converged"]
#[non_exhaustive]
pub struct SpectrumSummary {
    /// The eigenvalues, largest real part first, or nearest first.
    pub eigenvalues: Vec<EigenvalueSummary>,
    /// The method that found them, which is never [`Method::Auto`].
    pub method: Method,
    /// Why that is not the streamline method, if the flow is inviscid and the choice was free.
    pub fallback: Option<String>,
    /// The bound on the errors, relative to |λ|, if K was refined to meet one.
    pub tolerance: Option<f64>,
    /// Whether every eigenvalue that is not spurious meets it.
    pub tolerance_met: Option<bool>,
    /// The number of unstable eigenvalues, if they were counted.
    #[serde(serialize_with = "serialise_count")]
    pub count: Option<Count>,
    /// The truncation K, or the larger of its two sizes. The streamline method gives the last of any eigenvalue.
    pub modes: usize,
    /// Its sizes K₁ and K₂.
    pub truncation: [usize; 2],
    /// How many more unstable eigenvalues were seen than are listed.
    pub omitted: usize,
    /// What the claim that nothing was missed rests on.
    #[serde(serialize_with = "serialise_coverage")]
    pub coverage: Coverage,
    /// What finding no unstable eigenvalue would show.
    #[serde(flatten)]
    pub searched: Searched,
    /// Whether every iteration met its tolerance.
    pub converged: bool,
}

/// An [`Eigenvalue`] without its eigenfunction.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct EigenvalueSummary {
    /// The growth rate.
    pub re: f64,
    /// The angular frequency.
    pub im: f64,
    /// ‖Lw − λw‖/‖w‖.
    pub residual: f64,
    /// The change from about half the resolution.
    pub drift: f64,
    /// What the drift says of the untruncated operator.
    #[serde(serialize_with = "serialise_name")]
    pub status: Status,
    /// The estimated distance to the eigenvalue of the flow itself, if there seems to be one.
    pub error: Option<f64>,
}

impl EigenvalueSummary {
    /// Whether its error is known, and is over `tolerance`·|λ|.
    pub fn misses(&self, tolerance: f64) -> bool {
        self.error.is_some_and(|error| error > tolerance * self.re.hypot(self.im))
    }
}

pub(super) fn serialise_count<S: Serializer>(
    of: &Option<Count>,
    out: S,
) -> Result<S::Ok, S::Error> {
    of.map(|Count { unstable, above, .. }| json!({ "unstable": unstable, "above": above }))
        .serialize(out)
}

pub(super) fn serialise_coverage<S: Serializer>(of: &Coverage, out: S) -> Result<S::Ok, S::Error> {
    let value = match *of {
        Coverage::Complete => json!({ "kind": "complete" }),
        Coverage::Coarse { dense, arnoldi, .. } => {
            json!({ "kind": "coarse", "dense": dense, "arnoldi": arnoldi })
        }
        Coverage::Propagator { exhausted, .. } => {
            json!({ "kind": "propagator", "exhausted": exhausted })
        }
        Coverage::Counted => json!({ "kind": "counted" }),
        _ => json!({ "kind": "local" }),
    };
    value.serialize(out)
}

/// One eigenvalue with its eigenfunction, as either search gives it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Mode {
    /// From the search on one rank, which builds the field when it is asked for.
    Whole(Eigenvalue),
    /// From the search on several ranks.
    Spread(SlabEigenvalue),
}

impl Mode {
    /// This rank's rows of [`Eigenvalue::eigenfunction`].
    ///
    /// # Errors
    /// If the field would not fit in memory.
    pub fn eigenfunction(&self) -> Result<Complexified<Slab>> {
        match self {
            Self::Whole(mode) => Ok(spread_complex(&mode.eigenfunction()?, &Ranks::alone())),
            Self::Spread(mode) => Ok(mode.eigenfunction.clone()),
        }
    }

    pub(super) fn truncation(&self) -> Option<Truncation> {
        if let Self::Whole(mode) = self { Some(mode.truncation()) } else { None }
    }

    pub(super) fn summary(&self) -> EigenvalueSummary {
        let (Self::Whole(Eigenvalue { value, residual, drift, status, error, .. })
        | Self::Spread(SlabEigenvalue { value, residual, drift, status, error, .. })) = *self;
        EigenvalueSummary { re: value.re, im: value.im, residual, drift, status, error }
    }
}
