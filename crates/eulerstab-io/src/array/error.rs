use crate::note::Note;

pub(super) const MAX_SAMPLES: usize = 1 << 28;

/// Why some bytes hold no usable array. Lines, rows and columns count from 1.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ArrayError {
    /// No numbers at all.
    #[error("the file is empty of numbers; it should hold a matrix of samples")]
    Empty,
    /// A binary format that is not read.
    #[error("the file is {0}; save the array as .npy, .npz, NetCDF, HDF5, .mat or a text matrix")]
    Format(&'static str),
    /// A `.npy` header that cannot be read.
    #[error("the .npy header is damaged: {0}; save the array again")]
    Header(&'static str),
    /// A type of entry that is not supported.
    #[error(
        "the entries have the type `{0}`{cause}; save them as float32, float64, complex or integers",
        cause = if .0.ends_with("f16") || .0.ends_with("c32") {
            ", a long double, whose layout depends on the machine"
        } else {
            ""
        }
    )]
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
    /// A file that does not hold exactly one field; these are its fields.
    #[error("the file holds {} arrays {:?}; choose one as FILE#NAME", .0.len(), .0)]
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
    /// A list of points that lie on no grid.
    #[error("the points x, y, value lie on no grid; interpolate them onto an even one")]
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
    /// A name that the file does not have.
    #[error("the file has no array {name:?}; choose one of {choices:?}")]
    NoSuchArray {
        /// The name asked for.
        name: String,
        /// The fields of the file.
        choices: Vec<String>,
    },
    /// This name was asked of a file without names.
    #[error("the file has no named arrays; leave out #{0}")]
    Unnamed(String),
    /// A series of so many snapshots, of which none was chosen.
    #[error("the file holds {0} snapshots; choose one with `snapshot`, from 0, or -1 for the last")]
    Snapshots(usize),
    /// So many arrays, saved one after the other, of which none was chosen.
    #[error("{0} arrays were saved into this one file; choose one with `snapshot`, counted from 0")]
    Appended(usize),
    /// A snapshot was asked of a single field.
    #[error("the file holds no series in time; leave out `snapshot`")]
    NoSeries,
    /// This line of a matrix has only empty cells.
    #[error("line {0} is an empty row inside the matrix; fill in its samples, or delete the line")]
    EmptyRow(usize),
    /// A list of points with nothing but their coordinates.
    #[error("the file lists x and y, but has no column of values")]
    NoValues,
    /// Either number of ghost cells would leave periodic samples.
    #[error(
        "the samples are not periodic, and would be without {} ghost cells or without {}; \
         save one period without any",
        .0[0], .0[1]
    )]
    AmbiguousGhostCells([usize; 2]),
    /// The point on this line was listed before.
    #[error("line {0} repeats an earlier point; list each once, or name the columns x, y and t")]
    RepeatedPoint(usize),
    /// A point of the grid that the list lacks.
    #[error("the point x = {x}, y = {y} is missing; list every point of the grid")]
    MissingPoint {
        /// Its first coordinate.
        x: f64,
        /// Its second coordinate.
        y: f64,
    },
    /// Coordinates that do not fit a field of this shape.
    #[error("the arrays x and y do not fit the field's shape {0:?}; save one for each sample")]
    CoordinateCount([usize; 2]),
    /// Coordinates that are not evenly spaced.
    #[error(
        "the coordinates in {axis} are uneven, with steps from {:.4e} to {:.4e}; \
         interpolate onto an even grid",
        steps[0], steps[1]
    )]
    Uneven {
        /// The direction, `x` or `y`.
        axis: char,
        /// The least and the largest step.
        steps: [f64; 2],
    },
    /// Coordinates that give another box than the one asked for.
    #[error(
        "the coordinates give a period of {found:.6e} in {axis}, but the box has {given:.6e}; \
         correct `size` or leave it out"
    )]
    OtherSize {
        /// The direction, `x` or `y`.
        axis: char,
        /// The period by the coordinates.
        found: f64,
        /// The side of the box.
        given: f64,
    },
    /// An order of the indices that the file's coordinates contradict.
    #[error("the coordinates in the file set the order of the indices; leave out `axes`")]
    OtherAxes,
    /// Samples with a jump or a kink across a side of the box.
    #[error(
        "the samples are not periodic in {axis}: they jump or bend by {jump:.1e} at the seam, \
         which is {share:.1e} of the field; save one whole period, without empty ghost cells{}",
        String::from_iter(notes.iter().map(|note| format!(" ({note})")))
    )]
    NotPeriodic {
        /// The direction, `x` or `y`.
        axis: char,
        /// The size of the mismatch.
        jump: f64,
        /// The same, relative to the field.
        share: f64,
        /// What had been dropped, which may be the cause.
        notes: Vec<Note>,
    },
    /// An array of this shape, which is no profile.
    #[error("the array has shape {0:?}; a profile needs two columns, coordinate and value")]
    NotColumns(Vec<usize>),
    /// A series of arrays, where one profile is needed.
    #[error("the file holds several arrays; save one, with two columns, coordinate and value")]
    SeveralProfiles,
    /// A NetCDF, HDF5 or MATLAB file that cannot be decoded.
    #[error("the file is damaged or cut off ({0}); copy or save it again")]
    Damaged(String),
    /// A feature of such a file that is not supported.
    #[error(
        "the file has {0}, which cannot be read; save the samples plainly, or compressed with gzip"
    )]
    Unsupported(String),
    /// Entries that are marked as missing, by a fill value or by NaN.
    #[error(
        "{count} of the samples are missing, the first in row {row}, column {column}; \
         a field needs all of them, so choose another or fill them in"
    )]
    #[non_exhaustive]
    Missing {
        /// How many.
        count: usize,
        /// The row of the first.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// The values of a profile, without its coordinate.
    #[error("the profile has no coordinate; save one of its length, called y or r")]
    NoCoordinate,
    /// A coordinate of a profile that is repeated or out of order.
    #[error(
        "sample {sample} has the coordinate {coordinate}, {}",
        if coordinate == before {
            "which is repeated; list each coordinate once".into()
        } else {
            format!("which is unsorted after {before}; sort the rows by their coordinate")
        }
    )]
    Unordered {
        /// Its place in the list.
        sample: usize,
        /// The coordinate.
        coordinate: f64,
        /// That of the sample before.
        before: f64,
    },
}
