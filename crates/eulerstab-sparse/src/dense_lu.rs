use std::f64::consts::PI;

use eulerstab_operator::Error;
use eulerstab_space::Complex64;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Mat, Par};
use ndarray::{Array2, ShapeBuilder};

/// PA = LU for a dense matrix, on one thread.
#[derive(Clone, Debug)]
pub struct DenseLu {
    factors: Mat<Complex64>,
    /// The row of A that each row of PA is.
    rows: Vec<u32>,
    swaps: usize,
}

impl DenseLu {
    /// Factorises with partial pivoting.
    ///
    /// # Errors
    /// If the matrix is not square, not finite, or exactly singular.
    pub fn new(matrix: &Array2<Complex64>) -> Result<Self, Error> {
        let size = matrix.nrows();
        Error::check_dimension(size, matrix.ncols())?;
        if !matrix.iter().all(|entry| entry.is_finite()) {
            return Err(Error::NotFinite("matrix"));
        }
        let mut factors = Mat::from_fn(size, size, |row, column| matrix[(row, column)]);
        let (mut rows, mut inverse) = (vec![0; size], vec![0; size]);
        let (serial, params) = (Par::Seq, Default::default());
        let mut scratch =
            MemBuffer::new(lu_in_place_scratch::<u32, Complex64>(size, size, serial, params));
        let stack = MemStack::new(&mut scratch);
        let (info, _) =
            lu_in_place(factors.as_mut(), &mut rows, &mut inverse, serial, stack, params);
        let lu = Self { factors, rows, swaps: info.transposition_count };
        if lu.log_determinant().is_finite() { Ok(lu) } else { Err(Error::Singular) }
    }

    /// ln det A, on any branch.
    pub fn log_determinant(&self) -> Complex64 {
        let pivots = (0..self.rows.len()).map(|i| self.factors[(i, i)].ln());
        pivots.sum::<Complex64>() + Complex64::new(0.0, PI * (self.swaps % 2) as f64)
    }

    /// A⁻¹b.
    ///
    /// # Errors
    /// If b has another dimension.
    pub fn solve(&self, rhs: &[Complex64]) -> Result<Vec<Complex64>, Error> {
        Error::check_dimension(self.rows.len(), rhs.len())?;
        Ok(self.solve_columns(1, |row, _| rhs[row]).col_as_slice(0).to_vec())
    }

    /// A⁻¹B.
    ///
    /// # Errors
    /// If B has another number of rows.
    pub fn solve_matrix(&self, rhs: &Array2<Complex64>) -> Result<Array2<Complex64>, Error> {
        Error::check_dimension(self.rows.len(), rhs.nrows())?;
        let solution = self.solve_columns(rhs.ncols(), |row, column| rhs[(row, column)]);
        Ok(Array2::from_shape_fn(rhs.dim().f(), |at| solution[at]))
    }

    fn solve_columns(
        &self,
        columns: usize,
        entry: impl Fn(usize, usize) -> Complex64,
    ) -> Mat<Complex64> {
        let permuted = |row: usize, column| entry(self.rows[row] as usize, column);
        let mut solution = Mat::from_fn(self.rows.len(), columns, permuted);
        solve_unit_lower_triangular_in_place(self.factors.as_ref(), solution.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(self.factors.as_ref(), solution.as_mut(), Par::Seq);
        solution
    }
}
