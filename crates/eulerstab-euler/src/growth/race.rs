//! Ascents in several subspaces side by side, of which the highest wins.
//!
//! All take one step in each round, so the outcome does not depend on the number of threads.

use eulerstab_manifold::{ConjugateGradient, Objective, OptimiserStop, Sphere};
use eulerstab_operator::{KrylovSchur, LinearOperator, Stop};
use eulerstab_space::InnerProductSpace;
use rayon::prelude::*;

use super::{GrowthProgress, Observer};
use crate::Error;

/// The chance, over its random start, that a subspace is dropped although it would have won.
const RISK: f64 = 1e-4;

/// A gain J, with the residual ‖S*Sw − Jw‖ of its vector.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Estimate {
    gain: f64,
    residual: f64,
}

impl Estimate {
    fn relative_residual(self) -> f64 {
        self.residual / self.gain.max(f64::MIN_POSITIVE)
    }
}

/// A solver that raises the gain step by step.
pub(super) trait Ascent: Send {
    type Vector;

    /// The steps of Lanczos' method that one of its own is surely worth.
    const PACE: f64;

    /// Takes a step. Once there is no more to do, returns whether it converged.
    fn advance(&mut self) -> Result<Option<bool>, Error>;

    /// The latest estimate, if there is one yet.
    fn estimate(&self) -> Option<Estimate>;

    /// The best vector with its true residual, and whether that bears out the estimates.
    fn conclude(self) -> Result<(Self::Vector, Estimate, bool), Error>;
}

impl<S: InnerProductSpace, A: LinearOperator<Vector = S::Vector>> Ascent for KrylovSchur<S, A>
where
    Self: Send,
{
    type Vector = S::Vector;
    const PACE: f64 = 1.0;

    fn advance(&mut self) -> Result<Option<bool>, Error> {
        Ok(self.step()?.map(|stop| stop == Stop::Converged))
    }

    fn estimate(&self) -> Option<Estimate> {
        self.progress().leading.map(|(value, residual)| Estimate { gain: value.re, residual })
    }

    fn conclude(self) -> Result<(S::Vector, Estimate, bool), Error> {
        let mut report = self.finish()?;
        let pair = report.pairs.pop().ok_or(Error::NotFinite("gain"))?;
        let estimate = Estimate { gain: pair.value.re, residual: pair.residual };
        Ok((pair.vector, estimate, report.stop != Stop::Inaccurate))
    }
}

impl<S, O> Ascent for ConjugateGradient<'_, Sphere<S>, O>
where
    S: InnerProductSpace<Vector: Clone>,
    O: Objective<Sphere<S>>,
    Self: Send,
{
    type Vector = S::Vector;
    const PACE: f64 = 0.4;

    fn advance(&mut self) -> Result<Option<bool>, Error> {
        let is_optimal =
            |stop| matches!(stop, OptimiserStop::Converged | OptimiserStop::PrecisionLimit);
        Ok(self.step()?.map(is_optimal))
    }

    fn estimate(&self) -> Option<Estimate> {
        let progress = self.progress();
        Some(Estimate { gain: progress.value, residual: progress.gradient_norm / 2.0 })
    }

    fn conclude(self) -> Result<(S::Vector, Estimate, bool), Error> {
        Ok((self.progress().point.clone(), self.estimate().unwrap_or_default(), true))
    }
}

/// One ascent, and how it has gone.
pub(super) struct Runner<A> {
    ascent: A,
    index: usize,
    /// That of its [`Course`](super::linear::Course).
    overlap: f64,
    steps: usize,
    estimate: Estimate,
    history: Vec<(usize, f64)>,
    converged: Option<bool>,
}

impl<A: Ascent> Runner<A> {
    pub(super) fn new(ascent: A, index: usize, overlap: f64) -> Self {
        let (estimate, history) = (Estimate { gain: 0.0, residual: f64::INFINITY }, Vec::new());
        let mut runner =
            Self { ascent, index, overlap, steps: 0, estimate, history, converged: None };
        runner.record();
        runner
    }

    fn step(&mut self) -> Result<(), Error> {
        self.converged = self.ascent.advance()?;
        self.steps += 1;
        self.record();
        Ok(())
    }

    fn record(&mut self) {
        if let Some(estimate) = self.ascent.estimate().filter(|new| *new != self.estimate) {
            self.estimate = estimate;
            self.history.push((self.steps, estimate.gain));
        }
    }

    /// Whether it has no prospect of reaching `best`.
    ///
    /// By Kuczyński and Woźniakowski, k steps of Lanczos' method from a random vector in n
    /// dimensions fall short by the share ε with a chance below 1.648 √n exp(−√ε (2k − 1)).
    fn is_beaten(&self, best: f64) -> bool {
        let Estimate { gain, residual } = self.estimate;
        let steps = self.history.last().map_or(0, |&(steps, _)| steps);
        let exponent = (1.0 - gain / best).sqrt() * (2.0 * A::PACE * steps as f64 - 1.0);
        gain + residual < best && 1.648 * (-exponent).exp() < RISK * self.overlap
    }

    /// Whether it has all but converged to `best`, to within the relative difference `tie`.
    ///
    /// The error of a gain is about the square of its residual, and an ascent that still mixed
    /// distinct optima would match another only by chance.
    fn is_tied(&self, best: f64, tie: f64) -> bool {
        let is_close = self.estimate.relative_residual().powi(2) < tie / 25.0;
        is_close && self.estimate.gain < best && best - self.estimate.gain < tie * best
    }
}

/// The highest point that a race reached.
pub(super) struct Summit<V> {
    /// The winner's index.
    pub(super) index: usize,
    pub(super) vector: V,
    pub(super) gain: f64,
    pub(super) residual: f64,
    pub(super) iterations: usize,
    pub(super) history: Vec<(usize, f64)>,
    /// Whether every runner converged, was beaten or tied.
    pub(super) is_decided: bool,
    /// Whether the winner's true residual bears that out.
    pub(super) is_sound: bool,
    pub(super) interrupted: bool,
}

impl<V> Summit<V> {
    /// The same ascent as the sequel of one that took `done` iterations.
    pub(super) fn after(self, done: usize, mut history: Vec<(usize, f64)>) -> Self {
        let steps = self.history.iter().filter(|&&(step, _)| step > 0);
        history.extend(steps.map(|&(step, gain)| (done + step, gain)));
        Self { iterations: done + self.iterations, history, ..self }
    }
}

/// When a race ends.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// The iterations of earlier races that count towards the cap.
    pub(super) done: usize,
    pub(super) max_iterations: usize,
    /// A runner waits while its gain is within this share of the leader's. With 0 none does.
    pub(super) tie: f64,
}

/// Steps the runners until each has stopped, is beaten or has tied.
pub(super) fn race<A: Ascent>(
    mut runners: Vec<Runner<A>>,
    rules: Rules,
    observer: Observer,
) -> Result<Summit<A::Vector>, Error> {
    let is_running = |runner: &Runner<A>, best: f64| {
        runner.converged.is_none() && !runner.is_tied(best, rules.tie)
    };
    let by_gain = |a: &Runner<A>, b: &Runner<A>| a.estimate.gain.total_cmp(&b.estimate.gain);
    let (mut gain, mut interrupted) = (0.0, false);
    for iteration in rules.done + 1..=rules.max_iterations {
        // The bridge hands out runners one at a time, which balances their unequal sizes.
        let running = runners.iter_mut().filter(|runner| is_running(runner, gain));
        running.par_bridge().try_for_each(Runner::step)?;
        let leader = runners.iter().max_by(|a, b| by_gain(a, b));
        let best = leader.map(|leader| leader.estimate).unwrap_or_default();
        gain = best.gain;
        runners.retain(|runner| !runner.is_beaten(gain));
        let searching = runners.iter().filter(|runner| is_running(runner, gain)).count();
        let residual = best.relative_residual();
        let verdict = observer(&GrowthProgress { iteration, gain, residual, searching });
        interrupted = searching > 0 && verdict.is_break();
        if searching == 0 || interrupted {
            break;
        }
    }
    let is_decided = (runners.iter())
        .all(|runner| runner.converged == Some(true) || runner.is_tied(gain, rules.tie));
    let winner = runners.into_iter().max_by(by_gain).ok_or(Error::NotFinite("gain"))?;
    let Runner { ascent, index, steps: iterations, history, .. } = winner;
    let (vector, estimate, is_sound) = ascent.conclude()?;
    let (gain, residual) = (estimate.gain, estimate.relative_residual());
    Ok(Summit {
        index,
        vector,
        gain,
        residual,
        iterations,
        history,
        is_decided,
        is_sound,
        interrupted,
    })
}
