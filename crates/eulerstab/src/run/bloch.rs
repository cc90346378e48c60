//! The `bloch` command.

use std::ops::ControlFlow;
use std::sync::mpsc;

use super::hindrance::Hindrance;
use super::method::check_undamped;
use super::parallel::Parallel;
use super::prelude::*;
use super::{Folder, Method, Request, Searched, Session, Solved};
use crate::euler::{BlochSweep, Count, Coverage, SweepProgress, cost};
use crate::search::Spectrum;
use crate::streamline::{self, StreamlineSearch, Traced};

/// The bound on the error of a growth rate, relative to |λ|.
const TOLERANCE: f64 = 1e-3;

/// The growth rate on a grid of Bloch shifts. With a truncation or a filter it is that of
/// [`Problem::bloch_sweep`], and otherwise that of the flow itself, as [`Method::Auto`] finds it.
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
    /// The method that found them.
    pub method: Method,
    /// The largest estimated error of those whose error is known, if K was refined.
    pub error: Option<f64>,
    /// A shift at which it is reached.
    pub bloch: [f64; 2],
    /// The values of b₁, and of b₂.
    pub shifts: Vec<f64>,
    /// The growth rates, with a row for each b₂.
    pub growth_rates: Vec<Vec<f64>>,
    /// The truncation K, or the larger of its two sizes. A refinement starts from it, and the
    /// other methods give the flow's own.
    pub modes: usize,
    /// Its sizes K₁ and K₂.
    pub truncation: [usize; 2],
    /// What finding no unstable eigenvalue would show.
    #[serde(flatten)]
    pub searched: Searched,
    /// Whether every search converged.
    pub converged: bool,
}

/// A sweep, with the largest error of its values and the count that holds above the highest rate.
struct Swept {
    sweep: BlochSweep,
    method: Method,
    error: Option<f64>,
    count: Option<Count>,
}

/// Growth rates, each with its error.
type Rates = Spectrum<(f64, Option<f64>)>;

fn rates(found: crate::euler::Spectrum) -> Result<Rates, crate::euler::Error> {
    found.try_map(|found| Ok((found.value.re, found.error)))
}

impl BlochRequest {
    /// The sweep by the method that applies, with its problem.
    fn sweep(&self, session: &mut Session<'_>) -> Result<(Problem, Swept)> {
        let least = session.setup.least_problem(session.monitor)?;
        if session.asks_for_limit() {
            session.open(self, &least)?;
            match self.in_the_limit(&least, session) {
                Ok(swept) => return Ok((least, swept)),
                Err(error) => session.fall_back(error)?,
            };
        }
        let choose = |least: &Problem| least.fitted_truncation(least.spectrum_modes() / 24 + 2);
        let problem = session.setup.settle(least, choose, session.monitor)?;
        session.open(self, &problem)?;
        self.with_matrices(&problem, session).map(|swept| (problem, swept))
    }

    fn with_matrices(&self, problem: &Problem, session: &mut Session<'_>) -> Result<Swept> {
        let options = |bloch| SpectrumOptions::default().bloch(bloch).count(1);
        session.announce(problem, cost::bloch(problem, self.points), "`points` or `modes`");
        if !session.asks_for_limit() {
            let swept = self.by(problem, Method::Galerkin, session, |bloch| {
                rates(problem.spectrum(options(bloch))?)
            })?;
            return Ok(Swept { error: None, ..swept });
        }
        Ok(self.by(problem, Method::Galerkin, session, |bloch| {
            let refined = problem
                .refined_spectrum(options(bloch), [TOLERANCE, 1.0], |_| ControlFlow::Continue(()));
            rates(refined?.1)
        })?)
    }

    fn in_the_limit(
        &self,
        problem: &Problem,
        session: &mut Session<'_>,
    ) -> Result<Swept, Hindrance> {
        let Some(parallel) = Parallel::of(problem, session.setup)? else {
            return Ok(self.along_streamlines(problem, session)?);
        };
        session.announce(problem, (self.points as f64).powi(2) * parallel.cost(), "`points`");
        Ok(self.by(problem, Method::Profile, session, |bloch| {
            let found =
                parallel.spectrum(bloch, Some(1), TOLERANCE, |_| ControlFlow::Continue(()))?;
            found.try_map(|found| Ok::<_, Error>((found.value.re, found.error)))
        })?)
    }

    fn along_streamlines(
        &self,
        problem: &Problem,
        session: &mut Session<'_>,
    ) -> Result<Swept, streamline::Error> {
        check_undamped(problem)?;
        let flow = problem.whole_flow();
        StreamlineSearch::check_flow(flow)?;
        let traced = Traced::new(flow)?;
        let search = |bloch| StreamlineSearch::default().bloch(bloch).count(1).tolerance(TOLERANCE);
        // A shift in general has no symmetry, and stands for a few others.
        let seconds = (self.points as f64).powi(2) / 4.0 * search([0.3, 0.1]).cost(flow);
        session.announce(problem, seconds, "`points`, or give `modes`");
        self.by(problem, Method::Streamline, session, |bloch| {
            Ok(rates(search(bloch).run_with(
                flow,
                Some(&traced),
                |_| ControlFlow::Continue(()),
            )?)?)
        })
    }

    fn by<E: From<crate::euler::Error> + Send>(
        &self,
        problem: &Problem,
        method: Method,
        session: &mut Session<'_>,
        solve: impl Fn([f64; 2]) -> Result<Rates, E> + Sync,
    ) -> Result<Swept, E> {
        let observer = |&SweepProgress { share, .. }: &SweepProgress| {
            let status = format_args!("{:.0} % of the shifts", 100.0 * share);
            session.monitor.progress(&status, Some(share))
        };
        let (sender, receiver) = mpsc::channel();
        let sweep = problem.bloch_sweep_by(self.points, observer, |bloch| {
            let found = solve(bloch)?;
            let (rate, error) = found.eigenvalues.first().copied().unwrap_or_default();
            _ = sender.send((error, found.count));
            Ok::<_, E>((rate, found.converged))
        })?;
        let (errors, counts): (Vec<_>, Vec<_>) = receiver.try_iter().unzip();
        let error = errors.into_iter().flatten().reduce(f64::max);
        let count = counts.into_iter().flatten().max_by(|a, b| a.above.total_cmp(&b.above));
        Ok(Swept { sweep, method, error, count })
    }
}

impl Request for BlochRequest {
    type Summary = BlochSummary;
    type Fields = BlochSweep;
    const RECORD: (&str, &[&str]) = ("bloch", &["growth-rates.npy", "bloch.png"]);

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        BlochSweep::check_points(self.points)?;
        let (problem, Swept { sweep, method, error, count }) = self.sweep(session)?;
        let rates = sweep.growth_rates.indexed_iter().filter(|(_, rate)| !rate.is_nan());
        let ((row, column), &growth_rate) =
            rates.max_by(|a, b| a.1.total_cmp(b.1)).unwrap_or(((0, 0), &0.0));
        let summary = BlochSummary {
            growth_rate,
            method,
            error,
            bloch: [sweep.shifts[column], sweep.shifts[row]],
            shifts: sweep.shifts.to_vec(),
            growth_rates: sweep.growth_rates.rows().into_iter().map(|row| row.to_vec()).collect(),
            modes: problem.modes(),
            truncation: problem.truncation().0,
            searched: Searched::new(&problem, Coverage::Complete).counted(count),
            converged: sweep.converged,
        };
        Ok((problem, summary, sweep))
    }

    fn save(super::Outcome { fields, .. }: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let shifts = fields.shifts.to_vec();
        let axes = [("b2", &shifts[..]), ("b1", &shifts)];
        folder.save_grid("growth-rates.npy", &["growth_rate"], axes, &fields.growth_rates)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let (rates, modes) = (outcome.fields.growth_rates.view(), outcome.problem.truncation());
        let place = if outcome.summary.error.is_some() {
            String::new()
        } else {
            format!(" at K = {modes}")
        };
        let figure = Map::grid(rates, -0.5..=0.5, -0.5..=0.5)
            .title(format!("Growth rate over the Brillouin zone{place}"));
        folder.draw("bloch.png", figure.x_label("b₁").y_label("b₂").colour_label("Re λ"))
    }
}
