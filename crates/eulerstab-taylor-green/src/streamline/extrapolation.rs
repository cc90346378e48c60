//! The limit of the eigenvalue, by Richardson's method.
//!
//! At the distance h from a separatrix, a particle takes about ln(1/h) to pass a saddle, and the
//! vorticity that it carries decays meanwhile by h^λ. So the vorticity there is a series in h^λ, and
//! that of the adjoint mode too. The waves beyond K couple the two, which leaves the error
//! Σ cₘ K^(−3 − mλ) over m ≥ 2. Since Re λ is small, many terms matter.

use eulerstab_space::Complex64;

/// The most values in one fit. More would amplify the errors that the series lacks.
const FITTED: usize = 8;

/// The limit of the eigenvalue as K → ∞, from [`extrapolate`](super::StreamlineMode::extrapolate).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Extrapolation {
    /// The estimate of λ.
    pub value: Complex64,
    /// The estimate of its error.
    pub error: f64,
}

impl Extrapolation {
    /// From (K, λ) as K rises. The error is twice what the last K changed in the limit, or a
    /// quarter of what the K before did, in case that change is small by chance.
    pub(super) fn of(history: &[(usize, Complex64)]) -> Option<Self> {
        // An odd K has other coefficients.
        let even: Vec<_> = history.iter().copied().filter(|rung| rung.0 % 2 == 0).collect();
        let without = |last: usize| limit(&even[..even.len().checked_sub(last)?]);
        let [value, before, earlier] = [without(0)?, without(1)?, without(2)?];
        let error = (2.0 * (value - before).norm()).max((before - earlier).norm() / 4.0);
        Some(Self { value, error })
    }
}

/// The constant term of the series through the last values.
fn limit(history: &[(usize, Complex64)]) -> Option<Complex64> {
    let (fitted, lambda) = (&history[history.len().saturating_sub(FITTED)..], history.last()?.1);
    // A row is a value and its terms. Each pass combines neighbours so that one term cancels.
    let row = |&(modes, value): &(usize, Complex64)| {
        let term = |m: usize| (-3.0 - m as f64 * lambda).expf(modes as f64 + 0.5);
        Vec::from_iter(std::iter::once(value).chain((2..=fitted.len()).map(term)))
    };
    let mut rows: Vec<_> = fitted.iter().map(row).collect();
    for term in 1..fitted.len() {
        let combined = |pair: &[Vec<Complex64>]| {
            let share = pair[1][term] / (pair[1][term] - pair[0][term]);
            pair[0].iter().zip(&pair[1]).map(|(a, b)| b + share * (a - b)).collect()
        };
        rows = rows.windows(2).map(combined).collect();
    }
    Some(rows[0][0])
}
