//! The perturbation at t = 0.

use super::{EvolveRequest, Perturbation};
use crate::euler::{self, Problem, SpectrumOptions};
use crate::io::Role;
use crate::run::{Monitor, Setup};
use crate::space::Vector;
use crate::torus::{Field, Norm};
use crate::{Error, operator};

/// The perturbation's formula or file as a field; nothing for an eigenmode.
pub(super) fn read(
    setup: &Setup,
    request: &EvolveRequest,
    monitor: &mut impl Monitor,
) -> Result<Option<Field>, Error> {
    let Perturbation::Field(text) = &request.perturbation else { return Ok(None) };
    Ok(Some(setup.read(text, setup.settled_torus()?, Role::Perturbation, monitor)?.field))
}

/// A K that holds the flow and the perturbation, with room for finer scales if that is cheap.
pub(super) fn modes(least: &Problem, given: Option<&Field>) -> usize {
    let needed = match given.map(|field| least.perturbation(field)) {
        Some(Err(euler::Error::TooFewModes { needed, .. })) => needed,
        _ => least.modes(),
    };
    (4 * needed).clamp(64, 128).max(needed)
}

/// The `given` field or the eigenmode, at the problem's K and the amplitude asked for.
pub(super) fn field(
    problem: &Problem,
    request: &EvolveRequest,
    given: Option<Field>,
    monitor: &mut impl Monitor,
) -> Result<Field, Error> {
    let mut start =
        problem.perturbation(&given.map_or_else(|| eigenmode(problem, monitor), Ok)?)?;
    if let Some(amplitude) = request.amplitude {
        let norm = Norm::L2.of(&start);
        if norm == 0.0 && amplitude > 0.0 {
            return Err(Error::Refused(
                "the perturbation is zero, so no `amplitude` can rescale it".into(),
            ));
        }
        start.scale(amplitude / norm.max(f64::MIN_POSITIVE));
    }
    Ok(start)
}

fn eigenmode(problem: &Problem, monitor: &mut impl Monitor) -> Result<Field, Error> {
    let spectrum = problem.spectrum_with(SpectrumOptions::default().count(1), |progress| {
        monitor.progress(&format_args!("finding the eigenmode, K = {}", progress.modes), None)
    })?;
    if !spectrum.converged {
        let cause = "the search for the eigenmode was stopped or did not converge";
        return Err(operator::Error::Other(cause.into()).into());
    }
    let Some(leading) = spectrum.eigenvalues.first() else {
        let modes = problem.modes();
        let reason = format!(
            "the flow has no unstable eigenmode at K = {modes}; give a formula or a file as the perturbation"
        );
        return Err(Error::Refused(reason));
    };
    monitor.note(&format_args!("the eigenmode has λ = {:.9} ({})", leading.value, leading.status));
    Ok(leading.eigenfunction()?.re)
}
