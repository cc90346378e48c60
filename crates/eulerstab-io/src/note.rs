use std::fmt;

/// Something done to a formula or to a file's contents that its user should be told.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Note {
    /// The last samples along x, y or both repeated the first, and were dropped.
    EndPointsDropped {
        /// Along x.
        x: bool,
        /// Along y.
        y: bool,
    },
    /// An imaginary part was discarded.
    RealPartTaken,
    /// This line, counted from 1, was taken for a title or a footer, or is empty.
    LineSkipped(usize),
    /// The first column only numbered the rows, and was dropped.
    RowNumbersDropped,
    /// This column, counted from 1, is empty.
    ColumnSkipped(usize),
    /// So many samples along x and along y, both sides together, were copies and were dropped.
    GhostCellsDropped([usize; 2]),
    /// One of several snapshots was read.
    #[non_exhaustive]
    SnapshotTaken {
        /// Which, from 0.
        index: usize,
        /// Of how many.
        count: usize,
    },
    /// The file's coordinates gave these sides of the box.
    BoxTaken([f64; 2]),
    /// A floor of noise was cut.
    #[non_exhaustive]
    NoiseCut {
        /// Its root mean square.
        rms: f64,
        /// The same, relative to that of the field.
        share: f64,
    },
    /// A small mismatch across a side of the box was smoothed over.
    #[non_exhaustive]
    SeamSmoothed {
        /// The direction, `x` or `y`.
        axis: char,
        /// Its size.
        jump: f64,
    },
    /// This small mean of a vorticity was removed.
    MeanRemoved(f64),
    /// A divergent part, of this size relative to the velocity, was removed.
    DivergenceRemoved(f64),
}

// No note holds a NaN.
impl Eq for Note {}

impl Note {
    /// The notes on those of the `jumps` along x and y that are not zero.
    #[doc(hidden)]
    pub fn of_seams(jumps: [f64; 2]) -> impl Iterator<Item = Self> {
        let seams = ['x', 'y'].into_iter().zip(jumps).filter(|seam| seam.1 > 0.0);
        seams.map(|(axis, jump)| Self::SeamSmoothed { axis, jump })
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::EndPointsDropped { x, y } => {
                let axes = match (x, y) {
                    (true, true) => "x and y",
                    (true, false) => "x",
                    _ => "y",
                };
                write!(f, "dropped the end points in {axes}: the last samples repeat the first")
            }
            Self::RealPartTaken => f.write_str("took the real part of the complex array"),
            Self::LineSkipped(line) => write!(f, "skipped line {line}, which is no row of samples"),
            Self::RowNumbersDropped => {
                f.write_str("dropped the first column, which numbers the rows")
            }
            Self::ColumnSkipped(column) => write!(f, "skipped column {column}, which is empty"),
            Self::GhostCellsDropped([x, y]) => {
                write!(f, "dropped ghost cells that repeat the other side: {x} in x and {y} in y")
            }
            Self::SnapshotTaken { index, count } => {
                write!(f, "took snapshot {index} of 0 to {}", count - 1)
            }
            Self::BoxTaken([l1, l2]) => {
                write!(f, "the coordinates give a box of {l1:.6e} × {l2:.6e}")
            }
            Self::NoiseCut { rms, share } => {
                write!(
                    f,
                    "cut a floor of noise of {rms:.1e} rms, which is {share:.1e} of the field"
                )
            }
            Self::SeamSmoothed { axis, jump } => {
                write!(f, "smoothed over a mismatch of {jump:.1e} at the seam in {axis}")
            }
            Self::MeanRemoved(mean) => write!(f, "removed a mean vorticity of {mean:.1e}"),
            Self::DivergenceRemoved(share) => {
                write!(f, "removed a divergent part, which is {share:.1e} of the velocity")
            }
        }
    }
}
