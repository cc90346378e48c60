//! The `critical` command.

use super::hindrance::Hindrance;
use super::method::{PATIENCE, TOLERANCE};
use super::parallel::Parallel;
use super::prelude::*;
use super::{Method, Request, Searched, Session, Solved, WaveSummary};
use crate::euler::{Coverage, cost};

/// The viscosity at which the flow turns stable, by
/// [`Problem::critical_viscosity`](crate::euler::Problem::critical_viscosity). If no truncation
/// is asked for, K doubles until the drift is 10⁻⁴ of the viscosity, or the next K would take minutes.
/// A parallel flow that is unstable without viscosity then takes [`Method::Profile`].
#[derive(Clone, Debug, Default, Serialize)]
pub struct CriticalRequest {
    bloch: [f64; 2],
}

impl CriticalRequest {
    setters! {
        /// The Bloch shift. By default the perturbations have the period of the box.
        bloch: [f64; 2],
    }

    fn across_shear(
        &self,
        problem: &Problem,
        session: &Session<'_>,
    ) -> Result<Option<CriticalSummary>, Hindrance> {
        let Some(parallel) = Parallel::of(problem, session.setup)? else { return Ok(None) };
        Ok(parallel.critical(self.bloch)?.map(|point| CriticalSummary {
            viscosity: Some(point.viscosity),
            frequency: Some(WaveSummary::new(&point.wave).im.abs()),
            drift: Some(point.error),
            method: Method::Profile,
            modes: problem.modes(),
            truncation: problem.truncation().0,
            searched: Searched::new(problem, Coverage::Complete),
        }))
    }
}

/// The result of a [`CriticalRequest`]. If no viscosity was unstable, it has none of the first three.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct CriticalSummary {
    /// The ν above which the flow is stable.
    pub viscosity: Option<f64>,
    /// |Im λ| of the eigenvalue that is neutral there.
    pub frequency: Option<f64>,
    /// The change in ν from about half the resolution, or the error of the profile method. It is infinite, and `null` in JSON, if the
    /// mode has no critical viscosity there.
    pub drift: Option<f64>,
    /// The method, which is the Galerkin matrix or the profile method.
    pub method: Method,
    /// The truncation K, or the larger of its two sizes.
    pub modes: usize,
    /// Its sizes K₁ and K₂.
    pub truncation: [usize; 2],
    /// What finding no unstable eigenvalue would show.
    #[serde(flatten)]
    pub searched: Searched,
}

impl Request for CriticalRequest {
    type Summary = CriticalSummary;
    type Fields = ();
    const RECORD: (&str, &[&str]) = ("critical", &[]);

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        let least = session.setup.least_problem(session.monitor)?;
        let reason = "this command finds the viscosity; leave out `viscosity`";
        Error::refuse_if(least.viscosity() > 0.0, reason)?;
        if session.asks_for_limit() {
            session.open(self, &least)?;
            match self.across_shear(&least, session) {
                Ok(Some(summary)) => return Ok((least, summary, ())),
                Ok(None) => {}
                Err(cause) => drop(session.fall_back(cause)?),
            }
        }
        let choose =
            |least: &Problem| least.fitted_truncation((least.spectrum_modes() / 4).min(32));
        let mut problem = session.setup.settle(least, choose, session.monitor)?;
        session.open(self, &problem)?;
        session.announce(&problem, cost::critical(&problem, self.bloch), "`modes`");
        let mut found = problem.critical_viscosity_with(self.bloch, session.observer(""))?;
        while session.asks_for_limit()
            && found.is_some_and(|critical| critical.drift > TOLERANCE * critical.viscosity)
            && let Some(finer) = problem.doubled()
            && cost::critical(&finer, self.bloch) <= PATIENCE
            && let Ok(again) = finer.critical_viscosity_with(self.bloch, session.observer(""))
        {
            (problem, found) = (finer, again);
            session.open(self, &problem)?;
        }
        let mut searched = Searched::new(&problem, Coverage::Complete);
        if found.is_none() {
            searched = searched.proved(problem.flow(), self.bloch, true);
        }
        let summary = CriticalSummary {
            viscosity: found.map(|critical| critical.viscosity),
            frequency: found.map(|critical| critical.frequency),
            drift: found.map(|critical| critical.drift),
            method: Method::Galerkin,
            modes: problem.modes(),
            truncation: problem.truncation().0,
            searched,
        };
        Ok((problem, summary, ()))
    }
}
