//! What an analysis in time needs of a perturbation, be it a scalar or a velocity.

use eulerstab_semigroup::{AdjointGenerator, Generator, Method, Propagator, RungeKutta, Stepper};
use eulerstab_space::{Gram, InnerProductSpace, Vector};
use eulerstab_torus::slab::{Ranks, Rows};
use eulerstab_torus::{Field, Norm, Sobolev};

use crate::axial::AxialOperator;
use crate::flow::{check_holds, check_zero_mean};
use crate::{Error, Flow, Linearised, Problem, Velocity, VelocitySpace, memory};

pub(crate) type BoxedStepper<V> = Box<dyn Stepper<Vector = V> + Send>;

/// A real perturbation: a vorticity as a [`Field`] or a [`Slab`](eulerstab_torus::slab::Slab), or in
/// three dimensions a [`Velocity`]. Only this crate implements it.
pub trait State: Vector<Scalar = f64> + Clone + Send + Sync + 'static {
    /// The space that it lies in.
    type Space: Gram<Scalar = f64, Vector = Self> + Clone + Send + Sync + 'static;
    #[doc(hidden)]
    type Operator: AdjointGenerator<Vector = Self> + Send + 'static;
    #[doc(hidden)]
    type Layer: Rows;
    /// The norm in which the operator states its adjoint.
    #[doc(hidden)]
    const PLAIN: Norm;

    /// The fields that it consists of.
    #[doc(hidden)]
    fn layers(&self) -> &[Self::Layer];
    #[doc(hidden)]
    fn layers_mut(&mut self) -> &mut [Self::Layer];

    #[doc(hidden)]
    fn holders(&self) -> &Ranks {
        self.layers()[0].ranks()
    }

    /// Its space, if it belongs to the problem.
    #[doc(hidden)]
    fn space_in(&self, problem: &Problem, norm: Norm) -> Result<Self::Space, Error>;

    /// [`Problem::perturbation`].
    #[doc(hidden)]
    fn fitted_to(&self, problem: &Problem) -> Result<Self, Error>;

    #[doc(hidden)]
    fn linearised(problem: &Problem, space: Self::Space) -> Result<Self::Operator, Error>;

    #[doc(hidden)]
    fn nonlinear(problem: &Problem, space: &Self::Space) -> Result<BoxedStepper<Self>, Error>;

    /// ‖ωₛ + w‖² in a norm, for ‖w‖² = `square`.
    #[doc(hidden)]
    fn square_with(&self, flow: &Flow, norm: Norm, square: f64) -> f64;
}

impl<V: Rows> State for V {
    type Space = Sobolev<V>;
    type Operator = Linearised<V>;
    type Layer = V;
    const PLAIN: Norm = Norm::L2;

    fn layers(&self) -> &[V] {
        std::slice::from_ref(self)
    }
    fn layers_mut(&mut self) -> &mut [V] {
        std::slice::from_mut(self)
    }
    fn space_in(&self, problem: &Problem, norm: Norm) -> Result<Sobolev<V>, Error> {
        problem.space_of(self, norm)
    }
    fn fitted_to(&self, problem: &Problem) -> Result<V, Error> {
        check_finite(Norm::L2.of(self))?;
        check_zero_mean(self)?;
        check_holds(problem.truncation(), "perturbation", self)?;
        memory::check_on(self.ranks(), problem.truncation().bytes())?;
        let mut perturbation = self.truncated(problem.truncation());
        perturbation.clear_mean();
        problem.space_of(&perturbation, Norm::L2)?;
        Ok(perturbation)
    }
    fn linearised(problem: &Problem, space: Sobolev<V>) -> Result<Linearised<V>, Error> {
        problem.operator_in(space, problem.cheaper_kernel())
    }
    fn nonlinear(problem: &Problem, space: &Sobolev<V>) -> Result<BoxedStepper<V>, Error> {
        Ok(Box::new(RungeKutta::new(problem.nonlinear_in(space.clone())?, space)))
    }
    fn square_with(&self, flow: &Flow, norm: Norm, square: f64) -> f64 {
        // ‖ωₛ + w‖² − ‖w‖² involves only the modes of the flow.
        let terms = flow.vorticity().nonzero_modes().filter_map(|(mode, value)| {
            let sum = value + 2.0 * self.held_coefficient(mode)?;
            Some(flow.weight(norm, mode) * (value.conj() * sum).re)
        });
        square + self.torus().area() * self.ranks().sum(terms.sum())
    }
}

impl State for Velocity {
    type Space = VelocitySpace;
    type Operator = AxialOperator;
    type Layer = Field;
    const PLAIN: Norm = Norm::Energy;

    fn layers(&self) -> &[Field] {
        &self.components
    }
    fn layers_mut(&mut self) -> &mut [Field] {
        &mut self.components
    }
    fn space_in(&self, problem: &Problem, norm: Norm) -> Result<VelocitySpace, Error> {
        VelocitySpace::containing(self, problem, norm)
    }
    fn fitted_to(&self, problem: &Problem) -> Result<Self, Error> {
        let whole = Self::new(self.components.clone());
        let square = whole.dot(&whole);
        check_finite(square)?;
        let is_felt = |field: &&Field| Norm::L2.of(*field).powi(2) > 1e-8 * square;
        for field in self.components.iter().filter(is_felt) {
            check_holds(problem.truncation(), "perturbation", field)?;
        }
        memory::check(6.0 * problem.truncation().bytes())?;
        let mut fitted = Self::new(whole.components.map(|f| f.truncated(problem.truncation())));
        let space = fitted.space_in(problem, Self::PLAIN)?;
        space.solve_gram(&mut fitted);
        let gradient = (1.0 - space.inner(&fitted, &fitted) / square).max(0.0).sqrt();
        let requirement =
            "free of divergence for this `axial`, with a gradient of under 0.001 of it";
        Error::check_option(gradient < 1e-3, "perturbation", requirement, gradient)?;
        Ok(fitted)
    }
    fn linearised(problem: &Problem, space: VelocitySpace) -> Result<AxialOperator, Error> {
        AxialOperator::new(problem, space)
    }
    fn nonlinear(_: &Problem, _: &VelocitySpace) -> Result<BoxedStepper<Self>, Error> {
        Err(Error::LINEAR_ONLY)
    }
    /// Averaged over z, the perturbation counts half, and is orthogonal to the flow.
    fn square_with(&self, flow: &Flow, norm: Norm, square: f64) -> f64 {
        norm.of(flow.vorticity()).powi(2) + square / 2.0
    }
}

impl Problem {
    pub(crate) fn propagator_in<V: State>(
        &self,
        space: V::Space,
        time: f64,
        method: Method,
    ) -> Result<Propagator<V::Operator, V::Space>, Error> {
        let operator = V::linearised(self, space.clone())?;
        let krylov = matches!(method.resolve(operator.bounds()), Method::Krylov { .. });
        let fields = if krylov { 34.0 } else { 6.0 };
        memory::check_on(space.zero().holders(), fields * self.state_bytes())?;
        Ok(Propagator::new(operator, space, time, method)?)
    }
}

fn check_finite(size: f64) -> Result<(), Error> {
    Error::check_option(size.is_finite(), "perturbation", "finite", size)
}
