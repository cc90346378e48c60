use std::mem::swap;
use std::ops::ControlFlow;

use eulerstab_operator::Error as OperatorError;
use eulerstab_space::{InnerProductSpace, Scalar, Vector};

use crate::error::{check_positive, check_span, check_stable};
use crate::{Error, Stepper};

/// Accuracy and stability are reviewed once in this many steps, which costs about one more.
const ROUND: u64 = 8;
const MOST_ATTEMPTS: usize = 40;
/// The part of the stability limit that an automatic step may use.
const STABILITY_MARGIN: f64 = 0.8;
/// The limit is a sufficient condition, so a fixed step is given up only well beyond it.
const TOLERATED_EXCESS: f64 = 1.5;

/// How an [`Evolution`] chooses its steps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum StepSize {
    /// Steps of this length, except for a shorter one to end exactly at a time asked for.
    Fixed(f64),
    /// Stable steps whose error is estimated, every eighth step, from one of twice the length.
    Automatic {
        /// The relative error allowed per unit of time.
        tolerance: f64,
    },
}

impl Default for StepSize {
    fn default() -> Self {
        Self::Automatic { tolerance: 1e-8 }
    }
}

/// All that an [`Evolution`] remembers besides its vector. The default is the start, at t = 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clock {
    /// Where the current run of equal steps began. Times are products, so rounding does not add up.
    origin: f64,
    /// The signed length of those steps, or zero if none has been chosen.
    step: f64,
    since_origin: u64,
    /// The longest step that the last error estimate allows, or zero before the first.
    allowed: f64,
    steps: u64,
    next_review: u64,
}

impl Clock {
    /// The time.
    pub fn time(&self) -> f64 {
        self.origin + self.since_origin as f64 * self.step
    }

    /// The number of steps taken.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The exact state, for a checkpoint. Later versions may make it longer.
    pub fn to_bits(self) -> Vec<u64> {
        let [origin, step, allowed] = [self.origin, self.step, self.allowed].map(f64::to_bits);
        vec![origin, step, self.since_origin, allowed, self.steps, self.next_review]
    }

    /// The inverse of [`Self::to_bits`], or nothing if `bits` cannot have come from it.
    pub fn from_bits(bits: &[u64]) -> Option<Self> {
        let &[origin, step, since_origin, allowed, steps, next_review] = bits else { return None };
        let [origin, step, allowed] = [origin, step, allowed].map(f64::from_bits);
        Some(Self { origin, step, since_origin, allowed, steps, next_review })
    }

    fn restart(&mut self, origin: f64, step: f64) {
        (self.origin, self.step, self.since_origin) = (origin, step, 0);
    }
}

/// How a call of [`Evolution::sample`] ended.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[non_exhaustive]
pub struct SampleReport {
    /// Whether the observer stopped the run before the last time.
    pub interrupted: bool,
    /// The time reached.
    pub time: f64,
    /// The number of steps since t = 0.
    pub steps: u64,
}

/// A solution of dx/dt = f(x) in progress.
///
/// Its whole state is its [`vector`](Self::vector) and its [`clock`](Self::clock): restored from
/// those and asked for the same times, it goes on to the same bits.
///
/// ```
/// use eulerstab_semigroup::{Dynamics, Evolution, RungeKutta, StepSize};
/// use eulerstab_space::Euclidean;
///
/// struct Logistic;
///
/// impl Dynamics for Logistic {
///     type Vector = Vec<f64>;
///
///     fn rate(&mut self, x: &Vec<f64>, y: &mut Vec<f64>) -> Result<(), eulerstab_operator::Error> {
///         y[0] = x[0] * (1.0 - x[0]);
///         Ok(())
///     }
/// }
///
/// let space = Euclidean::new(1);
/// let stepper = RungeKutta::new(Logistic, &space);
/// let mut evolution = Evolution::new(stepper, space, vec![0.5], StepSize::default())?;
/// evolution.advance_to(3f64.ln())?;
/// assert!((evolution.vector()[0] - 0.75).abs() < 1e-8);
/// # Ok::<(), eulerstab_semigroup::Error>(())
/// ```
pub struct Evolution<T: Stepper, S> {
    stepper: T,
    space: S,
    step_size: StepSize,
    clock: Clock,
    vector: T::Vector,
    trials: [T::Vector; 2],
}

impl<T: Stepper, S: InnerProductSpace<Vector = T::Vector>> Evolution<T, S> {
    /// The solution that equals `start` at t = 0. Errors are measured in the norm of `space`.
    ///
    /// # Errors
    /// If `start` is not a finite vector of the space, or a fixed step is not stable there.
    pub fn new(stepper: T, space: S, start: T::Vector, step_size: StepSize) -> Result<Self, Error> {
        Self::restore(stepper, space, start, step_size, Clock::default())
    }

    /// The solution whose [`Self::vector`] and [`Self::clock`] were saved.
    ///
    /// # Errors
    /// As for [`Self::new`].
    pub fn restore(
        mut stepper: T,
        space: S,
        vector: T::Vector,
        step_size: StepSize,
        clock: Clock,
    ) -> Result<Self, Error> {
        if !space.contains(&vector) {
            return Err(OperatorError::NotInSpace("initial state").into());
        }
        OperatorError::check_option(space.norm(&vector).is_finite(), "initial state", "finite")?;
        OperatorError::check_option(
            clock.time().is_finite() && clock.allowed >= 0.0,
            "clock",
            "a saved one",
        )?;
        match step_size {
            StepSize::Fixed(step) => {
                check_positive(step, "step")?;
                if clock.steps == 0 {
                    check_stable(step, stepper.stable_step(&vector))?;
                }
            }
            StepSize::Automatic { tolerance } => check_positive(tolerance, "tolerance")?,
        }
        let trials = [space.zero(), space.zero()];
        Ok(Self { stepper, space, step_size, clock, vector, trials })
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.clock.time()
    }

    /// The solution at that time.
    pub fn vector(&self) -> &T::Vector {
        &self.vector
    }

    /// The time, the step count and the memory of the step controller.
    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// y ← dx/dt.
    ///
    /// # Errors
    /// If the equation cannot be evaluated.
    pub fn rate(&mut self, y: &mut T::Vector) -> Result<(), Error> {
        self.stepper.rate(&self.vector, y)
    }

    /// Succeeds if the time `end` can be reached from here.
    ///
    /// # Errors
    /// If it is not finite, takes over 10¹² steps, or lies in the past of a dissipative equation.
    pub fn check_reachable(&mut self, end: f64) -> Result<(), Error> {
        let step = match self.step_size {
            StepSize::Fixed(step) => step,
            StepSize::Automatic { .. } => self.stepper.stable_step(&self.vector),
        };
        check_span(end - self.time(), step, self.stepper.is_reversible())
    }

    /// Succeeds unless the solution has blown up, which steps notice only every so often.
    ///
    /// # Errors
    /// [`Error::BlowUp`] if the vector is not finite, or a fixed step has become unstable.
    pub fn check_sound(&mut self) -> Result<(), Error> {
        let stable = match self.step_size {
            StepSize::Fixed(step) => {
                step <= TOLERATED_EXCESS * self.stepper.stable_step(&self.vector)
            }
            StepSize::Automatic { .. } => true,
        };
        let sound = stable && self.space.norm(&self.vector).is_finite();
        if sound { Ok(()) } else { Err(Error::BlowUp { time: self.time() }) }
    }

    /// Takes a step towards the time `end`, and never past it; two, when it estimates its error.
    ///
    /// # Errors
    /// As for [`Self::check_reachable`] and [`Self::check_sound`].
    pub fn step(&mut self, end: f64) -> Result<(), Error> {
        let remaining = end - self.time();
        if remaining == 0.0 {
            return Ok(());
        }
        let review = self.clock.steps >= self.clock.next_review;
        let longest = match self.step_size {
            StepSize::Fixed(step) => step,
            StepSize::Automatic { .. } => f64::INFINITY,
        };
        check_span(remaining, longest, self.stepper.is_reversible())?;
        let step = match self.step_size {
            StepSize::Fixed(step) => step.copysign(remaining),
            StepSize::Automatic { tolerance } if review || self.clock.allowed == 0.0 => {
                return self.double_step(end, tolerance);
            }
            _ if self.clock.step * remaining.signum() > 0.0 => self.clock.step,
            _ => remaining / (remaining.abs() / self.clock.allowed).ceil(),
        };
        if step != self.clock.step {
            self.clock.restart(self.time(), step);
        }

        // A remainder that differs from a whole step only by rounding is taken as that step.
        let slack = 1e-9 * step.abs() + 4.0 * f64::EPSILON * end.abs();
        let excess = remaining.abs() - step.abs();
        self.stepper.advance(if excess < -slack { remaining } else { step }, &mut self.vector)?;
        self.clock.steps += 1;
        self.clock.since_origin += 1;
        if excess <= slack {
            self.clock.restart(end, 0.0);
        }
        if review {
            self.clock.next_review = self.clock.steps + ROUND - 1;
        }
        if review || excess <= slack { self.check_sound() } else { Ok(()) }
    }

    /// Two steps, shortened until they agree with a single one of twice the length.
    fn double_step(&mut self, end: f64, tolerance: f64) -> Result<(), Error> {
        let (time, remaining) = (self.time(), end - self.time());
        let limit = STABILITY_MARGIN * self.stepper.stable_step(&self.vector);
        let mut allowed =
            if self.clock.allowed > 0.0 { self.clock.allowed.min(limit) } else { limit };
        for _ in 0..MOST_ATTEMPTS {
            let count = (remaining.abs() / allowed).ceil().max(2.0);
            let step = remaining / count;
            if count > 1e15 || step.is_nan() {
                break;
            }
            let [coarse, fine] = &mut self.trials;
            coarse.copy_from(&self.vector);
            fine.copy_from(&self.vector);
            self.stepper.advance(2.0 * step, coarse)?;
            self.stepper.advance(step, fine)?;
            self.stepper.advance(step, fine)?;
            coarse.add_scaled(Scalar::from_real(-1.0), fine);

            // At fourth order, the long step is 16 times further off than the two short ones.
            let error = self.space.norm(coarse) / 15.0;
            let budget = 2.0 * step.abs() * tolerance + S::Scalar::EPSILON;
            let ratio = if error == 0.0 { 0.0 } else { error / (budget * self.space.norm(fine)) };
            let factor = if ratio.is_nan() { 0.0 } else { 0.8 * ratio.powf(-0.25) };
            allowed = (step.abs() * factor.clamp(0.1, 4.0)).min(limit);
            if ratio <= 1.0 {
                swap(&mut self.vector, fine);
                self.clock.restart(if count == 2.0 { end } else { time + 2.0 * step }, 0.0);
                self.clock.allowed = allowed;
                self.clock.next_review = self.clock.steps + ROUND;
                self.clock.steps += 2;
                return self.check_sound();
            }
        }
        Err(Error::BlowUp { time })
    }

    /// Steps to exactly the time `end`.
    ///
    /// # Errors
    /// As for [`Self::step`].
    pub fn advance_to(&mut self, end: f64) -> Result<(), Error> {
        while self.time() != end {
            self.step(end)?;
        }
        Ok(())
    }

    /// Steps to each of `times` in turn, and shows the solution there to `observer`.
    ///
    /// # Errors
    /// As for [`Self::step`].
    pub fn sample(
        &mut self,
        times: impl IntoIterator<Item = f64>,
        mut observer: impl FnMut(&mut Self) -> ControlFlow<()>,
    ) -> Result<SampleReport, Error> {
        let mut times = times.into_iter();
        for time in &mut times {
            self.advance_to(time)?;
            if observer(self).is_break() {
                break;
            }
        }
        Ok(SampleReport {
            interrupted: times.next().is_some(),
            time: self.time(),
            steps: self.clock.steps,
        })
    }
}
