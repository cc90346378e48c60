//! The Fourier series of data with small defects.

use std::f64::consts::PI;

use ndarray::ArrayView2;

use crate::grid::{Transform, check_noise};
use crate::{Error, Field, Torus, noise};

/// A Fourier series, and what was taken out of its data. Pairs are along x and along y.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The periodic part.
    pub field: Field,
    /// The error of a coefficient, or 0 for rounding alone.
    pub error: f64,
    /// The root mean square of the noise that was found and cut, or 0.
    pub noise: f64,
    /// The small mismatch across the sides of the box.
    pub jumps: [f64; 2],
    /// What the linear part gains over one period.
    pub rise: [f64; 2],
}

impl Fit {
    /// The relative size up to which a defect of the data is removed, and not refused.
    pub const SMALL: f64 = 1e-4;

    /// [`Field::from_samples`] without a flat or rising floor of noise, and without the ringing of
    /// small `jumps` at the sides.
    ///
    /// A floor counts as noise if it is under 1% of the field, or of `scale` if that is larger.
    ///
    /// # Errors
    /// As for [`Field::from_samples`].
    pub fn of_samples(
        torus: Torus,
        samples: ArrayView2<'_, f64>,
        noise: f64,
        jumps: [f64; 2],
        scale: f64,
    ) -> Result<Self, Error> {
        check_noise(noise)?;
        let transform = Transform::new(samples)?;
        let known = noise + transform.rounding;
        let found = noise::floor(&transform, scale).filter(|found| found.level > known);
        let (floor, noise) = found.map_or((known, 0.0), |found| (found.level, found.rms));
        let field = transform.field(torus, |mode| floor.max(ringing(jumps, mode)))?;
        let error = floor.max(jumps[0].max(jumps[1]) / 16.0);
        Ok(Self { field, error, noise, jumps, rise: [0.0; 2] })
    }
}

/// A bound on the coefficient that `jumps` at the sides of the box give to a mode.
pub(crate) fn ringing(jumps: [f64; 2], mode: [i32; 2]) -> f64 {
    let along = |(jump, j): (f64, i32)| if j == 0 { 0.0 } else { jump / (PI * f64::from(j.abs())) };
    jumps.into_iter().zip(mode).map(along).sum()
}
