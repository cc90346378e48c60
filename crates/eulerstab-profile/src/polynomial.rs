//! Polynomials as their Taylor coefficients.

use std::ops::{Add, Mul};

/// Σ aₙtⁿ.
pub(crate) fn horner<T>(coefficients: &[T], t: f64) -> T
where
    T: Copy + Default + Add<Output = T> + Mul<f64, Output = T>,
{
    coefficients.iter().rev().fold(T::default(), |sum, &a| sum * t + a)
}

/// The coefficients of the derivative in y, where t = y/`unit`.
pub(crate) fn derivative(coefficients: &[f64], unit: f64) -> Vec<f64> {
    coefficients.iter().enumerate().skip(1).map(|(n, a)| n as f64 * a / unit).collect()
}

/// Turns the coefficients of p(t) into those of p(t + `by`).
pub(crate) fn shift(coefficients: &mut [f64], by: f64) {
    for start in (0..coefficients.len().saturating_sub(1)).rev() {
        for n in start..coefficients.len() - 1 {
            coefficients[n] += by * coefficients[n + 1];
        }
    }
}

/// The coefficients of p(`origin` + `unit`·t).
pub(crate) fn composed(coefficients: &[f64], origin: f64, unit: f64) -> Vec<f64> {
    let mut shifted = coefficients.to_vec();
    shift(&mut shifted, origin);
    shifted.iter().zip(0..).map(|(a, n)| a * unit.powi(n)).collect()
}

/// The Taylor coefficients of a Legendre series, by Clenshaw's recurrence.
pub(crate) fn from_legendre(series: &[f64]) -> Vec<f64> {
    let (mut next, mut after) = (vec![0.0; series.len()], vec![0.0; series.len()]);
    for (n, a) in series.iter().enumerate().rev() {
        let n = n as f64;
        for (power, entry) in after.iter_mut().enumerate() {
            let raised =
                if power == 0 { *a } else { next[power - 1] * (2.0 * n + 1.0) / (n + 1.0) };
            *entry = raised - *entry * (n + 1.0) / (n + 2.0);
        }
        std::mem::swap(&mut next, &mut after);
    }
    next
}

/// Where a function changes sign between two points, to rounding.
pub(crate) fn sign_change(function: impl Fn(f64) -> f64, ends: [f64; 2]) -> f64 {
    let is_negative = function(ends[0]) < 0.0;
    eulerstab_search::bisect(ends, |at| (function(at) < 0.0) != is_negative)
}

/// The least and the greatest.
pub(crate) fn bounds(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let none = [f64::INFINITY, f64::NEG_INFINITY];
    values.into_iter().fold(none, |[low, high], value| [low.min(value), high.max(value)])
}

/// The greatest less the least.
pub(crate) fn spread(values: impl IntoIterator<Item = f64>) -> f64 {
    let [low, high] = bounds(values);
    high - low
}

/// From `low` to `high` in equal ratios.
pub(crate) fn geometric([low, high]: [f64; 2], per_octave: f64) -> Vec<f64> {
    let steps = ((high / low).log2() * per_octave).ceil().max(2.0);
    (0..=steps as u32).map(|step| low * (high / low).powf(f64::from(step) / steps)).collect()
}
