//! The functions on one element: four cubics that carry φ and φ′ at its ends, and bubbles whose
//! second derivatives are Legendre polynomials.

use ndarray::{Array2, Axis};

use crate::base::Base;
use crate::legendre::legendre;

/// Each function with its first two derivatives: the cubics of the lower end, the bubbles, and
/// the cubics of the upper end.
pub(super) fn shapes([low, high]: [f64; 2], degree: usize, at: f64) -> Vec<[f64; 3]> {
    let half = (high - low) / 2.0;
    let t = (at - low) / half - 1.0;
    let cubics = |side: f64| {
        let s = side * t;
        let value = [(2.0 + 3.0 * s - s * s * s) / 4.0, 0.75 * side * (1.0 - s * s), -1.5 * s];
        let slope =
            [side * (1.0 + s) * (s * s - 1.0), (1.0 + s) * (3.0 * s - 1.0), side * (6.0 * s + 2.0)];
        [value, slope.map(|entry| entry * half / 4.0)]
    };
    let p: Vec<_> = legendre(t).take(degree + 1).collect();
    let integral = |n: usize| (p[n + 1] - p[n - 1]) / (2 * n + 1) as f64;
    let bubble =
        |n: usize| [(integral(n + 1) - integral(n - 1)) / (2 * n + 1) as f64, integral(n), p[n]];
    let all = cubics(-1.0).into_iter().chain((2..degree - 1).map(bubble)).chain(cubics(1.0));
    all.map(|[value, slope, curvature]| [value, slope / half, curvature / (half * half)]).collect()
}

/// Integrals over an element, with a row for each test function ψ and a column for each φ.
pub(super) struct Integrals {
    /// ∫ φ′ψ′ + k²φψ.
    pub(super) energy: Array2<f64>,
    /// ∫ Δφ Δψ.
    pub(super) enstrophy: Array2<f64>,
    /// ∫ U(2φ′ψ′ + φψ″ + k²φψ) − βφψ, which is −∫ (UΔφ − (U″ − β)φ)ψ with no derivative of U.
    pub(super) advection: Array2<f64>,
}

impl Integrals {
    /// In the frame that moves at the speed `frame`, by the Gauss `rule` on each piece of the profile.
    pub(super) fn new(
        base: &Base,
        ends: [f64; 2],
        degree: usize,
        rule: &[(f64, f64)],
        [k, beta, frame]: [f64; 3],
    ) -> Self {
        let joins = base.joins.iter().map(|join| join.at).chain([base.ends()[1]]);
        let inside = joins.filter(|&at| ends[0] < at && at < ends[1]);
        let cuts: Vec<_> = [ends[0]].into_iter().chain(inside).chain([ends[1]]).collect();
        let (mut weights, mut speeds, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for pair in cuts.windows(2) {
            let (piece, half) = (base.piece(pair[0].midpoint(pair[1])), (pair[1] - pair[0]) / 2.0);
            for (node, weight) in rule {
                // Offsets from the element's end keep their digits far from the origin.
                let offset = pair[0] - ends[0] + half * (1.0 + node);
                weights.push(half * weight);
                speeds.push(piece.value(ends[0] + offset) - frame);
                values.push(shapes([0.0, ends[1] - ends[0]], degree, offset));
            }
        }
        let [value, slope, curvature] = [0, 1, 2].map(|order| {
            Array2::from_shape_fn((values.len(), degree + 1), |(i, j)| values[i][j][order])
        });
        let [weights, speeds] =
            [weights, speeds].map(|list| ndarray::Array1::from(list).insert_axis(Axis(1)));
        let integral = |test: &Array2<f64>, trial: &Array2<f64>| test.t().dot(&(trial * &weights));
        let (mass, laplacian) = (integral(&value, &value), &curvature - &value * (k * k));
        Self {
            energy: integral(&slope, &slope) + &mass * (k * k),
            enstrophy: integral(&laplacian, &laplacian),
            advection: integral(&slope, &(&slope * &speeds)) * 2.0
                + integral(&(&curvature + &value * (k * k)), &(&value * &speeds))
                - mass * beta,
        }
    }
}
