//! The `bloch` command.

use super::prelude::*;
use super::{Folder, Request, Searched, Session, Solved};
use crate::euler::{BlochSweep, Coverage, SweepProgress, cost};

/// The growth rate on a grid of Bloch shifts, by
/// [`Problem::bloch_sweep`](crate::euler::Problem::bloch_sweep).
///
/// Its files are `growth-rates.npy`, indexed [b₂, b₁], and `bloch.png`.
#[derive(Clone, Debug, Serialize)]
pub struct BlochRequest {
    points: usize,
}

impl BlochRequest {
    /// A grid of `points` × `points` shifts.
    pub fn new(points: usize) -> Self {
        Self { points }
    }
}

/// The result of a [`BlochRequest`].
#[derive(Clone, Debug, Serialize)]
#[must_use = "a search may not have converged"]
#[non_exhaustive]
pub struct BlochSummary {
    /// The largest growth rate on the grid, which is 0 if none was found.
    pub growth_rate: f64,
    /// A shift at which it is reached.
    pub bloch: [f64; 2],
    /// The values of b₁, and of b₂.
    pub shifts: Vec<f64>,
    /// The growth rates, with a row for each b₂.
    pub growth_rates: Vec<Vec<f64>>,
    /// The truncation K, or the larger of its two sizes.
    pub modes: usize,
    /// Its sizes K₁ and K₂.
    pub truncation: [usize; 2],
    /// What finding no unstable eigenvalue would show.
    #[serde(flatten)]
    pub searched: Searched,
    /// Whether every search converged.
    pub converged: bool,
}

impl Request for BlochRequest {
    type Summary = BlochSummary;
    type Fields = BlochSweep;
    const RECORD: (&str, &[&str]) = ("bloch", &["growth-rates.npy", "bloch.png"]);

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        BlochSweep::check_points(self.points)?;
        let problem = session.pose(self, |least| least.spectrum_modes() / 24 + 2)?;
        session.announce(&problem, cost::bloch(&problem, self.points), "`points` or `modes`");
        let sweep = problem.bloch_sweep_with(self.points, |&SweepProgress { share, .. }| {
            let status = format_args!("{:.0} % of the shifts", 100.0 * share);
            session.monitor.progress(&status, Some(share))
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
            truncation: problem.truncation().0,
            searched: Searched::new(&problem, Coverage::Complete),
            converged: sweep.converged,
        };
        Ok((problem, summary, sweep))
    }

    fn save(fields: &Self::Fields, folder: &mut Folder) -> Result {
        folder.save_array("growth-rates.npy", &fields.growth_rates)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let (rates, modes) = (outcome.fields.growth_rates.view(), outcome.problem.truncation());
        let figure = Map::grid(rates, -0.5..=0.5, -0.5..=0.5)
            .title(format!("Growth rate over the Brillouin zone at K = {modes}"));
        folder.draw("bloch.png", figure.x_label("b₁").y_label("b₂").colour_label("Re λ"))
    }
}
