use eulerstab_space::{Gram, InnerProductSpace, Vector};

use crate::Error;

/// The scalar type of the vectors that the operator `A` acts on.
pub type ScalarOf<A> = <<A as LinearOperator>::Vector as Vector>::Scalar;

/// A linear map A from a vector space to itself.
///
/// `apply` takes `&mut self` so that an operator can keep its work arrays and allocate nothing.
/// A `&mut A` is an operator too: lend one to a solver to use it again afterwards.
pub trait LinearOperator {
    /// The vectors that the operator acts on.
    type Vector: Vector;

    /// y ← Ax.
    ///
    /// # Errors
    /// If a vector has the wrong shape, or an iteration inside the operator fails.
    fn apply(&mut self, x: &Self::Vector, y: &mut Self::Vector) -> Result<(), Error>;

    /// A + B. The space supplies one work vector.
    fn plus<B, S>(self, other: B, space: &S) -> Sum<Self, B>
    where
        Self: Sized,
        B: LinearOperator<Vector = Self::Vector>,
        S: InnerProductSpace<Vector = Self::Vector>,
    {
        Sum { left: self, right: other, work: space.zero() }
    }

    /// AB, which applies `other` first. The space supplies one work vector.
    fn after<B, S>(self, other: B, space: &S) -> Product<Self, B>
    where
        Self: Sized,
        B: LinearOperator<Vector = Self::Vector>,
        S: InnerProductSpace<Vector = Self::Vector>,
    {
        Product { left: self, right: other, work: space.zero() }
    }

    /// aA.
    fn scaled(self, factor: ScalarOf<Self>) -> Scaled<Self>
    where
        Self: Sized,
    {
        Scaled { operator: self, factor }
    }

    /// A − σI.
    fn shifted(self, shift: ScalarOf<Self>) -> Shifted<Self>
    where
        Self: Sized,
    {
        Shifted { operator: self, shift }
    }
}

/// An operator that can apply its adjoint A† in the plain inner product of its vectors:
/// Euclidean for coordinates, L² for fields.
pub trait Adjoint: LinearOperator {
    /// y ← A†x.
    ///
    /// # Errors
    /// As for [`LinearOperator::apply`].
    fn apply_adjoint(&mut self, x: &Self::Vector, y: &mut Self::Vector) -> Result<(), Error>;

    /// A* = G⁻¹A†G, for which ⟨Ax, y⟩ = ⟨x, A*y⟩ in `space`.
    fn adjoint_in<S>(self, space: S) -> AdjointIn<Self, S>
    where
        Self: Sized,
        S: Gram<Vector = Self::Vector>,
    {
        AdjointIn { work: space.zero(), operator: self, space }
    }

    /// A*A, which is self-adjoint in `space`. Its largest eigenvalue is ‖A‖² there.
    fn normal_in<S>(self, space: S) -> NormalIn<Self, S>
    where
        Self: Sized,
        S: Gram<Vector = Self::Vector>,
    {
        NormalIn(self.adjoint_in(space))
    }
}

/// An operator whose shifted systems (A − σI)y = x can be solved.
pub trait ShiftedSolve: LinearOperator {
    /// The operator (A − σI)⁻¹, which holds whatever was prepared for the shift.
    type Inverse<'a>: LinearOperator<Vector = Self::Vector>
    where
        Self: 'a;

    /// Prepares (A − σI)⁻¹, whose eigenvalues 1/(λ − σ) are largest for the λ nearest to σ.
    ///
    /// # Errors
    /// [`Error::Singular`] if σ is an eigenvalue.
    fn shift_invert(&self, shift: ScalarOf<Self>) -> Result<Self::Inverse<'_>, Error>;
}

/// A + B, from [`LinearOperator::plus`].
pub struct Sum<A: LinearOperator, B> {
    pub(crate) left: A,
    pub(crate) right: B,
    pub(crate) work: A::Vector,
}

/// AB, from [`LinearOperator::after`].
pub struct Product<A: LinearOperator, B> {
    pub(crate) left: A,
    pub(crate) right: B,
    pub(crate) work: A::Vector,
}

/// aA, from [`LinearOperator::scaled`].
pub struct Scaled<A: LinearOperator> {
    pub(crate) operator: A,
    pub(crate) factor: ScalarOf<A>,
}

/// A − σI, from [`LinearOperator::shifted`].
pub struct Shifted<A: LinearOperator> {
    pub(crate) operator: A,
    pub(crate) shift: ScalarOf<A>,
}

/// The adjoint G⁻¹A†G in a chosen space, from [`Adjoint::adjoint_in`].
pub struct AdjointIn<A: LinearOperator, S> {
    pub(crate) operator: A,
    pub(crate) space: S,
    pub(crate) work: A::Vector,
}

/// A*A in a chosen space, from [`Adjoint::normal_in`].
pub struct NormalIn<A: LinearOperator, S>(pub(crate) AdjointIn<A, S>);
