//! The `spectrum` command.

use super::eigenvalues::{Found, finest, report};
use super::method::{Goal, PATIENCE, TOLERANCE, check_undamped};
use super::prelude::*;
use super::{
    EigenvalueSummary, Folder, Method, Mode, Request, Session, Setup, Solved, SpectrumSummary,
};
use crate::euler::{Count, cost, memory};
use crate::streamline::StreamlineSearch;

const NO_ADJOINT: &str = "where there is no condition number, no adjoint mode was found; that eigenvalue may be defective";

/// The unstable eigenvalues, by a [`Method`]. On several ranks they come from
/// [the propagator](crate::euler::Distributed::spectrum_with).
///
/// Its files are each eigenfunction as `mode-0.npy`, `mode-1.npy`, …, and the figures
/// `spectrum.png`, `mode.png` and, if K was raised step by step, `convergence.png`. The adjoint
/// modes add `adjoint-0.npy`, …, and for the first `sensitivity.npy`, `sensitivity.png` and `adjoint.png`.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct SpectrumRequest {
    count: Option<usize>,
    near: Option<[f64; 2]>,
    bloch: [f64; 2],
    method: Method,
    tolerance: Option<f64>,
    adjoint: bool,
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
        /// 10⁻⁴, 10⁻⁸ for a parallel flow, or no refinement for [`Method::Galerkin`].
        tolerance: impl Into<Option<f64>>,
        /// Whether to find the [adjoint modes](Mode::adjoint) and the condition numbers too.
        adjoint: bool,
    }

    /// Lists the eigenvalues nearest to a point, in place of the unstable ones.
    #[must_use]
    pub fn near(self, point: impl Into<Option<Complex64>>) -> Self {
        Self { near: point.into().map(|point| [point.re, point.im]), ..self }
    }

    fn options(&self) -> SpectrumOptions {
        let options = SpectrumOptions::default().bloch(self.bloch).adjoint(self.adjoint);
        let options = self.count.map_or(options, |count| options.count(count));
        self.near.map_or(options, |[re, im]| options.near(Complex64::new(re, im)))
    }
}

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
        let found = problem.spectrum_with(options, observer)?;
        return Ok(report(problem, Method::Galerkin, found, Mode::Whole));
    }
    let found = problem.on(&setup.ranks).spectrum_with(options, observer)?;
    Ok(report(problem, Method::Galerkin, found, Mode::Spread))
}

impl SpectrumRequest {
    /// The tolerance to which the Galerkin K would be refined, if it would.
    pub(super) fn goal(&self, session: &Session<'_>) -> Result<Option<f64>> {
        let is_free = session.asks_for_limit() && self.near.is_none();
        let reason = "`tolerance` chooses K, so it cannot go with `modes`, `filter`, `near` or several ranks";
        Error::refuse_if(self.tolerance.is_some() && !is_free, reason)?;
        let is_local = self.near.is_some() || session.setup.ranks.size() > 1;
        let reason = "the streamline method finds the unstable eigenvalues, on one rank; \
                      for `near` or several ranks use `method` galerkin";
        Error::refuse_if(self.method == Method::Streamline && is_local, reason)?;
        let reason = "the profile method chooses its own resolution, and finds the unstable eigenvalues; \
                      for `modes`, `filter`, `near` or several ranks use `method` galerkin";
        Error::refuse_if(self.method == Method::Profile && !is_free, reason)?;
        self.tolerance.map_or(Ok(()), StreamlineSearch::check_tolerance)?;
        Ok(self.tolerance.or((is_free && self.method != Method::Galerkin).then_some(TOLERANCE)))
    }

    /// The least problem of a `setup`, if nothing that is quick to see refuses the search.
    pub(super) fn checked(&self, setup: &Setup) -> Result<Problem> {
        let problem = setup.least_problem(&mut ())?;
        SpectrumOptions::check_size(self.bloch)?;
        SpectrumOptions::check_offset(self.bloch)?;
        if self.method == Method::Streamline {
            check_undamped(&problem)?;
        }
        Ok(problem)
    }

    /// The search by the method that applies, with the problem at the truncation where it ended.
    fn find(&self, session: &mut Session<'_>) -> Result<(Problem, Found)> {
        let (setup, tolerance) = (session.setup, self.goal(session)?);
        let (least, mut fallback) = (setup.least_problem(session.monitor)?, None);
        let is_chosen = matches!(self.method, Method::Streamline | Method::Profile);
        if is_chosen || self.method == Method::Auto && tolerance.is_some() {
            session.open(self, &least)?;
            let goal = Goal {
                bloch: self.bloch,
                count: self.count,
                tolerance: self.tolerance,
                adjoint: self.adjoint,
            };
            match session.find_limit(&least, self.method, goal, "") {
                Ok(found) => {
                    return Ok((least.with_truncation(found.0.truncation).unwrap_or(least), found));
                }
                Err(cause) if is_chosen => return Err(cause.into()),
                Err(cause) => fallback = session.fall_back(cause)?,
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
        let (summary, modes) = report(&problem, Method::Galerkin, found, Mode::Whole);
        Ok((problem, (SpectrumSummary { fallback, tolerance: Some(tolerance), ..summary }, modes)))
    }
}

impl Request for SpectrumRequest {
    type Summary = SpectrumSummary;
    type Fields = Vec<Mode>;
    const RECORD: (&str, &[&str]) = (
        "spectrum",
        &[
            "mode-*.npy",
            "spectrum.png",
            "mode.png",
            "convergence.png",
            "adjoint-*.npy",
            "adjoint.png",
            "sensitivity.*",
        ],
    );
    const IS_DISTRIBUTED: bool = true;

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        let (problem, (mut summary, modes)) = self.find(session)?;
        let tolerance = summary.tolerance;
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
        let floor = problem.whole_flow().uncertainty();
        let is_limited = |found: &EigenvalueSummary| {
            tolerance.is_some_and(|bound| found.misses(bound) && found.error < Some(2.0 * floor))
        };
        if summary.eigenvalues.iter().any(is_limited) {
            let cause = "the flow's own noise and unsteadiness leave an error of";
            session.monitor.note(&format_args!("{cause} {floor:.1e}, which no K removes"));
        }
        if self.adjoint && summary.eigenvalues.iter().any(|found| found.condition.is_none()) {
            session.monitor.note(&NO_ADJOINT);
        }
        Ok((problem, summary, modes))
    }

    fn save(outcome: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let (fields, torus) = (&outcome.fields, outcome.problem.torus());
        // Modes that ended on different rungs are saved on one grid.
        let finest = finest(fields);
        fields.iter().enumerate().try_for_each(|(index, mode)| {
            let name = format!("mode-{index}.npy");
            if !folder.wants(&name) {
                return Ok(());
            } else if let Some(velocity) = mode.velocity()? {
                return folder.save_velocity(&name, velocity);
            }
            let mut field = mode.eigenfunction()?;
            if let Some(finest) = finest.filter(|&finest| finest != field.re.truncation()) {
                field =
                    Complexified { re: field.re.truncated(finest), im: field.im.truncated(finest) };
            }
            folder.save_complex(&name, &field)
        })?;
        finest.map_or(Ok(()), |finest| folder.save_adjoints(fields, torus, finest))
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let (summary, mut chart) = (&outcome.summary, Chart::new());
        if summary.method != Method::Galerkin {
            chart = chart.title("Eigenvalues of the flow");
            let mut strain = 0.0;
            if summary.method == Method::Streamline {
                // In H¹ and H⁻¹ the essential spectrum is as wide as the strain at a saddle.
                let flow = outcome.problem.flow().inspect();
                let [low, high] =
                    [-1.0, 1.0].map(|side| flow.essential_centre + side * flow.lyapunov);
                chart = chart.band("essential spectrum in $H^{1}$ and $H^{-1}$", low..=high);
                strain = -low;
            }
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
        let EigenvalueSummary { re, im, .. } = leading.summary();
        let name = format!("the mode with λ = {:.4}", Significant(Complex64::new(re, im)));
        let Complexified { re, im } = leading.eigenfunction()?;
        let [Some(re), Some(im)] = [re, im].map(|part| pictured(&part)) else { return Ok(()) };
        let vorticity = complex_map(&Complexified { re, im }, &name);
        match leading.velocity()?.map(crate::euler::Velocity::amplitudes) {
            Some([_, _, w]) => {
                let w = complex_map(&w, "its velocity along z").colour_label("w");
                let vorticity = vorticity.colour_label("vertical vorticity");
                folder.draw("mode.png", Panels::new(2).with(vorticity).with(w))?;
            }
            None => folder.draw("mode.png", vorticity)?,
        }
        folder.draw_adjoint(leading, &name)?;
        let history = match leading {
            Mode::Whole(mode) => &mode.history,
            Mode::Spread(mode) => &mode.history,
            Mode::Parallel(_) => return Ok(()),
        };
        folder.draw("convergence.png", convergence_panels(history))
    }
}
