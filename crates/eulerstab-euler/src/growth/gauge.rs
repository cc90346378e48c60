//! Phases for the basis vectors that make a sector's matrix real, or imaginary off its diagonal.

use eulerstab_sparse::SparseMatrix;
use num_complex::Complex64;

/// A part of an entry that is this far below the largest entry of its row is rounding.
const NEGLIGIBLE: f64 = 1e-11;

/// The matrix D†AD for a diagonal D of phases.
pub(super) struct Gauge<'a> {
    matrix: &'a SparseMatrix<Complex64>,
    pub(super) phases: Vec<Complex64>,
    floors: Vec<f64>,
    pub(super) is_real: bool,
}

impl<'a> Gauge<'a> {
    /// The gauge in which the entries are real, or else imaginary, or else D = I.
    pub(super) fn new(matrix: &'a SparseMatrix<Complex64>) -> Self {
        let mut floors = vec![0.0_f64; matrix.dimension()];
        for (row, _, value) in matrix.entries() {
            floors[row] = floors[row].max(NEGLIGIBLE * value.l1_norm());
        }
        let phases = matrix.aligning_phases(Complex64::ONE);
        let mut gauge = Self { matrix, phases, floors, is_real: false };
        let is_real = gauge.entries().all(|(_, _, value)| value.im == 0.0);
        if !is_real {
            gauge.phases = matrix.aligning_phases(Complex64::I);
            if gauge.entries().any(|(row, column, value)| row != column && value.re != 0.0) {
                gauge.phases.fill(Complex64::ONE);
            }
        }
        Self { is_real, ..gauge }
    }

    /// The entries, with exact zeros for their negligible parts.
    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, usize, Complex64)> {
        self.matrix.entries().map(|(row, column, value)| {
            let value = self.phases[row].conj() * value * self.phases[column];
            let [re, im] = [value.re, value.im]
                .map(|part| if part.abs() > self.floors[row] { part } else { 0.0 });
            (row, column, Complex64::new(re, im))
        })
    }
}
