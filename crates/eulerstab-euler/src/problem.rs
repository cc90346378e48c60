use eulerstab_torus::{Field, Filter, Norm, Sobolev, Torus};

use crate::{Equilibrium, Error, Flow, memory};

/// The largest relative residual of a steady flow. Three derivatives amplify the noise of a file
/// with six digits to some 10⁻⁴.
const STEADINESS_TOLERANCE: f64 = 1e-3;

/// Modes are `i32`, and sums of a few of them must not overflow.
const MOST_MODES: usize = 1 << 24;

/// A base flow with a discretisation: the truncation K, the viscosity ν and the filter F.
///
/// A vorticity perturbation w obeys ∂w/∂t = F (L + νΔ) w to first order, where
/// L eₖ = Σₚ ψₚ (p × k) (1 − |p|²/|k|²) eₖ₊ₚ is truncated to |j₁|, |j₂| ≤ K. With viscosity, a body
/// force holds the base flow steady.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The flow as given, from which other truncations start.
    whole_flow: Flow,
    flow: Flow,
    modes: usize,
    viscosity: f64,
    filter: Filter,
}

impl Problem {
    /// The inviscid Galerkin problem with the truncation K = `modes`.
    ///
    /// # Errors
    /// If the flow is not periodic, its [steadiness](Flow::steadiness) exceeds 10⁻³, or
    /// [`Self::with_modes`] refuses K.
    pub fn new(equilibrium: &(impl Equilibrium + ?Sized), modes: usize) -> Result<Self, Error> {
        let flow = Flow::new(equilibrium)?;
        match flow.steadiness() {
            ..=STEADINESS_TOLERANCE => Self::inviscid(flow, modes),
            residual => Err(Error::NotSteady { residual }),
        }
    }

    /// Like [`Self::new`] for any flow, which a body force is then taken to hold steady.
    ///
    /// # Errors
    /// If the flow is not periodic, or [`Self::with_modes`] refuses K.
    pub fn allowing_unsteady(
        equilibrium: &(impl Equilibrium + ?Sized),
        modes: usize,
    ) -> Result<Self, Error> {
        Self::inviscid(Flow::new(equilibrium)?, modes)
    }

    fn inviscid(flow: Flow, modes: usize) -> Result<Self, Error> {
        Self { whole_flow: flow.clone(), flow, modes, viscosity: 0.0, filter: Filter::None }
            .with_modes(modes)
    }

    /// The same problem with the truncation K = `modes`.
    ///
    /// # Errors
    /// If K is zero, below the flow's [`least_modes`](Flow::least_modes), or absurdly large.
    pub fn with_modes(&self, modes: usize) -> Result<Self, Error> {
        // Each analysis checks its own memory, since a distributed one holds no whole field.
        if modes > MOST_MODES {
            memory::check(Field::bytes(modes))?;
        }
        Error::check_option(modes > 0, "modes", "at least 1", 0.0)?;
        Error::check_option(modes <= MOST_MODES, "modes", "at most 2²⁴", modes as f64)?;
        let needed = self.least_modes();
        if modes < needed {
            return Err(Error::TooFewModes { field: "flow", modes, needed });
        }
        Ok(Self { flow: self.whole_flow.truncated(modes), modes, ..self.clone() })
    }

    /// The same problem with the kinematic viscosity ν.
    ///
    /// # Errors
    /// If ν is negative or not finite.
    pub fn with_viscosity(&self, viscosity: f64) -> Result<Self, Error> {
        let is_usable = (0.0..f64::INFINITY).contains(&viscosity);
        Error::check_option(is_usable, "viscosity", "finite and not negative", viscosity)?;
        Ok(Self { viscosity, ..self.clone() })
    }

    /// The same problem with `filter` on its whole right-hand side, the viscous term included.
    pub fn with_filter(&self, filter: Filter) -> Self {
        Self { filter, ..self.clone() }
    }

    /// The base flow, without its modes beyond K.
    pub fn flow(&self) -> &Flow {
        &self.flow
    }

    /// The periodic box.
    pub fn torus(&self) -> Torus {
        self.flow.torus()
    }

    /// The truncation K.
    pub fn modes(&self) -> usize {
        self.modes
    }

    /// The smallest K that [`Self::with_modes`] accepts.
    pub fn least_modes(&self) -> usize {
        self.whole_flow.least_modes()
    }

    /// The kinematic viscosity ν.
    pub fn viscosity(&self) -> f64 {
        self.viscosity
    }

    /// The filter F.
    pub fn filter(&self) -> Filter {
        self.filter
    }

    /// The space of perturbations with a [`Norm`], or with the Sobolev order m.
    ///
    /// # Errors
    /// If the order is out of range, or a field would not fit in memory.
    pub fn space(&self, norm: impl Into<Norm>) -> Result<Sobolev, Error> {
        memory::check(2.0 * Field::bytes(self.modes))?;
        Ok(Sobolev::new(self.torus(), self.modes, norm)?)
    }
}
