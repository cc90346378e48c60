//! Dense ndarray and nalgebra matrices as operators.

use eulerstab_space::{Coordinates, Scalar};
use nalgebra::{DMatrix, DVector};
use ndarray::{Array1, Array2};

use crate::{Adjoint, Error, LinearOperator};

/// y ← Ax for the matrix of the given shape whose entries are `entry(row, column)`.
fn multiply<V: Coordinates>(
    (rows, columns): (usize, usize),
    entry: impl Fn(usize, usize) -> V::Scalar,
    x: &V,
    y: &mut V,
) -> Result<(), Error> {
    let (x, mut y) = (x.entries(), y.entries_mut());
    Error::check_dimension(columns, x.len())?;
    Error::check_dimension(rows, y.len())?;
    for (row, y) in y.iter_mut().enumerate() {
        *y = x.iter().enumerate().map(|(column, &x)| entry(row, column) * x).sum();
    }
    Ok(())
}

macro_rules! impl_operator {
    ($matrix:ident, $vector:ident) => {
        impl<T: Scalar> LinearOperator for $matrix<T> {
            type Vector = $vector<T>;

            fn apply(&mut self, x: &$vector<T>, y: &mut $vector<T>) -> Result<(), Error> {
                multiply((self.nrows(), self.ncols()), |i, j| self[(i, j)], x, y)
            }
        }

        impl<T: Scalar> Adjoint for $matrix<T> {
            fn apply_adjoint(&mut self, x: &$vector<T>, y: &mut $vector<T>) -> Result<(), Error> {
                multiply((self.ncols(), self.nrows()), |i, j| self[(j, i)].conjugate(), x, y)
            }
        }
    };
}

impl_operator!(Array2, Array1);
impl_operator!(DMatrix, DVector);
