//! What is asked of a sweep, and the part of it that is the same for every kind of flow.

use super::grid::Grid;
use super::{SweepPoint, SweepRange, SweepSummary};
use crate::run::prelude::*;
use crate::run::{Folder, Method, Monitor};
use crate::search::{Family, sweep};

/// More notes than this are the same few with other numbers.
const MOST_NOTES: usize = 5;

/// The leading eigenvalue over one or two parameters, for a [`Setup`](crate::run::Setup) or a
/// [`ProfileSetup`](crate::run::ProfileSetup). Each point is what the spectrum there would list first.
///
/// Its files are `sweep.csv` and `sweep.png`.
///
/// ```
/// use eulerstab::run::{ProfileSetup, Request, SweepRange, SweepRequest};
///
/// let channel = ProfileSetup::shear("1 - y^2").domain([-1.0, 1.0]).viscosity(1e-4);
/// let request = SweepRequest::over([SweepRange::new("wavenumber", 0.6..=1.0, 21)]);
/// let summary = request.compute(&channel, &mut ())?.summary;
/// assert_eq!(summary.neutral[0].between, [0.78, 0.8]);
/// # Ok::<(), eulerstab::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
pub struct SweepRequest {
    pub(super) over: Vec<SweepRange>,
    pub(super) bloch: [f64; 2],
    pub(super) method: Method,
    pub(super) tolerance: Option<f64>,
}

/// What a kind of flow finds at one point.
pub(super) struct Solution<W> {
    pub(super) point: Result<SweepPoint>,
    pub(super) notes: Vec<String>,
    /// What its neighbours can start from.
    pub(super) start: Option<W>,
}

pub(super) const RECORD: (&str, &[&str]) = ("sweep", &["sweep.csv", "sweep.png"]);

impl SweepRequest {
    /// A sweep over one range, or over the grid of two.
    pub fn over(ranges: impl IntoIterator<Item = SweepRange>) -> Self {
        let over = ranges.into_iter().collect();
        Self { over, bloch: [0.0; 2], method: Method::Auto, tolerance: None }
    }

    setters! {
        /// The Bloch shift, on the torus.
        bloch: [f64; 2],
        /// The method.
        method: Method,
        /// The bound on each estimated error, as for [`SpectrumRequest`](crate::run::SpectrumRequest).
        tolerance: impl Into<Option<f64>>,
    }
}

/// Solves every point. If each one is refused, so is the sweep.
pub(super) fn summarise<W>(
    family: &impl Family<Point = Solution<W>>,
    grid: Grid,
    monitor: &mut dyn Monitor,
) -> Result<SweepSummary> {
    let total = grid.shape().iter().product::<usize>();
    let solutions = sweep(family, grid.shape(), |done| {
        monitor
            .progress(&format_args!("{done} of {total} points"), Some(done as f64 / total as f64))
    });
    let (mut points, mut notes, mut refusals) = (Vec::new(), Vec::new(), Vec::new());
    for (index, solution) in solutions.into_iter().enumerate() {
        let Some(solution) = solution else { continue };
        for note in solution.notes {
            if notes.len() < MOST_NOTES && !notes.contains(&note) {
                monitor.note(&note);
                notes.push(note);
            }
        }
        let mut point = solution.point.unwrap_or_else(|error| {
            let point = SweepPoint::failed(&error);
            refusals.extend(Some(error).filter(Error::is_bad_input));
            point
        });
        point.parameters.splice(..0, grid.at(index).map(|(range, at)| (range.name.clone(), at)));
        points.push(SweepPoint { index, ..point });
    }
    if refusals.len() == total {
        return Err(refusals.swap_remove(0));
    }
    Ok(SweepSummary::new(grid.0, points))
}

impl Folder {
    pub(super) fn save_sweep(
        &mut self,
        SweepSummary { over, points, .. }: &SweepSummary,
    ) -> Result {
        let fullest = points.iter().map(|point| &point.parameters).max_by_key(|list| list.len());
        let mut columns = Vec::from_iter(over.iter().map(SweepRange::name));
        columns
            .extend(fullest.into_iter().flatten().skip(over.len()).map(|(name, _)| name.as_str()));
        let width = columns.len();
        columns.extend([
            "re",
            "im",
            "least_stable_re",
            "least_stable_im",
            "spurious_re",
            "spurious_im",
            "error",
            "status",
            "failure",
        ]);
        let rows = points.iter().map(|point| {
            let parameters = (0..width).map(|column| Some(point.parameters.get(column)?.1));
            let values = [point.value, point.least_stable, point.spurious]
                .map(|z| (z.map(|z| z.re), z.map(|z| z.im)));
            let status = point.status.map(|status| status.to_string());
            (Vec::from_iter(parameters), values, point.error, status, &point.failure)
        });
        self.save_table("sweep.csv", &columns, rows)
    }
}
