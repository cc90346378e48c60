//! The abstract crates with no fluid in sight: the eigenvalues of the Ginzburg-Landau operator
//!
//! A = −ν ∂/∂x + γ ∂²/∂x² + μ₀ + μ₂x²/2
//!
//! are λₙ = μ₀ − ν²/(4γ) − (n + ½)√(−2μ₂γ). The program fails unless the search, which is
//! given no guess, finds just the unstable ones, and judges them resolved.

use eulerstab_examples::{Experiment, Result, Sizes};
use eulerstab_operator::Error;
use eulerstab_plot::Chart;
use eulerstab_search::{Block, EigenSearch, Status};
use eulerstab_space::Complex64;
use eulerstab_sparse::SparseMatrix;

const NU: Complex64 = Complex64::new(2.0, 0.4);
const GAMMA: Complex64 = Complex64::new(1.0, -1.0);
const MU_0: f64 = 0.7;
const MU_2: f64 = -0.01;
/// The eigenfunctions have died away long before x = ±this.
const REACH: f64 = 50.0;
const TOLERANCE: f64 = 1e-6;

/// Central differences of order six, for the first and the second derivative.
const FIRST: [f64; 7] = [-1.0 / 60.0, 0.15, -0.75, 0.0, 0.75, -0.15, 1.0 / 60.0];
const SECOND: [f64; 7] = [1.0 / 90.0, -0.15, 1.5, -49.0 / 18.0, 1.5, -0.15, 1.0 / 90.0];

/// The operator on a grid with `resolution` points on either side of x = 0.
struct GinzburgLandau;

fn position(resolution: usize, index: usize) -> f64 {
    REACH * (index as f64 / resolution as f64 - 1.0)
}

impl Block for GinzburgLandau {
    fn matrix(&self, resolution: usize) -> std::result::Result<SparseMatrix<Complex64>, Error> {
        let (points, spacing) = (2 * resolution + 1, REACH / resolution as f64);
        Ok(SparseMatrix::from_rows(points, |row, entries| {
            entries.push((row, (MU_0 + MU_2 * position(resolution, row).powi(2) / 2.0).into()));
            for (offset, (first, second)) in FIRST.into_iter().zip(SECOND).enumerate() {
                if let Some(column) =
                    (row + offset).checked_sub(3).filter(|&column| column < points)
                {
                    entries.push((column, GAMMA * second / spacing.powi(2) - NU * first / spacing));
                }
            }
        })?)
    }
    fn dimension(&self, resolution: usize) -> f64 {
        2.0 * resolution as f64 + 1.0
    }
    fn rate(&self) -> f64 {
        MU_0
    }
    /// The reach, in lengths over which μ(x) turns negative.
    fn bandwidth(&self) -> f64 {
        REACH * (-MU_2 / (2.0 * MU_0)).sqrt()
    }
}

fn main() -> Result {
    let sizes = Sizes { modes: [1000, 2000, 4000], full_minutes: 0.1 };
    let mut run = Experiment::start("ginzburg_landau", sizes)?;
    let spectrum = EigenSearch::default().run(&[GinzburgLandau], run.modes)?;

    let exact = (0..).map(|n| {
        MU_0 - NU * NU / (4.0 * GAMMA) - (f64::from(n) + 0.5) * (-2.0 * MU_2 * GAMMA).sqrt()
    });
    let exact: Vec<_> = exact.take_while(|value| value.re > 0.0).collect();
    let mut agrees = spectrum.converged && spectrum.eigenvalues.len() == exact.len();
    let mut chart = Chart::new().title("Eigenfunctions").x_label("x").y_label("modulus");
    let mut rows = Vec::new();
    for (n, (found, exact)) in spectrum.eigenvalues.iter().zip(exact).enumerate() {
        let (value, error) = (found.value, (found.value - exact).norm());
        run.compare(
            &format!("λ for n = {n}"),
            &format!("{exact:.6}"),
            format!("{value:.6}, {}", found.status),
        )?;
        agrees &= error < TOLERANCE && found.status == Status::Resolved;
        rows.push([value.re, value.im, found.drift, error]);
        let moduli = found.eigenfunction.coordinates.iter().map(|q| q.norm());
        chart = chart.line(
            format!("n = {n}"),
            (0..moduli.len()).map(|i| position(run.modes, i)),
            moduli,
        );
    }
    run.csv("eigenvalues", ["re", "im", "drift", "error"], rows)?;
    run.figure("ginzburg-landau", &chart)?;
    if agrees { Ok(()) } else { Err("the eigenvalues differ from the closed form".into()) }
}
