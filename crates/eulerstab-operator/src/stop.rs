use std::fmt;

/// Why a Krylov solver stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The true residuals meet the tolerance.
    Converged,
    /// The cap on operator applications was reached first.
    ApplicationLimit,
    /// The observer asked to stop.
    Interrupted,
    /// The recurrence converged but the true residuals did not follow: the operator is applied
    /// less accurately than the tolerance asks.
    Inaccurate,
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Converged => "converged",
            Self::ApplicationLimit => "reached the limit on operator applications",
            Self::Interrupted => "was interrupted",
            Self::Inaccurate => "stalled at the accuracy of the operator",
        })
    }
}
