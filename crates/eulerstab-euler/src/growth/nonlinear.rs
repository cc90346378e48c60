//! Nonlinear optimal perturbations: where the ascent starts, and how many time steps it takes.

use eulerstab_manifold::{Objective, Sphere};
use eulerstab_operator::Error as OperatorError;
use eulerstab_search::Candidate;
use eulerstab_semigroup::{Dynamics, Error as IntegrationError};
use eulerstab_space::Vector;
use eulerstab_torus::{Field, Norm, Sobolev};

use super::options::{Growth, GrowthOptions, Observer};
use crate::{Error, Problem};

/// The relative change of the gain, when the time step is halved, that is accepted.
const STEP_ACCURACY: f64 = 1e-6;
const MOST_HALVINGS: usize = 10;
/// More time steps than this in each of hundreds of solves would never end.
const MOST_STEPS: f64 = 1e6;

/// The gain at one amplitude, and the number of time steps that it has been found to need.
struct Task<'a> {
    problem: &'a Problem,
    sphere: Sphere<Sobolev>,
    time: f64,
    amplitude: f64,
    steps: usize,
}

impl Task<'_> {
    /// The gain of x, or NaN if the steps are unstable.
    fn gain(&self, x: &Field, steps: usize) -> Result<f64, Error> {
        let mut objective = self.problem.nonlinear_gain(self.time, self.amplitude, steps)?;
        match objective.value(&self.sphere, x) {
            Err(OperatorError::NotFinite(_)) => Ok(f64::NAN),
            outcome => Ok(outcome?),
        }
    }

    /// Doubles the steps until they suffice for x, and returns its gain with twice as many.
    fn calibrate(&mut self, x: &Field) -> Result<f64, Error> {
        let mut coarse = self.gain(x, self.steps)?;
        for _ in 0..MOST_HALVINGS {
            let fine = self.gain(x, 2 * self.steps)?;
            if (fine - coarse).abs() <= STEP_ACCURACY * fine {
                return Ok(fine);
            }
            (coarse, self.steps) = (fine, 2 * self.steps);
        }
        Err(IntegrationError::BlowUp { time: self.time }.into())
    }
}

impl Problem {
    pub(super) fn nonlinear_growth(
        &self,
        norm: Norm,
        [time, amplitude]: [f64; 2],
        options: &GrowthOptions,
        observer: Observer,
    ) -> Result<Growth, Error> {
        let space = self.space(norm)?;
        let scaled = |mut x: Field| {
            x.scale(amplitude / Norm::L2.of(&x));
            x
        };
        let mut interrupted = false;
        let mut point = match options.field() {
            Some(field) => field.clone(),
            None => {
                let linear = self.linear_growth(norm, time, &GrowthOptions::default(), observer)?;
                interrupted = linear.interrupted;
                linear.optimal
            }
        };
        let steps = (1.5 * time / self.nonlinear()?.stable_step(&scaled(point.clone()))).ceil();
        let requirement = "small enough to reach `time` in a million steps";
        Error::check_option(steps <= MOST_STEPS, "amplitude", requirement, amplitude)?;
        let (sphere, steps) = (Sphere::unit(space.clone()), (steps as usize).max(1));
        let mut task = Task { problem: self, sphere, time, amplitude, steps };

        if !options.is_given() {
            Candidate::perturb(&space, &mut point);
        }
        let mut gain = task.calibrate(&point)?;
        if options.field().is_none() {
            // The linear problem does not tell w from −w.
            point.scale(-1.0);
            let opposite = task.calibrate(&point)?;
            point.scale(if opposite > gain { 1.0 } else { -1.0 });
            gain = gain.max(opposite);
        }

        let mut growth = Growth::at_start(point, gain);
        growth.interrupted = interrupted;
        // The optimum may need shorter steps than the start did, and the ascent then goes on.
        while !growth.interrupted && growth.iterations < options.search.max_iterations {
            let (steps, (search, start)) = (task.steps, options.search.restarting(growth));
            let mut objective = self.nonlinear_gain(time, amplitude, steps)?;
            growth = search.ascend(&task.sphere, &mut objective, start, observer)?;
            drop(objective);
            growth.gain = task.calibrate(&growth.optimal)?;
            if task.steps == steps {
                break;
            }
            growth.converged = false;
        }
        growth.optimal = scaled(growth.optimal);
        Ok(growth)
    }
}
