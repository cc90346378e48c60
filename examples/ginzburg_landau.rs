//! The abstract crates with no fluid in sight: the eigenvalues of the Ginzburg-Landau operator
//!
//! A = −ν ∂/∂x + γ ∂²/∂x² + μ₀ + μ₂x²/2
//!
//! are λₙ = μ₀ − ν²/(4γ) − (n + ½)√(−2μ₂γ). The program fails unless it finds them.

use eulerstab_examples::{Experiment, Result, Sizes};
use eulerstab_operator::{EigenOptions, eigenpairs_near};
use eulerstab_plot::Chart;
use eulerstab_space::{Complex64, Euclidean};
use eulerstab_sparse::SparseMatrix;

const NU: Complex64 = Complex64::new(2.0, 0.4);
const GAMMA: Complex64 = Complex64::new(1.0, -1.0);
const MU_0: f64 = 0.34;
const MU_2: f64 = -0.01;
/// The eigenfunctions have died away long before x = ±this.
const REACH: f64 = 50.0;
const TOLERANCE: f64 = 1e-6;

/// Central differences of order six, for the first and the second derivative.
const FIRST: [f64; 7] = [-1.0 / 60.0, 0.15, -0.75, 0.0, 0.75, -0.15, 1.0 / 60.0];
const SECOND: [f64; 7] = [1.0 / 90.0, -0.15, 1.5, -49.0 / 18.0, 1.5, -0.15, 1.0 / 90.0];

fn main() -> Result {
    let sizes = Sizes { modes: [800, 1000, 2000], full_minutes: 0.1 };
    let mut run = Experiment::start("ginzburg_landau", sizes)?;
    let (points, spacing) = (2 * run.modes + 1, REACH / run.modes as f64);
    let x = |i: usize| i as f64 * spacing - REACH;

    let mut matrix = SparseMatrix::from_rows(points, |row, entries| {
        entries.push((row, Complex64::from(MU_0 + MU_2 * x(row).powi(2) / 2.0)));
        for (offset, (first, second)) in FIRST.into_iter().zip(SECOND).enumerate() {
            if let Some(column) = (row + offset).checked_sub(3).filter(|&column| column < points) {
                entries.push((column, GAMMA * second / spacing.powi(2) - NU * first / spacing));
            }
        }
    })?;
    // Seen from a point to the right of the spectrum, the least stable eigenvalues are the nearest.
    let options = EigenOptions::default().count(5);
    let report = eigenpairs_near(&Euclidean::new(points), &mut matrix, Complex64::ONE, options)?;

    let mut chart = Chart::new().title("Eigenfunctions").x_label("x").y_label("modulus");
    let mut rows = Vec::new();
    for (n, pair) in (0..).zip(&report.pairs) {
        let spacing = (-2.0 * MU_2 * GAMMA).sqrt();
        let exact = MU_0 - NU * NU / (4.0 * GAMMA) - (f64::from(n) + 0.5) * spacing;
        run.compare(
            &format!("λ for n = {n}"),
            &format!("{exact:.6}"),
            format!("{:.6}", pair.value),
        )?;
        rows.push([pair.value.re, pair.value.im, (pair.value - exact).norm()]);
        let moduli = pair.vector.iter().map(|q| q.norm());
        chart = chart.line(format!("n = {n}"), (0..points).map(x), moduli);
    }
    run.csv("eigenvalues", ["re", "im", "error"], rows.clone())?;
    run.figure("ginzburg-landau", &chart)?;

    let agrees = report.converged() && rows.iter().all(|&[_, _, error]| error < TOLERANCE);
    if agrees { Ok(()) } else { Err("the eigenvalues differ from the closed form".into()) }
}
