//! The `spectrum` command.

use serde_json::json;

use super::perturbation::spread_complex;
use super::prelude::*;
use super::{Folder, Request, Searched, Session, Solved};
use crate::euler::{Coverage, Eigenvalue, SlabEigenvalue, SpectrumProgress, cost, memory};
use crate::search::Spectrum;

/// Eigenvalues by [`Problem::spectrum`], or on several ranks from
/// [the propagator](crate::euler::Distributed::spectrum_with), with the settings of [`SpectrumOptions`].
///
/// Its files are each eigenfunction as `mode-0.npy`, `mode-1.npy`, …, and the figures
/// `spectrum.png`, `mode.png` and `convergence.png`.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct SpectrumRequest {
    count: Option<usize>,
    near: Option<[f64; 2]>,
    bloch: [f64; 2],
}

impl SpectrumRequest {
    setters! {
        /// The most eigenvalues to list.
        count: impl Into<Option<usize>>,
        /// The Bloch shift.
        bloch: [f64; 2],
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

/// The result of a [`SpectrumRequest`], without the eigenfunctions.
#[derive(Clone, Debug, Serialize)]
#[must_use = "the search may not have converged"]
#[non_exhaustive]
pub struct SpectrumSummary {
    /// The eigenvalues, largest real part first, or nearest first.
    pub eigenvalues: Vec<EigenvalueSummary>,
    /// The truncation K, or the larger of its two sizes.
    pub modes: usize,
    /// Its sizes K₁ and K₂.
    pub truncation: [usize; 2],
    /// How many more unstable eigenvalues were seen than are listed.
    pub omitted: usize,
    /// What the claim that nothing was missed rests on.
    #[serde(serialize_with = "serialise_coverage")]
    pub coverage: Coverage,
    /// What finding no unstable eigenvalue would show.
    #[serde(flatten)]
    pub searched: Searched,
    /// Whether every iteration met its tolerance.
    pub converged: bool,
}

/// An [`Eigenvalue`] without its eigenfunction.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct EigenvalueSummary {
    /// The growth rate.
    pub re: f64,
    /// The angular frequency.
    pub im: f64,
    /// ‖Lw − λw‖/‖w‖.
    pub residual: f64,
    /// The change from about half the resolution.
    pub drift: f64,
    /// What the drift says of the untruncated operator.
    #[serde(serialize_with = "serialise_name")]
    pub status: Status,
}

pub(super) fn serialise_coverage<S: Serializer>(of: &Coverage, out: S) -> Result<S::Ok, S::Error> {
    let value = match *of {
        Coverage::Complete => json!({ "kind": "complete" }),
        Coverage::Coarse { dense, arnoldi, .. } => {
            json!({ "kind": "coarse", "dense": dense, "arnoldi": arnoldi })
        }
        Coverage::Propagator { exhausted, .. } => {
            json!({ "kind": "propagator", "exhausted": exhausted })
        }
        _ => json!({ "kind": "local" }),
    };
    value.serialize(out)
}

/// One eigenvalue with its eigenfunction, as either search gives it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Mode {
    /// From the search on one rank, which builds the field when it is asked for.
    Whole(Eigenvalue),
    /// From the search on several ranks.
    Spread(SlabEigenvalue),
}

impl Mode {
    /// This rank's rows of [`Eigenvalue::eigenfunction`].
    ///
    /// # Errors
    /// If the field would not fit in memory.
    pub fn eigenfunction(&self) -> Result<Complexified<Slab>> {
        match self {
            Self::Whole(mode) => Ok(spread_complex(&mode.eigenfunction()?, &Ranks::alone())),
            Self::Spread(mode) => Ok(mode.eigenfunction.clone()),
        }
    }

    fn summary(&self) -> EigenvalueSummary {
        let (Self::Whole(Eigenvalue { value, residual, drift, status, .. })
        | Self::Spread(SlabEigenvalue { value, residual, drift, status, .. })) = *self;
        EigenvalueSummary { re: value.re, im: value.im, residual, drift, status }
    }
}

type Found = (SpectrumSummary, Vec<Mode>);

/// The search that suits the ranks. Its reports of progress begin with `task`.
pub(super) fn search(
    problem: &Problem,
    options: SpectrumOptions,
    task: &str,
    session: &mut Session<'_>,
) -> Result<Found> {
    let seconds = cost::spectrum(problem, options, &session.setup.ranks);
    session.announce(problem, seconds, "`modes`");
    let Session { setup, monitor, .. } = session;
    let observer = |&SpectrumProgress { modes, leading, .. }: &SpectrumProgress| {
        let so_far = leading.map(|value| format!(", leading so far {:.5}", Significant(value)));
        monitor.progress(&format_args!("{task}K = {modes}{}", so_far.unwrap_or_default()), None)
    };
    if setup.ranks.size() == 1 {
        return Ok(report(problem, problem.spectrum_with(options, observer)?, Mode::Whole));
    }
    Ok(report(problem, problem.on(&setup.ranks).spectrum_with(options, observer)?, Mode::Spread))
}

fn report<E>(of: &Problem, found: Spectrum<E>, mode: fn(E) -> Mode) -> Found {
    let Spectrum { modes, omitted, coverage, converged, .. } = found;
    let found: Vec<_> = found.eigenvalues.into_iter().map(mode).collect();
    // A search that was stopped ends on a lower rung of its ladder.
    let truncation = if modes == of.modes() { of.truncation() } else { of.rung(modes) }.0;
    let eigenvalues = found.iter().map(Mode::summary).collect();
    let searched = Searched::new(of, coverage);
    (
        SpectrumSummary { eigenvalues, modes, truncation, omitted, coverage, searched, converged },
        found,
    )
}

impl Request for SpectrumRequest {
    type Summary = SpectrumSummary;
    type Fields = Vec<Mode>;
    const RECORD: (&str, &[&str]) =
        ("spectrum", &["mode-*.npy", "spectrum.png", "mode.png", "convergence.png"]);
    const IS_DISTRIBUTED: bool = true;

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        let ranks = &session.setup.ranks;
        let most = if ranks.size() > 1 { 64 } else { usize::MAX };
        let problem = session.pose(self, |least| least.spectrum_modes().min(most))?;
        if session.folder.is_some() {
            memory::check_on(ranks, 8.0 * problem.truncation().bytes())?;
        }
        let (mut summary, modes) = search(&problem, self.options(), "", session)?;
        if modes.is_empty() {
            let is_viscous = problem.viscosity() > 0.0;
            summary.searched = summary.searched.proved(problem.flow(), self.bloch, is_viscous);
        }
        Ok((problem, summary, modes))
    }

    fn save(fields: &Self::Fields, folder: &mut Folder) -> Result {
        fields.iter().enumerate().try_for_each(|(index, mode)| {
            folder.save_complex(&format!("mode-{index}.npy"), &mode.eigenfunction()?)
        })
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let (summary, modes) = (&outcome.summary, Truncation(outcome.summary.truncation));
        let mut chart = Chart::new().title(format!("Eigenvalues at K = {modes}"));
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
