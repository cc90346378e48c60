//! `spectrum --method streamline`.

use serde::Serialize;
use serde_json::json;

use super::output::save_figure;
use super::spectrum::{convergence_panels, serialise_coverage};
use super::{EigenvalueSummary, Monitor, Output, Setup};
use crate::Error;
use crate::euler::{Coverage, Equilibrium};
use crate::io::write_npy;
use crate::plot::Map;
use crate::space::Vector;
use crate::taylor_green::{StreamlineMode, TaylorGreen};
use crate::torus::{Filter, Norm};

/// The result of [`streamline`].
#[derive(Clone, Debug, Serialize)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct StreamlineSummary {
    /// λ and its conjugate, with φ truncated at K.
    pub eigenvalues: [EigenvalueSummary; 2],
    /// The limit of λ as K → ∞. It takes K ≥ 32.
    pub extrapolated: Option<LimitSummary>,
    /// The truncation K.
    pub modes: usize,
    /// Always 0, as for [`SpectrumSummary::omitted`](super::SpectrumSummary::omitted) near a point.
    pub omitted: usize,
    /// Always [`Coverage::Local`], since the method follows one pair.
    #[serde(serialize_with = "serialise_coverage")]
    pub coverage: Coverage,
    /// Whether every iteration met its tolerance.
    pub converged: bool,
}

/// An [`Extrapolation`](crate::taylor_green::Extrapolation).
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

/// Finds the unstable eigenvalue of the inviscid Taylor-Green vortex with a [`StreamlineMode`].
///
/// The output folder gets `mode-0.npy` and `mode-1.npy` on 256² points, `mode.png` and
/// `convergence.png`.
///
/// # Errors
/// Any other flow, a viscosity or a filter; a failed solver, or a file that cannot be written.
pub fn streamline(
    setup: &Setup,
    output: Option<&Output>,
    monitor: &mut impl Monitor,
) -> Result<StreamlineSummary, Error> {
    setup.check_alone()?;
    let problem = setup.problem(|_| 128, monitor)?;
    let mut difference = TaylorGreen.fourier_series()?.resampled(problem.flow().modes().max(1));
    let is_vortex = problem.torus() == difference.torus() && {
        difference.add_scaled(-1.0, &problem.flow().psi().resampled(difference.modes()));
        Norm::L2.of(&difference) < 1e-12
    };
    if !is_vortex || problem.viscosity() > 0.0 || problem.filter() != Filter::None {
        let scope = "the streamline method is for `taylor-green` with no viscosity and no filter";
        return Err(Error::Refused(format!("{scope}; use --method galerkin")));
    }
    let inputs = setup.inputs(&problem, &json!({ "method": "streamline" }));
    let files = ["mode-0.npy", "mode-1.npy", "mode.png", "convergence.png"];
    let folder = output.map(|output| output.open("spectrum", &inputs, &files)).transpose()?;

    let mode = StreamlineMode::new(problem.modes())?;
    let (value, residual) = (mode.value, mode.residual);
    let drift =
        mode.history.iter().rev().nth(1).map_or(value.re, |coarse| (value - coarse.1).norm());
    let status = eulerstab_search::Verdict::of(&mode.history, 0.0, 0.0).status;
    let summary = StreamlineSummary {
        eigenvalues: [value.im, -value.im].map(|im| EigenvalueSummary {
            re: value.re,
            im,
            residual,
            drift,
            status,
        }),
        extrapolated: mode.extrapolate().map(|limit| LimitSummary {
            re: limit.value.re,
            im: limit.value.im,
            error: limit.error,
        }),
        modes: problem.modes(),
        omitted: 0,
        coverage: Coverage::Local,
        converged: mode.converged,
    };
    if let Some(mut folder) = folder {
        let samples = mode.to_grid(64);
        write_npy(folder.file(files[0])?, samples.view())?;
        write_npy(folder.file(files[1])?, samples.mapv(|w| w.conj()).view())?;
        let figure = Map::field(samples.mapv(|w| w.re).view(), problem.torus().size())
            .title(format!("Real part of the mode with λ = {value:.6}"));
        save_figure(
            &mut folder,
            files[2],
            &figure.x_label("x").y_label("y").colour_label("vorticity"),
        )?;
        save_figure(&mut folder, files[3], &convergence_panels(&mode.history))?;
        folder.write_results(&summary)?;
    }
    Ok(summary)
}
