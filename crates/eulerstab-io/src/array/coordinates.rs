//! The coordinates of the samples along one direction.

use std::f64::consts::PI;

use super::error::ArrayError;

/// Evenly spaced coordinates.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    /// The lowest one.
    pub(super) first: f64,
    pub(super) step: f64,
    pub(super) is_descending: bool,
    /// The error of a length that is measured with them.
    error: f64,
}

impl Spacing {
    /// The spacing of two or more coordinates along `axis`, if it is even but for their rounding.
    pub(super) fn of(points: &[f64], axis: char) -> Result<Self, ArrayError> {
        let (start, end) = (points[0], points[points.len() - 1]);
        let step = (end - start) / (points.len() - 1) as f64;
        let offsets = points.iter().enumerate().map(|(i, x)| (x - start - i as f64 * step).abs());
        let (offset, largest) = (offsets.fold(0.0, f64::max), start.abs().max(end.abs()));
        let rounding = last_place(points, largest) + f64::from(f32::EPSILON) * largest;
        if !step.is_normal() || offset > (1e-3 * step.abs() + rounding).min(0.2 * step.abs()) {
            let steps = || points.windows(2).map(|pair| pair[1] - pair[0]);
            let steps = [steps().fold(f64::MAX, f64::min), steps().fold(f64::MIN, f64::max)];
            return Err(ArrayError::Uneven { axis, steps });
        }
        let error = 3.0 * offset + 16.0 * f64::EPSILON * largest;
        Ok(Self { first: start.min(end), step: step.abs(), is_descending: step < 0.0, error })
    }

    /// The length of `count` steps. Rounded coordinates should still give a box in which cos x is
    /// periodic, so a multiple of π within their error is taken for it.
    pub(super) fn length(self, count: usize) -> f64 {
        let length = self.step * count as f64;
        let whole = (length / PI).round() * PI;
        if (length - whole).abs() <= self.error && self.error < 1e-2 { whole } else { length }
    }

    /// Whether `count` steps make up `length`, to the digits that one types.
    pub(super) fn spans(self, count: usize, length: f64) -> bool {
        let allowed = (self.error + 1e-4 * length).min(0.4 * self.step);
        (self.step * count as f64 - length).abs() <= allowed
    }

    /// Whether two lengths that were measured with such coordinates cannot be told apart.
    pub(super) fn confuses(self, length: f64, other: f64) -> bool {
        (length - other).abs() <= self.error
    }
}

/// The last decimal place that the `largest` coordinates use, or 0 if they use over seven.
fn last_place(points: &[f64], largest: f64) -> f64 {
    let decade = 10f64.powf(largest.log10().floor());
    let is_unit = |unit: &f64| {
        let mut multiples = points.iter().filter(|x| x.abs() >= decade).map(|x| x / unit);
        multiples.all(|multiple| (multiple - multiple.round()).abs() < 1e-6)
    };
    (2..7).map(|digits| decade / 10f64.powi(digits)).find(is_unit).unwrap_or(0.0)
}
