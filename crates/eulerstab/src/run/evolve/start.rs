//! The perturbation at t = 0.

use super::EvolveRequest;
use crate::euler::State;
use crate::operator;
use crate::run::eigenvalues::Found;
use crate::run::method::Goal;
use crate::run::perturbation::widened;
use crate::run::prelude::*;
use crate::run::state::{Followed, Parts};
use crate::run::{Method, Session, spectrum};

/// A truncation that holds the flow and the perturbation, with room for finer scales if that is cheap.
pub(super) fn truncation(least: &Problem, given: Option<&Parts>) -> Truncation {
    let needed = widened(least, least.truncation(), given).largest();
    widened(least, least.fitted_truncation((4 * needed).clamp(64, 128).max(needed)), given)
}

/// The `given` field or the eigenmode, at the problem's K and the amplitude asked for.
pub(super) fn field<V: Followed>(
    problem: &Problem,
    request: &EvolveRequest,
    given: Option<Parts>,
    session: &mut Session<'_>,
) -> Result<V> {
    let given = given.map_or_else(|| eigenmode(problem, session), Ok)?;
    let mut start = problem.perturbation(&V::from_parts(given)?)?;
    if let Some(amplitude) = request.amplitude {
        let norm = size(problem, &start)?;
        let reason = "the perturbation is zero, so no `amplitude` can rescale it";
        Error::refuse_if(norm == 0.0 && amplitude > 0.0, reason)?;
        start.scale(amplitude / norm.max(f64::MIN_POSITIVE));
    }
    Ok(start)
}

/// The L² norm of a perturbation's vorticity. Collective.
pub(super) fn size(problem: &Problem, perturbation: &impl State) -> Result<f64> {
    Ok(perturbation.space_in(problem, Norm::L2)?.norm(perturbation))
}

fn eigenmode(problem: &Problem, session: &mut Session<'_>) -> Result<Parts> {
    let (found, modes) = leading(problem, session)?;
    if !found.converged {
        let cause = "the search for the eigenmode was stopped or did not converge";
        return Err(operator::Error::Other(cause.into()).into());
    }
    let Some(leading) = found.eigenvalues.first() else {
        let limit = found
            .count
            .map(|count| format!("with a growth rate over {}", Significant(count.above)));
        let limit = limit.unwrap_or_else(|| format!("at K = {}", problem.truncation()));
        let cause = format!("the flow has no unstable eigenmode {limit}");
        return Err(Error::Refused(cause + "; give a formula or a file as the perturbation"));
    };
    let (value, status) = (Significant(Complex64::new(leading.re, leading.im)), leading.status);
    let error = leading
        .error
        .map(|error| format!(", to about {error:.0e}"))
        .filter(|_| found.count.is_some());
    session.monitor.note(&format_args!(
        "the eigenmode has λ = {value:.9} ({status}){}",
        error.unwrap_or_default()
    ));
    let mode = modes[0].eigenfunction()?.re;
    let kept = mode.truncated(problem.truncation());
    // A weak mode of a shear has critical layers that are far thinner than the flow.
    let lost = (1.0 - (Norm::L2.of(&kept) / Norm::L2.of(&mode)).powi(2)).sqrt();
    if found.method == Method::Profile && lost > 1e-3 {
        let cause = format!("K = {} leaves out {lost:.1e} of its vorticity", problem.truncation());
        session.monitor.note(&format_args!("{cause}, so it will not keep that rate for long"));
    }
    Ok((kept, modes[0].velocity()?.map(|velocity| velocity.re)))
}

/// The flow's own mode if no K was asked for and it can be found, and else that of the truncation.
fn leading(problem: &Problem, session: &mut Session<'_>) -> Result<Found> {
    let task = "finding the eigenmode, ";
    if session.asks_for_limit() {
        let goal = Goal { bloch: [0.0; 2], count: Some(1), tolerance: Some(1e-5), adjoint: false };
        match session.find_limit(problem, Method::Auto, goal, task) {
            Ok(found) => return Ok(found),
            Err(cause) => session.fall_back(cause)?,
        };
    }
    spectrum::search(problem, SpectrumOptions::default().count(1), task, session)
}
