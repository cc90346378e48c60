//! The `critical` command for a profile.

use super::{ProfileSetup, WaveSummary, is_settled};
use crate::profile::{Critical, Neutral};
use crate::run::prelude::*;
use crate::run::{Folder, Method, Outcome, Request, Session, Solved};

/// The viscosity at which a shear turns stable, at the setup's wavenumber or else at the nose of
/// the neutral curve.
///
/// Its files are `profile.csv`, the neutral mode as `mode-0.npy`, `profile.png` and `mode.png`.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct ProfileCriticalRequest {}

/// The result of a [`ProfileCriticalRequest`]. If no viscosity was unstable, it has none of the first five.
#[derive(Clone, Copy, Debug, Serialize)]
#[must_use = "the search may not have converged"]
#[non_exhaustive]
pub struct ProfileCriticalSummary {
    /// The ν above which waves of the `wavenumber` decay.
    pub viscosity: Option<f64>,
    /// Its estimated error.
    pub error: Option<f64>,
    /// The wavenumber asked for, or else that of the wave which turns stable last.
    pub wavenumber: Option<f64>,
    /// |Im λ| of the eigenvalue that is neutral there.
    pub frequency: Option<f64>,
    /// That eigenvalue.
    pub neutral: Option<WaveSummary>,
    /// Whether the curve has no nose: longer waves than any that was tried grow at a larger viscosity.
    pub long_waves: bool,
    /// If nothing was unstable, the least viscosity that was searched.
    pub least_viscosity: Option<f64>,
    /// Then also the least and the largest wavenumber.
    pub wavenumbers: Option<[f64; 2]>,
    /// Always [`Method::Profile`].
    pub method: Method,
    /// Whether the error meets the tolerance.
    pub tolerance_met: bool,
    /// Whether it does, or is at least under 1 %.
    pub converged: bool,
}

impl Request<ProfileSetup> for ProfileCriticalRequest {
    type Summary = ProfileCriticalSummary;
    type Fields = Critical;
    const RECORD: (&str, &[&str]) = ("critical", &["profile.*", "mode-0.npy", "mode.png"]);

    fn solve(&self, session: &mut Session<'_, ProfileSetup>) -> Solved<Self, ProfileSetup> {
        let reason = "this command finds the viscosity; leave out `viscosity`";
        Error::refuse_if(session.setup.viscosity != 0.0, reason)?;
        let flow = session.setup.flow(session.monitor)?;
        session.open(self, &flow)?;
        let found = flow.critical(session.setup.wavenumber)?;
        let (least_viscosity, wavenumbers) = match found {
            Critical::Stable { viscosity, wavenumbers, .. } => (Some(viscosity), Some(wavenumbers)),
            _ => (None, None),
        };
        let point = neutral(&found);
        let wave = point.map(|point| WaveSummary::new(&point.wave));
        let summary = ProfileCriticalSummary {
            viscosity: point.map(|point| point.viscosity),
            error: point.map(|point| point.error),
            wavenumber: point.map(|point| point.wavenumber),
            frequency: wave.map(|wave| wave.im.abs()),
            neutral: wave,
            long_waves: matches!(found, Critical::LongWaves(_)),
            least_viscosity,
            wavenumbers,
            method: Method::Profile,
            tolerance_met: point.is_none_or(|point| point.wave.converged),
            converged: point.is_none_or(|at| is_settled(at.wave.converged, at.viscosity, at.error)),
        };
        if summary.long_waves {
            session
                .monitor
                .note(&"the neutral curve has no nose, so the viscosity is a lower bound");
        }
        Ok((flow, summary, found))
    }

    fn save(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        folder.save_profile(&outcome.problem)?;
        let save =
            |point: &Neutral| folder.save_mode("mode-0.npy", &outcome.problem, &point.wave.mode);
        neutral(&outcome.fields).map_or(Ok(()), save)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        let (flow, point) = (&outcome.problem, neutral(&outcome.fields));
        let speed = point.map(|point| point.wave.c.re);
        folder.draw("profile.png", super::pictures::profile(flow, speed))?;
        let Some(Neutral { viscosity, wavenumber, wave, .. }) = point else { return Ok(()) };
        let title = format!("The neutral mode at ν = {:.4}", Significant(*viscosity));
        folder.draw("mode.png", super::pictures::mode(flow, *wavenumber, &wave.mode, &title))
    }
}

fn neutral(found: &Critical) -> Option<&Neutral> {
    match found {
        Critical::Neutral(point) | Critical::LongWaves(point) => Some(point),
        _ => None,
    }
}
