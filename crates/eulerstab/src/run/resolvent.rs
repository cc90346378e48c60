//! The `resolvent` command, at a point or over a region.

use std::ops::RangeInclusive;

use super::prelude::*;
use super::state::spread_complex;
use super::{Folder, Request, Session, Solved};
use crate::euler::{Pseudospectrum, Resolvent, cost};

/// The resolvent norm at one point, by [`Problem::resolvent`](crate::euler::Problem::resolvent).
///
/// Its files are `forcing.npy`, `response.npy` and `resolvent.png`.
#[derive(Clone, Debug, Serialize)]
pub struct ResolventRequest {
    #[serde(flatten, serialize_with = "serialise_norm")]
    norm: Norm,
    at: [f64; 2],
}

impl ResolventRequest {
    /// The norm in H^`sobolev` at z = `point`.
    pub fn new(sobolev: f64, point: Complex64) -> Self {
        Self { norm: sobolev.into(), at: [point.re, point.im] }
    }

    setters! {
        /// The norm, in place of the Sobolev order.
        norm: Norm,
    }
}

/// The resolvent norm on a grid, by [`pseudospectrum`](crate::euler::Problem::pseudospectrum).
///
/// Its files are `pseudospectrum.npy`, indexed [Im z, Re z], and `pseudospectrum.png`.
#[derive(Clone, Debug, Serialize)]
pub struct PseudospectrumRequest {
    #[serde(flatten, serialize_with = "serialise_norm")]
    norm: Norm,
    region: [f64; 4],
    points: usize,
}

impl PseudospectrumRequest {
    /// The norm in H^`sobolev` on `points` × `points` values of z, over the ranges of Re z and Im z.
    pub fn new(sobolev: f64, [re, im]: [RangeInclusive<f64>; 2], points: usize) -> Self {
        let region = [*re.start(), *re.end(), *im.start(), *im.end()];
        Self { norm: sobolev.into(), region, points }
    }

    setters! {
        /// The norm, in place of the Sobolev order.
        norm: Norm,
    }
}

/// The result of a [`ResolventRequest`].
#[derive(Clone, Copy, Debug, Serialize)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct ResolventSummary {
    /// ‖(z − L)⁻¹‖.
    pub norm: f64,
    /// The truncation K, or the larger of its two sizes.
    pub modes: usize,
    /// Its sizes K₁ and K₂.
    pub truncation: [usize; 2],
    /// Whether the iteration met its tolerance. If not, `norm` is a lower bound.
    pub converged: bool,
}

/// The result of a [`PseudospectrumRequest`].
#[derive(Clone, Debug, Serialize)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct PseudospectrumSummary {
    /// The values of Re z.
    pub re: Vec<f64>,
    /// The values of Im z.
    pub im: Vec<f64>,
    /// ‖(z − L)⁻¹‖, with a row for each Im z. On an eigenvalue it is infinite: `null` in JSON.
    pub norms: Vec<Vec<f64>>,
    /// The truncation K, or the larger of its two sizes.
    pub modes: usize,
    /// Its sizes K₁ and K₂.
    pub truncation: [usize; 2],
    /// Whether the iteration met its tolerance at every point.
    pub converged: bool,
}

impl Request for ResolventRequest {
    type Summary = ResolventSummary;
    type Fields = Resolvent;
    const RECORD: (&str, &[&str]) =
        ("resolvent", &["forcing.npy", "response.npy", "resolvent.png"]);

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        let problem = session.pose(self, |least| least.spectrum_modes().min(64))?;
        session.weigh(&problem, self.norm);
        session.announce(&problem, cost::resolvent(&problem, 1), "`modes`");
        let found = problem.resolvent(self.norm, Complex64::new(self.at[0], self.at[1]))?;
        let Resolvent { norm, converged, .. } = found;
        let (modes, truncation) = (problem.modes(), problem.truncation().0);
        Ok((problem, ResolventSummary { norm, modes, truncation, converged }, found))
    }

    fn save(super::Outcome { fields, .. }: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        if let Some([forcing, response]) = fields.velocities.clone() {
            folder.save_velocity("forcing.npy", forcing)?;
            return folder.save_velocity("response.npy", response);
        }
        let whole = |field| spread_complex(field, &Ranks::alone());
        folder.save_complex("forcing.npy", &whole(&fields.forcing))?;
        folder.save_complex("response.npy", &whole(&fields.response))
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let (Self { norm, at: [re, im] }, fields) = (outcome.request.clone(), &outcome.fields);
        let forcing = format!("the forcing, in the {}", norm_label(norm));
        let response = format!("the response at z = {}", Significant(Complex64::new(re, im)));
        let panels = Panels::new(2).with(complex_map(&fields.forcing, &forcing));
        folder.draw("resolvent.png", panels.with(complex_map(&fields.response, &response)))
    }
}

impl Request for PseudospectrumRequest {
    type Summary = PseudospectrumSummary;
    type Fields = Pseudospectrum;
    const RECORD: (&str, &[&str]) = ("resolvent", &["pseudospectrum.npy", "pseudospectrum.png"]);

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        let Self { norm, region: [re0, re1, im0, im1], points } = *self;
        let problem = session.pose(self, |_| 12)?;
        session.weigh(&problem, norm);
        session.announce(&problem, cost::resolvent(&problem, points), "`points` or `modes`");
        let found = problem.pseudospectrum_with(norm, [re0..=re1, im0..=im1], points, |now| {
            let status = format_args!("{:.0} % of the grid", 100.0 * now.share);
            session.monitor.progress(&status, Some(now.share))
        })?;
        let summary = PseudospectrumSummary {
            re: found.re.to_vec(),
            im: found.im.to_vec(),
            norms: found.norms.rows().into_iter().map(|row| row.to_vec()).collect(),
            modes: problem.modes(),
            truncation: problem.truncation().0,
            converged: found.converged,
        };
        Ok((problem, summary, found))
    }

    fn save(super::Outcome { fields, .. }: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let axes = [("im", &fields.im.to_vec()[..]), ("re", &fields.re.to_vec())];
        folder.save_grid("pseudospectrum.npy", &["norm"], axes, &fields.norms)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let Self { norm, region, .. } = outcome.request;
        let place = format!("K = {}", outcome.problem.truncation());
        folder
            .draw("pseudospectrum.png", resolvent_map(&outcome.fields.norms, region, norm, &place))
    }
}
