//! The argument principle around Howard's semicircle.

use std::sync::atomic::{AtomicUsize, Ordering};

use eulerstab_nonlinear::{Contour, MatrixFunction, Rectangle};
use eulerstab_operator::Error;
use eulerstab_space::Complex64;
use ndarray::{Array2, array};

use super::shoot::Shooting;
use crate::criteria::Semicircle;
use crate::polynomial::bounds;

/// With β, the share of the range of U under which Im c is not searched near the velocity at an open
/// end. Ever shorter Rossby waves crowd there.
const ROSSBY_FLOOR: f64 = 1e-3;

struct Mismatch<'a> {
    shooting: &'a Shooting<'a>,
    precision: f64,
    /// Ranges of U. The mismatch has no finer detail near one than its length.
    ranges: Vec<[f64; 2]>,
    calls: AtomicUsize,
}

impl MatrixFunction for Mismatch<'_> {
    fn value_and_slope(&self, c: Complex64) -> Result<[Array2<Complex64>; 2], Error> {
        // Where rounding hides the phase, a contour would halve its steps without end.
        let iterations = 4000 + 40 * self.ranges.len();
        if self.calls.fetch_add(1, Ordering::Relaxed) > iterations {
            return Err(Error::NotConverged { solver: "the count of eigenvalues", iterations });
        }
        let mismatch = self.shooting.mismatch(c, self.precision);
        Ok([array![[mismatch.value]], array![[mismatch.slope]]])
    }

    /// Where U is analytic and monotone, the mismatch continues across the real axis.
    fn smooth_radius(&self, c: Complex64) -> f64 {
        let radius =
            |&[low, high]: &[f64; 2]| (c.re - c.re.clamp(low, high)).abs().max(c.im) + (high - low);
        // The contour goes at most half the radius from each end of a step.
        1.8 * self.ranges.iter().map(radius).fold(f64::INFINITY, f64::min)
    }
}

/// The zeros with Im c over `floor`, roughly, and the Im c above which none is missing.
pub(super) fn locate(
    shooting: &Shooting,
    floor: f64,
    precision: f64,
) -> Result<(Vec<Complex64>, f64), Error> {
    let (base, beta) = (shooting.base, shooting.physics.beta);
    let points =
        base.critical_values.iter().map(|&value| [value; 2]).chain(shooting.branch_points());
    let pieces = base.pieces.iter().map(|piece| bounds(piece.grid().map(|at| piece.value(at))));
    let ranges = pieces.chain(points).collect();
    let mismatch = Mismatch { shooting, precision, ranges, calls: AtomicUsize::new(0) };

    let Semicircle { radius, .. } = Semicircle::new(base, beta, shooting.wavenumber);
    let (range, lag) = (base.range(), beta / (2.0 * shooting.wavenumber.powi(2)));
    let low = (base.bounds[0] - lag.max(0.0)).max(base.bounds[0] - radius) - 0.11 * range;
    let high = (base.bounds[1] - lag.min(0.0)).min(base.bounds[1] + radius) + 0.13 * range;
    let limits: Vec<_> = base.limits.into_iter().flatten().filter(|_| beta != 0.0).collect();
    let window = 10.0 * ROSSBY_FLOOR * range;
    let mut cuts: Vec<_> =
        limits.iter().flat_map(|limit| [limit - window, limit + window]).collect();
    cuts.extend([low, high]);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|a, b| *a - *b < 0.01 * window);

    let (mut zeros, mut highest) = (Vec::new(), floor);
    for pair in cuts.windows(2) {
        let is_crowded =
            limits.iter().any(|limit| (pair[0].midpoint(pair[1]) - limit).abs() < window);
        let floor = if is_crowded { floor.max(ROSSBY_FLOOR * range) } else { floor };
        highest = highest.max(floor);
        if floor < radius {
            let region = Rectangle::new(pair[0]..=pair[1], floor..=1.2 * radius)?;
            zeros.extend(Contour::around(&mismatch, region)?.eigenvalues(1e-6 * range)?);
        }
    }
    Ok((zeros, highest))
}
