//! The `growth` command.

use super::perturbation::widened;
use super::prelude::*;
use super::state::{Followed, Parts, spread};
use super::{Folder, Monitor, Perturbation, Request, Session, Solved};
use crate::euler::{Growth, GrowthProgress, Measurement, State, Velocity, cost};

/// The intervals into which `rate.csv` divides the time.
const INTERVALS: u32 = 40;
/// The default truncation of a nonlinear search, whose iterations are many and dear.
const NONLINEAR_MODES: usize = 16;

/// The perturbation that grows most, by [`Problem::growth`] with the settings of [`GrowthOptions`].
/// On several ranks the problem must be [linear](crate::euler::Distributed::growth_with).
///
/// Its files are that perturbation as `optimal.npy`, the gain by iteration as `history.csv`, its
/// norm and growth rate over time as `rate.csv`, and the figures `growth.png` and `optimal.png`.
/// An interrupted search leaves the first two, and can go on from its field.
#[derive(Clone, Debug, Serialize)]
pub struct GrowthRequest {
    #[serde(flatten, serialize_with = "serialise_norm")]
    norm: Norm,
    time: f64,
    #[serde(serialize_with = "serialise_name")]
    method: GrowthMethod,
    amplitude: Option<f64>,
    #[serde(serialize_with = "serialise_given")]
    start: Option<Perturbation>,
    #[serde(serialize_with = "serialise_given")]
    guess: Option<Perturbation>,
    taper: bool,
    tolerance: Option<f64>,
    max_iterations: Option<usize>,
}

impl GrowthRequest {
    /// The largest gain in H^`sobolev` over `time`.
    pub fn new(sobolev: f64, time: f64) -> Self {
        Self {
            norm: sobolev.into(),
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

    setters! {
        /// The norm, in place of the Sobolev order.
        norm: Norm,
        /// The method for the linear problem.
        method: GrowthMethod,
        /// The L² norm of perturbations that follow the full equations.
        amplitude: impl Into<Option<f64>>,
        /// Whether the perturbation passes through the filter before it evolves.
        taper: bool,
        /// The tolerance of the method.
        tolerance: impl Into<Option<f64>>,
        /// The cap on iterations.
        max_iterations: impl Into<Option<usize>>,
    }

    /// The vorticity to climb from, as a formula or the path of a file. It replaces a guess.
    #[must_use]
    pub fn start(self, start: impl Into<Option<String>>) -> Self {
        let start = start.into().map(Perturbation::Field);
        Self { guess: self.guess.filter(|_| start.is_none()), start, ..self }
    }

    /// A vorticity to begin near, likewise, while every sector is still searched. It replaces a start.
    #[must_use]
    pub fn guess(self, guess: impl Into<Option<String>>) -> Self {
        let guess = guess.into().map(Perturbation::Field);
        Self { start: self.start.filter(|_| guess.is_none()), guess, ..self }
    }

    /// [`Self::start`] from a field.
    #[must_use]
    pub fn start_field(self, start: Field) -> Self {
        Self { start: Some(start.into()), guess: None, ..self }
    }

    /// [`Self::guess`] from a field.
    #[must_use]
    pub fn guess_field(self, guess: Field) -> Self {
        Self { guess: Some(guess.into()), start: None, ..self }
    }

    fn options<V: State>(&self, given: Option<V>) -> GrowthOptions<V> {
        let begin = if self.start.is_some() { GrowthOptions::start } else { GrowthOptions::guess };
        let mut options = GrowthOptions::default().method(self.method).taper(self.taper);
        options = self.amplitude.into_iter().fold(options, GrowthOptions::amplitude);
        options = self.tolerance.into_iter().fold(options, GrowthOptions::tolerance);
        options = self.max_iterations.into_iter().fold(options, GrowthOptions::max_iterations);
        given.into_iter().fold(options, begin)
    }

    fn report(
        &self,
        found: &Growth<impl State>,
        (optimal, velocity): Parts,
    ) -> (GrowthSummary, GrowthFields) {
        let Growth { gain, iterations, residual, converged, interrupted, .. } = *found;
        let summary = GrowthSummary {
            gain,
            mean_rate: (self.time > 0.0).then(|| gain.ln() / (2.0 * self.time)),
            iterations,
            residual,
            modes: optimal.modes(),
            truncation: optimal.truncation().0,
            converged,
            interrupted,
        };
        (summary, GrowthFields { optimal, velocity, history: found.history.clone(), evolved: None })
    }

    /// Evolves the optimum, unless the monitor breaks.
    fn follow<V: Followed>(
        &self,
        problem: &Problem,
        found: &mut GrowthFields,
        monitor: &mut dyn Monitor,
    ) -> Result {
        let start = V::from_parts((found.optimal.clone(), found.velocity.clone()))?;
        let options = EvolutionOptions::default().linear(self.amplitude.is_none());
        let mut evolution = problem.evolution(&start, options)?;
        let mut diagnostics = Diagnostics::new(problem, self.norm, &start)?;
        drop(start);
        let mut measured = Vec::new();
        let intervals = if self.time > 0.0 { INTERVALS } else { 0 };
        for share in (0..=intervals).map(|index| f64::from(index) / f64::from(INTERVALS)) {
            let verdict = monitor.progress(&"following the optimum", Some(share));
            if found.optimal.ranks().any([verdict.is_break()]) == [true] {
                monitor.note(&"stopped before the growth rate and the figures were written");
                return Ok(());
            }
            evolution.advance_to(share * self.time)?;
            measured.push(diagnostics.measure(&mut evolution)?);
        }
        found.evolved = Some((measured, evolution.vector().clone().into_parts().0));
        Ok(())
    }
}

/// Writes a formula or a path as it is, with no tag.
fn serialise_given<S: Serializer>(given: &Option<Perturbation>, out: S) -> Result<S::Ok, S::Error> {
    match given {
        Some(Perturbation::Field(text)) => text.serialize(out),
        other => other.serialize(out),
    }
}

/// The result of a [`GrowthRequest`]: a [`Growth`] without its field.
#[derive(Clone, Copy, Debug, Serialize)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct GrowthSummary {
    /// ‖w(T)‖²/‖w(0)‖².
    pub gain: f64,
    /// The mean of d ln‖w‖/dt, which is ln(gain)/2T. There is none if T = 0.
    pub mean_rate: Option<f64>,
    /// The iterations of the ascent that found the optimum.
    pub iterations: usize,
    /// Its [residual](Growth::residual).
    pub residual: f64,
    /// The truncation K, or the larger of its two sizes.
    pub modes: usize,
    /// Its sizes K₁ and K₂.
    pub truncation: [usize; 2],
    /// Whether the search met its tolerance. If not, `gain` is a lower bound.
    pub converged: bool,
    /// Whether the monitor stopped the search.
    pub interrupted: bool,
}

/// The optimum that a [`GrowthRequest`] found, and what becomes of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GrowthFields {
    /// This rank's rows of [`Growth::optimal`].
    pub optimal: Slab,
    /// In three dimensions, the optimum in full. The fields here are then vertical vorticities.
    pub velocity: Option<Velocity>,
    /// The (iteration, gain) of the ascent.
    pub history: Vec<(usize, f64)>,
    /// The optimum measured on its way to the time T, and its rows at that time. There is none
    /// after an interruption, or from a [run](Request::run) with no output.
    pub evolved: Option<(Vec<Measurement>, Slab)>,
}

impl GrowthFields {
    fn save(&self, folder: &mut Folder) -> Result {
        folder.save_parts("optimal.npy", &self.optimal, self.velocity.as_ref())?;
        folder.save_table("history.csv", &["iteration", "gain"], &self.history)?;
        let Some((measured, _)) = &self.evolved else { return Ok(()) };
        let rows = measured.iter().map(|at| [at.time, at.norm, at.growth_rate]);
        folder.save_table("rate.csv", &["time", "norm", "growth_rate"], rows)
    }
}

impl Request for GrowthRequest {
    type Summary = GrowthSummary;
    type Fields = GrowthFields;
    const RECORD: (&str, &[&str]) =
        ("growth", &["optimal.npy", "history.csv", "rate.csv", "growth.png", "optimal.png"]);
    const IS_DISTRIBUTED: bool = true;

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        let Self { norm, time, amplitude, .. } = *self;
        let given = match self.start.as_ref().or(self.guess.as_ref()) {
            Some(given) => given.read(session.setup.settled_torus()?, session)?,
            None => None,
        };
        let choose = |least: &Problem| {
            let modes = amplitude.map_or(least.growth_modes(time), |_| NONLINEAR_MODES);
            // A guess is cut to fit, and a start is not.
            widened(
                least,
                least.fitted_truncation(modes),
                given.as_ref().filter(|_| self.start.is_some()),
            )
        };
        let (problem, ranks) =
            (session.setup.problem_in(choose, session.monitor)?, &session.setup.ranks);
        session.open(self, &problem)?;
        if problem.filter() != Filter::None && !self.taper {
            let note = "the filter freezes the highest modes, which inflates the gain; see `taper`";
            session.monitor.note(&note);
        }
        session.weigh(&problem, norm);
        let seconds = cost::growth(&problem, time, amplitude);
        session.announce(&problem, seconds, "`modes` or `time`");
        let show = |GrowthProgress { iteration, gain, residual, .. }: &GrowthProgress| {
            let gain = Significant(*gain);
            let status = format!("iteration {iteration}: gain {gain:.9}, residual {residual:.1e}");
            session.monitor.progress(&status, None)
        };
        let (summary, mut fields) = if problem.flow().axial().is_some() {
            let options = self.options(given.map(Velocity::from_parts).transpose()?);
            let found = problem.axial_growth_with(norm, time, options, show)?;
            self.report(&found, found.optimal.clone().into_parts())
        } else if ranks.size() > 1 {
            let options = self.options(given.map(Slab::from_parts).transpose()?);
            let found = problem.on(ranks).growth_with(norm, time, options, show)?;
            self.report(&found, found.optimal.clone().into_parts())
        } else {
            let given = given.and_then(|(slab, _)| slab.gathered_in(slab.truncation()));
            let found = problem.growth_with(norm, time, self.options(given), show)?;
            self.report(&found, (spread(&found.optimal, ranks), None))
        };
        if session.needs_fields && !summary.interrupted {
            // The search was dear, and must outlast a failure in what follows.
            let saved = session.folder.iter_mut().try_for_each(|out| fields.save(out));
            let follow = if fields.velocity.is_some() {
                Self::follow::<Velocity>
            } else {
                Self::follow::<Slab>
            };
            let followed =
                saved.and_then(|()| follow(self, &problem, &mut fields, session.monitor));
            session.late_error = followed.err();
        }
        Ok((problem, summary, fields))
    }

    fn save(super::Outcome { fields, .. }: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        fields.save(folder)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        let super::Outcome { summary, fields, request, problem, .. } = outcome;
        let Some((measured, end)) = &fields.evolved else { return Ok(()) };
        let [Some(start), Some(end)] = [&fields.optimal, end].map(pictured) else { return Ok(()) };
        let (history, norm) = (fields.history.iter(), norm_label(request.norm));
        let ascent = Chart::new()
            .marked_line("", history.clone().map(|at| at.0 as f64), history.map(|at| at.1))
            .title(format!("The gain in the {norm} rises to {:.6}", Significant(summary.gain)));
        let rate = Chart::new()
            .line("", measured.iter().map(|at| at.time), measured.iter().map(|at| at.growth_rate))
            .title("The growth rate of the optimum");
        let charts = Panels::new(2).with(ascent.x_label("iteration").y_label("gain"));
        folder.draw("growth.png", charts.with(rate.x_label("t").y_label("d ln‖w‖/dt")))?;

        let maps = Panels::new(2)
            .with(map(&start, format!("The optimum at K = {}", problem.truncation())))
            .with(map(&end, format!("What it has become at t = {}", Significant(request.time))));
        folder.draw("optimal.png", maps)
    }
}
