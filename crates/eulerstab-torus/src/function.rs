//! The Fourier series of a function, by sampling it on ever finer grids.

use ndarray::Array2;

use crate::grid::Transform;
use crate::{Error, Field, Torus};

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
        Function { torus, f: &f }.series()
    }
}

struct Function<'a> {
    torus: Torus,
    f: &'a dyn Fn(f64, f64) -> f64,
}

impl Function<'_> {
    fn series(&self) -> Result<Field, Error> {
        let mut grid = [FIRST_SIDE; 2];
        let mut transform = self.transform(grid)?;
        let seam = self.seam(0, transform.scale)?.max(self.seam(1, transform.scale)?);
        loop {
            let floor = transform.rounding.max(seam / 16.0);
            let mut too_coarse = transform.tails().map(|tail| tail > floor);
            let decayed = too_coarse == [false; 2];
            if decayed {
                // Every dropped coefficient adds to the misfit, hence the margin.
                let field = transform.field(self.torus, floor)?;
                let misses = |lines| self.misfits(&field, lines)[PROBES - 1] > 1e3 * floor;
                if !misses([None; 2]) {
                    return Ok(field);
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
                return self.best_effort(&transform, grid, floor);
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
        let field = transform.field(self.torus, floor)?;
        let allowed = (1e4 * tail).clamp(1e-8 * transform.scale, 0.02 * transform.scale);
        if self.misfits(&field, [None; 2])[PROBES / 2] > allowed {
            return Err(Error::Unresolved { grid });
        }
        Ok(field)
    }

    fn point(&self, fractions: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| fractions[axis] * self.torus.size()[axis])
    }

    fn transform(&self, [n1, n2]: [usize; 2]) -> Result<Transform, Error> {
        let point = |j, i| self.point([i as f64 / n1 as f64, j as f64 / n2 as f64]);
        let samples = Array2::from_shape_fn((n2, n1), |(j, i)| {
            let [x, y] = point(j, i);
            (self.f)(x, y)
        });
        Transform::new(samples.view()).map_err(|error| match error {
            Error::SampleNotFinite { row, column, value } => {
                let [x, y] = point(row, column);
                Error::NotFinite { x, y, value }
            }
            other => other,
        })
    }

    /// The largest |f(p + L) − f(p)| in a strip along one side of the box, if it is small.
    fn seam(&self, axis: usize, mut scale: f64) -> Result<f64, Error> {
        let mut jump = 0.0f64;
        for index in 0..16 * PROBES {
            let mut fractions = scattered(index);
            fractions[axis] = (fractions[axis] - 0.5) / 32.0;
            let [here, there] = [0.0, 1.0].map(|shift| {
                let mut fractions = fractions;
                fractions[axis] += shift;
                let [x, y] = self.point(fractions);
                (self.f)(x, y)
            });
            let difference = (there - here).abs();
            if difference.is_finite() {
                scale = scale.max(here.abs());
                jump = jump.max(difference);
            } else {
                jump = f64::INFINITY;
            }
        }
        if jump > SEAM_TOLERANCE * scale {
            let period = self.torus.size()[axis];
            return Err(Error::NotPeriodic { axis: ['x', 'y'][axis], period, jump });
        }
        Ok(jump)
    }

    /// |series − f| at scattered points, in ascending order. Where `lines` gives the size of a
    /// grid, that coordinate is moved onto it, which leaves the misfit due to the other one.
    fn misfits(&self, field: &Field, lines: [Option<usize>; 2]) -> [f64; PROBES] {
        let mut misfits = std::array::from_fn(|index| {
            let [x, y] = self.point([0, 1].map(|axis| {
                let fraction = scattered(index)[axis];
                lines[axis].map_or(fraction, |n| (fraction * n as f64).floor() / n as f64)
            }));
            (field.at(x, y) - (self.f)(x, y)).abs()
        });
        misfits.sort_by(f64::total_cmp);
        misfits
    }
}

/// Points of the unit square that lie on no grid: multiples of an irrational vector.
fn scattered(index: usize) -> [f64; 2] {
    [2f64.sqrt(), 3f64.sqrt()].map(|step| (step * (index + 1) as f64).fract())
}
