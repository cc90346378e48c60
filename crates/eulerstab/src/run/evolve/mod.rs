//! The `evolve` command.

mod checkpoint;
mod figures;
mod request;
mod schedule;
mod start;

use std::time::{Duration, Instant};

use serde::Serialize;

use self::checkpoint::{Header, Row, Saved};
pub use self::request::{EvolveRequest, Perturbation};
use self::schedule::Schedule;
use super::shared::SharedFolder;
use super::{Monitor, Output, Setup};
use crate::Error;
use crate::euler::{Diagnostics, Evolution, Problem, memory};
use crate::io::{Existing, write_csv};
use crate::semigroup;
use crate::torus::slab::{Rows, Slab};
use crate::torus::{Field, Norm};

/// Checkpoints come no more often than this, unless an interval is asked for.
const SHORTEST_INTERVAL: Duration = Duration::from_secs(5);
/// Nor do they take more than one part in this many of the time.
const WORK_PER_CHECKPOINT: u32 = 50;

/// The result of [`evolve`], at the time reached.
#[derive(Clone, Copy, Debug, Serialize)]
#[must_use = "the run may have been interrupted"]
#[non_exhaustive]
pub struct EvolveSummary {
    /// The time t.
    pub time: f64,
    /// ½∫|u|² of the whole flow.
    pub energy: f64,
    /// ½∫ω² of the whole flow.
    pub enstrophy: f64,
    /// The Sobolev norm of the perturbation.
    pub norm: f64,
    /// That norm at t = 0.
    pub initial_norm: f64,
    /// The rate of change of its logarithm.
    pub growth_rate: f64,
    /// The cosine of the angle between the perturbation and what it was at t = 0.
    pub autocorrelation: f64,
    /// The part of the perturbation's L² norm that lies beyond 2K/3: small if it is resolved.
    pub tail: f64,
    /// The truncation K.
    pub modes: usize,
    /// The number of steps since t = 0.
    pub steps: u64,
    /// Whether the monitor stopped the run before its time.
    pub interrupted: bool,
}

/// Follows a perturbation in time with [`Problem::evolution`].
///
/// The output folder gets `history.csv` and `checkpoint.bin` as the run goes, and also when the
/// monitor stops it. At the end it gets `perturbation.npy`, `spectrum.csv` and figures.
///
/// The files do not depend on the number of ranks, beyond rounding, and a checkpoint resumes on any.
/// The monitor of any rank can stop the run.
///
/// # Errors
/// Bad input, a blow-up, or a file that cannot be written. The last good checkpoint is kept.
pub fn evolve(
    setup: &Setup,
    request: &EvolveRequest,
    output: Option<&Output>,
    monitor: &mut impl Monitor,
) -> Result<EvolveSummary, Error> {
    let ranks = &setup.ranks;
    request.validate()?;
    let output = match (output, request.resume) {
        (None, true) => {
            return Err(Error::Refused("--resume needs the run's folder in --out".into()));
        }
        (Some(output), true) => Some(output.clone().existing(Existing::Resume)),
        (output, false) => output.cloned(),
    };
    let saved = output.as_ref().filter(|_| request.resume).map(Saved::open).transpose()?.flatten();

    let given = if saved.is_some() { None } else { start::read(setup, request, monitor)? };
    let choose = |least: &Problem| {
        saved.as_ref().map_or_else(|| start::modes(least, given.as_ref()), Saved::modes)
    };
    let problem = setup.problem(choose, monitor)?;
    problem.check_evolution_fits(ranks, request.options(1.0))?;
    let inputs = setup.inputs(&problem, request);
    let files = [checkpoint::NAME, "history.*", "perturbation.*", "spectrum.*", "vorticity.png"];
    let folder = SharedFolder::open(ranks, output.as_ref(), "evolve", &inputs, &files)?;
    if folder.is_some() {
        memory::check_on(ranks, 6.0 * Field::bytes(problem.modes()))?;
    }

    let (header, [vector, start]) = match saved {
        Some(saved) => saved.restore(ranks, &inputs, &problem, request.time)?,
        None => {
            let start = start::field(ranks, &problem, request, given, monitor)?;
            let schedule = Schedule::new(&problem, request, &start);
            (Header::new(inputs, &problem, schedule), [start.clone(), start])
        }
    };
    let options = request.options(header.schedule.tolerance);
    let mut run = Run {
        evolution: problem.restore_evolution(vector, header.clock, options)?,
        diagnostics: Diagnostics::new(&problem, request.sobolev, &start)?,
        header,
        folder,
    };
    drop(start);
    run.evolution.check_reachable(request.time)?;
    run.advance(request, monitor)?;
    run.conclude(&problem, request)
}

struct Run {
    evolution: Evolution<Slab>,
    diagnostics: Diagnostics<Slab>,
    header: Header,
    folder: Option<SharedFolder>,
}

impl Run {
    /// Steps until the end or until the monitor breaks, and leaves a checkpoint there.
    fn advance(
        &mut self,
        request: &EvolveRequest,
        monitor: &mut impl Monitor,
    ) -> Result<(), Error> {
        if self.header.history.is_empty() {
            self.record()?;
        }
        let (begin, end) = (self.evolution.time(), request.time);
        let mut due = self.save(request)?;
        let mut target = self.header.schedule.next(begin, end);
        while self.evolution.time() != end {
            self.evolution.step(target)?;
            let time = self.evolution.time();
            if time == target {
                self.record()?;
                target = self.header.schedule.next(time, end);
            }
            let share = (time - begin) / (end - begin);
            let verdict = monitor.progress(&format_args!("t = {time:.4} of {end}"), Some(share));
            // Signals and clocks differ from rank to rank.
            let wishes = [verdict.is_break(), due.is_some_and(|due| Instant::now() >= due)];
            let [stop, save] = self.evolution.vector().ranks().any(wishes);
            if stop {
                break;
            } else if save {
                due = self.save(request)?;
            }
        }
        self.save(request).map(drop)
    }

    fn measure(&mut self) -> Result<Row, Error> {
        let row = Row::from(self.diagnostics.measure(&mut self.evolution)?);
        if row.is_finite() {
            Ok(row)
        } else {
            Err(semigroup::Error::BlowUp { time: row.time }.into())
        }
    }

    fn record(&mut self) -> Result<(), Error> {
        let row = self.measure()?;
        self.header.history.push(row);
        Ok(())
    }

    /// Writes the checkpoint and the history, and returns when the next ones are due.
    fn save(&mut self, request: &EvolveRequest) -> Result<Option<Instant>, Error> {
        let Some(folder) = &mut self.folder else { return Ok(None) };
        let began = Instant::now();
        self.evolution.check_sound()?;
        self.header.clock = self.evolution.clock();
        let fields = [self.evolution.vector(), self.diagnostics.reference()];
        checkpoint::write(folder, &self.header, fields)?;
        let history = &self.header.history;
        let written = folder.on_first(|folder| {
            Ok(write_csv(folder.file("history.csv")?, &Row::COLUMNS, history)?)
        })?;
        let automatic = SHORTEST_INTERVAL.max(WORK_PER_CHECKPOINT * began.elapsed());
        // Only the rank that wrote them knows how long that took.
        let interval = request.checkpoint_every.unwrap_or(automatic);
        Ok(written.and_then(|()| Instant::now().checked_add(interval)))
    }

    fn conclude(
        mut self,
        problem: &Problem,
        request: &EvolveRequest,
    ) -> Result<EvolveSummary, Error> {
        let Row { time, norm, growth_rate, autocorrelation, energy, enstrophy } = self.measure()?;
        let Self { evolution, diagnostics, header, folder } = self;
        let (steps, end) = (evolution.clock().steps(), evolution.vector().clone());
        // The solver's arrays make room for those of the output.
        drop((evolution, diagnostics));
        let summary = EvolveSummary {
            time,
            energy,
            enstrophy,
            norm,
            initial_norm: header.history[0].norm,
            growth_rate,
            autocorrelation,
            tail: tail(&end),
            modes: problem.modes(),
            steps,
            interrupted: time != request.time,
        };
        if let Some(mut folder) = folder.filter(|_| !summary.interrupted) {
            folder.save_field("perturbation.npy", &end)?;
            figures::save(&mut folder, problem, request, &header.history, &end)?;
            folder.on_first(|folder| Ok(folder.write_results(&summary)?))?;
        }
        Ok(summary)
    }
}

fn tail(field: &Slab) -> f64 {
    let high = field.beyond(2 * field.modes() / 3);
    Norm::L2.of(&high) / Norm::L2.of(field).max(f64::MIN_POSITIVE)
}
