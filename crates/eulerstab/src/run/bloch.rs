//! The `bloch` command.

use serde::Serialize;

use super::output::save_figure;
use super::{Monitor, Output, Setup};
use crate::Error;
use crate::euler::SweepProgress;
use crate::io::write_npy;
use crate::plot::Map;

/// Which shifts [`bloch`] visits.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BlochRequest {
    points: usize,
}

impl BlochRequest {
    /// A grid of `points` × `points` shifts.
    pub fn new(points: usize) -> Self {
        Self { points }
    }
}

/// The result of [`bloch`].
#[derive(Clone, Debug, Serialize)]
#[must_use = "a search may not have converged"]
#[non_exhaustive]
pub struct BlochSummary {
    /// The largest growth rate on the grid, which is 0 for a stable flow.
    pub growth_rate: f64,
    /// A shift at which it is reached.
    pub bloch: [f64; 2],
    /// The values of b₁, and of b₂.
    pub shifts: Vec<f64>,
    /// The growth rates, with a row for each b₂.
    pub growth_rates: Vec<Vec<f64>>,
    /// The truncation K.
    pub modes: usize,
    /// Whether every search converged.
    pub converged: bool,
}

/// The growth rate on a grid of Bloch shifts, by
/// [`Problem::bloch_sweep`](crate::euler::Problem::bloch_sweep).
///
/// The output folder gets `growth-rates.npy`, indexed [b₂, b₁], and `bloch.png`.
///
/// # Errors
/// Bad input, a failed solver, or a file that cannot be written.
pub fn bloch(
    setup: &Setup,
    request: &BlochRequest,
    output: Option<&Output>,
    monitor: &mut impl Monitor,
) -> Result<BlochSummary, Error> {
    setup.check_alone()?;
    let problem = setup.problem(|problem| problem.spectrum_modes() / 24 + 2, monitor)?;
    let inputs = setup.inputs(&problem, request);
    let files = ["growth-rates.npy", "bloch.png"];
    let folder = output.map(|output| output.open("bloch", &inputs, &files)).transpose()?;

    let sweep = problem.bloch_sweep_with(request.points, |&SweepProgress { share, .. }| {
        monitor.progress(&format_args!("{:.0} % of the shifts", 100.0 * share), Some(share))
    })?;
    let rates = sweep.growth_rates.indexed_iter().filter(|(_, rate)| !rate.is_nan());
    let ((row, column), &growth_rate) =
        rates.max_by(|a, b| a.1.total_cmp(b.1)).unwrap_or(((0, 0), &0.0));
    let summary = BlochSummary {
        growth_rate,
        bloch: [sweep.shifts[column], sweep.shifts[row]],
        shifts: sweep.shifts.to_vec(),
        growth_rates: sweep.growth_rates.rows().into_iter().map(|row| row.to_vec()).collect(),
        modes: problem.modes(),
        converged: sweep.converged,
    };
    if let Some(mut folder) = folder {
        write_npy(folder.file(files[0])?, sweep.growth_rates.view())?;
        let figure = Map::grid(sweep.growth_rates.view(), -0.5..=0.5, -0.5..=0.5)
            .title(format!("Growth rate over the Brillouin zone at K = {}", problem.modes()));
        save_figure(
            &mut folder,
            files[1],
            &figure.x_label("b₁").y_label("b₂").colour_label("Re λ"),
        )?;
        folder.write_results(&summary)?;
    }
    Ok(summary)
}
