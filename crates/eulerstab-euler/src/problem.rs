use eulerstab_operator::Error as OperatorError;
use eulerstab_torus::slab::Rows;
use eulerstab_torus::{Field, Filter, Norm, Sobolev, Torus, Truncation};

use crate::flow::check_holds;
use crate::{Equilibrium, Error, Flow, memory};

/// Modes are `i32`, and sums of a few of them must not overflow.
const MOST_MODES: usize = 1 << 24;

/// A base flow with a discretisation: the truncation K, the viscosity ν and the filter F.
///
/// A vorticity perturbation w obeys ∂w/∂t = FLw to first order, where the L of the flow's
/// [`Equation`](crate::Equation) is truncated to |j₁| ≤ K₁ and |j₂| ≤ K₂. With viscosity, a body
/// force holds the base flow steady.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The flow as given, from which other truncations start.
    pub(crate) whole_flow: Flow,
    flow: Flow,
    truncation: Truncation,
    viscosity: f64,
    filter: Filter,
}

impl Problem {
    /// The inviscid Galerkin problem with the truncation K = `modes`.
    ///
    /// # Errors
    /// If the flow is not periodic, its [steadiness](Flow::steadiness) exceeds its
    /// [tolerance](Flow::steadiness_tolerance), or
    /// [`Self::with_modes`] refuses K.
    pub fn new(equilibrium: &(impl Equilibrium + ?Sized), modes: usize) -> Result<Self, Error> {
        let flow = Flow::new(equilibrium)?;
        match flow.steadiness() {
            residual if residual <= flow.steadiness_tolerance() => Self::inviscid(flow, modes),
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
        Self {
            whole_flow: flow.clone(),
            flow,
            truncation: modes.into(),
            viscosity: 0.0,
            filter: Filter::None,
        }
        .with_modes(modes)
    }

    /// The same problem with the truncation K = `modes`.
    ///
    /// # Errors
    /// If K is zero, below the flow's [`least_modes`](Flow::least_modes), or absurdly large.
    pub fn with_modes(&self, modes: usize) -> Result<Self, Error> {
        self.with_truncation(modes)
    }

    /// The same problem with a truncation that may have two sizes, such as `[40, 12]`.
    ///
    /// # Errors
    /// As for [`Self::with_modes`], in either direction.
    pub fn with_truncation(&self, truncation: impl Into<Truncation>) -> Result<Self, Error> {
        let truncation: Truncation = truncation.into();
        let largest = truncation.largest();
        // Each analysis checks its own memory, since a distributed one holds no whole field.
        if largest > MOST_MODES {
            memory::check(truncation.bytes())?;
        }
        Error::check_option(!truncation.0.contains(&0), "modes", "at least 1", 0.0)?;
        Error::check_option(largest <= MOST_MODES, "modes", "at most 2²⁴", largest as f64)?;
        check_holds(truncation, "flow", self.whole_flow.vorticity())?;
        Ok(Self { flow: self.whole_flow.truncated(truncation)?, truncation, ..self.clone() })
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

    /// The modes that are kept.
    pub fn truncation(&self) -> Truncation {
        self.truncation
    }

    /// The truncation K: the larger, if it has two sizes.
    pub fn modes(&self) -> usize {
        self.truncation.largest()
    }

    /// The smallest K that [`Self::with_modes`] accepts.
    pub fn least_modes(&self) -> usize {
        self.whole_flow.least_modes()
    }

    /// The kinematic viscosity ν.
    pub fn viscosity(&self) -> f64 {
        self.viscosity
    }

    /// Whether the diagonal term may have a real part.
    pub(crate) fn is_damped(&self) -> bool {
        self.viscosity > 0.0 || !self.flow.equation().is_conservative()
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
        memory::check(2.0 * self.truncation.bytes())?;
        self.space_of(&Field::zeros_in(self.torus(), self.truncation), norm.into())
    }

    /// The bytes of one [`State`](crate::State).
    pub(crate) fn state_bytes(&self) -> f64 {
        self.truncation.bytes() * if self.flow.axial().is_some() { 3.0 } else { 1.0 }
    }

    /// The space with this norm of a field or slab, if it has this problem's torus and truncation.
    pub(crate) fn space_of<V: Rows>(&self, field: &V, norm: Norm) -> Result<Sobolev<V>, Error> {
        if self.flow.axial().is_some() {
            let reason =
                "with `axial` a perturbation is a `Velocity`, which this analysis does not take";
            return Err(Error::Incompatible(reason));
        }
        if (field.torus(), field.truncation()) != (self.torus(), self.truncation) {
            return Err(OperatorError::NotInSpace("field").into());
        }
        Ok(match norm {
            Norm::Energy => {
                Sobolev::containing(field, Norm::L2)?.with_weights(|j| self.flow.weight(norm, j))
            }
            _ => Sobolev::containing(field, norm)?,
        })
    }
}
