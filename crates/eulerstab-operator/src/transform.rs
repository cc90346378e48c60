use eulerstab_space::{Complex64, Scalar, Vector};
use num_traits::One;

use crate::{Adjoint, Error, LinearOperator, ScalarOf, ShiftedSolve};

/// The Cayley transform (A − σ)⁻¹(A + conj σ).
///
/// For Re σ > 0 it carries the right half-plane, and nothing else, outside the unit circle. So the
/// eigenvalues of largest modulus are unstable ones, however many neutral ones lie nearer to σ.
/// The documentation of `eulerstab-sparse` shows its use.
pub struct Cayley<I: LinearOperator> {
    inverse: I,
    shift: ScalarOf<I>,
}

impl<I: LinearOperator> Cayley<I> {
    /// The transform of `operator` with the pole σ = `shift`.
    ///
    /// # Errors
    /// If Re σ is not positive, or σ is an eigenvalue.
    pub fn new<'a, A>(operator: &'a A, shift: ScalarOf<I>) -> Result<Self, Error>
    where
        A: ShiftedSolve<Vector = I::Vector, Inverse<'a> = I>,
    {
        Error::check_option(shift.real() > 0.0, "shift", "in the right half-plane")?;
        Ok(Self { inverse: operator.shift_invert(shift)?, shift })
    }

    /// The eigenvalue λ = σ + 2 Re σ/(μ − 1) of A that the transform carries to μ.
    pub fn preimage(&self, mu: Complex64) -> Complex64 {
        self.shift.to_complex() + 2.0 * self.shift.real() / (mu - 1.0)
    }

    /// The transform is I + 2 Re σ (A − σ)⁻¹, so it needs no product with A.
    fn complete(&self, x: &I::Vector, solution: &mut I::Vector) {
        solution.axpby(One::one(), x, Scalar::from_real(2.0 * self.shift.real()));
    }
}

impl<I: LinearOperator> LinearOperator for Cayley<I> {
    type Vector = I::Vector;

    fn apply(&mut self, x: &I::Vector, y: &mut I::Vector) -> Result<(), Error> {
        self.inverse.apply(x, y).map(|()| self.complete(x, y))
    }
}

impl<I: Adjoint> Adjoint for Cayley<I> {
    fn apply_adjoint(&mut self, x: &I::Vector, y: &mut I::Vector) -> Result<(), Error> {
        self.inverse.apply_adjoint(x, y).map(|()| self.complete(x, y))
    }
}
