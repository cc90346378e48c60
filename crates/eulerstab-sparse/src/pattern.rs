use std::ops::Range;

/// Where a square matrix has entries, in compressed rows.
#[derive(Debug)]
pub(crate) struct Pattern {
    pub(crate) row_starts: Vec<u32>,
    pub(crate) columns: Vec<u32>,
}

impl Pattern {
    /// Where the entries of a row lie among the columns, and among the matrix's values.
    #[inline]
    pub(crate) fn span(&self, row: usize) -> Range<usize> {
        self.row_starts[row] as usize..self.row_starts[row + 1] as usize
    }
}
