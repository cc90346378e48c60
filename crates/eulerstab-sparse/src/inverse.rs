use eulerstab_operator::{Adjoint, Error, LinearOperator, ShiftedSolve};
use rayon::prelude::*;

use crate::general::GeneralLu;
use crate::matrix::STRIP_ROWS;
use crate::multifrontal::MultifrontalLu;
use crate::side::Side;
use crate::{Entry, SparseMatrix};

enum Factors<'a, T> {
    Multifrontal(MultifrontalLu<'a, T>),
    General(GeneralLu<T>),
}

/// The operator (A − σI)⁻¹ of a [`SparseMatrix`], from [`ShiftedSolve::shift_invert`].
///
/// Every solve is checked against A and refined until its backward error is at rounding level.
/// Nested dissection pivots only inside each front; where that is too weak for refinement to mend,
/// the matrix is factorised again with pivoting throughout.
pub struct ShiftInvert<'a, T> {
    matrix: &'a SparseMatrix<T>,
    shift: T,
    /// A lower bound on ‖A − σI‖ to within a small factor.
    norm: f64,
    factors: Factors<'a, T>,
    residual: Vec<T>,
}

impl<T: Entry> ShiftedSolve for SparseMatrix<T> {
    type Inverse<'a> = ShiftInvert<'a, T>;

    fn shift_invert(&self, shift: T) -> Result<ShiftInvert<'_, T>, Error> {
        if !shift.to_complex().is_finite() {
            return Err(Error::NotFinite("shift"));
        }
        let factors = match self.analysis() {
            Some(analysis) => Factors::Multifrontal(MultifrontalLu::new(
                analysis,
                self.values(),
                shift,
                T::zero(),
            )?),
            None => Factors::General(GeneralLu::new(self, shift)?),
        };
        let norm = largest(self.values()) + shift.modulus();
        let residual = vec![T::zero(); self.dimension()];
        Ok(ShiftInvert { matrix: self, shift, norm, factors, residual })
    }
}

impl<T: Entry> ShiftInvert<'_, T> {
    fn solve(&mut self, side: Side, x: &[T], y: &mut Vec<T>) -> Result<(), Error> {
        self.matrix.check_operands(x, y)?;
        if !largest(x).is_finite() {
            return Err(Error::NotFinite("right-hand side"));
        }
        if self.solve_and_refine(side, x, y)? {
            return Ok(());
        }
        if let Factors::Multifrontal(_) = self.factors {
            self.factors = Factors::General(GeneralLu::new(self.matrix, self.shift)?);
            return self.solve(side, x, y);
        }
        Err(Error::Singular)
    }

    /// Returns whether the backward error reached rounding level.
    fn solve_and_refine(&mut self, side: Side, x: &[T], y: &mut Vec<T>) -> Result<bool, Error> {
        const MAX_SOLVES: usize = 5;
        let tolerance = 500.0 * T::EPSILON;
        let mut matrix = self.matrix;
        y.fill(T::zero());
        self.residual.copy_from_slice(x);
        for _ in 0..MAX_SOLVES {
            match &mut self.factors {
                Factors::Multifrontal(lu) => lu.solve(side, &mut self.residual),
                Factors::General(lu) => lu.solve(side, &mut self.residual),
            }
            y.iter_mut().zip(&self.residual).for_each(|(y, &correction)| *y += correction);

            let shift = match side {
                Side::Direct => matrix.apply(y, &mut self.residual).map(|()| self.shift)?,
                Side::Adjoint => {
                    matrix.apply_adjoint(y, &mut self.residual).map(|()| self.shift.conjugate())?
                }
            };
            for ((residual, &x), &y) in self.residual.iter_mut().zip(x).zip(y.iter()) {
                *residual = x + shift * y - *residual;
            }
            let size = self.norm * largest(y) + largest(x);
            if !size.is_finite() {
                break;
            }
            if largest(&self.residual) <= tolerance * size {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The largest |Re| + |Im|, or NaN if there is one.
pub(crate) fn largest<T: Entry>(values: &[T]) -> f64 {
    // Non-negative floats order as their bits do, with NaN above infinity.
    let bits = |value: &T| value.to_complex().l1_norm().abs().to_bits();
    let strips =
        values.par_chunks(STRIP_ROWS).map(|strip| strip.iter().map(bits).fold(0, u64::max));
    f64::from_bits(strips.max().unwrap_or(0))
}

impl<T: Entry> LinearOperator for ShiftInvert<'_, T> {
    type Vector = Vec<T>;

    fn apply(&mut self, x: &Vec<T>, y: &mut Vec<T>) -> Result<(), Error> {
        self.solve(Side::Direct, x, y)
    }
}

impl<T: Entry> Adjoint for ShiftInvert<'_, T> {
    fn apply_adjoint(&mut self, x: &Vec<T>, y: &mut Vec<T>) -> Result<(), Error> {
        self.solve(Side::Adjoint, x, y)
    }
}
