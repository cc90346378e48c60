//! The neutral modes that travel at the speed of an inflection point. Bands of instability end at them.

use eulerstab_search::maximum;
use eulerstab_space::Complex64;
use rayon::prelude::*;

use super::shoot::Shooting;
use crate::Error;
use crate::base::Base;
use crate::physics::Physics;
use crate::polynomial::geometric;

/// The wavenumbers within a `range` at which the mismatch at one of the `speeds` dips sharply.
pub(crate) fn neutral_wavenumbers(
    base: &Base,
    physics: Physics,
    mut speeds: Vec<f64>,
    range: [f64; 2],
) -> Result<Vec<f64>, Error> {
    let offset = 1e-6 * base.range();
    speeds.sort_by(f64::total_cmp);
    speeds.dedup_by(|a, b| *a - *b < offset);
    let grid = geometric(range, 8.0);
    let dips = |&speed: &f64| -> Result<Vec<f64>, Error> {
        // |D′/D| is about the inverse of the distance in c to the nearest zero.
        let nearness = |k: f64| {
            let shooting = Shooting::new(base, physics, k, 1e3 * offset, 8.0);
            let mismatch =
                shooting.map(|shooting| shooting.mismatch(Complex64::new(speed, offset), 1e-12));
            mismatch.map_or(f64::MIN, |mismatch| -(mismatch.value / mismatch.slope).norm_sqr())
        };
        let heights: Vec<_> = grid.par_iter().map(|&k| nearness(k)).collect();
        let mut found = Vec::new();
        for (heights, grid) in heights.windows(3).zip(grid.windows(3)) {
            if heights[1] > heights[0].max(heights[2]) * (1.0 - 1e-6) {
                let (k, height) =
                    maximum(&|k| Ok(nearness(k)), [grid[0], grid[2]], 1e-4 * grid[1])?;
                found.extend(((-height).sqrt() < 1e-3 * base.range()).then_some(k));
            }
        }
        Ok(found)
    };
    Ok(speeds.iter().map(dips).collect::<Result<Vec<_>, _>>()?.concat())
}
