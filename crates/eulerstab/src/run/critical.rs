//! The `critical` command.

use super::prelude::*;
use super::{Request, Session, Solved};

/// The viscosity at which the flow turns stable, by
/// [`Problem::critical_viscosity`](crate::euler::Problem::critical_viscosity).
#[derive(Clone, Debug, Default, Serialize)]
pub struct CriticalRequest {
    bloch: [f64; 2],
}

impl CriticalRequest {
    setters! {
        /// The Bloch shift. By default the perturbations have the period of the box.
        bloch: [f64; 2],
    }
}

/// The result of a [`CriticalRequest`]. A flow stable at every viscosity has only its truncation.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct CriticalSummary {
    /// The ν above which the flow is stable.
    pub viscosity: Option<f64>,
    /// |Im λ| of the eigenvalue that is neutral there.
    pub frequency: Option<f64>,
    /// The change in ν from about half the resolution.
    pub drift: Option<f64>,
    /// The truncation K, or the larger of its two sizes.
    pub modes: usize,
    /// Its sizes K₁ and K₂.
    pub truncation: [usize; 2],
}

impl Request for CriticalRequest {
    type Summary = CriticalSummary;
    type Fields = ();
    const RECORD: (&str, &[&str]) = ("critical", &[]);

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        let problem = session.pose(self, |least| (least.spectrum_modes() / 4).min(32))?;
        let reason = "this command finds the viscosity; leave out `viscosity`";
        Error::refuse_if(problem.viscosity() > 0.0, reason)?;
        let found = problem.critical_viscosity(self.bloch)?;
        let summary = CriticalSummary {
            viscosity: found.map(|critical| critical.viscosity),
            frequency: found.map(|critical| critical.frequency),
            drift: found.map(|critical| critical.drift),
            modes: problem.modes(),
            truncation: problem.truncation().0,
        };
        Ok((problem, summary, ()))
    }
}
