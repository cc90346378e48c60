use eulerstab_kernels::{Diagonal, Form, Pseudospectral};
use eulerstab_operator::Error as OperatorError;
use eulerstab_semigroup::{AdjointDynamics, Bounds, Dynamics, runge_kutta_step};
use eulerstab_torus::slab::Rows;
use eulerstab_torus::{Field, Norm, Sobolev};

use crate::linearised::check_members;
use crate::{Error, Problem};

type Applied = Result<(), OperatorError>;

/// The full equation ∂w/∂t = F(Lw − u′·∇w) for w = ω − ωₛ, whose velocity is u′.
///
/// The advection of the base flow by itself is never computed, so a perturbation keeps its
/// relative accuracy however small it is. Step it with a
/// [`RungeKutta`](eulerstab_semigroup::RungeKutta), which has the discrete adjoint too.
pub struct Nonlinear<V = Field> {
    space: Sobolev<V>,
    kernel: Pseudospectral,
    diagonal: Diagonal,
    bounds: Bounds,
    /// The fastest oscillation that the diagonal term causes.
    diagonal_frequency: f64,
    fastest_wavenumbers: [f64; 2],
}

impl Problem {
    /// The nonlinear equation of a perturbation.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn nonlinear(&self) -> Result<Nonlinear, Error> {
        self.nonlinear_in(self.space(Norm::L2)?)
    }

    pub(crate) fn nonlinear_in<V: Rows>(&self, space: Sobolev<V>) -> Result<Nonlinear<V>, Error> {
        let kernel = self.pseudospectral(space.ranks(), self.nonlinear_grid(), 5.0)?;
        let (bounds, diagonal_frequency) = self.bounds_and_diagonal_frequency();
        let diagonal = self.with_coefficients(space.ranks(), Diagonal::new);
        let fastest_wavenumbers = self.fastest_wavenumbers();
        Ok(Nonlinear { space, kernel, diagonal, bounds, diagonal_frequency, fastest_wavenumbers })
    }
}

impl<V: Rows> Nonlinear<V> {
    fn evaluate(&mut self, form: Form, x: &V, y: &mut V) -> Applied {
        check_members(&self.space, [x, y])?;
        self.kernel.nonlinear(x.as_slice(), y.as_mut_slice());
        self.diagonal.add(form, x.as_slice(), y.as_mut_slice());
        Ok(())
    }
}

/// The stiff part is the real part of the diagonal term.
impl<V: Rows> Dynamics for Nonlinear<V> {
    type Vector = V;

    fn rate(&mut self, x: &V, y: &mut V) -> Applied {
        self.evaluate(Form::WHOLE, x, y)
    }

    fn undamped_rate(&mut self, x: &V, y: &mut V) -> Applied {
        self.evaluate(Form::UNDAMPED, x, y)
    }

    fn damp(&mut self, time: f64, x: &mut V) {
        self.diagonal.damp(time, x.as_mut_slice());
    }

    fn is_reversible(&self) -> bool {
        self.bounds.dissipation == 0.0
    }

    fn stable_step(&mut self, x: &V) -> f64 {
        let undamped = self.bounds.dissipation(0.0);
        if check_members(&self.space, [x]).is_err() {
            return undamped.stable_step();
        }
        let advection = self.kernel.speed(self.fastest_wavenumbers, x.as_slice());
        undamped.frequency(advection + undamped.growth + self.diagonal_frequency).stable_step()
    }

    fn advance(&mut self, step: f64, x: &mut V, work: &mut [V; 3]) -> Applied {
        check_members(&self.space, work.iter().chain([&*x]))?;
        if !(self.diagonal.is_zero() && self.kernel.can_step()) {
            return runge_kutta_step(self, step, x, work);
        }
        self.kernel.step(step, x.as_mut_slice());
        Ok(())
    }
}

impl AdjointDynamics for Nonlinear {
    fn undamped_rate_adjoint(&mut self, state: &Field, x: &Field, y: &mut Field) -> Applied {
        check_members(&self.space, [state, x, y])?;
        self.kernel.nonlinear_adjoint(state.as_slice(), x.as_slice(), y.as_mut_slice());
        self.diagonal.add(Form::UNDAMPED.adjoint(), x.as_slice(), y.as_mut_slice());
        Ok(())
    }
}
