//! The `inspect` command for a profile.

use super::{ProfileProof, ProfileSetup};
use crate::euler;
use crate::profile::{Criteria, Semicircle};
use crate::run::prelude::*;
use crate::run::{Folder, Outcome, Request, Session, Solved};

/// What the classical theorems say of an inviscid shear or vortex.
///
/// Its files are `profile.csv` and `profile.png`.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct ProfileInspectRequest {}

/// The result of a [`ProfileInspectRequest`]: the flow's [`Criteria`], and what follows from them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ProfileInspectSummary {
    /// The ends, of which an open one is infinite: `null` in JSON.
    pub domain: [f64; 2],
    /// Where the gradient of the vorticity changes sign.
    pub inflections: Vec<f64>,
    /// Where the vorticity jumps.
    pub corners: Vec<f64>,
    /// Where the velocity jumps.
    pub jumps: Vec<f64>,
    /// Whether Rayleigh's criterion allows instability.
    pub rayleigh: bool,
    /// Whether Fjørtoft's does.
    pub fjortoft: bool,
    /// No wave with a larger wavenumber is unstable.
    pub wavenumber_bound: Option<f64>,
    /// Howard's semicircle. With β it depends on the wavenumber, and there is none without one.
    pub semicircle: Option<SemicircleSummary>,
    /// The bound that its radius puts on the growth rate at the setup's wavenumber, less the drag.
    pub growth_bound: Option<f64>,
    /// Why the flow is stable, at that wavenumber if there is one.
    pub proof: Option<ProfileProof>,
}

/// A [`Semicircle`], which holds the phase speed of every unstable wave.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct SemicircleSummary {
    /// Its centre on the real axis.
    pub centre: f64,
    /// Its radius.
    pub radius: f64,
}

impl Request<ProfileSetup> for ProfileInspectRequest {
    type Summary = ProfileInspectSummary;
    type Fields = ();
    const RECORD: (&str, &[&str]) = ("inspect", &["profile.*"]);

    fn solve(&self, session: &mut Session<'_, ProfileSetup>) -> Solved<Self, ProfileSetup> {
        let ProfileSetup { wavenumber, viscosity, beta, drag, tolerance, .. } = *session.setup;
        let reason = "these criteria are for the inviscid flow; leave out `viscosity`";
        Error::refuse_if(viscosity != 0.0, reason)?;
        Error::refuse_if(tolerance.is_some(), "nothing is refined here; leave out `tolerance`")?;
        let flow = session.setup.flow(session.monitor)?;
        if let Some(given) = wavenumber {
            let is_usable = given > 0.0 && (!flow.is_vortex() || given.fract() == 0.0);
            let requirement = "positive, and for a vortex a whole number";
            euler::Error::check_option(is_usable, "wavenumber", requirement, given)?;
        }
        session.open(self, &flow)?;
        let Criteria { inflections, corners, jumps, rayleigh, fjortoft, wavenumber_bound, .. } =
            flow.criteria();
        let is_beyond = wavenumber_bound.is_some_and(|bound| wavenumber.unwrap_or(0.0) >= bound);
        let count = if is_beyond { flow.spectrum(wavenumber.unwrap_or(1.0))?.count } else { None };
        let proof = ProfileProof::of(&flow, count);
        let semicircle = wavenumber.or((beta == 0.0).then_some(1.0)).map(|wavenumber| {
            let Semicircle { centre, radius, .. } = flow.semicircle(wavenumber);
            SemicircleSummary { centre, radius }
        });
        let summary = ProfileInspectSummary {
            domain: flow.domain().ends(),
            inflections,
            corners,
            jumps,
            rayleigh,
            fjortoft,
            wavenumber_bound,
            semicircle,
            growth_bound: wavenumber
                .zip(semicircle)
                .map(|(k, semicircle)| k * semicircle.radius - drag),
            proof,
        };
        Ok((flow, summary, ()))
    }

    fn save(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        folder.save_profile(&outcome.problem)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        folder.draw("profile.png", super::pictures::profile(&outcome.problem, None))
    }
}
