use std::fmt;

use num_complex::Complex64;

/// Whether an eigenvalue of the truncation is one of the untruncated operator too.
///
/// The drift is measured against the growth rate |Re λ|, since that is the distance to the neutral
/// spectrum, from which truncation splits its artefacts off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Halving K changes λ by less than 0.1 % of its growth rate.
    Resolved,
    /// λ still moves with K, but by much less than its growth rate.
    Converging,
    /// λ moves by as much as half its growth rate, or a quarter of the eigenfunction's enstrophy lies
    /// beyond K/2. It belongs to the truncation, or K is too small to tell.
    Spurious,
}

impl Status {
    /// The status that the drift of an eigenvalue gives it, with nothing known of its eigenfunction.
    #[doc(hidden)]
    pub fn from_drift(value: Complex64, drift: f64) -> Self {
        if drift <= 1e-3 * value.re.abs() {
            Self::Resolved
        } else if drift < 0.5 * value.re.abs() {
            Self::Converging
        } else {
            Self::Spurious
        }
    }

    /// `rate` is the scale of the flow's growth rates, and `tail` the share of enstrophy beyond K/2.
    pub(super) fn judge(value: Complex64, drift: f64, tail: f64, rate: f64) -> Self {
        // Artefacts are so many that one often lands near another of the coarser truncation.
        if tail >= 0.25 {
            Self::Spurious
        } else if drift <= 1e-10 * rate {
            Self::Resolved
        } else {
            Self::from_drift(value, drift)
        }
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
