use std::ops::Range;
use std::sync::OnceLock;

use eulerstab_operator::{Adjoint, Error as OperatorError, LinearOperator};
use rayon::prelude::*;

use crate::multifrontal::Analysis;
use crate::pattern::Pattern;
use crate::{Entry, Error};

/// A square matrix in compressed rows, which acts on `Vec`s. A reference to one is an operator too.
#[derive(Debug)]
pub struct SparseMatrix<T> {
    pattern: Pattern,
    values: Vec<T>,
    positions: Option<Vec<[i16; 2]>>,
    /// The nested dissection, which serves every shift.
    analysis: OnceLock<Analysis>,
}

impl<T: Entry> SparseMatrix<T> {
    /// The matrix with these (row, column, value) entries, in any order. Repeats are added.
    ///
    /// # Errors
    /// If an entry is out of range or not finite, or the matrix is too large.
    pub fn from_entries(
        dimension: usize,
        entries: impl IntoIterator<Item = (usize, usize, T)>,
    ) -> Result<Self, Error> {
        let mut entries: Vec<_> = entries.into_iter().collect();
        entries.sort_by_key(|entry| entry.0);
        if let Some(&(row, column, _)) = entries.last().filter(|entry| entry.0 >= dimension) {
            return Err(Error::OutOfRange { row, column, dimension });
        }
        Self::from_rows(dimension, |row, list| {
            let rest = &entries[entries.partition_point(|entry| entry.0 < row)..];
            list.extend(rest.iter().take_while(|entry| entry.0 == row).map(|e| (e.1, e.2)));
        })
    }

    /// The matrix for which `fill(row, list)` pushes that row's (column, value) entries on the empty
    /// list, in any order. Repeats are added. Rows are filled in parallel.
    ///
    /// # Errors
    /// As for [`from_entries`](Self::from_entries).
    pub fn from_rows(
        dimension: usize,
        fill: impl Fn(usize, &mut Vec<(usize, T)>) + Sync,
    ) -> Result<Self, Error> {
        u32::try_from(dimension).map_err(|_| Error::TooLarge)?;
        let strips = (0..dimension.div_ceil(STRIP_ROWS))
            .into_par_iter()
            .map(|strip| strip * STRIP_ROWS..dimension.min((strip + 1) * STRIP_ROWS))
            .map(|rows| Self::strip(dimension, rows, &fill))
            .collect::<Result<Vec<_>, _>>()?;

        let total: usize = strips.iter().map(|strip| strip.values.len()).sum();
        u32::try_from(total).map_err(|_| Error::TooLarge)?;
        let mut matrix = Self::with_capacity(dimension, total);
        for strip in strips {
            let offset = matrix.values.len() as u32;
            let starts = strip.pattern.row_starts[1..].iter().map(|start| offset + start);
            matrix.pattern.row_starts.extend(starts);
            matrix.pattern.columns.extend(strip.pattern.columns);
            matrix.values.extend(strip.values);
        }
        Ok(matrix)
    }

    /// Gives each unknown a place on a plane lattice, which selects nested dissection.
    ///
    /// Any positions give the right answer. They give it fast if the matrix couples only unknowns
    /// that lie near each other, apart from a few that wrap around.
    ///
    /// # Errors
    /// If there is not one position for each unknown.
    pub fn with_positions(self, positions: Vec<[i16; 2]>) -> Result<Self, Error> {
        let dimension = self.dimension();
        if positions.len() != dimension {
            return Err(Error::PositionCount { dimension, positions: positions.len() });
        }
        Ok(Self { positions: Some(positions), analysis: OnceLock::new(), ..self })
    }

    /// The number of rows, and of columns.
    pub fn dimension(&self) -> usize {
        self.pattern.row_starts.len() - 1
    }

    /// The nonzero (row, column, value) entries, row by row and by rising column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, T)> + '_ {
        (0..self.dimension()).flat_map(|row| self.row(row).map(move |(j, value)| (row, j, value)))
    }

    /// The bytes that a shifted inverse takes, if the matrix has positions.
    pub fn factorisation_bytes(&self) -> Option<usize> {
        self.analysis().map(|analysis| analysis.scalars_needed().saturating_mul(size_of::<T>()))
    }

    /// The entries of its factors and the multiply-adds that form them, if the matrix has positions.
    #[doc(hidden)]
    pub fn factorisation_counts(&self) -> Option<[f64; 2]> {
        self.analysis().map(Analysis::counts)
    }

    pub(crate) fn analysis(&self) -> Option<&Analysis> {
        let positions = self.positions.as_ref()?;
        // The analysis is threaded, so it must not run under the cell's lock: a waiting worker
        // could steal a task that asks for the same analysis.
        self.analysis.get().or_else(|| {
            let analysis = Analysis::new(&self.pattern, positions);
            Some(self.analysis.get_or_init(|| analysis))
        })
    }

    pub(crate) fn values(&self) -> &[T] {
        &self.values
    }

    pub(crate) fn row(&self, row: usize) -> impl Iterator<Item = (usize, T)> + '_ {
        let span = self.pattern.span(row);
        let columns = self.pattern.columns[span.clone()].iter().map(|&column| column as usize);
        columns.zip(self.values[span].iter().copied())
    }

    pub(crate) fn check_operands(&self, x: &[T], y: &[T]) -> Result<(), OperatorError> {
        OperatorError::check_dimension(self.dimension(), x.len())?;
        OperatorError::check_dimension(self.dimension(), y.len())
    }

    fn with_capacity(rows: usize, entries: usize) -> Self {
        let mut row_starts = Vec::with_capacity(rows + 1);
        row_starts.push(0);
        let (columns, values) = (Vec::with_capacity(entries), Vec::with_capacity(entries));
        let pattern = Pattern { row_starts, columns };
        Self { pattern, values, positions: None, analysis: OnceLock::new() }
    }

    fn strip(
        dimension: usize,
        rows: Range<usize>,
        fill: impl Fn(usize, &mut Vec<(usize, T)>),
    ) -> Result<Self, Error> {
        let mut strip = Self::with_capacity(rows.len(), 4 * rows.len());
        let mut list = Vec::new();
        for row in rows {
            list.clear();
            fill(row, &mut list);
            list.sort_by_key(|entry| entry.0);
            for repeats in list.chunk_by(|a, b| a.0 == b.0) {
                let (column, value) = (repeats[0].0, repeats.iter().map(|e| e.1).sum::<T>());
                if column >= dimension {
                    return Err(Error::OutOfRange { row, column, dimension });
                }
                if !value.to_complex().is_finite() {
                    return Err(Error::NotFinite { row, column });
                }
                if !value.is_zero() {
                    strip.pattern.columns.push(column as u32);
                    strip.values.push(value);
                }
            }
            let end = u32::try_from(strip.values.len()).map_err(|_| Error::TooLarge)?;
            strip.pattern.row_starts.push(end);
        }
        Ok(strip)
    }
}

/// The rows that one task fills or multiplies.
pub(crate) const STRIP_ROWS: usize = 8192;

impl<T: Entry> LinearOperator for &SparseMatrix<T> {
    type Vector = Vec<T>;

    fn apply(&mut self, x: &Vec<T>, y: &mut Vec<T>) -> Result<(), OperatorError> {
        self.check_operands(x, y)?;
        y.par_chunks_mut(STRIP_ROWS).enumerate().for_each(|(strip, y)| {
            for (y, row) in y.iter_mut().zip(strip * STRIP_ROWS..) {
                *y = self.row(row).map(|(column, value)| value * x[column]).sum();
            }
        });
        Ok(())
    }
}

impl<T: Entry> Adjoint for &SparseMatrix<T> {
    fn apply_adjoint(&mut self, x: &Vec<T>, y: &mut Vec<T>) -> Result<(), OperatorError> {
        self.check_operands(x, y)?;
        y.fill(T::zero());
        self.entries().for_each(|(row, column, value)| y[column] += value.conjugate() * x[row]);
        Ok(())
    }
}

impl<T: Entry> LinearOperator for SparseMatrix<T> {
    type Vector = Vec<T>;

    fn apply(&mut self, x: &Vec<T>, y: &mut Vec<T>) -> Result<(), OperatorError> {
        (&*self).apply(x, y)
    }
}

impl<T: Entry> Adjoint for SparseMatrix<T> {
    fn apply_adjoint(&mut self, x: &Vec<T>, y: &mut Vec<T>) -> Result<(), OperatorError> {
        (&*self).apply_adjoint(x, y)
    }
}
