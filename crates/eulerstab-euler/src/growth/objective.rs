//! The gain of the full equations, with the gradient from their discrete adjoint.

use eulerstab_manifold::{Objective, Sphere};
use eulerstab_operator::Error as OperatorError;
use eulerstab_semigroup::{Error as IntegrationError, RungeKutta, Stepper};
use eulerstab_space::{Gram, InnerProductSpace, Vector};
use eulerstab_torus::{Field, Norm, Sobolev};

use super::checkpoints::Checkpoints;
use super::options::{check_amplitude, check_time};
use crate::{Error, Nonlinear, Problem, memory};

/// The memory that checkpoints may take, unless that is too little for [`FEWEST_CHECKPOINTS`].
const CHECKPOINT_BYTES: f64 = 256e6;
const FEWEST_CHECKPOINTS: usize = 12;
/// The steps between checks of stability, each of which costs a fraction of a step.
const REVIEW: usize = 8;

/// J(x) = ‖w(T)‖²/‖w(0)‖² under the full equations, where w(0) is x scaled to a fixed L² norm.
///
/// It is an [`Objective`] on a [`Sphere`] of fields, whose space gives the norm of the gain. The
/// gradient is exact for the discrete steps. It keeps at most 256 MB of states, or twelve of them
/// if that is more, and recomputes the rest. A step that turns unstable makes J not finite.
pub struct NonlinearGain {
    trajectory: Trajectory,
    l2: Sobolev,
    amplitude: f64,
    start: Field,
    work: Field,
    checkpoints: Checkpoints<Field>,
}

/// Equal steps, so that the gain is a smooth function of the start.
struct Trajectory {
    stepper: RungeKutta<Nonlinear>,
    step: f64,
    steps: usize,
}

impl Trajectory {
    fn advance(&mut self, index: usize, x: &mut Field) -> Result<(), OperatorError> {
        // An optimiser would gladly take a numerical instability for growth.
        if index.is_multiple_of(REVIEW) && self.step > self.stepper.stable_step(x) {
            return Err(OperatorError::NotFinite("gain with so long a time step"));
        }
        self.stepper.advance(self.step, x).map_err(operator_error)
    }
}

fn operator_error(error: IntegrationError) -> OperatorError {
    Error::from(error).for_solver()
}

impl Problem {
    /// The gain over `time` of perturbations with the L² norm `amplitude`, by `steps` equal steps of
    /// RK4. [`Self::growth`] maximises it, and chooses the steps itself.
    ///
    /// ```
    /// use eulerstab_manifold::{Sphere, check_gradient};
    /// use eulerstab_space::InnerProductSpace;
    /// use eulerstab_euler::{Flow, Problem};
    /// use eulerstab_torus::{Field, Torus};
    ///
    /// let psi = Field::from_fn(Torus::default(), |_, y| y.cos())?;
    /// let shear = Problem::new(&Flow::from_stream_function(psi)?, 8)?;
    ///
    /// let (space, mut gain) = (shear.space(1.0)?, shear.nonlinear_gain(0.5, 0.1, 20)?);
    /// let (point, direction) = (space.random(0), space.random(1));
    /// assert!(check_gradient(&Sphere::unit(space), &mut gain, point, direction)?.passed());
    /// # Ok::<(), eulerstab_euler::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a number is out of range, or the solver would not fit in memory.
    pub fn nonlinear_gain(
        &self,
        time: f64,
        amplitude: f64,
        steps: usize,
    ) -> Result<NonlinearGain, Error> {
        check_time(time)?;
        check_amplitude(amplitude)?;
        Error::check_option(
            (1..1 << 32).contains(&(steps as u64)),
            "steps",
            "from 1 to 2³²",
            steps as f64,
        )?;
        let bytes = self.truncation().bytes();
        let room = ((CHECKPOINT_BYTES / bytes) as usize).max(FEWEST_CHECKPOINTS).min(steps + 1);
        memory::check((room as f64 + 30.0) * bytes)?;
        let l2 = self.space(Norm::L2)?;
        let stepper = RungeKutta::new(self.nonlinear()?, &l2);
        Ok(NonlinearGain {
            trajectory: Trajectory { stepper, step: time / steps as f64, steps },
            amplitude,
            start: l2.zero(),
            work: l2.zero(),
            checkpoints: Checkpoints::new((0..room).map(|_| l2.zero()).collect()),
            l2,
        })
    }
}

impl NonlinearGain {
    /// Sets w(0) = sx, and returns s.
    fn load(&mut self, space: &Sobolev, x: &Field) -> Result<f64, OperatorError> {
        if !(self.l2.contains(x) && space.contains(x)) {
            return Err(OperatorError::NotInSpace("perturbation"));
        }
        let scale = self.amplitude / self.l2.norm(x);
        self.start.axpby(scale, x, 0.0);
        Ok(scale)
    }
}

impl Objective<Sphere<Sobolev>> for NonlinearGain {
    fn value(&mut self, sphere: &Sphere<Sobolev>, x: &Field) -> Result<f64, OperatorError> {
        self.load(sphere.space(), x)?;
        let Self { trajectory, start, work, .. } = self;
        work.copy_from(start);
        (0..trajectory.steps).try_for_each(|index| trajectory.advance(index, work))?;
        Ok(sphere.space().inner(work, work) / sphere.space().inner(start, start))
    }

    fn value_and_gradient(
        &mut self,
        sphere: &Sphere<Sobolev>,
        x: &Field,
        gradient: &mut Field,
    ) -> Result<f64, OperatorError> {
        let space = sphere.space();
        let scale = self.load(space, x)?;
        let Self { trajectory, l2, amplitude, start, work, checkpoints } = self;
        checkpoints.begin(start);
        let end = checkpoints.state(trajectory.steps, |index, x| trajectory.advance(index, x))?;
        let size = space.inner(start, start);
        let gain = space.inner(end, end) / size;

        // In L², the gradient with respect to w(0) is 2 (Φ′†G w(T) − J G w(0))/‖w(0)‖².
        gradient.copy_from(end);
        space.apply_gram(gradient);
        for step in (0..trajectory.steps).rev() {
            let state = checkpoints.state(step, |index, x| trajectory.advance(index, x))?;
            let Trajectory { stepper, step, .. } = trajectory;
            stepper.advance_adjoint(*step, state, gradient).map_err(operator_error)?;
        }
        work.copy_from(start);
        space.apply_gram(work);
        gradient.add_scaled(-gain, work);
        // The scaling to a fixed amplitude removes the part along w(0).
        gradient.add_scaled(-l2.inner(gradient, start) / amplitude.powi(2), start);
        gradient.scale(2.0 * scale / size);
        space.solve_gram(gradient);
        Ok(gain)
    }
}
