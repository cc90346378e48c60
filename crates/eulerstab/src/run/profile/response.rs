//! The `growth` and `resolvent` commands for a profile, in the energy norm.

use std::ops::RangeInclusive;

use ndarray::Array1;

use super::{ProfileSetup, is_settled};
use crate::euler;
use crate::profile::{Gain, ProfileFlow};
use crate::run::prelude::*;
use crate::run::{Folder, Method, Outcome, Request, Session, Solved};

/// The wave of the setup's wavenumber whose energy grows most.
///
/// Its files are `profile.csv`, that wave as `optimal.npy`, what it becomes as `evolved.npy`, and
/// `optimal.png`.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct ProfileGrowthRequest {
    time: f64,
}

impl ProfileGrowthRequest {
    /// The largest gain over `time`.
    pub fn new(time: f64) -> Self {
        Self { time }
    }
}

/// The resolvent norm at one point, for waves of the setup's wavenumber.
///
/// Its files are `profile.csv`, `forcing.npy`, `response.npy` and `resolvent.png`.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct ProfileResolventRequest {
    at: [f64; 2],
}

impl ProfileResolventRequest {
    /// The norm at z = `point`, which lies in the plane of λ.
    pub fn new(point: Complex64) -> Self {
        Self { at: [point.re, point.im] }
    }
}

/// The resolvent norm on a grid, to about two digits.
///
/// Its files are `pseudospectrum.npy`, indexed [Im z, Re z], and `pseudospectrum.png`.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct ProfilePseudospectrumRequest {
    region: [f64; 4],
    points: usize,
}

impl ProfilePseudospectrumRequest {
    /// The norm on `points` × `points` values of z, over the ranges of Re z and Im z.
    pub fn new([re, im]: [RangeInclusive<f64>; 2], points: usize) -> Self {
        Self { region: [*re.start(), *re.end(), *im.start(), *im.end()], points }
    }
}

/// The result of a [`ProfileGrowthRequest`].
#[derive(Clone, Copy, Debug, Serialize)]
#[must_use = "the refinement may not have converged"]
#[non_exhaustive]
pub struct ProfileGrowthSummary {
    /// The energy at the time T over that at the start.
    pub gain: f64,
    /// Its estimated error.
    pub error: f64,
    /// The mean of d ln‖w‖/dt, which is ln(gain)/2T. There is none if T = 0.
    pub mean_rate: Option<f64>,
    /// The wavenumber.
    pub wavenumber: f64,
    /// Always [`Method::Profile`].
    pub method: Method,
    /// Whether the error meets the tolerance.
    pub tolerance_met: bool,
    /// Whether it does, or is at least under 1 %.
    pub converged: bool,
}

/// The result of a [`ProfileResolventRequest`].
#[derive(Clone, Copy, Debug, Serialize)]
#[must_use = "the refinement may not have converged"]
#[non_exhaustive]
pub struct ProfileResolventSummary {
    /// ‖(z − L)⁻¹‖.
    pub norm: f64,
    /// Its estimated error.
    pub error: f64,
    /// The wavenumber.
    pub wavenumber: f64,
    /// Always [`Method::Profile`].
    pub method: Method,
    /// Whether the error meets the tolerance.
    pub tolerance_met: bool,
    /// Whether it does, or is at least under 1 %.
    pub converged: bool,
}

/// The result of a [`ProfilePseudospectrumRequest`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ProfilePseudospectrumSummary {
    /// The values of Re z.
    pub re: Vec<f64>,
    /// The values of Im z.
    pub im: Vec<f64>,
    /// ‖(z − L)⁻¹‖, with a row for each Im z. On an eigenvalue it is infinite: `null` in JSON.
    pub norms: Vec<Vec<f64>>,
    /// The wavenumber.
    pub wavenumber: f64,
    /// Always [`Method::Profile`].
    pub method: Method,
}

impl Session<'_, ProfileSetup> {
    /// The flow and the wavenumber, and then [`Self::open`].
    fn pose_wave(&mut self, request: &impl Request<ProfileSetup>) -> Result<(ProfileFlow, f64)> {
        let (wavenumber, flow) = (self.setup.given_wavenumber()?, self.setup.flow(self.monitor)?);
        self.open(request, &flow).map(|()| (flow, wavenumber))
    }
}

impl<R: Request<ProfileSetup, Fields = Gain>> Outcome<R, ProfileSetup> {
    fn save_states(&self, [input, output]: [&str; 2], folder: &mut Folder) -> Result {
        folder.save_profile(&self.problem)?;
        folder.save_mode(input, &self.problem, &self.fields.input)?;
        folder.save_mode(output, &self.problem, &self.fields.output)
    }

    #[cfg(feature = "plot")]
    fn state_panels(&self, [input, output]: [&str; 2]) -> Result<Panels> {
        let (flow, wavenumber) = (&self.problem, self.setup.given_wavenumber()?);
        let panel = |mode, title| super::pictures::mode(flow, wavenumber, mode, title);
        let panels = Panels::new(1).with(panel(&self.fields.input, input));
        Ok(panels.with(panel(&self.fields.output, output)))
    }
}

impl Request<ProfileSetup> for ProfileGrowthRequest {
    type Summary = ProfileGrowthSummary;
    type Fields = Gain;
    const RECORD: (&str, &[&str]) = ("growth", &["profile.csv", "optimal.*", "evolved.npy"]);

    fn solve(&self, session: &mut Session<'_, ProfileSetup>) -> Solved<Self, ProfileSetup> {
        let (flow, wavenumber) = session.pose_wave(self)?;
        let found @ Gain { gain: norm, error, converged, .. } =
            flow.growth(wavenumber, self.time)?;
        let summary = ProfileGrowthSummary {
            gain: norm * norm,
            error: 2.0 * norm * error,
            mean_rate: (self.time > 0.0).then(|| norm.ln() / self.time),
            wavenumber,
            method: Method::Profile,
            tolerance_met: converged,
            converged: is_settled(converged, norm, 2.0 * error),
        };
        Ok((flow, summary, found))
    }

    fn save(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        outcome.save_states(["optimal.npy", "evolved.npy"], folder)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        let later = format!("The optimum at t = {}", Significant(outcome.request.time));
        folder.draw("optimal.png", outcome.state_panels(["The optimum at t = 0", &later])?)
    }
}

impl Request<ProfileSetup> for ProfileResolventRequest {
    type Summary = ProfileResolventSummary;
    type Fields = Gain;
    const RECORD: (&str, &[&str]) =
        ("resolvent", &["profile.csv", "forcing.npy", "response.npy", "resolvent.png"]);

    fn solve(&self, session: &mut Session<'_, ProfileSetup>) -> Solved<Self, ProfileSetup> {
        let (flow, wavenumber) = session.pose_wave(self)?;
        let point = Complex64::new(self.at[0], self.at[1]);
        let found @ Gain { gain: norm, error, converged, .. } =
            flow.resolvent(wavenumber, point)?;
        let summary = ProfileResolventSummary {
            norm,
            error,
            wavenumber,
            method: Method::Profile,
            tolerance_met: converged,
            converged: is_settled(converged, norm, error),
        };
        Ok((flow, summary, found))
    }

    fn save(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        outcome.save_states(["forcing.npy", "response.npy"], folder)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        let [re, im] = outcome.request.at;
        let response = format!("The response at z = {}", Significant(Complex64::new(re, im)));
        folder.draw("resolvent.png", outcome.state_panels(["The forcing", &response])?)
    }
}

impl Request<ProfileSetup> for ProfilePseudospectrumRequest {
    type Summary = ProfilePseudospectrumSummary;
    type Fields = Array2<f64>;
    const RECORD: (&str, &[&str]) = ("resolvent", &["pseudospectrum.npy", "pseudospectrum.png"]);

    fn solve(&self, session: &mut Session<'_, ProfileSetup>) -> Solved<Self, ProfileSetup> {
        let Self { region: [re0, re1, im0, im1], points } = *self;
        let is_usable = (2..=1000).contains(&points);
        euler::Error::check_option(is_usable, "points", "from 2 to 1000", points as f64)?;
        let reason = "`region` is empty; give RE0,RE1,IM0,IM1 with RE0 < RE1 and IM0 < IM1";
        Error::refuse_if(!(re0 < re1 && im0 < im1), reason)?;
        let reason = "a map has about two digits; leave out `tolerance`, or use `at`";
        Error::refuse_if(session.setup.tolerance.is_some(), reason)?;
        let (flow, wavenumber) = session.pose_wave(self)?;
        let [re, im] =
            [(re0, re1), (im0, im1)].map(|(a, b)| Array1::linspace(a, b, points).to_vec());
        let grid = im.iter().flat_map(|&im| re.iter().map(move |&re| Complex64::new(re, im)));
        let found = flow.pseudospectrum(wavenumber, &Vec::from_iter(grid))?;
        let array = Array2::from_shape_fn((points, points), |(row, at)| found[row * points + at]);
        let (norms, method) = (found.chunks(points).map(Vec::from).collect(), Method::Profile);
        Ok((flow, ProfilePseudospectrumSummary { re, im, norms, wavenumber, method }, array))
    }

    fn save(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        let axes = [("im", &outcome.summary.im[..]), ("re", &outcome.summary.re)];
        folder.save_grid("pseudospectrum.npy", &["norm"], axes, &outcome.fields)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &Outcome<Self, ProfileSetup>, folder: &mut Folder) -> Result {
        let symbol = super::files::symbols(&outcome.problem)[1];
        let place = format!("{symbol} = {}", Significant(outcome.summary.wavenumber));
        let figure = resolvent_map(&outcome.fields, outcome.request.region, Norm::Energy, &place);
        folder.draw("pseudospectrum.png", figure)
    }
}
