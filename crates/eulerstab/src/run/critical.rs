//! The `critical` command.

use serde::Serialize;

use super::{Monitor, Output, Setup};
use crate::Error;

/// Which perturbations [`critical`] considers. By default they have the period of the box.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct CriticalRequest {
    bloch: [f64; 2],
}

impl CriticalRequest {
    /// The Bloch shift.
    #[must_use]
    pub fn bloch(self, bloch: [f64; 2]) -> Self {
        Self { bloch }
    }
}

/// The result of [`critical`]. A flow that is stable at every viscosity has only `modes`.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct CriticalSummary {
    /// The ν above which the flow is stable.
    pub viscosity: Option<f64>,
    /// |Im λ| of the eigenvalue that is neutral there.
    pub frequency: Option<f64>,
    /// The change in ν from about half the resolution.
    pub drift: Option<f64>,
    /// The truncation K.
    pub modes: usize,
}

/// The viscosity at which the flow turns stable, by
/// [`Problem::critical_viscosity`](crate::euler::Problem::critical_viscosity).
///
/// # Errors
/// Bad input, a failed solver, or a file that cannot be written.
pub fn critical(
    setup: &Setup,
    request: &CriticalRequest,
    output: Option<&Output>,
    monitor: &mut impl Monitor,
) -> Result<CriticalSummary, Error> {
    setup.check_alone()?;
    let problem = setup.problem(|problem| (problem.spectrum_modes() / 4).min(32), monitor)?;
    if problem.viscosity() > 0.0 {
        return Err(Error::Refused(
            "this command finds the viscosity; leave out --viscosity".into(),
        ));
    }
    let inputs = setup.inputs(&problem, request);
    let folder = output.map(|output| output.open("critical", &inputs, &[])).transpose()?;

    let found = problem.critical_viscosity(request.bloch)?;
    let summary = CriticalSummary {
        viscosity: found.map(|critical| critical.viscosity),
        frequency: found.map(|critical| critical.frequency),
        drift: found.map(|critical| critical.drift),
        modes: problem.modes(),
    };
    folder.map(|mut folder| folder.write_results(&summary)).transpose()?;
    Ok(summary)
}
