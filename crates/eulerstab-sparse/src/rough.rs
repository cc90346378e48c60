//! A shifted inverse in single precision, for use as a preconditioner or to make guesses.

use eulerstab_operator::{Error, LinearOperator, ShiftedSolve};
use eulerstab_space::{Complex32, Complex64, Euclidean, InnerProductSpace, Scalar, Vector};
use rayon::prelude::*;

use crate::inverse::largest;
use crate::matrix::STRIP_ROWS;
use crate::multifrontal::MultifrontalLu;
use crate::side::Side;
use crate::{ShiftInvert, SparseMatrix};

/// Added to every number, all scaled to at most 1, so that no product of two is subnormal. Fill-in decays
/// exponentially, and many processors take a hundred times as long over such numbers.
const FLOOR: Complex32 = Complex32::new(1e-15, 1e-15);

/// See [`SparseMatrix::rough_inverse`].
pub struct RoughInverse<'a> {
    matrix: &'a SparseMatrix<Complex64>,
    shift: Complex64,
    norm: f64,
    factors: Option<MultifrontalLu<'a, Complex32>>,
    solution: Vec<Complex32>,
    /// What takes the place of factors that proved too rough.
    exact: Option<ShiftInvert<'a, Complex64>>,
}

impl SparseMatrix<Complex64> {
    /// About (A − σI)⁻¹, in half the memory and time of the exact one, and with no check of its solves.
    /// The matrix must have positions, and is factorised at the first application.
    #[doc(hidden)]
    pub fn rough_inverse(&self, shift: Complex64) -> RoughInverse<'_> {
        let norm = largest(self.values()) + shift.norm();
        RoughInverse { matrix: self, shift, norm, factors: None, solution: Vec::new(), exact: None }
    }
}

/// A matrix whose shifted inverses are rough where that is good to three digits, and otherwise exact.
#[doc(hidden)]
pub struct Roughly<'a>(pub &'a SparseMatrix<Complex64>);

impl LinearOperator for Roughly<'_> {
    type Vector = Vec<Complex64>;

    fn apply(&mut self, x: &Vec<Complex64>, y: &mut Vec<Complex64>) -> Result<(), Error> {
        self.0.apply(x, y)
    }
}

impl ShiftedSolve for Roughly<'_> {
    type Inverse<'a>
        = RoughInverse<'a>
    where
        Self: 'a;

    fn shift_invert(&self, shift: Complex64) -> Result<RoughInverse<'_>, Error> {
        let space = Euclidean::new(self.0.dimension());
        let (mut inverse, known) = (self.0.rough_inverse(shift), space.random(0));
        let (mut image, mut error) = (space.zero(), space.zero());
        self.0.shifted(shift).apply(&known, &mut image)?;
        let is_regular = inverse.apply(&image, &mut error).is_ok();
        error.add_scaled(-Complex64::ONE, &known);
        if !is_regular || space.norm(&error) > 1e-3 * space.norm(&known) {
            inverse.factors = None;
            inverse.exact = Some(self.0.shift_invert(shift)?);
        }
        Ok(inverse)
    }
}

impl LinearOperator for RoughInverse<'_> {
    type Vector = Vec<Complex64>;

    fn apply(&mut self, x: &Vec<Complex64>, y: &mut Vec<Complex64>) -> Result<(), Error> {
        if let Some(exact) = &mut self.exact {
            return exact.apply(x, y);
        }
        let Self { matrix, shift, norm, .. } = *self;
        matrix.check_operands(x, y)?;
        let narrowed = |z: &Complex64, size: f64| Complex32::from_complex(z * size.recip()) + FLOOR;
        let factors = match &mut self.factors {
            Some(factors) => factors,
            empty => {
                let analysis = matrix.analysis().ok_or(Error::Singular)?;
                let values: Vec<_> = matrix
                    .values()
                    .par_iter()
                    .with_min_len(STRIP_ROWS)
                    .map(|z| narrowed(z, norm))
                    .collect();
                empty.insert(MultifrontalLu::new(analysis, &values, narrowed(&shift, norm), FLOOR)?)
            }
        };
        let size = largest(x).max(f64::MIN_POSITIVE);
        let (solution, scale) = (&mut self.solution, size / norm);
        x.par_iter().with_min_len(STRIP_ROWS).map(|z| narrowed(z, size)).collect_into_vec(solution);
        factors.solve(Side::Direct, solution);
        solution
            .par_iter()
            .with_min_len(STRIP_ROWS)
            .map(|z| z.to_complex() * scale)
            .collect_into_vec(y);
        if largest(y).is_finite() { Ok(()) } else { Err(Error::Singular) }
    }
}
