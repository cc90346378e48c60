//! The streamline method for Taylor-Green, with its mode at every point.

use super::eigenvalues::{serialise_count, serialise_coverage};
use super::prelude::*;
use super::{EigenvalueSummary, Folder, Method, Request, Session, Setup, Solved};
use crate::euler::{Count, Coverage, cost};
use crate::search::Verdict;
use crate::taylor_green::{Extrapolation, StreamlineMode};

/// The unstable eigenvalue of the inviscid Taylor-Green vortex, by a [`StreamlineMode`]. Any other
/// flow or equation, a mean velocity, a viscosity, a filter, and K₁ ≠ K₂ are refused; for those
/// flows there is [`Method::Streamline`].
///
/// Its files are `mode-0.npy` and `mode-1.npy` on 256² points, `mode.png` and `convergence.png`.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[serde(tag = "method", rename = "streamline")]
#[non_exhaustive]
pub struct StreamlineRequest {}

impl StreamlineRequest {
    /// Whether it takes this setup.
    #[doc(hidden)]
    pub fn accepts(setup: &Setup) -> bool {
        setup.least_problem(&mut ()).is_ok_and(|problem| check_scope(&problem).is_ok())
    }
}

/// The result of a [`StreamlineRequest`].
#[derive(Clone, Debug, Serialize)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct StreamlineSummary {
    /// λ and its conjugate, with φ truncated at K.
    pub eigenvalues: [EigenvalueSummary; 2],
    /// Always [`Method::Streamline`].
    pub method: Method,
    /// The number of unstable eigenvalues, if the iteration converged.
    #[serde(serialize_with = "serialise_count")]
    pub count: Option<Count>,
    /// The limit of λ as K → ∞. It takes K ≥ 32.
    pub extrapolated: Option<LimitSummary>,
    /// The truncation K, or the larger of its two sizes.
    pub modes: usize,
    /// Its sizes K₁ and K₂.
    pub truncation: [usize; 2],
    /// Always 0, as for [`SpectrumSummary::omitted`](super::SpectrumSummary::omitted) near a point.
    pub omitted: usize,
    /// Always [`Coverage::Local`], since it lists one pair.
    #[serde(serialize_with = "serialise_coverage")]
    pub coverage: Coverage,
    /// Whether every iteration met its tolerance.
    pub converged: bool,
}

/// An [`Extrapolation`].
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct LimitSummary {
    /// The growth rate.
    pub re: f64,
    /// The angular frequency.
    pub im: f64,
    /// The estimate of the error.
    pub error: f64,
}

/// The eigenfunction that a [`StreamlineRequest`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StreamlineFields {
    /// The mode with Im λ > 0.
    pub mode: StreamlineMode,
    /// Its vorticity on 256² points, indexed [y, x]. A [run](Request::run) with no output has none.
    pub samples: Array2<Complex64>,
}

impl Request for StreamlineRequest {
    type Summary = StreamlineSummary;
    type Fields = StreamlineFields;
    const RECORD: (&str, &[&str]) =
        ("spectrum", &["mode-0.npy", "mode-1.npy", "mode.png", "convergence.png"]);

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        let problem = session.pose(self, |_| 128)?;
        check_scope(&problem)?;
        session.announce(&problem, cost::streamline(&problem), "`modes`");
        let mode = StreamlineMode::new(problem.modes())?;
        let StreamlineMode { value, residual, converged, error, count, .. } = mode;
        let Verdict { drift, status, .. } = Verdict::of(&mode.history, 0.0, 0.0);
        // It has been counted, so it is no artefact.
        let status = if status == Status::Spurious { Status::Converging } else { status };
        let eigenvalue = |im| EigenvalueSummary {
            re: value.re,
            im,
            residual,
            drift,
            status,
            error: Some(error),
            condition: None,
            condition_drift: None,
        };
        let limit =
            |Extrapolation { value, error, .. }| LimitSummary { re: value.re, im: value.im, error };
        let summary = StreamlineSummary {
            eigenvalues: [value.im, -value.im].map(eigenvalue),
            method: Method::Streamline,
            count,
            extrapolated: mode.extrapolate().map(limit),
            modes: problem.modes(),
            truncation: problem.truncation().0,
            omitted: 0,
            coverage: Coverage::Local,
            converged,
        };
        let samples = if session.needs_fields { mode.to_grid(64) } else { Array2::zeros((0, 0)) };
        Ok((problem, summary, StreamlineFields { mode, samples }))
    }

    fn save(super::Outcome { fields, .. }: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let mut save =
            |name, samples| folder.save_samples(name, &["vorticity"], Torus::default(), samples);
        save("mode-0.npy", &fields.samples)?;
        save("mode-1.npy", &fields.samples.mapv(|w| w.conj()))
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let (mode, samples) = (&outcome.fields.mode, outcome.fields.samples.mapv(|w| w.re));
        let title = format!("Real part of the mode with λ = {:.6}", Significant(mode.value));
        let figure = Map::field(samples.view(), outcome.problem.torus().size()).title(title);
        folder.draw("mode.png", figure.colour_label("vorticity"))?;
        folder.draw("convergence.png", convergence_panels(&mode.history))
    }
}

fn check_scope(problem: &Problem) -> Result {
    let mut difference = TaylorGreen.fourier_series()?.resampled(problem.flow().modes().max(1));
    let is_vortex = problem.torus() == difference.torus() && {
        difference.add_scaled(-1.0, &problem.flow().psi().resampled(difference.modes()));
        Norm::L2.of(&difference) < 1e-12
    };
    let is_plain = problem.viscosity() == 0.0 && problem.filter() == Filter::None;
    let scopes = [
        (is_vortex && is_plain, "`taylor-green` with no viscosity and no filter"),
        (problem.flow().mean_velocity() == [0.0; 2], "a flow with no `mean_velocity`"),
        (problem.flow().is_euler(), "Euler's equation"),
        (problem.truncation().is_square(), "`modes` of one size, which keep the vortex's symmetry"),
    ];
    scopes.into_iter().try_for_each(|(holds, scope)| {
        let reason =
            format_args!("this form of the streamline method is for {scope}; use `method` auto");
        Error::refuse_if(!holds, reason)
    })
}
