//! Changes of phase in the basis that turn the entries of a matrix onto one line.

use eulerstab_space::Complex64;

use crate::{Entry, SparseMatrix};

/// An entry this far below the largest of its row may be what a cancellation left, whose phase
/// means nothing.
const UNRELIABLE: f64 = 1e-4;

impl<T: Entry> SparseMatrix<T> {
    /// The diagonal of a unitary D for which the entries of D†AD on a spanning forest are positive
    /// multiples of `direction`.
    ///
    /// If any D makes all entries off the diagonal real multiples of `direction`, this one does, as
    /// long as the entries above 10⁻⁴ of their row's largest connect what the others connect.
    #[doc(hidden)]
    pub fn aligning_phases(&self, direction: Complex64) -> Vec<Complex64> {
        // Union and find: each vertex has a parent with a lower index, and a phase relative to it.
        let mut links: Vec<_> = (0..self.dimension()).map(|i| (i, Complex64::ONE)).collect();
        let find = |links: &mut [(usize, Complex64)], vertex: usize| {
            while links[links[vertex].0].0 != links[vertex].0 {
                let (parent, phase) = links[vertex];
                links[vertex] = (links[parent].0, phase * links[parent].1);
            }
            links[vertex]
        };
        for row in 0..self.dimension() {
            let entries = || self.row(row).map(|(column, value)| (column, value.to_complex()));
            let floor = UNRELIABLE * entries().map(|entry| entry.1.l1_norm()).fold(0.0, f64::max);
            for (column, value) in entries().filter(|entry| entry.1.l1_norm() >= floor) {
                let [(left, of_row), (right, of_column)] =
                    [row, column].map(|vertex| find(&mut links, vertex));
                if left != right {
                    let turn = (of_row * direction).conj() * value * of_column;
                    let turn = turn / turn.norm();
                    links[left.max(right)] =
                        if left > right { (right, turn) } else { (left, turn.conj()) };
                }
            }
        }
        let phases = (0..links.len()).map(|vertex| find(&mut links, vertex).1);
        phases.map(|phase| phase / phase.norm_sqr().sqrt()).collect()
    }
}
