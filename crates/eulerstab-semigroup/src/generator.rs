use std::mem::swap;

use eulerstab_operator::{Adjoint, Error, LinearOperator};
use eulerstab_space::{Scalar, Vector};

/// A rectangle that holds the numerical range of an operator, in some norm of your choice:
/// |Im z| ≤ `frequency` and −`growth` − `dissipation` ≤ Re z ≤ `growth`.
///
/// Integrators trust it. Bounds that are too wide cost time; too narrow, they give wrong results.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// The fastest oscillation.
    pub frequency: f64,
    /// The fastest growth or decay that the reversible part can cause.
    pub growth: f64,
    /// The fastest decay by dissipation. If it is positive, time cannot be reversed.
    pub dissipation: f64,
}

impl Bounds {
    eulerstab_space::setters! {
        /// Sets the fastest oscillation.
        frequency: f64,
        /// Sets the fastest reversible growth or decay.
        growth: f64,
        /// Sets the fastest decay by dissipation.
        dissipation: f64,
    }

    /// The longest step at which RK4 is stable.
    pub fn stable_step(self) -> f64 {
        // The stability region reaches 2.83 on the imaginary axis and 2.79 on the real one, and
        // holds the half disc of radius 2.6.
        let radius = if self.dissipation > 0.0 { 2.6 } else { 2.8 };
        radius / self.frequency.hypot(self.growth + self.dissipation)
    }
}

/// One step of the recurrence bₖ₊₁ = `input`·x + (`operator`·A + `current`) bₖ + `previous`·bₖ₋₁,
/// which starts from b₀ = x and b₋₁ = 0.
///
/// Horner's form of RK4 and Clenshaw's sum of a Chebyshev series are both lists of stages.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stage {
    /// The factor of x.
    pub input: f64,
    /// The factor of Abₖ.
    pub operator: f64,
    /// The factor of bₖ.
    pub current: f64,
    /// The factor of bₖ₋₁.
    pub previous: f64,
}

impl Stage {
    /// The single stage that gives Ax.
    pub const APPLY: Self = Self { input: 0.0, operator: 1.0, current: 0.0, previous: 0.0 };
}

/// The operator A of dx/dt = Ax. Only [`Self::bounds`] is required; see also [`Bounded`].
///
/// A may be split as N + D, where D is stiff, self-adjoint and easy to exponentiate, like a real
/// diagonal. By default D = 0.
pub trait Generator: LinearOperator {
    /// Where the numerical range of A lies.
    fn bounds(&self) -> Bounds;

    /// Where the numerical range of N lies.
    fn undamped_bounds(&self) -> Bounds {
        self.bounds()
    }

    /// y ← Nx.
    ///
    /// # Errors
    /// As for [`LinearOperator::apply`].
    fn apply_undamped(&mut self, x: &Self::Vector, y: &mut Self::Vector) -> Result<(), Error> {
        self.apply(x, y)
    }

    /// x ← exp(`time`·D) x.
    fn damp(&mut self, _time: f64, _x: &mut Self::Vector) {}

    /// y ← the last vector of the recurrence. Override it to fuse stages while data are in cache.
    ///
    /// # Errors
    /// As for [`LinearOperator::apply`].
    fn apply_stages(
        &mut self,
        stages: &[Stage],
        x: &Self::Vector,
        y: &mut Self::Vector,
        work: &mut [Self::Vector; 2],
    ) -> Result<(), Error> {
        Stage::run(stages, x, y, work, |x, y| self.apply(x, y))
    }
}

/// A generator whose adjoint can be integrated too. No method is required.
pub trait AdjointGenerator: Generator + Adjoint {
    /// y ← N†x.
    ///
    /// # Errors
    /// As for [`Adjoint::apply_adjoint`].
    fn apply_undamped_adjoint(
        &mut self,
        x: &Self::Vector,
        y: &mut Self::Vector,
    ) -> Result<(), Error> {
        self.apply_adjoint(x, y)
    }

    /// [`Generator::apply_stages`] with A† for A.
    ///
    /// # Errors
    /// As for [`Adjoint::apply_adjoint`].
    fn apply_stages_adjoint(
        &mut self,
        stages: &[Stage],
        x: &Self::Vector,
        y: &mut Self::Vector,
        work: &mut [Self::Vector; 2],
    ) -> Result<(), Error> {
        Stage::run(stages, x, y, work, |x, y| self.apply_adjoint(x, y))
    }
}

impl Stage {
    /// y ← the last vector of the recurrence, with one call of `apply(b, Ab)` for each stage.
    ///
    /// # Errors
    /// Those of `apply`.
    pub fn run<V: Vector>(
        stages: &[Self],
        x: &V,
        y: &mut V,
        [previous, product]: &mut [V; 2],
        mut apply: impl FnMut(&V, &mut V) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let real = V::Scalar::from_real;
        y.copy_from(x);
        for (index, stage) in stages.iter().enumerate() {
            apply(y, product)?;
            let kept = if index == 0 { 0.0 } else { stage.previous };
            previous.axpby(real(stage.operator), product, real(kept));
            for (factor, term) in [(stage.input, x), (stage.current, &*y)] {
                if factor != 0.0 {
                    previous.add_scaled(real(factor), term);
                }
            }
            swap(y, previous);
        }
        Ok(())
    }
}

/// Any linear operator as a [`Generator`], by stating its [`Bounds`].
#[derive(Clone, Debug)]
pub struct Bounded<A> {
    operator: A,
    bounds: Bounds,
}

impl<A> Bounded<A> {
    /// The operator, whose numerical range lies within `bounds`.
    pub fn new(operator: A, bounds: Bounds) -> Self {
        Self { operator, bounds }
    }
}

impl<A: LinearOperator> LinearOperator for Bounded<A> {
    type Vector = A::Vector;

    fn apply(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.operator.apply(x, y)
    }
}

impl<A: Adjoint> Adjoint for Bounded<A> {
    fn apply_adjoint(&mut self, x: &A::Vector, y: &mut A::Vector) -> Result<(), Error> {
        self.operator.apply_adjoint(x, y)
    }
}

impl<A: LinearOperator> Generator for Bounded<A> {
    fn bounds(&self) -> Bounds {
        self.bounds
    }
}

impl<A: Adjoint> AdjointGenerator for Bounded<A> {}
