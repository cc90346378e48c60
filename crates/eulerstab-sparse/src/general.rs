//! faer's sparse LU, which needs no geometry and pivots across the whole matrix.

use eulerstab_operator::Error;
use faer::MatMut;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMat, Triplet};

use crate::side::Side;
use crate::{Entry, SparseMatrix, memory_limit};

pub(crate) struct GeneralLu<T>(Box<Lu<usize, T>>);

impl<T: Entry> GeneralLu<T> {
    /// Factorises `matrix` − `shift`·I.
    pub(crate) fn new(matrix: &SparseMatrix<T>, shift: T) -> Result<Self, Error> {
        // faer does not tell its fill beforehand. On a lattice it takes about four times what nested
        // dissection does, whose own factors are still held.
        let bytes = matrix.factorisation_bytes().unwrap_or(0).saturating_mul(5);
        if bytes as f64 > memory_limit() {
            return Err(crate::Error::OutOfMemory { bytes }.into());
        }
        let dimension = matrix.dimension();
        let entries = matrix.entries().chain((0..dimension).map(|i| (i, i, -shift)));
        let triplets: Vec<_> = entries.map(|(i, j, value)| Triplet::new(i, j, value)).collect();
        let shifted = SparseColMat::try_new_from_triplets(dimension, dimension, &triplets)
            .map_err(|error| Error::Other(Box::new(error)))?;
        match shifted.sp_lu() {
            Ok(lu) => Ok(Self(Box::new(lu))),
            Err(LuError::SymbolicSingular { .. }) => Err(Error::Singular),
            Err(error) => Err(Error::Other(Box::new(error))),
        }
    }

    pub(crate) fn solve(&self, side: Side, x: &mut [T]) {
        let dimension = x.len();
        let x = MatMut::from_column_major_slice_mut(x, dimension, 1);
        match side {
            Side::Direct => self.0.solve_in_place(x),
            Side::Adjoint => self.0.solve_adjoint_in_place(x),
        }
    }
}
