//! Ascents in several blocks side by side, of which the highest wins.
//!
//! All take one step in each round, so the outcome does not depend on the number of threads.

use eulerstab_manifold::{ConjugateGradient, Objective, OptimiserStop, Sphere};
use eulerstab_operator::{Error, KrylovSchur, LinearOperator, Stop};
use eulerstab_space::InnerProductSpace;
use rayon::prelude::*;

use super::report::{Growth, GrowthProgress, Observer};

/// The chance, over its random start, that a block is dropped although it would have won.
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
pub(super) trait Solver: Send {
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

impl<S: InnerProductSpace, A: LinearOperator<Vector = S::Vector>> Solver for KrylovSchur<S, A>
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

impl<S, O> Solver for ConjugateGradient<'_, Sphere<S>, O>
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
pub(super) struct Ascent<A> {
    solver: A,
    index: usize,
    /// The typical overlap of the random part of its start with any one direction.
    overlap: f64,
    steps: usize,
    estimate: Estimate,
    history: Vec<(usize, f64)>,
    converged: Option<bool>,
}

impl<A: Solver> Ascent<A> {
    pub(super) fn new(solver: A, index: usize, overlap: f64) -> Self {
        let (estimate, history) = (Estimate { gain: 0.0, residual: f64::INFINITY }, Vec::new());
        let mut ascent =
            Self { solver, index, overlap, steps: 0, estimate, history, converged: None };
        ascent.record();
        ascent
    }

    fn step(&mut self) -> Result<(), Error> {
        self.converged = self.solver.advance()?;
        self.steps += 1;
        self.record();
        Ok(())
    }

    fn record(&mut self) {
        if let Some(estimate) = self.solver.estimate().filter(|new| *new != self.estimate) {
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

/// Steps the ascents until each has stopped, is beaten or has come within the share `tie` of the best,
/// or the `iterations` run out. Also returns whether that decided the winner, whatever its true residual.
pub(super) fn highest<A: Solver>(
    mut ascents: Vec<Ascent<A>>,
    iterations: std::ops::RangeInclusive<usize>,
    tie: f64,
    observer: Observer,
) -> Result<(Growth<A::Vector>, bool), Error> {
    let is_running =
        |ascent: &Ascent<A>, best: f64| ascent.converged.is_none() && !ascent.is_tied(best, tie);
    let by_gain = |a: &Ascent<A>, b: &Ascent<A>| a.estimate.gain.total_cmp(&b.estimate.gain);
    let (mut gain, mut interrupted) = (0.0, false);
    for iteration in iterations {
        // The bridge hands out ascents one at a time, which balances their unequal sizes.
        let running = ascents.iter_mut().filter(|ascent| is_running(ascent, gain));
        running.par_bridge().try_for_each(Ascent::step)?;
        let leader = ascents.iter().max_by(|a, b| by_gain(a, b));
        let best = leader.map(|leader| leader.estimate).unwrap_or_default();
        gain = best.gain;
        ascents.retain(|ascent| !ascent.is_beaten(gain));
        let searching = ascents.iter().filter(|ascent| is_running(ascent, gain)).count();
        let residual = best.relative_residual();
        let verdict = observer(&GrowthProgress { iteration, gain, residual, searching });
        interrupted = searching > 0 && verdict.is_break();
        if searching == 0 || interrupted {
            break;
        }
    }
    let is_decided =
        (ascents.iter()).all(|ascent| ascent.converged == Some(true) || ascent.is_tied(gain, tie));
    let winner = ascents.into_iter().max_by(by_gain).ok_or(Error::NotFinite("gain"))?;
    let Ascent { solver, index: block, steps: iterations, history, .. } = winner;
    let (optimal, estimate, is_sound) = solver.conclude()?;
    let (gain, residual) = (estimate.gain, estimate.relative_residual());
    let converged = is_decided && is_sound;
    Ok((
        Growth { gain, optimal, block, residual, iterations, history, converged, interrupted },
        is_decided,
    ))
}
