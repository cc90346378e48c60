//! The `evolve` command.

mod checkpoint;
mod fields;
#[cfg(feature = "plot")]
mod figures;
mod request;
mod schedule;
mod start;

use std::time::{Duration, Instant};

use self::checkpoint::{CHECKPOINT, Header, Saved};
pub use self::fields::{EvolveFields, HistoryRow};
pub use self::request::EvolveRequest;
use self::schedule::Schedule;
use self::start::size;
use super::prelude::*;
use super::state::{Followed, Parts};
use super::{Folder, Monitor, Request, Session, Solved, Subject};
use crate::euler::{Evolution, Measurement, State, Velocity, cost, memory};
use crate::io::Existing;
use crate::semigroup;

/// Checkpoints come no more often than this, unless an interval is asked for.
const SHORTEST_INTERVAL: Duration = Duration::from_secs(5);
/// Nor do they take more than one part in this many of the time.
const WORK_PER_CHECKPOINT: u32 = 50;

/// The result of an [`EvolveRequest`], at the time reached.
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
    /// The norm of the perturbation.
    pub norm: f64,
    /// That norm at t = 0.
    pub initial_norm: f64,
    /// The rate of change of its logarithm.
    pub growth_rate: f64,
    /// The cosine of the angle between the perturbation and what it was at t = 0.
    pub autocorrelation: f64,
    /// The part of the perturbation's L² norm that lies beyond 2K/3: small if it is resolved.
    pub tail: f64,
    /// The truncation K, or the larger of its two sizes.
    pub modes: usize,
    /// Its sizes K₁ and K₂.
    pub truncation: [usize; 2],
    /// The number of steps since t = 0.
    pub steps: u64,
    /// Whether the monitor stopped the run before its time.
    pub interrupted: bool,
}

impl Request for EvolveRequest {
    type Summary = EvolveSummary;
    type Fields = EvolveFields;
    const RECORD: (&str, &[&str]) =
        ("evolve", &[CHECKPOINT, "history.*", "perturbation.*", "spectrum.*", "vorticity.png"]);
    const IS_DISTRIBUTED: bool = true;

    fn solve(&self, session: &mut Session<'_>) -> Solved<Self> {
        let (setup, ranks) = (session.setup, &session.setup.ranks);
        self.validate()?;
        let (mut saved, mut given) = (None, None);
        if self.resume {
            let reason = "`resume` needs the run's folder in `output`";
            let output = session.output.take().ok_or(Error::Refused(reason.into()))?;
            saved = Saved::open(session.output.insert(output.existing(Existing::Resume)))?;
        }
        if saved.is_none() {
            given = self.perturbation.read(setup.settled_torus()?, session)?;
        }
        let truncation = setup.truncation.or(saved.as_ref().map(|saved| saved.truncation));
        let choose = |least: &Problem| start::truncation(least, given.as_ref());
        let problem = setup.clone().truncation(truncation).problem_in(choose, session.monitor)?;
        session.open(self, &problem)?;
        problem.check_evolution_fits(ranks, self.options(1.0))?;
        if session.folder.is_some() {
            memory::check_on(ranks, 6.0 * problem.truncation().bytes())?;
        }

        let follow = if problem.flow().axial().is_some() {
            Self::follow::<Velocity>
        } else {
            Self::follow::<Slab>
        };
        follow(self, problem, saved, given, session)
    }

    fn save(super::Outcome { fields, .. }: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        fields::save_history(folder, &fields.history)?;
        folder.save_parts("perturbation.npy", &fields.perturbation, fields.velocity.as_ref())?;
        let [circles, diamonds] = &fields.spectra;
        let rows = (1..circles.len()).map(|shell| (shell, circles[shell], diamonds[shell]));
        folder.save_table("spectrum.csv", &["shell", "energy_circles", "energy_diamonds"], rows)
    }

    #[cfg(feature = "plot")]
    fn draw(outcome: &super::Outcome<Self>, folder: &mut Folder) -> Result {
        figures::draw(outcome, folder)
    }
}

impl EvolveRequest {
    /// Goes on from the `saved` run, or else starts from the `given` field or the eigenmode.
    fn follow<V: Followed>(
        &self,
        problem: Problem,
        saved: Option<Saved>,
        given: Option<Parts>,
        session: &mut Session<'_>,
    ) -> Solved<Self> {
        let (setup, ranks) = (session.setup, &session.setup.ranks);
        let inputs = setup.inputs(&problem, self);
        let (header, [vector, start]) = match saved {
            Some(saved) => saved.restore(ranks, inputs, &problem, self.time)?,
            None => {
                let start: V = start::field(&problem, self, given, session)?;
                let schedule = Schedule::new(&problem, self, size(&problem, &start)?);
                (Header::new(inputs, &problem, schedule), [start.clone(), start])
            }
        };
        let options = self.options(header.schedule.tolerance);
        let mut evolution = problem.restore_evolution(vector, header.clock, options)?;
        let diagnostics = Diagnostics::new(&problem, self.norm, &start)?;
        let amplitude = (!self.linear).then(|| size(&problem, &start)).transpose()?;
        drop(start);
        evolution.check_reachable(self.time)?;
        session.weigh(&problem, self.norm);
        let seconds = cost::evolution(&problem, self.time - evolution.time(), amplitude, self.dt);
        session.announce(&problem, seconds, "`modes` or `time`");
        let folder = session.folder.take();
        let mut run = Run { request: self, evolution, diagnostics, header, folder };
        run.advance(session.monitor)?;
        let summary = run.summary(&problem)?;
        let spectra = fields::spectra(&problem, run.evolution.vector());
        match run.save() {
            Err(error @ Error::Io(_)) => session.late_error = Some(error),
            saved => drop(saved?),
        }
        // An interrupted run leaves only its checkpoint and its history.
        session.folder = run.folder.filter(|_| !summary.interrupted);
        let (perturbation, velocity) = run.evolution.vector().clone().into_parts();
        let history = run.header.history;
        Ok((problem, summary, EvolveFields { perturbation, velocity, history, spectra }))
    }
}

struct Run<'a, V: State> {
    request: &'a EvolveRequest,
    evolution: Evolution<V, V::Space>,
    diagnostics: Diagnostics<V, V::Space>,
    header: Header,
    folder: Option<Folder>,
}

impl<V: State> Run<'_, V> {
    /// Steps until the end or until the monitor breaks.
    fn advance(&mut self, monitor: &mut dyn Monitor) -> Result {
        if self.header.history.is_empty() {
            self.record()?;
        }
        let (begin, end) = (self.evolution.time(), self.request.time);
        let mut due = self.save()?;
        let mut target = self.header.schedule.next(begin, end);
        while self.evolution.time() != end {
            self.evolution.step(target)?;
            let time = self.evolution.time();
            if time == target {
                self.record()?;
                target = self.header.schedule.next(time, end);
            }
            let share = (time - begin) / (end - begin);
            let status = format_args!("t = {:.4} of {}", Significant(time), Significant(end));
            let verdict = monitor.progress(&status, Some(share));
            // Signals and clocks differ from rank to rank.
            let wishes = [verdict.is_break(), due.is_some_and(|due| Instant::now() >= due)];
            let [stop, save] = self.evolution.vector().holders().any(wishes);
            if stop {
                break;
            } else if save {
                due = self.save()?;
            }
        }
        Ok(())
    }

    fn measure(&mut self) -> Result<HistoryRow> {
        let Measurement { time, norm, growth_rate, autocorrelation, energy, enstrophy, .. } =
            self.diagnostics.measure(&mut self.evolution)?;
        if !(norm + growth_rate + autocorrelation + energy + enstrophy).is_finite() {
            return Err(semigroup::Error::BlowUp { time }.into());
        }
        Ok(HistoryRow { time, norm, growth_rate, autocorrelation, energy, enstrophy })
    }

    fn record(&mut self) -> Result {
        self.measure().map(|row| self.header.history.push(row))
    }

    /// Writes the checkpoint and the history, and returns when the next ones are due.
    fn save(&mut self) -> Result<Option<Instant>> {
        let Some(folder) = &mut self.folder else { return Ok(None) };
        let began = Instant::now();
        self.evolution.check_sound()?;
        self.header.clock = self.evolution.clock();
        let vector = self.evolution.vector();
        checkpoint::write(folder, &self.header, [vector, self.diagnostics.reference()])?;
        fields::save_history(folder, &self.header.history)?;
        let automatic = SHORTEST_INTERVAL.max(WORK_PER_CHECKPOINT * began.elapsed());
        let interval = self.request.checkpoint_every.unwrap_or(automatic);
        // Only the rank that wrote them knows how long that took.
        Ok(Instant::now().checked_add(interval).filter(|_| vector.holders().is_first()))
    }

    fn summary(&mut self, problem: &Problem) -> Result<EvolveSummary> {
        let HistoryRow { time, norm, growth_rate, autocorrelation, energy, enstrophy } =
            self.measure()?;
        let end = self.evolution.vector();
        let (low, mut high) = (problem.truncation().map(|modes| 2 * modes / 3), end.clone());
        for layer in high.layers_mut() {
            layer.update_modes(|j, value| if low.holds(j) { Complex64::ZERO } else { value });
        }
        Ok(EvolveSummary {
            time,
            energy,
            enstrophy,
            norm,
            initial_norm: self.header.history[0].norm,
            growth_rate,
            autocorrelation,
            tail: size(problem, &high)? / size(problem, end)?.max(f64::MIN_POSITIVE),
            modes: problem.modes(),
            truncation: problem.truncation().0,
            steps: self.evolution.clock().steps(),
            interrupted: time != self.request.time,
        })
    }
}
