//! The `spectrum` command.

use super::method::PATIENCE;
use super::prelude::*;
use super::{
    EigenvalueSummary, Folder, Method, Mode, Request, Searched, Session, Solved, SpectrumSummary,
};
use crate::euler::{Count, Coverage, cost, memory};
#[cfg(feature = "plot")]
use crate::euler::{Eigenvalue, SlabEigenvalue};
use crate::search::Spectrum;
use crate::streamline::StreamlineSearch;

/// The bound on each error, relative to |λ|, unless another is asked for.
pub(super) const TOLERANCE: f64 = 1e-4;

/// The unstable eigenvalues, by a [`Method`]. On several ranks they come from
/// [the propagator](crate::euler::Distributed::spectrum_with).
///
/// Its files are each eigenfunction as `mode-0.npy`, `mode-1.npy`, …, and the figures
/// `spectrum.png`, `mode.png` and `convergence.png`.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct SpectrumRequest {
    count: Option<usize>,
    near: Option<[f64; 2]>,
    bloch: [f64; 2],
    method: Method,
    tolerance: Option<f64>,
}

impl SpectrumRequest {
    setters! {
        /// The most eigenvalues to list.
        count: impl Into<Option<usize>>,
        /// The Bloch shift.
        bloch: [f64; 2],
        /// The method.
        method: Method,
        /// The bound on each estimated error, relative to |λ|, to which K is refined. The default is
        /// 10⁻⁴, or no refinement for [`Method::Galerkin`].
        tolerance: impl Into<Option<f64>>,
    }

    /// Lists the eigenvalues nearest to a point, in place of the unstable ones.
    #[must_use]
    pub fn near(self, point: impl Into<Option<Complex64>>) -> Self {
        Self { near: point.into().map(|point| [point.re, point.im]), ..self }
    }

    fn options(&self) -> SpectrumOptions {
        let options = SpectrumOptions::default().bloch(self.bloch);
        let options = self.count.map_or(options, |count| options.count(count));
        self.near.map_or(options, |[re, im]| options.near(Complex64::new(re, im)))
    }
}

pub(super) type Found = (SpectrumSummary, Vec<Mode>);

/// The search that suits the ranks. Its reports of progress begin with `task`.
pub(super) fn search(
    problem: &Problem,
    options: SpectrumOptions,
    task: &str,
    session: &mut Session<'_>,
) -> Result<Found> {
    let seconds = cost::spectrum(problem, options, &session.setup.ranks);
    session.announce(problem, seconds, "`modes`");
    let (setup, observer) = (session.setup, session.observer(task));
    if setup.ranks.size() == 1 {
        return Ok(report(problem, problem.spectrum_with(options, observer)?, Mode::Whole));
    }
    Ok(report(problem, problem.on(&setup.ranks).spectrum_with(options, observer)?, Mode::Spread))
}

fn finest(modes: &[Mode]) -> Option<Truncation> {
    modes.iter().filter_map(Mode::truncation).max_by_key(|truncation| truncation.largest())
}

pub(super) fn report<E>(of: &Problem, found: Spectrum<E>, mode: fn(E) -> Mode) -> Found {
    let Spectrum { modes, omitted, coverage, count, converged, .. } = found;
    let found: Vec<_> = found.eigenvalues.into_iter().map(mode).collect();
    let is_counted = coverage == Coverage::Counted;
    let truncation = match finest(&found) {
        Some(finest) if is_counted => finest,
        // A search that was stopped ends on a lower rung of its ladder.
        _ if modes < of.modes() && !is_counted => of.rung(modes),
        _ => of.truncation(),
    };
    let summary = SpectrumSummary {
        eigenvalues: found.iter().map(Mode::summary).collect(),
        method: if is_counted { Method::Streamline } else { Method::Galerkin },
        fallback: None,
        tolerance: None,
        tolerance_met: None,
        count,
        modes: if is_counted { truncation.largest() } else { modes },
        truncation: truncation.0,
        omitted,
        coverage,
        searched: Searched::new(of, coverage).counted(count),
        converged,
    };
    (summary, found)
}

impl SpectrumRequest {
    /// The tolerance to which K is refined, if it is.
    fn goal(&self, session: &Session<'_>) -> Result<Option<f64>> {
        let is_free = session.asks_for_limit() && self.near.is_none();
        let reason = "`tolerance` chooses K, so it cannot go with `modes`, `filter`, `near` or several ranks";
        Error::refuse_if(self.tolerance.is_some() && !is_free, reason)?;
        let is_local = self.near.is_some() || session.setup.ranks.size() > 1;
        let reason = "the streamline method finds the unstable eigenvalues, on one rank; \
                      for `near` or several ranks use `method` galerkin";
        Error::refuse_if(self.method == Method::Streamline && is_local, reason)?;
        self.tolerance.map_or(Ok(()), StreamlineSearch::check_tolerance)?;
        Ok(self.tolerance.or((is_free && self.method != Method::Galerkin).then_some(TOLERANCE)))
    }

    /// The search by the method that applies, with the problem at the truncation where it ended.
    fn find(&self, tolerance: Option<f64>, session: &mut Session<'_>) -> Result<(Problem, Found)> {
        let setup = session.setup;
        let (least, mut fallback) = (setup.least_problem(session.monitor)?, None);
        if self.method == Method::Streamline || self.method == Method::Auto && tolerance.is_some() {
            session.open(self, &least)?;
            let search = StreamlineSearch::default().bloch(self.bloch).count(self.count);
            let search =
                search.truncation(setup.truncation).tolerance(tolerance.unwrap_or(TOLERANCE));
            match session.along_streamlines(&least, search, "") {
                Ok(found) => {
                    let found = report(&least, found, Mode::Whole);
                    return Ok((least.with_truncation(found.0.truncation).unwrap_or(least), found));
                }
                Err(error) if self.method == Method::Streamline => return Err(error.into()),
                Err(error) => fallback = session.fall_back(error)?,
            }
        }
        let most = if setup.ranks.size() > 1 { 64 } else { usize::MAX };
        let choose = |least: &Problem| least.fitted_truncation(least.spectrum_modes().min(most));
        let problem = setup.settle(least, choose, session.monitor)?;
        session.open(self, &problem)?;
        if session.folder.is_some() {
            memory::check_on(&setup.ranks, 8.0 * problem.truncation().bytes())?;
        }
        let Some(tolerance) = tolerance else {
            return search(&problem, self.options(), "", session).map(|found| (problem, found));
        };
        session.announce(
            &problem,
            cost::spectrum(&problem, self.options(), &setup.ranks),
            "`modes`",
        );
        let (problem, found) = problem.refined_spectrum(
            self.options(),
            [tolerance, PATIENCE],
            session.observer(""),
        )?;
        let (summary, modes) = report(&problem, found, Mode::Whole);
        Ok((problem, (SpectrumSummary { fallback, ..summary }, modes)))
    }
}

impl Request for SpectrumRequest {
    type Summary = SpectrumSummary;
    type Fields = Vec<Mode>;
    const RECORD: (&str, &[&str]) =
        ("spectrum", &["mode-*.npy", "spectrum.png", "mode.png", "convergence.png"]);
    const IS_DISTRIBUTED: bool = true;

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        let tolerance = self.goal(session)?;
        let (problem, (mut summary, modes)) = self.find(tolerance, session)?;
        // The record of the run gets the truncation at which it ended.
        session.open(self, &problem)?;
        if modes.is_empty() {
            let is_viscous = problem.viscosity() > 0.0;
            summary.searched = summary.searched.proved(problem.flow(), self.bloch, is_viscous);
        }
        if summary.searched.proof.is_some() && tolerance.is_some() {
            summary.count = Some(Count::NONE);
        }
        summary.tolerance_met = tolerance
            .map(|tolerance| !summary.eigenvalues.iter().any(|found| found.misses(tolerance)));
        summary.tolerance = tolerance;
        let floor = problem.whole_flow().uncertainty();
        let is_limited = |found: &EigenvalueSummary| {
            tolerance.is_some_and(|bound| found.misses(bound) && found.error < Some(2.0 * floor))
        };
        if summary.eigenvalues.iter().any(is_limited) {
            let cause = "the flow's own noise and unsteadiness leave an error of";
            session.monitor.note(&format_args!("{cause} {floor:.1e}, which no K removes"));
        }
        Ok((problem, summary, modes))
    }

    fn save(fields: &Self::Fields, folder: &mut Folder) -> Result {
        // Modes that ended on different rungs are saved on one grid.
        let finest = finest(fields);
        fields.iter().enumerate().try_for_each(|(index, mode)| {
            let mut field = mode.eigenfunction()?;
            if let Some(finest) = finest.filter(|&finest| finest != field.re.truncation()) {
                field =
                    Complexified { re: field.re.truncated(finest), im: field.im.truncated(finest) };
            }
            folder.save_complex(&format!("mode-{index}.npy"), &field)
        })
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let (summary, mut chart) = (&outcome.summary, Chart::new());
        if summary.method == Method::Streamline {
            // In H¹ and H⁻¹ the essential spectrum is as wide as the strain at a saddle.
            let strain = outcome.problem.flow().inspect().lyapunov;
            chart = chart
                .title("Eigenvalues of the flow")
                .band("essential spectrum in $H^{1}$ and $H^{-1}$", -strain..=strain);
            if let Some(Count { unstable, above, .. }) = summary.count {
                let widest = summary
                    .eigenvalues
                    .iter()
                    .map(|value| value.re)
                    .fold(strain.max(above), f64::max);
                let label = format!("{unstable} counted with Re λ > {}", Significant(above));
                let range = -1.1 * widest..=1.1 * widest;
                chart = chart.band(label, above..=1.1 * widest).x_range(range);
            }
        } else {
            chart = chart.title(format!("Eigenvalues at K = {}", Truncation(summary.truncation)));
        }
        for status in [Status::Resolved, Status::Converging, Status::Spurious] {
            let values = summary.eigenvalues.iter().filter(|value| value.status == status);
            let (re, im): (Vec<_>, Vec<_>) = values.map(|value| (value.re, value.im)).unzip();
            if !re.is_empty() {
                chart = chart.points(status.to_string(), re, im);
            }
        }
        folder.draw("spectrum.png", chart.vertical("", 0.0).x_label("Re λ").y_label("Im λ"))?;

        let Some(leading) = outcome.fields.first() else { return Ok(()) };
        let (Mode::Whole(Eigenvalue { value, history, .. })
        | Mode::Spread(SlabEigenvalue { value, history, .. })) = leading;
        let Complexified { re, im } = leading.eigenfunction()?;
        let [Some(re), Some(im)] = [re, im].map(|part| pictured(&part)) else { return Ok(()) };
        let name = format!("the mode with λ = {:.4}", Significant(*value));
        folder.draw("mode.png", complex_map(&Complexified { re, im }, &name))?;
        folder.draw("convergence.png", convergence_panels(history))
    }
}
