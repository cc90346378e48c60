//! Legendre polynomials, and Gauss' rule with any number of nodes.

use std::f64::consts::PI;

/// P₀(x), P₁(x), …
pub(crate) fn legendre(x: f64) -> impl Iterator<Item = f64> {
    (1..).scan((0.0, 1.0), move |(before, now), n| {
        let (value, ratio) = (*now, f64::from(n - 1) / f64::from(n));
        (*before, *now) = (value, x * value + ratio * (x * value - *before));
        Some(value)
    })
}

/// The nodes in [−1, 1], rising, each with its weight.
pub(crate) fn gauss(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let value_and_slope = |x: f64| {
        let (before, last) = legendre(x).take(count + 1).fold((0.0, 0.0), |pair, p| (pair.1, p));
        (last, n * (before - x * last) / ((1.0 - x) * (1.0 + x)))
    };
    let node = |i: usize| {
        let start = -(PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        let x = (0..5).fold(start, |x, _| {
            let (value, slope) = value_and_slope(x);
            x - value / slope
        });
        (x, 2.0 / ((1.0 - x) * (1.0 + x) * value_and_slope(x).1.powi(2)))
    };
    (0..count).map(node).collect()
}
