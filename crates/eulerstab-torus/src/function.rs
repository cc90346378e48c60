//! The Fourier series of a function, by sampling it on ever finer grids.

use ndarray::Array2;

use crate::fit::ringing;
use crate::grid::Transform;
use crate::{Error, Field, Fit, Torus};

const FIRST_SIDE: usize = 64;
const LARGEST_SIDE: usize = 4096;
const LARGEST_GRID: usize = 1 << 20;
const PROBES: usize = 16;
/// The relative mismatch across a side of the box that still counts as periodic.
const SEAM_TOLERANCE: f64 = 1e-7;

impl Field {
    /// The Fourier series of `f(x, y)`, at the smallest K that holds it to rounding.
    ///
    /// The grid is refined until the spectrum has decayed and the series matches `f` between the
    /// grid points. Rounding noise is set to zero, so a trigonometric polynomial gives exactly its
    /// modes. A function that is not smooth is interpolated on about a million points.
    ///
    /// `f` must continue across the sides of the box as its periodic extension does. That admits
    /// a bump which vanishes near the sides, and refuses a kink such as that of sin(x/2).
    ///
    /// # Errors
    /// If `f` is not finite, not periodic, or varies too fast for the finest grid.
    pub fn from_fn(torus: Torus, f: impl Fn(f64, f64) -> f64) -> Result<Self, Error> {
        Ok(Function { torus, f: &f, rise: [0.0; 2] }.series(0.0)?.field)
    }
}

impl Fit {
    /// [`Field::from_fn`] for a function that may miss being periodic by a [small](Self::SMALL)
    /// part of its range and, if `may_rise`, by a linear part.
    ///
    /// # Errors
    /// As for [`Field::from_fn`].
    pub fn of_fn(torus: Torus, f: impl Fn(f64, f64) -> f64, may_rise: bool) -> Result<Self, Error> {
        let whole = Function { torus, f: &f, rise: [0.0; 2] };
        let rise = [0, 1].map(|axis| if may_rise { whole.steady_gain(axis) } else { 0.0 });
        Function { rise, ..whole }.series(Self::SMALL)
    }
}

struct Function<'a> {
    torus: Torus,
    f: &'a dyn Fn(f64, f64) -> f64,
    /// What the linear part, which is left out, gains over each period.
    rise: [f64; 2],
}

impl Function<'_> {
    /// The series, if the mismatch at the sides is rounding or within `tolerance` of the amplitude.
    fn series(&self, tolerance: f64) -> Result<Fit, Error> {
        let mut grid = [FIRST_SIDE; 2];
        let mut transform = self.transform(grid)?;
        // A constant added to the function is no measure of it.
        let values = (0..64 * PROBES).map(|index| self.at(self.point(scattered(index))));
        let range = values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min);
        let allowed = tolerance * range.min(transform.scale);
        let [x, y] = [0, 1].map(|axis| self.seam(axis, &transform, allowed));
        let [(x_jump, x_mean), (y_jump, y_mean)] = [x?, y?];
        let (seam, means) = (x_jump.max(y_jump), [2.0 * x_mean, 2.0 * y_mean]);
        let jumps = [x_jump, y_jump].map(|jump| jump * f64::from(jump > 1e3 * transform.rounding));
        let error = jumps[0].max(jumps[1]) / 16.0;
        let fit = |field| Fit { field, error, noise: 0.0, jumps, rise: self.rise };
        loop {
            let floor = transform.rounding.max(seam / 16.0);
            let mut too_coarse = transform.tails().map(|tail| tail > floor);
            let decayed = too_coarse == [false; 2];
            if decayed {
                // Every dropped coefficient adds to the misfit, hence the margin.
                let field = transform.field(self.torus, |mode| match jumps {
                    [0.0, 0.0] => floor,
                    _ => transform.rounding.max(ringing(means, mode)),
                })?;
                let misses = |lines| self.misfits(&field, lines)[PROBES - 1] > 1e3 * floor;
                if !misses([None; 2]) {
                    return Ok(fit(field));
                }
                too_coarse = [misses([None, Some(grid[1])]), misses([Some(grid[0]), None])];
                if too_coarse == [false; 2] {
                    too_coarse = [true; 2];
                }
            }
            let mut finer = grid;
            for axis in [0, 1] {
                if too_coarse[axis] && grid[axis] < LARGEST_SIDE {
                    finer[axis] *= 2;
                }
            }
            if finer == grid || finer[0] * finer[1] > LARGEST_GRID {
                return self.best_effort(&transform, grid, floor).map(fit);
            }
            grid = finer;
            transform = self.transform(grid)?;
        }
    }

    /// The series on the finest grid, if its tail accounts for its misfit.
    fn best_effort(
        &self,
        transform: &Transform,
        grid: [usize; 2],
        floor: f64,
    ) -> Result<Field, Error> {
        let tail = transform.tails().into_iter().fold(floor, f64::max);
        // A tail this low is the noise of cancellation inside the function.
        let floor = if tail < 1e-10 * transform.scale { 4.0 * tail } else { floor };
        let field = transform.field(self.torus, |_| floor)?;
        let allowed = (1e4 * tail).clamp(1e-8 * transform.scale, 0.02 * transform.scale);
        if self.misfits(&field, [None; 2])[PROBES / 2] > allowed {
            return Err(Error::Unresolved { grid });
        }
        Ok(field)
    }

    fn at(&self, [x, y]: [f64; 2]) -> f64 {
        let [l1, l2] = self.torus.size();
        (self.f)(x, y) - self.rise[0] * x / l1 - self.rise[1] * y / l2
    }

    fn point(&self, fractions: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| fractions[axis] * self.torus.size()[axis])
    }

    fn transform(&self, [n1, n2]: [usize; 2]) -> Result<Transform, Error> {
        let point = |j, i| self.point([i as f64 / n1 as f64, j as f64 / n2 as f64]);
        let samples = Array2::from_shape_fn((n2, n1), |(j, i)| self.at(point(j, i)));
        let mut transform = Transform::new(samples.view()).map_err(|error| match error {
            Error::SampleNotFinite { row, column, value } => {
                let [x, y] = point(row, column);
                Error::NotFinite { x, y, value }
            }
            other => other,
        })?;
        transform.rounding += 4.0 * f64::EPSILON * (self.rise[0].abs() + self.rise[1].abs());
        Ok(transform)
    }

    /// f(p) and f(p + L) − f(p) in a strip along one side of the box.
    fn gains(&self, axis: usize) -> [(f64, f64); 16 * PROBES] {
        std::array::from_fn(|index| {
            let mut fractions = scattered(index);
            fractions[axis] = (fractions[axis] - 0.5) / 32.0;
            let here = self.at(self.point(fractions));
            fractions[axis] += 1.0;
            (here, self.at(self.point(fractions)) - here)
        })
    }

    /// The gain over one period if it is much the same everywhere, and else 0.
    fn steady_gain(&self, axis: usize) -> f64 {
        let mut gains = self.gains(axis).map(|(_, gain)| gain);
        gains.sort_by(f64::total_cmp);
        let median = gains[gains.len() / 2];
        let is_steady = gains.iter().all(|gain| (gain - median).abs() < 0.25 * median.abs());
        if is_steady { median } else { 0.0 }
    }

    /// The largest and the mean size of the [gains](Self::gains), if they are small.
    fn seam(&self, axis: usize, coarse: &Transform, allowed: f64) -> Result<(f64, f64), Error> {
        let (mut scale, mut jump, mut mean) = (coarse.scale, 0.0f64, 0.0);
        for (here, gain) in self.gains(axis) {
            if gain.is_finite() {
                scale = scale.max(here.abs());
                jump = jump.max(gain.abs());
                mean += gain.abs() / (16 * PROBES) as f64;
            } else {
                jump = f64::INFINITY;
            }
        }
        if jump > (SEAM_TOLERANCE * scale).max(allowed).max(coarse.rounding) {
            let period = self.torus.size()[axis];
            return Err(Error::NotPeriodic { axis: ['x', 'y'][axis], period, jump });
        }
        Ok((jump, mean))
    }

    /// |series − f| at scattered points, in ascending order. Where `lines` gives the size of a
    /// grid, that coordinate is moved onto it, which leaves the misfit due to the other one.
    fn misfits(&self, field: &Field, lines: [Option<usize>; 2]) -> [f64; PROBES] {
        let mut misfits = std::array::from_fn(|index| {
            let [x, y] = self.point([0, 1].map(|axis| {
                let fraction = scattered(index)[axis];
                lines[axis].map_or(fraction, |n| (fraction * n as f64).floor() / n as f64)
            }));
            (field.at(x, y) - self.at([x, y])).abs()
        });
        misfits.sort_by(f64::total_cmp);
        misfits
    }
}

/// Points of the unit square that lie on no grid: multiples of an irrational vector.
fn scattered(index: usize) -> [f64; 2] {
    [2f64.sqrt(), 3f64.sqrt()].map(|step| (step * (index + 1) as f64).fract())
}
