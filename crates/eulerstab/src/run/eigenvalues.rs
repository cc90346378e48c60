//! What a search for eigenvalues reports.

use serde_json::json;

use super::prelude::*;
use super::state::spread_complex;
use super::{ParallelMode, Searched};
use crate::euler::{Count, Coverage, Eigenvalue, SlabEigenvalue, Velocity};
use crate::search::{self, Spectrum};

/// How eigenvalues are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Those of the flow itself, to a tolerance: by [`Self::Profile`] or [`Self::Streamline`] where
    /// one applies, and else by refining the Galerkin truncation. It is [`Self::Galerkin`] with a truncation or a filter, for
    /// the eigenvalues near a point, and on several ranks.
    #[default]
    Auto,
    /// Those of the truncated matrix, by [`Problem::spectrum`].
    Galerkin,
    /// By a [`StreamlineSearch`](crate::streamline::StreamlineSearch). A truncation is that of the stream function alone.
    /// For Taylor-Green the command makes a [`StreamlineRequest`](super::StreamlineRequest), which adds the extrapolated value.
    Streamline,
    /// As problems in one coordinate, by a [`ProfileFlow`](crate::profile::ProfileFlow). On the torus
    /// it is for a parallel flow, which has one such problem for each wavenumber along it.
    Profile,
}

/// The result of a [`SpectrumRequest`](super::SpectrumRequest), without the eigenfunctions.
#[derive(Clone, Debug, Serialize)]
#[must_use = "the search may not have converged"]
#[non_exhaustive]
pub struct SpectrumSummary {
    /// The eigenvalues, largest real part first, or nearest first.
    pub eigenvalues: Vec<EigenvalueSummary>,
    /// The method that found them, which is never [`Method::Auto`].
    pub method: Method,
    /// Why that is the Galerkin matrix, if the choice was free and another method would be better.
    pub fallback: Option<String>,
    /// The bound on the errors, relative to |λ|, if K was refined to meet one.
    pub tolerance: Option<f64>,
    /// Whether every eigenvalue that is not spurious meets it.
    pub tolerance_met: Option<bool>,
    /// The number of unstable eigenvalues, if they were counted.
    #[serde(serialize_with = "serialise_count")]
    pub count: Option<Count>,
    /// The wavenumber along a parallel flow at which the search ended, unless a theorem ended it.
    pub largest_wavenumber: Option<f64>,
    /// The truncation K, or the larger of its two sizes. Other methods give one that holds every mode.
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
    /// ‖Lw − λw‖/‖w‖. The profile method has no matrix, and gives its own share of the `error`.
    pub residual: f64,
    /// The change from about half the resolution. The profile method gives that share here too.
    pub drift: f64,
    /// What the drift says of the untruncated operator.
    #[serde(serialize_with = "serialise_name")]
    pub status: Status,
    /// The estimated distance to the eigenvalue of the flow itself, if there seems to be one.
    pub error: Option<f64>,
    /// [`Eigenvalue::condition`], if the adjoint modes were asked for.
    pub condition: Option<f64>,
    /// [`Eigenvalue::condition_drift`]. The profile method has no truncation to halve, and gives none.
    pub condition_drift: Option<f64>,
}

impl EigenvalueSummary {
    /// Whether its error is known, and is over `tolerance`·|λ|.
    #[doc(hidden)]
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

/// One eigenvalue with its eigenfunction, as each search gives it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Mode {
    /// From the search on one rank, which builds the field when it is asked for.
    Whole(Eigenvalue),
    /// From the search on several ranks.
    Spread(SlabEigenvalue),
    /// From the profile method.
    Parallel(search::Eigenvalue<ParallelMode>),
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
            Self::Parallel(mode) => {
                Ok(spread_complex(&mode.eigenfunction.field()?, &Ranks::alone()))
            }
        }
    }

    /// [`Eigenvalue::velocity`], if the perturbations have three dimensions.
    ///
    /// # Errors
    /// If the fields would not fit in memory.
    pub fn velocity(&self) -> Result<Option<Complexified<Velocity>>> {
        match self {
            Self::Whole(mode) if mode.is_axial() => Ok(Some(mode.velocity()?)),
            _ => Ok(None),
        }
    }

    fn truncation(&self) -> Option<Truncation> {
        match self {
            Self::Whole(mode) => Some(mode.truncation()),
            Self::Spread(_) => None,
            Self::Parallel(mode) => Some(mode.eigenfunction.truncation()),
        }
    }

    pub(super) fn summary(&self) -> EigenvalueSummary {
        let (Self::Whole(Eigenvalue { value, residual, drift, status, error, .. })
        | Self::Spread(SlabEigenvalue { value, residual, drift, status, error, .. })
        | Self::Parallel(search::Eigenvalue { value, residual, drift, status, error, .. })) = *self;
        let (condition, condition_drift) = match self {
            Self::Whole(mode) => (mode.condition, mode.condition_drift),
            Self::Parallel(mode) => (mode.eigenfunction.condition, None),
            Self::Spread(_) => (None, None),
        };
        let Complex64 { re, im } = value;
        EigenvalueSummary { re, im, residual, drift, status, error, condition, condition_drift }
    }
}

pub(super) type Found = (SpectrumSummary, Vec<Mode>);

/// The least truncation that holds all `modes`.
pub(super) fn finest(modes: &[Mode]) -> Option<Truncation> {
    let wider =
        |a: Truncation, b: Truncation| Truncation([0, 1].map(|axis| a.0[axis].max(b.0[axis])));
    modes.iter().filter_map(Mode::truncation).reduce(wider)
}

pub(super) fn report<E>(
    of: &Problem,
    method: Method,
    found: Spectrum<E>,
    mode: fn(E) -> Mode,
) -> Found {
    let Spectrum { modes, omitted, coverage, count, converged, .. } = found;
    let found: Vec<_> = found.eigenvalues.into_iter().map(mode).collect();
    let is_matrix = method == Method::Galerkin;
    let truncation = match finest(&found) {
        Some(finest) if !is_matrix => finest,
        // A search that was stopped ends on a lower rung of its ladder.
        _ if modes < of.modes() && is_matrix => of.rung(modes),
        _ => of.truncation(),
    };
    let summary = SpectrumSummary {
        eigenvalues: found.iter().map(Mode::summary).collect(),
        method,
        fallback: None,
        tolerance: None,
        tolerance_met: None,
        count,
        largest_wavenumber: None,
        modes: if is_matrix { modes } else { truncation.largest() },
        truncation: truncation.0,
        omitted,
        coverage,
        searched: Searched::new(of, coverage).counted(count),
        converged,
    };
    (summary, found)
}
