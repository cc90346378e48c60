pub(super) const MAX_SAMPLES: usize = 1 << 28;

/// Why some bytes hold no usable array. Lines, rows and columns count from 1.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ArrayError {
    /// No numbers at all.
    #[error("the file is empty of numbers; it should hold a matrix of samples")]
    Empty,
    /// A binary format other than NumPy's.
    #[error("the file is {0}; save the array as .npy, .npz or a text matrix")]
    Format(&'static str),
    /// A `.npy` header that cannot be read.
    #[error("the .npy header is damaged: {0}; save the array again")]
    Header(&'static str),
    /// A NumPy type that is not supported.
    #[error("the entries have the type `{0}`; save them as float32, float64, complex or integers")]
    DataType(String),
    /// An array that is not a matrix.
    #[error("the array has shape {0:?}; a field needs two axes, with at least two points on each")]
    Shape(Vec<usize>),
    /// More samples than the limit of 2²⁸.
    #[error("the array has more than the limit of {MAX_SAMPLES} samples; save a coarser grid")]
    TooLarge,
    /// Less data than the header promises.
    #[error(
        "the file is cut off: its header promises {promised} bytes of data, but it holds {found}; \
         copy or save it again"
    )]
    CutOff {
        /// The bytes that the shape needs.
        promised: u64,
        /// The bytes after the header.
        found: u64,
    },
    /// A text file that ends inside a number, on this line.
    #[error("the file is cut off inside the last number of line {0}; copy or save it again")]
    CutOffText(usize),
    /// A `.npz` archive that cannot be unpacked.
    #[error("the .npz archive is damaged or cut off ({0}); copy or save it again")]
    Archive(String),
    /// An archive that does not hold exactly one array; these are its arrays.
    #[error("the archive holds {} arrays {:?}; save the field alone, as .npy or text", .0.len(), .0)]
    ArrayCount(Vec<String>),
    /// A row of another length than the others.
    #[error(
        "line {line} has {found} numbers, but other lines have {expected}; \
         the matrix is ragged or cut off"
    )]
    Ragged {
        /// The line of the file.
        line: usize,
        /// The usual length.
        expected: usize,
        /// This row's length.
        found: usize,
    },
    /// A cell of a text matrix that cannot be used.
    #[error("line {line}, column {column}: `{text}` {reason}")]
    Cell {
        /// The line of the file.
        line: usize,
        /// The cell of that line.
        column: usize,
        /// What the cell holds.
        text: String,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// A table of coordinates and values in place of a matrix.
    #[error("the file lists points as x, y, value; reshape the values to a matrix indexed [y, x]")]
    PointList,
    /// NaN or infinity in a binary array.
    #[error("the entry in row {row}, column {column} is {value}; every sample must be finite")]
    NotFinite {
        /// The row of the stored array.
        row: usize,
        /// The column of the stored array.
        column: usize,
        /// The entry, or its imaginary part.
        value: f64,
    },
    /// A flow with an imaginary part of this size, relative to the largest entry.
    #[error("a flow must be real, but the imaginary part is {0:.1e} of it; save the real part")]
    NotReal(f64),
}
