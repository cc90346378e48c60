//! The `resolvent` command, at a point or over a region.

use std::ops::RangeInclusive;

use serde::Serialize;

use super::output::{complex_map, complex_samples, save_figure};
use super::{Monitor, Output, Setup};
use crate::Error;
use crate::euler::SweepProgress;
use crate::io::write_npy;
use crate::plot::{Map, Panels};
use crate::space::Complex64;

/// Where [`resolvent`] measures the response, and in which norm.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ResolventRequest {
    sobolev: f64,
    at: [f64; 2],
}

impl ResolventRequest {
    /// The norm in H^`sobolev` at z = `point`.
    pub fn new(sobolev: f64, point: Complex64) -> Self {
        Self { sobolev, at: [point.re, point.im] }
    }
}

/// What [`pseudospectrum`] maps.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PseudospectrumRequest {
    sobolev: f64,
    region: [f64; 4],
    points: usize,
}

impl PseudospectrumRequest {
    /// The norm in H^`sobolev` on `points` × `points` values of z, over the ranges of Re z and Im z.
    pub fn new(sobolev: f64, [re, im]: [RangeInclusive<f64>; 2], points: usize) -> Self {
        Self { sobolev, region: [*re.start(), *re.end(), *im.start(), *im.end()], points }
    }
}

/// The result of [`resolvent`].
#[derive(Clone, Copy, Debug, Serialize)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct ResolventSummary {
    /// ‖(z − L)⁻¹‖ in Hᵐ.
    pub norm: f64,
    /// The truncation K.
    pub modes: usize,
    /// Whether the iteration met its tolerance. If not, `norm` is a lower bound.
    pub converged: bool,
}

/// The result of [`pseudospectrum`].
#[derive(Clone, Debug, Serialize)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct PseudospectrumSummary {
    /// The values of Re z.
    pub re: Vec<f64>,
    /// The values of Im z.
    pub im: Vec<f64>,
    /// ‖(z − L)⁻¹‖ in Hᵐ, with a row for each Im z. On an eigenvalue it is infinite: `null` in JSON.
    pub norms: Vec<Vec<f64>>,
    /// The truncation K.
    pub modes: usize,
    /// Whether the iteration met its tolerance at every point.
    pub converged: bool,
}

/// The resolvent norm at one point, by
/// [`Problem::resolvent`](crate::euler::Problem::resolvent).
///
/// The output folder gets `forcing.npy`, `response.npy` and `resolvent.png`.
///
/// # Errors
/// Bad input, a failed solver, or a file that cannot be written.
pub fn resolvent(
    setup: &Setup,
    request: &ResolventRequest,
    output: Option<&Output>,
    monitor: &mut impl Monitor,
) -> Result<ResolventSummary, Error> {
    setup.check_alone()?;
    let (sobolev, point) = (request.sobolev, Complex64::new(request.at[0], request.at[1]));
    let problem = setup.problem(|problem| problem.spectrum_modes().min(64), monitor)?;
    let inputs = setup.inputs(&problem, request);
    let files = ["forcing.npy", "response.npy", "resolvent.png"];
    let folder = output.map(|output| output.open("resolvent", &inputs, &files)).transpose()?;

    let found = problem.resolvent(sobolev, point)?;
    let summary =
        ResolventSummary { norm: found.norm, modes: problem.modes(), converged: found.converged };
    if let Some(mut folder) = folder {
        let mut panels = Panels::new(2);
        for (name, field) in [("forcing", &found.forcing), ("response", &found.response)] {
            write_npy(folder.file(&format!("{name}.npy"))?, complex_samples(field).view())?;
            panels = panels.with(complex_map(field, &format!("the {name} at z = {point}")));
        }
        save_figure(&mut folder, "resolvent.png", &panels)?;
        folder.write_results(&summary)?;
    }
    Ok(summary)
}

/// The resolvent norm on a grid, by
/// [`Problem::pseudospectrum`](crate::euler::Problem::pseudospectrum).
///
/// The output folder gets `pseudospectrum.npy`, indexed [Im z, Re z], and `pseudospectrum.png`.
///
/// # Errors
/// Bad input, a failed solver, or a file that cannot be written.
pub fn pseudospectrum(
    setup: &Setup,
    request: &PseudospectrumRequest,
    output: Option<&Output>,
    monitor: &mut impl Monitor,
) -> Result<PseudospectrumSummary, Error> {
    setup.check_alone()?;
    let PseudospectrumRequest { sobolev, region: [re0, re1, im0, im1], points } = *request;
    let region = [re0..=re1, im0..=im1];
    let problem = setup.problem(|_| 12, monitor)?;
    let inputs = setup.inputs(&problem, request);
    let files = ["pseudospectrum.npy", "pseudospectrum.png"];
    let folder = output.map(|output| output.open("resolvent", &inputs, &files)).transpose()?;

    let progress = |&SweepProgress { share, .. }: &SweepProgress| {
        monitor.progress(&format_args!("{:.0} % of the grid", 100.0 * share), Some(share))
    };
    let found = problem.pseudospectrum_with(sobolev, region.clone(), points, progress)?;
    let summary = PseudospectrumSummary {
        re: found.re.to_vec(),
        im: found.im.to_vec(),
        norms: found.norms.rows().into_iter().map(|row| row.to_vec()).collect(),
        modes: problem.modes(),
        converged: found.converged,
    };
    if let Some(mut folder) = folder {
        write_npy(folder.file(files[0])?, found.norms.view())?;
        let [re, im] = region;
        let figure = (Map::grid(found.norms.view(), re, im).log_colours().contours(8))
            .title(format!("Resolvent norm in $H^{{{sobolev}}}$ at K = {}", problem.modes()));
        save_figure(&mut folder, files[1], &figure.x_label("Re z").y_label("Im z"))?;
        folder.write_results(&summary)?;
    }
    Ok(summary)
}
