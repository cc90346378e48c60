use eulerstab_euler::{Error, memory};
use eulerstab_operator::{Adjoint, Error as OperatorError, LinearOperator};
use eulerstab_sparse::SparseMatrix;

use crate::SpiralBasis;

/// The inviscid linearised operator in a [`SpiralBasis`]. For φ and for ψ alike,
///
/// ```text
/// L φⱼ = α (φⱼ₊₍₁,₁₎ − φⱼ₋₍₁,₁₎) − β (φⱼ₊₍₁,₋₁₎ − φⱼ₋₍₁,₋₁₎).
/// ```
///
/// This is the paper's matrix, for comparison with it. The analyses in `eulerstab-euler` reach the
/// same numbers faster, one symmetry sector at a time.
#[derive(Clone, Copy, Debug)]
pub struct Stencil {
    basis: SpiralBasis,
}

impl Stencil {
    /// The operator truncated to `basis`.
    pub fn new(basis: SpiralBasis) -> Self {
        Self { basis }
    }

    /// [α, β] = (j₁ ∓ j₂)(|j|² − 2)/(4|j|²), for j ≠ 0.
    pub fn coefficients(mode: [i32; 2]) -> [f64; 2] {
        let [j1, j2] = mode.map(f64::from);
        let square = j1 * j1 + j2 * j2;
        [j1 - j2, j1 + j2].map(|slope| slope * (square - 2.0) / (4.0 * square))
    }

    /// The real matrix, which has at most four entries in a row or a column.
    ///
    /// # Errors
    /// If it would not fit in memory.
    pub fn matrix(&self) -> Result<SparseMatrix<f64>, Error> {
        memory::check(256.0 * self.basis.dimension() as f64)?;
        let position = |index| SpiralBasis::function(index).0.map(|j| j as i16);
        let matrix = SparseMatrix::from_entries(self.basis.dimension(), self.entries())?;
        Ok(matrix.with_positions((0..self.basis.dimension()).map(position).collect())?)
    }

    fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.basis.dimension()).flat_map(|column| {
            let ([j1, j2], wave) = SpiralBasis::function(column);
            let [alpha, beta] = Self::coefficients([j1, j2]);
            let links = [(1, 1, alpha), (-1, -1, -alpha), (1, -1, -beta), (-1, 1, beta)];
            let basis = self.basis;
            links.into_iter().filter_map(move |(right, up, weight)| {
                let (row, sign) = basis.index([j1 + right, j2 + up], wave)?;
                Some((row, column, sign * weight))
            })
        })
    }

    fn clear(&self, x: &[f64], y: &mut [f64]) -> Result<(), OperatorError> {
        OperatorError::check_dimension(self.basis.dimension(), x.len())?;
        OperatorError::check_dimension(self.basis.dimension(), y.len())?;
        y.fill(0.0);
        Ok(())
    }
}

impl LinearOperator for Stencil {
    type Vector = Vec<f64>;

    fn apply(&mut self, x: &Vec<f64>, y: &mut Vec<f64>) -> Result<(), OperatorError> {
        self.clear(x, y)?;
        self.entries().for_each(|(row, column, entry)| y[row] += entry * x[column]);
        Ok(())
    }
}

impl Adjoint for Stencil {
    fn apply_adjoint(&mut self, x: &Vec<f64>, y: &mut Vec<f64>) -> Result<(), OperatorError> {
        self.clear(x, y)?;
        self.entries().for_each(|(row, column, entry)| y[column] += entry * x[row]);
        Ok(())
    }
}
