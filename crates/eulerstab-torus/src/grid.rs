//! Between Fourier series and values on a uniform grid of any size.

use std::f64::consts::TAU;
use std::ops::Range;

use eulerstab_fft::{Planner, real_forward};
use ndarray::{Array2, ArrayView2};
use num_complex::Complex64;

use crate::field::{copies, extent};
use crate::slab::{Ranks, Rows, Slab};
use crate::{Error, Field, Torus};

impl Field {
    /// The trigonometric interpolant of `samples`, at the smallest K that holds it.
    ///
    /// `samples[[j, i]]` is the value at x = iL₁/n₁, y = jL₂/n₂. `noise` bounds the error of one
    /// sample, and is 0 if there is only rounding. Errors of that size can move a coefficient by
    /// as much, so the coefficients below it are set to zero.
    ///
    /// The Nyquist mode of an even grid is kept as the cosine that it samples. Such a cosine has
    /// mean square ½, although its samples have mean square 1.
    ///
    /// # Errors
    /// If the array is empty, or a sample or `noise` is not finite.
    pub fn from_samples(
        torus: Torus,
        samples: ArrayView2<'_, f64>,
        noise: f64,
    ) -> Result<Self, Error> {
        check_noise(noise)?;
        let transform = Transform::new(samples)?;
        transform.field(torus, |_| noise + transform.rounding)
    }

    /// The values at x = iL₁/n₁, y = jL₂/n₂, indexed `[j, i]`.
    ///
    /// They are exact on any grid; it takes more than 2K points to recover the field from them.
    pub fn to_grid(&self, grid: [usize; 2]) -> Array2<f64> {
        to_grid(self, grid)
    }
}

impl Slab {
    /// [`Field::from_samples`] on a `grid` of [n₁, n₂] points, at K = max(n₁, n₂)/2. `samples` is
    /// this rank's [share](Ranks::share) of the n₂ rows. Collective.
    ///
    /// # Errors
    /// As for [`Field::from_samples`], perhaps on one rank alone, or if `samples` is not that share.
    pub fn from_samples(
        torus: Torus,
        grid: [usize; 2],
        samples: ArrayView2<'_, f64>,
        noise: f64,
        ranks: &Ranks,
    ) -> Result<Self, Error> {
        check_noise(noise)?;
        let modes = grid[0].max(grid[1]) / 2;
        check_extent(modes, grid)?;
        let transform = Transform::shared(grid, samples, ranks)?;
        let mut slab = Self::zeros(torus, modes, ranks);
        let (first, rows) = (slab.row_range().start, slab.as_mut_slice());
        for ([j1, j2], value) in transform.above(|_| noise + transform.rounding) {
            let row = &mut rows[(j1 as usize - first) * (2 * modes + 1)..];
            if j1 == 0 {
                row[modes - j2 as usize] = value.conj();
            }
            row[modes.wrapping_add_signed(j2 as isize)] = value;
        }
        Ok(slab)
    }

    /// This rank's [share](Ranks::share) of the rows of [`Field::to_grid`]. Collective.
    pub fn to_grid(&self, grid: [usize; 2]) -> Array2<f64> {
        to_grid(self, grid)
    }
}

pub(crate) fn check_noise(noise: f64) -> Result<(), Error> {
    if noise >= 0.0 && noise.is_finite() { Ok(()) } else { Err(Error::InvalidNoise(noise)) }
}

/// Refuses a truncation that is out of all proportion to the samples that call for it.
fn check_extent(modes: usize, [n1, n2]: [usize; 2]) -> Result<(), Error> {
    if Field::bytes(modes) > 1e9f64.max(1e3 * (n1 / 2 + 1) as f64 * n2 as f64) {
        return Err(Error::InvalidGrid { rows: n2, columns: n1 });
    }
    Ok(())
}

fn to_grid(field: &impl Rows, [n1, n2]: [usize; 2]) -> Array2<f64> {
    let (ranks, truncation) = (field.ranks(), field.truncation());
    let mut values = Array2::zeros((ranks.share(n2).len(), n1));
    if n1 == 0 || n2 == 0 {
        return values;
    }
    let mut planner = Planner::default();
    let mut mixed = vec![Complex64::ZERO; field.row_range().len() * n2];
    let rows = field.row_range().zip(field.as_slice().chunks(truncation.width()));
    for ((j1, row), line) in rows.zip(mixed.chunks_mut(n2)) {
        for (j2, value) in (-(truncation.0[1] as isize)..).zip(row) {
            line[j2.rem_euclid(n2 as isize) as usize] += copies(j1) * value;
        }
    }
    if !mixed.is_empty() {
        planner.inverse(n2).process(&mut mixed);
    }
    let mixed = ranks.rows_to_columns(mixed, |rank| ranks.share_of(rank, truncation.rows()), n2);

    let (along_x, stride) = (planner.inverse(n1), values.nrows());
    let mut line = vec![Complex64::ZERO; n1];
    let mut scratch = vec![Complex64::ZERO; along_x.get_inplace_scratch_len()];
    for (j, row) in values.rows_mut().into_iter().enumerate() {
        line.fill(Complex64::ZERO);
        for (index, value) in (0..n1).cycle().zip(mixed[j..].iter().step_by(stride)) {
            line[index] += value;
        }
        along_x.process_with_scratch(&mut line, &mut scratch);
        row.into_iter().zip(&line).for_each(|(to, from)| *to = from.re);
    }
    values
}

/// The discrete Fourier transform of an array of samples.
pub(crate) struct Transform {
    pub(crate) grid: [usize; 2],
    /// Those of j₁ = 0, …, n₁/2 that this process holds.
    rows: Range<usize>,
    /// Each row is over j₂ modulo n₂.
    coefficients: Vec<Complex64>,
    /// The largest sample in absolute value.
    pub(crate) scale: f64,
    /// The error of one sample that rounding its value and its coordinates explains.
    pub(crate) rounding: f64,
}

impl Transform {
    pub(crate) fn new(samples: ArrayView2<'_, f64>) -> Result<Self, Error> {
        Self::shared([samples.ncols(), samples.nrows()], samples, &Ranks::alone())
    }

    /// The transform of an array of which each rank has its share of the rows.
    fn shared(
        [n1, n2]: [usize; 2],
        samples: ArrayView2<'_, f64>,
        ranks: &Ranks,
    ) -> Result<Self, Error> {
        let own = ranks.share(n2);
        if n1 == 0 || n2 == 0 || samples.dim() != (own.len(), n1) {
            return Err(Error::InvalidGrid { rows: n2, columns: n1 });
        }
        if let Some(((row, column), &value)) = samples.indexed_iter().find(|(_, v)| !v.is_finite())
        {
            return Err(Error::SampleNotFinite { row: own.start + row, column, value });
        }
        let scale = ranks.max(samples.fold(0.0, |largest, value| value.abs().max(largest)));
        if scale > 1e100 {
            return Err(Error::TooLarge(scale));
        }

        let along_x = real_forward(n1);
        let (mut line, mut half) = (along_x.make_input_vec(), along_x.make_output_vec());
        let mut coefficients = vec![Complex64::ZERO; half.len() * own.len()];
        for (j, row) in samples.rows().into_iter().enumerate() {
            line.iter_mut().zip(row).for_each(|(to, from)| *to = *from);
            along_x.process(&mut line, &mut half).expect("the plan made both buffers");
            for (to, from) in coefficients[j..].iter_mut().step_by(own.len()).zip(&half) {
                *to = from / (n1 * n2) as f64;
            }
        }
        let held = |rank| {
            let rows = ranks.share_of(rank, n1.max(n2) / 2 + 1);
            rows.start.min(half.len())..rows.end.min(half.len())
        };
        let mut coefficients = ranks.columns_to_rows(coefficients, held, n2);
        if !coefficients.is_empty() {
            Planner::default().forward(n2).process(&mut coefficients);
        }

        let rows = held(ranks.rank());
        let mut transform = Self { grid: [n1, n2], rows, coefficients, scale, rounding: 0.0 };
        let slope_squared: f64 = (transform.modes())
            .map(|([j1, j2], c)| 2.0 * f64::from(j1 + j2.abs()).powi(2) * c.norm_sqr())
            .sum();
        transform.rounding = 2.0 * f64::EPSILON * (scale + TAU * ranks.sum(slope_squared).sqrt());
        Ok(transform)
    }

    /// The modes with j₁ ≥ 0. A Nyquist coefficient is shared equally between j and −j.
    pub(crate) fn modes(&self) -> impl Iterator<Item = ([i32; 2], Complex64)> {
        let [n1, n2] = self.grid.map(|n| n as i32);
        let share = |j: i32, n: i32| if 2 * j.abs() == n { 0.5 } else { 1.0 };
        (self.rows.start as i32..).zip(self.coefficients.chunks(self.grid[1])).flat_map(
            move |(j1, row)| {
                (-(n2 / 2)..=n2 / 2).map(move |j2| {
                    let value = row[if j2 < 0 { j2 + n2 } else { j2 } as usize];
                    ([j1, j2], value * (share(j1, n1) * share(j2, n2)))
                })
            },
        )
    }

    /// For each direction, the largest coefficient in the top quarter of its wavenumbers.
    pub(crate) fn tails(&self) -> [f64; 2] {
        let mut squares = [0.0; 2];
        self.modes().for_each(|(mode, value)| {
            for axis in 0..2 {
                if 8 * mode[axis].unsigned_abs() as usize > 3 * self.grid[axis] {
                    squares[axis] = value.norm_sqr().max(squares[axis]);
                }
            }
        });
        squares.map(f64::sqrt)
    }

    /// The modes j ≥ 0 that are left when real and imaginary parts up to `floor` are set to zero.
    fn above(
        &self,
        floor: impl Fn([i32; 2]) -> f64,
    ) -> impl Iterator<Item = ([i32; 2], Complex64)> {
        let clean = |part: f64, floor: f64| if part.abs() > floor { part } else { 0.0 };
        (self.modes())
            .map(move |(mode, value)| {
                let floor = floor(mode);
                (mode, Complex64::new(clean(value.re, floor), clean(value.im, floor)))
            })
            .filter(|&(mode, value)| mode >= [0, 0] && value != Complex64::ZERO)
    }

    /// The field of the modes [above](Self::above) `floor`.
    pub(crate) fn field(
        &self,
        torus: Torus,
        floor: impl Fn([i32; 2]) -> f64 + Copy,
    ) -> Result<Field, Error> {
        let modes = extent(self.above(floor));
        check_extent(modes, self.grid)?;
        let mut field = Field::zeros(torus, modes);
        self.above(floor).for_each(|(mode, value)| field.set_coefficient(mode, value));
        Ok(field)
    }
}
