/// Why a matrix could not be built, or its spectrum computed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An entry lies outside the matrix.
    #[error("entry ({row}, {column}) lies outside a matrix of dimension {dimension}")]
    OutOfRange {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
        /// The matrix's dimension.
        dimension: usize,
    },
    /// An entry is NaN or infinite.
    #[error("entry ({row}, {column}) is not finite")]
    NotFinite {
        /// The entry's row.
        row: usize,
        /// The entry's column.
        column: usize,
    },
    /// The dimension or the number of entries does not fit 32 bits.
    #[error("a sparse matrix holds at most 2³² − 1 rows and as many entries")]
    TooLarge,
    /// The positions are not one for each unknown.
    #[error("a matrix of dimension {dimension} needs as many positions, not {positions}")]
    PositionCount {
        /// The matrix's dimension.
        dimension: usize,
        /// The number of positions given.
        positions: usize,
    },
    /// An allocation failed.
    #[error("{bytes} bytes of memory are needed and not available")]
    OutOfMemory {
        /// The size of the allocation.
        bytes: usize,
    },
    /// The dense QR iteration gave values that fail the trace identity Σλ² = tr A².
    #[error("the dense eigenvalue iteration did not converge")]
    NotConverged,
}

impl From<Error> for eulerstab_operator::Error {
    fn from(error: Error) -> Self {
        Self::Other(Box::new(error))
    }
}
