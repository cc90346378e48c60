//! The streamlines over which a cell is integrated.

use std::f64::consts::{FRAC_PI_2, PI};

const NODES_PER_PANEL: usize = 10;
/// The area that lies below this level is too small to move the eigenvalue.
const LOWEST_LEVEL: f64 = 1e-9;

/// Levels h of cos x cos y in (0, 1), with weights, for modes up to K.
///
/// The panels are even in the angle s = arcsin h, which is the distance from the separatrix along an
/// axis. Near s = 0 the period grows like ln(1/h), so there they shrink geometrically.
pub(super) fn levels(modes: usize) -> Vec<(f64, f64)> {
    let even = modes / 6 + 5;
    let width = FRAC_PI_2 / even as f64;
    let graded = std::iter::successors(Some(width / 5.0), |edge| Some(edge / 5.0));
    let graded = graded.take_while(|&edge| edge > LOWEST_LEVEL);
    let edges: Vec<_> =
        (1..=even).rev().map(|i| i as f64 * width).chain(graded).chain([0.0]).collect();

    let rule = gauss_legendre();
    let panels = edges.windows(2).flat_map(|panel| {
        let (middle, radius) = (panel[0].midpoint(panel[1]), (panel[0] - panel[1]) / 2.0);
        rule.map(|(node, weight)| (middle + radius * node, radius * weight))
    });
    panels.map(|(angle, weight)| (angle.sin(), weight * angle.cos())).collect()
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
