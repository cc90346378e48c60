//! The perturbation at t = 0.

use super::{EvolveRequest, Perturbation};
use crate::euler::{self, Problem, SpectrumOptions, SpectrumProgress, Status};
use crate::run::shared::read_perturbation;
use crate::run::{Monitor, Setup};
use crate::space::{Complex64, Vector};
use crate::torus::Norm;
use crate::torus::slab::{Ranks, Slab};
use crate::{Error, operator};

/// The perturbation's formula or file as a field; nothing for an eigenmode.
pub(super) fn read(
    setup: &Setup,
    request: &EvolveRequest,
    monitor: &mut impl Monitor,
) -> Result<Option<Slab>, Error> {
    let Perturbation::Field(text) = &request.perturbation else { return Ok(None) };
    read_perturbation(setup, text, setup.settled_torus()?, monitor).map(Some)
}

/// A K that holds the flow and the perturbation, with room for finer scales if that is cheap.
pub(super) fn modes(least: &Problem, given: Option<&Slab>) -> usize {
    let needed = match given.map(|field| least.perturbation(field)) {
        Some(Err(euler::Error::TooFewModes { needed, .. })) => needed,
        _ => least.modes(),
    };
    (4 * needed).clamp(64, 128).max(needed)
}

/// The `given` field or the eigenmode, at the problem's K and the amplitude asked for.
pub(super) fn field(
    ranks: &Ranks,
    problem: &Problem,
    request: &EvolveRequest,
    given: Option<Slab>,
    monitor: &mut impl Monitor,
) -> Result<Slab, Error> {
    let mut start =
        problem.perturbation(&given.map_or_else(|| eigenmode(ranks, problem, monitor), Ok)?)?;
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

fn eigenmode(ranks: &Ranks, problem: &Problem, monitor: &mut impl Monitor) -> Result<Slab, Error> {
    let options = SpectrumOptions::default().count(1);
    let observer = |progress: &SpectrumProgress| {
        monitor.progress(&format_args!("finding the eigenmode, K = {}", progress.modes), None)
    };
    let (converged, leading): (_, Option<(Complex64, Status, Slab)>) = if ranks.size() > 1 {
        let spectrum = problem.on(ranks).spectrum_with(options, observer)?;
        let leading = spectrum.eigenvalues.into_iter().next();
        (spectrum.converged, leading.map(|e| (e.value, e.status, e.eigenfunction.re)))
    } else {
        let spectrum = problem.spectrum_with(options, observer)?;
        let leading = spectrum.eigenvalues.first().map(|e| {
            let mode = Slab::from_field(&e.eigenfunction()?.re, problem.modes(), ranks);
            Ok::<_, Error>((e.value, e.status, mode))
        });
        (spectrum.converged, leading.transpose()?)
    };
    if !converged {
        let cause = "the search for the eigenmode was stopped or did not converge";
        return Err(operator::Error::Other(cause.into()).into());
    }
    let Some((value, status, mode)) = leading else {
        let modes = problem.modes();
        let reason = format!(
            "the flow has no unstable eigenmode at K = {modes}; give a formula or a file as the perturbation"
        );
        return Err(Error::Refused(reason));
    };
    monitor.note(&format_args!("the eigenmode has λ = {value:.9} ({status})"));
    Ok(mode)
}
