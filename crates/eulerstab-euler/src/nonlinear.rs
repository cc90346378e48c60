use eulerstab_operator::Error as OperatorError;
use eulerstab_semigroup::{AdjointDynamics, Bounds, Dynamics, runge_kutta_step};
use eulerstab_space::Vector;
use eulerstab_torus::slab::Rows;
use eulerstab_torus::{Field, Filter, Norm, Sobolev};

use crate::kernels::{Background, Pseudospectral, Term, grid_size};
use crate::linearised::check_members;
use crate::rates::Damping;
use crate::{Error, Problem};

type Applied = Result<(), OperatorError>;

/// The full equation ∂w/∂t = F((L + νΔ)w − u′·∇w) for w = ω − ωₛ, whose velocity is u′.
///
/// The advection of the base flow by itself is never computed, so a perturbation keeps its
/// relative accuracy however small it is. Step it with a
/// [`RungeKutta`](eulerstab_semigroup::RungeKutta), which has the discrete adjoint too.
pub struct Nonlinear<V = Field> {
    problem: Problem,
    space: Sobolev<V>,
    kernel: Pseudospectral,
    base: Background,
    /// The whole flow about which the adjoint was last taken.
    about: Background,
    damping: Damping,
    bounds: Bounds,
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
        let fields = 5.0 * Field::bytes(self.modes());
        let (kernel, base) = self.pseudospectral(space.ranks(), self.grid(), fields)?;
        Ok(Nonlinear {
            problem: self.clone(),
            about: kernel.background(),
            kernel,
            base,
            damping: Damping::new(self, space.ranks()),
            space,
            bounds: self.bounds().dissipation(0.0),
            fastest_wavenumbers: self.fastest_wavenumbers(),
        })
    }

    /// The points on each side of the grid of the nonlinear term.
    ///
    /// Without a filter there are at least 3K + 1, and products have no aliasing. With one there
    /// are about 2K: just enough that the linear term has none.
    pub fn grid(&self) -> usize {
        if self.filter() == Filter::None {
            grid_size(3 * self.modes() + 1)
        } else {
            self.linear_grid()
        }
    }
}

impl<V: Rows> Nonlinear<V> {
    fn evaluate(&mut self, viscosity: f64, x: &V, y: &mut V) -> Applied {
        check_members(&self.space, [x, y])?;
        self.kernel.apply(
            Term::Nonlinear,
            &mut self.base,
            viscosity,
            x.as_slice(),
            y.as_mut_slice(),
        );
        Ok(())
    }
}

/// The stiff part is the viscous term.
impl<V: Rows> Dynamics for Nonlinear<V> {
    type Vector = V;

    fn rate(&mut self, x: &V, y: &mut V) -> Applied {
        self.evaluate(self.problem.viscosity(), x, y)
    }

    fn undamped_rate(&mut self, x: &V, y: &mut V) -> Applied {
        self.evaluate(0.0, x, y)
    }

    fn damp(&mut self, time: f64, x: &mut V) {
        self.damping.apply(time, x.as_mut_slice());
    }

    fn is_reversible(&self) -> bool {
        self.problem.viscosity() == 0.0
    }

    fn stable_step(&mut self, x: &V) -> f64 {
        if check_members(&self.space, [x]).is_err() {
            return self.bounds.stable_step();
        }
        let advection = self.kernel.speed(self.fastest_wavenumbers, &mut self.base, x.as_slice());
        self.bounds.frequency(advection + self.bounds.growth).stable_step()
    }

    fn advance(&mut self, step: f64, x: &mut V, work: &mut [V; 3]) -> Applied {
        check_members(&self.space, work.iter().chain([&*x]))?;
        if self.problem.viscosity() > 0.0 {
            return runge_kutta_step(self, step, x, work);
        }
        self.kernel.step(step, &mut self.base, x.as_mut_slice());
        Ok(())
    }
}

impl AdjointDynamics for Nonlinear {
    fn undamped_rate_adjoint(&mut self, state: &Field, x: &Field, y: &mut Field) -> Applied {
        check_members(&self.space, [state, x, y])?;
        y.copy_from(state);
        for (mode, value) in self.problem.flow().vorticity().nonzero_modes() {
            y.set_coefficient(mode, state.coefficient(mode) + value);
        }
        self.kernel.set_background(y.as_slice(), &mut self.about);
        self.kernel.apply(Term::Adjoint, &mut self.about, 0.0, x.as_slice(), y.as_mut_slice());
        Ok(())
    }
}
