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
        let mut gauge = Self { matrix, phases: Vec::new(), floors, is_real: false };
        gauge.align(Complex64::ONE);
        let is_real = gauge.entries().all(|(_, _, value)| value.im == 0.0);
        if !is_real {
            gauge.align(Complex64::I);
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

    /// Gives the entries of a spanning forest the phase `direction`, by union and find.
    fn align(&mut self, direction: Complex64) {
        // Each vertex has a parent with a lower index, and a phase relative to that parent's.
        let mut links: Vec<_> = (0..self.floors.len()).map(|i| (i, Complex64::ONE)).collect();
        let find = |links: &mut [(usize, Complex64)], vertex: usize| {
            while links[links[vertex].0].0 != links[vertex].0 {
                let (parent, phase) = links[vertex];
                links[vertex] = (links[parent].0, phase * links[parent].1);
            }
            links[vertex]
        };
        for (row, column, value) in self.matrix.entries() {
            // What is left of a cancellation has no reliable phase.
            if value.l1_norm() < 1e7 * self.floors[row] {
                continue;
            }
            let [(left, of_row), (right, of_column)] = [row, column].map(|i| find(&mut links, i));
            if left != right {
                let turn = (of_row * direction).conj() * value * of_column;
                let turn = turn / turn.norm();
                links[left.max(right)] =
                    if left > right { (right, turn) } else { (left, turn.conj()) };
            }
        }
        let phases = (0..links.len()).map(|vertex| find(&mut links, vertex).1);
        self.phases = phases.map(|phase| phase / phase.norm_sqr().sqrt()).collect();
    }
}
