use ndarray::{Array2, Axis, s};
use num_complex::Complex64;

use super::error::{ArrayError, MAX_SAMPLES};
use super::request::Axes;
use crate::note::Note;
use crate::npy::header::{DataType, Kind};

/// A computed sample is off by some roundings, not by one.
const ROUNDINGS: f64 = 64.0;

/// A matrix as its file stores it.
pub(super) struct Decoded {
    pub(super) values: Array2<f64>,
    /// The largest imaginary part.
    pub(super) imaginary: f64,
    /// The step to which values were rounded: 1 for integers, the last printed place for text.
    pub(super) quantum: f64,
    /// The precision of the binary type that the values have been through.
    pub(super) epsilon: f64,
    /// The coordinate of each row and of each column, where the file gives them.
    pub(super) coordinates: [Option<Vec<f64>>; 2],
    /// The order of the indices, if the file tells it.
    pub(super) axes: Option<Axes>,
    pub(super) notes: Vec<Note>,
}

impl Decoded {
    pub(super) fn new(values: Array2<f64>, quantum: f64, epsilon: f64) -> Self {
        let (coordinates, notes) = Default::default();
        Self { values, imaginary: 0.0, quantum, epsilon, coordinates, axes: None, notes }
    }

    /// The matrix with this `entry` in each row and column, which were stored as the `data_type`.
    pub(super) fn from_entries(
        shape: [usize; 2],
        data_type: DataType,
        entry: impl Fn(usize, usize) -> Complex64,
    ) -> Result<Self, ArrayError> {
        if shape[0] * shape[1] > MAX_SAMPLES {
            return Err(ArrayError::TooLarge);
        }
        let (mut values, mut imaginary, mut single) = (Array2::zeros(shape), 0.0_f64, true);
        for ((row, column), value) in values.indexed_iter_mut() {
            let z = entry(row, column);
            if let Some(value) = [z.re, z.im].into_iter().find(|part| !part.is_finite()) {
                return Err(ArrayError::NotFinite { row: row + 1, column: column + 1, value });
            }
            *value = z.re;
            imaginary = imaginary.max(z.im.abs());
            // Judged by the values, which also finds float32 data that were widened before saving.
            single &= f64::from(z.re as f32) == z.re;
        }
        let integers = matches!(data_type.kind, Kind::Signed | Kind::Unsigned);
        let mut decoded = Self::new(values, f64::from(integers), epsilon(single && !integers));
        if (data_type.kind, data_type.bytes) == (Kind::Float, 2) {
            decoded.quantum = decoded.largest() / 1024.0;
        }
        Ok(Self { imaginary, ..decoded })
    }

    /// The points along x or y, from a column of them or from a `mesh`, which also tells the order of
    /// the indices.
    pub(super) fn line_of(&mut self, mesh: &Array2<f64>, axis: usize) -> Vec<f64> {
        if mesh.ncols() == 1 {
            return mesh.column(0).to_vec();
        }
        let across = usize::from(mesh[[0, 0]] == mesh[[0, 1]]);
        self.axes = Some(if across == axis { Axes::Yx } else { Axes::Xy });
        mesh.index_axis(Axis(across), 0).to_vec()
    }

    fn largest(&self) -> f64 {
        self.values.fold(0.0, |largest, value| value.abs().max(largest))
    }

    /// The error that the file's precision puts on a value, and that by which two may differ that
    /// were computed to be equal.
    pub(super) fn errors(&self) -> [f64; 2] {
        let largest = self.largest();
        // Entries such as 0 and ±1 are exact values, not a field rounded to one digit.
        let quantum = if self.quantum > 0.25 * largest { 0.0 } else { self.quantum };
        [0.5 * quantum + self.epsilon * largest, quantum + ROUNDINGS * self.epsilon * largest]
    }

    /// Succeeds if the imaginary part is rounding.
    pub(super) fn check_real(&self) -> Result<(), ArrayError> {
        let (largest, imaginary) = (self.largest(), self.imaginary);
        if imaginary > (ROUNDINGS * self.epsilon).max(1e-12) * largest {
            return Err(ArrayError::NotReal(imaginary / largest.max(imaginary)));
        }
        Ok(())
    }

    /// The second of two columns or two rows, with the first as its coordinates.
    pub(super) fn split_pair(self) -> Result<Self, ArrayError> {
        let pair = match self.values.dim() {
            (_, 2) => self.values.view(),
            (2, _) => self.values.t(),
            (rows, columns) => return Err(ArrayError::Shape(vec![rows, columns])),
        };
        let (points, values) = (pair.column(0).to_vec(), pair.slice(s![.., 1..]).to_owned());
        Ok(Self { values, coordinates: [Some(points), None], ..self })
    }

    /// Attaches the `points` along x and along y, in the order that their lengths allow, and if
    /// both do in the order `asked` for.
    pub(super) fn place(
        &mut self,
        points: [Option<Vec<f64>>; 2],
        asked: Axes,
    ) -> Result<(), ArrayError> {
        let (rows, columns) = self.values.dim();
        let fits = |lengths: [usize; 2]| {
            points.iter().zip(lengths).all(|(x, n)| x.as_ref().is_none_or(|x| x.len() == n))
        };
        self.axes = match (fits([columns, rows]), fits([rows, columns])) {
            (true, true) => self.axes,
            (true, false) => Some(Axes::Yx),
            (false, true) => Some(Axes::Xy),
            (false, false) => return Err(ArrayError::CoordinateCount([rows, columns])),
        };
        let [x, y] = points;
        self.coordinates = if self.axes.unwrap_or(asked) == Axes::Yx { [y, x] } else { [x, y] };
        Ok(())
    }
}

/// The precision of values that are, or are not, all single-precision numbers.
pub(super) fn epsilon(single: bool) -> f64 {
    if single { f32::EPSILON.into() } else { f64::EPSILON }
}
