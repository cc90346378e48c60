//! The `spectrum` command.

use serde::{Serialize, Serializer};

use super::output::{complex_map, complex_samples, save_figure};
use super::shared::SharedFolder;
use super::{Monitor, Output, Setup, serialise_name};
use crate::Error;
use crate::euler::{
    Coverage, Eigenvalue, Problem, SlabEigenvalue, Spectrum, SpectrumOptions, Status, memory,
};
use crate::io::{RunFolder, write_npy};
use crate::plot::{Chart, Panels};
use crate::space::{Complex64, Complexified};
use crate::torus::Field;

const FILES: [&str; 4] = ["mode-*.npy", "spectrum.png", "mode.png", "convergence.png"];

/// Which eigenvalues [`spectrum`] lists. The settings are those of [`SpectrumOptions`].
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct SpectrumRequest {
    count: Option<usize>,
    near: Option<[f64; 2]>,
    bloch: [f64; 2],
}

impl SpectrumRequest {
    /// The most eigenvalues to list.
    #[must_use]
    pub fn count(self, count: impl Into<Option<usize>>) -> Self {
        Self { count: count.into(), ..self }
    }

    /// Lists the eigenvalues nearest to a point, in place of the unstable ones.
    #[must_use]
    pub fn near(self, point: impl Into<Option<Complex64>>) -> Self {
        Self { near: point.into().map(|point| [point.re, point.im]), ..self }
    }

    /// The Bloch shift.
    #[must_use]
    pub fn bloch(self, bloch: [f64; 2]) -> Self {
        Self { bloch, ..self }
    }

    fn options(&self) -> SpectrumOptions {
        let options = SpectrumOptions::default().bloch(self.bloch);
        let options = self.count.map_or(options, |count| options.count(count));
        self.near.map_or(options, |[re, im]| options.near(Complex64::new(re, im)))
    }
}

/// The result of [`spectrum`]: a [`Spectrum`] without its eigenfunctions.
#[derive(Clone, Debug, Serialize)]
#[must_use = "the search may not have converged"]
#[non_exhaustive]
pub struct SpectrumSummary {
    /// The eigenvalues, largest real part first, or nearest first.
    pub eigenvalues: Vec<EigenvalueSummary>,
    /// The truncation K.
    pub modes: usize,
    /// How many more unstable eigenvalues were seen than are listed.
    pub omitted: usize,
    /// What the claim that nothing was missed rests on.
    #[serde(serialize_with = "serialise_coverage")]
    pub coverage: Coverage,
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

pub(super) fn serialise_coverage<S: Serializer>(
    coverage: &Coverage,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let value = match *coverage {
        Coverage::Complete => serde_json::json!({ "kind": "complete" }),
        Coverage::Coarse { dense, arnoldi, .. } => {
            serde_json::json!({ "kind": "coarse", "dense": dense, "arnoldi": arnoldi })
        }
        Coverage::Propagator { exhausted, .. } => {
            serde_json::json!({ "kind": "propagator", "exhausted": exhausted })
        }
        _ => serde_json::json!({ "kind": "local" }),
    };
    value.serialize(serializer)
}

/// Finds eigenvalues with [`Problem::spectrum`], or on several ranks from
/// [the propagator](crate::euler::Distributed::spectrum_with).
///
/// The output folder gets each eigenfunction as `mode-0.npy`, `mode-1.npy`, …, and the figures
/// `spectrum.png`, `mode.png` and `convergence.png`.
///
/// # Errors
/// Bad input, a failed solver, or a file that cannot be written.
pub fn spectrum(
    setup: &Setup,
    request: &SpectrumRequest,
    output: Option<&Output>,
    monitor: &mut impl Monitor,
) -> Result<SpectrumSummary, Error> {
    if setup.ranks.size() > 1 {
        return spectrum_of_slabs(setup, request, output, monitor);
    }
    let problem = setup.problem(Problem::spectrum_modes, monitor)?;
    let inputs = setup.inputs(&problem, request);
    let folder = output.map(|output| output.open("spectrum", &inputs, &FILES)).transpose()?;
    if folder.is_some() {
        memory::check(8.0 * Field::bytes(problem.modes()))?;
    }

    let spectrum = problem.spectrum_with(request.options(), |progress| {
        let so_far = progress.leading.map(|value| format!(", leading so far {value:.5}"));
        monitor
            .progress(&format_args!("K = {}{}", progress.modes, so_far.unwrap_or_default()), None)
    })?;
    let summarise = |&Eigenvalue { value, residual, drift, status, .. }: &Eigenvalue| {
        EigenvalueSummary { re: value.re, im: value.im, residual, drift, status }
    };
    let Spectrum { modes, omitted, coverage, converged, .. } = spectrum;
    let eigenvalues = spectrum.eigenvalues.iter().map(summarise).collect();
    let summary = SpectrumSummary { eigenvalues, modes, omitted, coverage, converged };
    if let Some(mut folder) = folder {
        save_figure(&mut folder, "spectrum.png", &spectrum_chart(&summary))?;
        save(&spectrum, &mut folder)?;
        folder.write_results(&summary)?;
    }
    Ok(summary)
}

fn spectrum_of_slabs(
    setup: &Setup,
    request: &SpectrumRequest,
    output: Option<&Output>,
    monitor: &mut impl Monitor,
) -> Result<SpectrumSummary, Error> {
    let ranks = &setup.ranks;
    let problem = setup.problem(|least| least.spectrum_modes().min(64), monitor)?;
    let inputs = setup.inputs(&problem, request);
    let folder = SharedFolder::open(ranks, output, "spectrum", &inputs, &FILES)?;
    let spectrum = problem.on(ranks).spectrum_with(request.options(), |progress| {
        monitor.progress(&format_args!("K = {}", progress.modes), None)
    })?;
    let summarise = |&SlabEigenvalue { value, residual, drift, status, .. }: &SlabEigenvalue| {
        EigenvalueSummary { re: value.re, im: value.im, residual, drift, status }
    };
    let summary = SpectrumSummary {
        eigenvalues: spectrum.eigenvalues.iter().map(summarise).collect(),
        modes: problem.modes(),
        omitted: 0,
        coverage: spectrum.coverage,
        converged: spectrum.converged,
    };
    let Some(mut folder) = folder else { return Ok(summary) };
    for (index, eigenvalue) in spectrum.eigenvalues.iter().enumerate() {
        let mode = &eigenvalue.eigenfunction;
        folder.save_complex_field(&format!("mode-{index}.npy"), mode)?;
        if index == 0 {
            folder.with_pictures([&mode.re, &mode.im], |folder, [re, im]| {
                draw_leading(
                    folder,
                    eigenvalue.value,
                    &Complexified { re, im },
                    &eigenvalue.history,
                )
            })?;
        }
    }
    folder.on_first(|folder| {
        save_figure(folder, "spectrum.png", &spectrum_chart(&summary))?;
        Ok(folder.write_results(&summary)?)
    })?;
    Ok(summary)
}

fn save(spectrum: &Spectrum, folder: &mut RunFolder) -> Result<(), Error> {
    for (index, eigenvalue) in spectrum.eigenvalues.iter().enumerate() {
        let mode = eigenvalue.eigenfunction()?;
        write_npy(folder.file(&format!("mode-{index}.npy"))?, complex_samples(&mode).view())?;
        if index == 0 {
            draw_leading(folder, eigenvalue.value, &mode, &eigenvalue.history)?;
        }
    }
    Ok(())
}

fn draw_leading(
    folder: &mut RunFolder,
    value: Complex64,
    mode: &Complexified<Field>,
    history: &[(usize, Complex64)],
) -> Result<(), Error> {
    save_figure(folder, "mode.png", &complex_map(mode, &format!("the mode with λ = {value:.4}")))?;
    save_figure(folder, "convergence.png", &convergence_panels(history))
}

fn spectrum_chart(spectrum: &SpectrumSummary) -> Chart {
    let mut chart = Chart::new().title(format!("Eigenvalues at K = {}", spectrum.modes));
    for status in [Status::Resolved, Status::Converging, Status::Spurious] {
        let values = spectrum.eigenvalues.iter().filter(|eigenvalue| eigenvalue.status == status);
        let (re, im): (Vec<_>, Vec<_>) = values.map(|e| (e.re, e.im)).unzip();
        if !re.is_empty() {
            chart = chart.points(status.to_string(), re, im);
        }
    }
    chart.vertical("", 0.0).x_label("Re λ").y_label("Im λ")
}

pub(super) fn convergence_panels(history: &[(usize, Complex64)]) -> Panels {
    let panel = |label, part: fn(Complex64) -> f64| {
        let rungs = history.iter().map(|&(modes, value)| (modes as f64, part(value)));
        let (modes, values): (Vec<_>, Vec<_>) = rungs.unzip();
        Chart::new().marked_line("", modes, values).log_x().x_label("K").y_label(label)
    };
    Panels::new(2).with(panel("Re λ", |value| value.re)).with(panel("Im λ", |value| value.im))
}
