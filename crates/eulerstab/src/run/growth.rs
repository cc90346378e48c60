//! The `growth` command.

use std::ops::ControlFlow;

use serde::Serialize;

use super::output::{map, save_figure};
use super::shared::{SharedFolder, read_perturbation};
use super::{Monitor, Output, Setup, serialise_name};
use crate::Error;
use crate::euler::{
    Diagnostics, EvolutionOptions, Growth, GrowthMethod, GrowthOptions, GrowthProgress,
    Measurement, Problem,
};
use crate::io::{Role, write_csv};
use crate::plot::{Chart, Panels};
use crate::torus::Filter;
use crate::torus::slab::{Rows, Slab};

/// The intervals into which `rate.csv` divides the time.
const INTERVALS: u32 = 40;
/// The default truncation of a nonlinear search, whose iterations are many and dear.
const NONLINEAR_MODES: usize = 16;

/// What [`growth`] maximises, and how. The settings are those of [`GrowthOptions`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GrowthRequest {
    sobolev: f64,
    time: f64,
    #[serde(serialize_with = "serialise_name")]
    method: GrowthMethod,
    amplitude: Option<f64>,
    start: Option<String>,
    guess: Option<String>,
    taper: bool,
    tolerance: Option<f64>,
    max_iterations: Option<usize>,
}

impl GrowthRequest {
    /// The largest gain in H^`sobolev` over `time`.
    pub fn new(sobolev: f64, time: f64) -> Self {
        Self {
            sobolev,
            time,
            method: GrowthMethod::default(),
            amplitude: None,
            start: None,
            guess: None,
            taper: false,
            tolerance: None,
            max_iterations: None,
        }
    }

    /// The method for the linear problem.
    #[must_use]
    pub fn method(self, method: GrowthMethod) -> Self {
        Self { method, ..self }
    }

    /// The L² norm of perturbations that follow the full equations.
    #[must_use]
    pub fn amplitude(self, amplitude: impl Into<Option<f64>>) -> Self {
        Self { amplitude: amplitude.into(), ..self }
    }

    /// The vorticity to climb from, as a formula or the path of a file. It replaces a guess.
    #[must_use]
    pub fn start(self, start: impl Into<Option<String>>) -> Self {
        let start = start.into();
        Self { guess: self.guess.filter(|_| start.is_none()), start, ..self }
    }

    /// A vorticity to begin near, likewise, while every sector is still searched. It replaces a start.
    #[must_use]
    pub fn guess(self, guess: impl Into<Option<String>>) -> Self {
        let guess = guess.into();
        Self { start: self.start.filter(|_| guess.is_none()), guess, ..self }
    }

    /// Whether the perturbation passes through the filter before it evolves.
    #[must_use]
    pub fn taper(self, taper: bool) -> Self {
        Self { taper, ..self }
    }

    /// The tolerance of the method.
    #[must_use]
    pub fn tolerance(self, tolerance: impl Into<Option<f64>>) -> Self {
        Self { tolerance: tolerance.into(), ..self }
    }

    /// The cap on iterations.
    #[must_use]
    pub fn max_iterations(self, max_iterations: impl Into<Option<usize>>) -> Self {
        Self { max_iterations: max_iterations.into(), ..self }
    }

    fn options<V: Rows>(
        &self,
        mut read: impl FnMut(&str) -> Result<V, Error>,
    ) -> Result<GrowthOptions<V>, Error> {
        let mut options = GrowthOptions::default().method(self.method).taper(self.taper);
        options = self.amplitude.into_iter().fold(options, GrowthOptions::amplitude);
        options = self.tolerance.into_iter().fold(options, GrowthOptions::tolerance);
        options = self.max_iterations.into_iter().fold(options, GrowthOptions::max_iterations);
        Ok(match (&self.start, &self.guess) {
            (Some(start), _) => options.start(read(start)?),
            (None, Some(guess)) => options.guess(read(guess)?),
            (None, None) => options,
        })
    }
}

/// The result of [`growth`]: a [`Growth`] without its field.
#[derive(Clone, Copy, Debug, Serialize)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct GrowthSummary {
    /// ‖w(T)‖²/‖w(0)‖² in Hᵐ.
    pub gain: f64,
    /// The mean of d ln‖w‖/dt, which is ln(gain)/2T. There is none if T = 0.
    pub mean_rate: Option<f64>,
    /// The iterations of the ascent that found the optimum.
    pub iterations: usize,
    /// Its [residual](Growth::residual).
    pub residual: f64,
    /// The truncation K.
    pub modes: usize,
    /// Whether the search met its tolerance. If not, `gain` is a lower bound.
    pub converged: bool,
    /// Whether the monitor stopped the search.
    pub interrupted: bool,
}

impl GrowthSummary {
    fn new(found: &Growth<impl Rows>, time: f64) -> Self {
        let Growth { gain, iterations, residual, converged, interrupted, .. } = *found;
        let mean_rate = (time > 0.0).then(|| gain.ln() / (2.0 * time));
        let modes = found.optimal.modes();
        Self { gain, mean_rate, iterations, residual, modes, converged, interrupted }
    }
}

/// Finds the perturbation that grows most, with [`Problem::growth`].
///
/// The output folder gets that perturbation as `optimal.npy`, the gain by iteration as
/// `history.csv`, its norm and growth rate over time as `rate.csv`, and the figures `growth.png` and
/// `optimal.png`. An interrupted search leaves the first two, and can go on from its field.
///
/// On several ranks the problem must be [linear](crate::euler::Distributed::growth_with).
///
/// # Errors
/// Bad input, a failed solver, or a file that cannot be written.
pub fn growth(
    setup: &Setup,
    request: &GrowthRequest,
    output: Option<&Output>,
    monitor: &mut impl Monitor,
) -> Result<GrowthSummary, Error> {
    let ranks = &setup.ranks;
    let GrowthRequest { sobolev, time, amplitude, .. } = *request;
    let choose = |problem: &Problem| match amplitude {
        Some(_) => NONLINEAR_MODES,
        None => problem.growth_modes(time),
    };
    let problem = setup.problem(choose, monitor)?;
    let files = ["optimal.npy", "history.csv", "rate.csv", "growth.png", "optimal.png"];
    let inputs = setup.inputs(&problem, request);
    let folder = SharedFolder::open(ranks, output, "growth", &inputs, &files)?;

    if problem.filter() != Filter::None && !request.taper {
        monitor.note(&"the filter freezes the highest modes, which inflates the gain; see --taper");
    }
    let torus = problem.torus();
    let (summary, history, optimal) = if ranks.size() > 1 {
        let options = request.options(|text| read_perturbation(setup, text, torus, monitor))?;
        let found =
            problem.on(ranks).growth_with(sobolev, time, options, |now| show(now, monitor))?;
        (GrowthSummary::new(&found, time), found.history, found.optimal)
    } else {
        let options = request
            .options(|text| Ok(setup.read(text, torus, Role::Perturbation, monitor)?.field))?;
        let found = problem.growth_with(sobolev, time, options, |now| show(now, monitor))?;
        let optimal = Slab::from_field(&found.optimal, problem.modes(), ranks);
        (GrowthSummary::new(&found, time), found.history, optimal)
    };
    if let Some(mut folder) = folder {
        folder.save_field("optimal.npy", &optimal)?;
        folder.on_first(|folder| {
            write_csv(folder.file("history.csv")?, &["iteration", "gain"], &history)?;
            Ok(folder.write_results(&summary)?)
        })?;
        if !summary.interrupted {
            follow(&problem, request, &optimal, (summary.gain, &history), &mut folder, monitor)?;
        }
    }
    Ok(summary)
}

fn show(progress: &GrowthProgress, monitor: &mut impl Monitor) -> ControlFlow<()> {
    let GrowthProgress { iteration, gain, residual, .. } = progress;
    let status = format_args!("iteration {iteration}: gain {gain:.9}, residual {residual:.1e}");
    monitor.progress(&status, None)
}

/// The gain that a search found, and its (iteration, gain) on the way.
type Ascent<'a> = (f64, &'a [(usize, f64)]);

/// Evolves the optimum, and writes what becomes of it.
fn follow(
    problem: &Problem,
    request: &GrowthRequest,
    optimal: &Slab,
    ascent: Ascent<'_>,
    folder: &mut SharedFolder,
    monitor: &mut impl Monitor,
) -> Result<(), Error> {
    let options = EvolutionOptions::default().linear(request.amplitude.is_none());
    let mut evolution = problem.evolution(optimal, options)?;
    let mut diagnostics = Diagnostics::new(problem, request.sobolev, optimal)?;
    let mut course = Vec::new();
    let intervals = if request.time > 0.0 { INTERVALS } else { 0 };
    for share in (0..=intervals).map(|index| f64::from(index) / f64::from(INTERVALS)) {
        let verdict = monitor.progress(&"following the optimum", Some(share));
        if optimal.ranks().any([verdict.is_break()]) == [true] {
            monitor.note(&"stopped before the growth rate and the figures were written");
            return Ok(());
        }
        evolution.advance_to(share * request.time)?;
        course.push(diagnostics.measure(&mut evolution)?);
    }
    folder.with_pictures([optimal, evolution.vector()], |folder, [start, end]| {
        let rows = course.iter().map(|point| [point.time, point.norm, point.growth_rate]);
        write_csv(folder.file("rate.csv")?, &["time", "norm", "growth_rate"], rows)?;
        save_figure(folder, "growth.png", &charts(request.sobolev, ascent, &course))?;

        let panel = |field, title: String| map(field).title(title).colour_label("vorticity");
        let fields = Panels::new(2)
            .with(panel(&start, format!("The optimum at K = {}", problem.modes())))
            .with(panel(&end, format!("What it has become at t = {}", request.time)));
        save_figure(folder, "optimal.png", &fields)
    })
}

fn charts(sobolev: f64, (gain, history): Ascent<'_>, course: &[Measurement]) -> Panels {
    let (iterations, gains): (Vec<_>, Vec<_>) =
        history.iter().map(|&(iteration, gain)| (iteration as f64, gain)).unzip();
    let ascent = (Chart::new().marked_line("", iterations, gains))
        .title(format!("The gain in $H^{{{sobolev}}}$ rises to {gain:.6}"));
    let rate = Chart::new()
        .line("", course.iter().map(|at| at.time), course.iter().map(|at| at.growth_rate))
        .title("The growth rate of the optimum");
    Panels::new(2)
        .with(ascent.x_label("iteration").y_label("gain"))
        .with(rate.x_label("t").y_label("d ln‖w‖/dt"))
}
