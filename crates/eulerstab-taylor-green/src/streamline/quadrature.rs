//! The streamlines over which a cell is integrated.

use std::f64::consts::{FRAC_PI_2, PI};

const NODES_PER_PANEL: usize = 10;
/// The streamlines that pass this near a saddle hold too little area to move the eigenvalue.
const NEAREST: f64 = 1e-5;

/// Levels h of cos x cos y in (0, 1), with weights, for modes up to K.
///
/// The panels are even in d = arcsin √h, the offset from a saddle along the diagonal. Streamlines lie
/// furthest apart there, so it is where a mode oscillates most from one to the next. Near d = 0 the
/// period grows like ln(1/d), so there the panels shrink geometrically.
pub(super) fn levels(modes: usize) -> Vec<(f64, f64)> {
    let even = modes / 4 + 5;
    let width = FRAC_PI_2 / even as f64;
    let graded = std::iter::successors(Some(width / 4.0), |edge| Some(edge / 4.0));
    let graded = graded.take_while(|&edge| edge > NEAREST);
    let edges: Vec<_> =
        (1..=even).rev().map(|i| i as f64 * width).chain(graded).chain([0.0]).collect();

    let rule = gauss_legendre();
    let panels = edges.windows(2).flat_map(|panel| {
        let (middle, radius) = (panel[0].midpoint(panel[1]), (panel[0] - panel[1]) / 2.0);
        rule.map(|(node, weight)| (middle + radius * node, radius * weight))
    });
    panels.map(|(d, weight)| (d.sin().powi(2), weight * (2.0 * d).sin())).collect()
}

/// The nodes and weights on [−1, 1], by Newton's method on the Legendre polynomial.
fn gauss_legendre() -> [(f64, f64); NODES_PER_PANEL] {
    let order = NODES_PER_PANEL as f64;
    let value_and_slope = |x: f64| {
        let (value, before) = (1..=NODES_PER_PANEL)
            .map(|n| n as f64)
            .fold((1.0, 0.0), |(p, q), n| (((2.0 * n - 1.0) * x * p - (n - 1.0) * q) / n, p));
        (value, order * (before - x * value) / (1.0 - x * x))
    };
    std::array::from_fn(|i| {
        let start = (PI * (i as f64 + 0.75) / (order + 0.5)).cos();
        let node = (0..6).fold(start, |x, _| x - value_and_slope(x).0 / value_and_slope(x).1);
        (node, 2.0 / ((1.0 - node * node) * value_and_slope(node).1.powi(2)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_finest_mode_is_resolved_along_the_diagonal() {
        // With h = sin² d, ∫ cos 2Kd dh = 1/(1 − K²) for an even K.
        for modes in [8, 64, 512] {
            let wave = |level: f64| (2.0 * modes as f64 * level.sqrt().asin()).cos();
            let sum: f64 = levels(modes).iter().map(|&(level, weight)| weight * wave(level)).sum();
            assert!((sum - 1.0 / (1.0 - (modes * modes) as f64)).abs() < 1e-8, "{modes}: {sum}");
        }
    }
}
