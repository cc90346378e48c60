use std::fmt;

use eulerstab_space::Complex64;

/// The [share](crate::Block::tail) of fine scales from which an eigenfunction belongs to the truncation.
pub(super) const ARTEFACT_TAIL: f64 = 0.25;

/// Whether an eigenvalue of the truncation is one of the untruncated operator too.
///
/// The drift is measured against the growth rate |Re λ|, since that is the distance to the neutral
/// spectrum, from which truncation splits its artefacts off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Halving the resolution changes λ by less than 0.1 % of its growth rate.
    Resolved,
    /// λ still moves with the resolution, but by much less than its growth rate.
    Converging,
    /// λ moves by as much as half its growth rate, or a quarter of the eigenfunction's squared norm
    /// lies beyond half the resolution. It belongs to the truncation, or that is too coarse to tell.
    Spurious,
}

/// How far an eigenvalue still moves, and what that says of it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The distance from the value at the resolution before. If there is none, it is |Re λ|.
    pub drift: f64,
    /// What the drift says of the untruncated operator.
    pub status: Status,
    /// The estimated distance to the eigenvalue of the untruncated operator. A spurious value has none.
    pub error: Option<f64>,
}

impl Verdict {
    /// The verdict of a method that estimates its own `error`, and has met its tolerance or not.
    #[doc(hidden)]
    pub fn estimated(drift: f64, error: f64, is_resolved: bool) -> Self {
        let status = if is_resolved { Status::Resolved } else { Status::Converging };
        Self { drift, status, error: Some(error) }
    }

    /// The verdict on the last (resolution, λ) of a `history`, which starts at the coarsest. `tail` is
    /// the eigenfunction's [share](crate::Block::tail) of fine scales, and `rate` the
    /// [scale](crate::Block::rate) of growth rates.
    pub fn of(history: &[(usize, Complex64)], tail: f64, rate: f64) -> Self {
        let &[.., (_, before), (_, value)] = history else {
            let drift = history.last().map_or(f64::INFINITY, |only| only.1.re.abs());
            return Self { drift, status: Status::Spurious, error: None };
        };
        let (drift, growth) = ((value - before).norm(), value.re.abs());
        // Artefacts are so many that one often lands near another of the coarser truncation.
        let status = match drift {
            _ if tail >= ARTEFACT_TAIL => Status::Spurious,
            _ if drift <= (1e-3 * growth).max(1e-10 * rate) => Status::Resolved,
            _ if drift < 0.5 * growth => Status::Converging,
            _ => Status::Spurious,
        };
        // Slow convergence is a spiral, on which two values can agree by chance, and three hardly.
        let earlier = history.iter().rev().nth(2).map(|rung| (before - rung.1).norm());
        let error = match earlier {
            Some(earlier) if drift <= 0.02 * earlier => drift,
            None if status == Status::Resolved => drift,
            _ => 2.0 * drift.max(0.5 * earlier.unwrap_or(0.0)),
        };
        let error = (status != Status::Spurious).then_some(error.max(1e-12 * rate));
        Self { drift, status, error }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Resolved => "resolved",
            Self::Converging => "converging",
            Self::Spurious => "spurious",
        })
    }
}
