//! The unstable eigenvalue with no truncation of the vorticity.

mod cell;
mod elliptic;
mod orbit;
mod quadrature;

use std::f64::consts::FRAC_PI_2;

use eulerstab_euler::{Error, Problem, SpectrumOptions, memory};
use eulerstab_fft::Planner;
use eulerstab_operator::Error as OperatorError;
use eulerstab_space::Complex64;
use ndarray::Array2;
use rayon::prelude::*;

use crate::TaylorGreen;
use cell::{Cell, response};
use orbit::Orbit;

/// The unstable mode of the inviscid vortex, by integration along its streamlines.
///
/// With D = u·∇ and the vorticity w = Δφ, the eigenproblem is Δφ + 2D(λ + D)⁻¹φ = 0. On a closed
/// streamline of frequency Ω, D multiplies the n-th harmonic in time by inΩ, so the inverse is exact.
/// Only φ is truncated, and it is two derivatives smoother than w: the error falls like K⁻³, where
/// that of the Galerkin matrix falls like 1/K.
///
/// ```
/// use eulerstab_taylor_green::StreamlineMode;
///
/// let mode = StreamlineMode::new(16)?;
/// assert!(mode.converged && mode.value.re > 0.0);
/// println!("λ = {:.6}, w(1, 0.5) = {:.6}", mode.value, mode.vorticity(1.0, 0.5));
/// # Ok::<(), eulerstab_euler::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "the iteration may not have converged"]
#[non_exhaustive]
pub struct StreamlineMode {
    /// The eigenvalue with Im λ > 0, at the truncation of φ that was asked for.
    pub value: Complex64,
    /// The residual of the truncated equation for φ, relative, in the energy norm.
    pub residual: f64,
    /// Whether the iteration converged at every truncation.
    pub converged: bool,
    /// (K, λ) as K doubles from about 4, ending with `value`.
    pub history: Vec<(usize, Complex64)>,
    /// The coefficients of φ in the sector of sin x + i sin y.
    parts: Array2<f64>,
    /// Whether it is conj λ that lies in that sector.
    is_conjugate: bool,
}

/// The limit of the eigenvalue as K → ∞, from [`StreamlineMode::extrapolate`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Extrapolation {
    /// The estimate of λ.
    pub value: Complex64,
    /// The estimate of its error.
    pub error: f64,
}

impl StreamlineMode {
    /// Solves with φ truncated at K = `modes`, starting from the Galerkin eigenvalue at K = 32.
    /// The time grows like K⁴.
    ///
    /// # Errors
    /// If K is below 4, or too large for the memory.
    pub fn new(modes: usize) -> Result<Self, Error> {
        Error::check_option(modes >= 4, "modes", "at least 4", modes as f64)?;
        memory::check((modes as f64 + 600.0) * 32.0 * (modes as f64).powi(2))?;
        let mut ladder: Vec<_> =
            std::iter::successors(Some(modes), |&k| (k >= 8).then_some(k / 2)).collect();
        let mut cell = Cell::new(ladder[ladder.len() - 1]);
        let mut solution = cell.solve(galerkin_value()?, None)?;
        let is_conjugate = solution.value.im < 0.0;
        let (mut history, mut converged) = (Vec::new(), true);
        while let Some(rung) = ladder.pop() {
            let value = if is_conjugate { solution.value.conj() } else { solution.value };
            history.push((rung, value));
            converged &= solution.residual <= cell::TOLERANCE && value.re > 0.0;
            if let Some(&finer) = ladder.last() {
                cell = Cell::new(finer);
                solution = cell.solve(solution.value, Some(&solution.unknowns))?;
            }
        }
        let (value, parts) = (history[history.len() - 1].1, cell.normalised_parts(&solution));
        Ok(Self { value, residual: solution.residual, converged, history, parts, is_conjugate })
    }

    /// The limit of the [`history`](Self::history), if that has four values.
    ///
    /// The error spirals in like a complex power of K, which Aitken's Δ² removes without knowing it.
    /// The limits from K/2 and from K then differ by some δ. If later limits close in no slower than
    /// the values do, by a ratio r at each doubling, δr/(1 − r) is left; the estimate is twice that.
    pub fn extrapolate(&self) -> Option<Extrapolation> {
        let [a, b, c, d] = self.history.last_chunk()?.map(|rung| rung.1);
        let aitken =
            |a: Complex64, b: Complex64, c: Complex64| c - (c - b).powi(2) / (c - 2.0 * b + a);
        let (value, ratio) = (aitken(b, c, d), ((d - c) / (c - b)).norm());
        let error = 2.0 * (value - aitken(a, b, c)).norm() * ratio / (1.0 - ratio);
        (ratio < 1.0).then_some(Extrapolation { value, error })
    }

    /// The vorticity of the eigenfunction at any point. Its L² norm on the torus is 1.
    ///
    /// It is continuous, but near the separatrices it varies like a small power of the distance.
    pub fn vorticity(&self, x: f64, y: f64) -> Complex64 {
        // The mode is even about the sides of the cells, so only these values matter.
        let [(sin_x, cos_x), (sin_y, cos_y)] = [x, y].map(|angle| (angle.sin(), angle.cos().abs()));
        let kappa = sin_y.hypot(sin_x * cos_y);
        if kappa == 0.0 || kappa.is_nan() {
            return kappa.into();
        }
        let modes = self.history[self.history.len() - 1].0;
        let orbit = Orbit::new(cos_x * cos_y, modes, &mut Planner::default());
        let time = elliptic::argument([sin_y / kappa, sin_x * cos_y / kappa, cos_y]);
        let time = if sin_x < 0.0 { 2.0 * orbit.quarter_period - time } else { time };

        let mirror = |z: Complex64| if self.is_conjugate { z.conj() } else { z };
        let terms = orbit.frequencies().zip(orbit.harmonics(self.parts.view()));
        let term = |(frequency, phi)| {
            response(mirror(self.value), frequency) * phi * Complex64::cis(frequency * time)
        };
        mirror(terms.map(term).sum())
    }

    /// The [`vorticity`](Self::vorticity) on a square grid of 4·`quarter` points a side, indexed
    /// [y, x]. Symmetry leaves a sixteenth of them to compute.
    pub fn to_grid(&self, quarter: u16) -> Array2<Complex64> {
        let (last, side) = (i32::from(quarter), usize::from(quarter) + 1);
        let coordinate = |index: usize| index as f64 * FRAC_PI_2 / f64::from(quarter);
        let points = (0..side * side).into_par_iter();
        let corner: Vec<_> =
            points.map(|i| self.vorticity(coordinate(i % side), coordinate(i / side))).collect();

        let into_cell = |index: usize| last - ((index as i32 + last) % (4 * last) - 2 * last).abs();
        let turn = if self.is_conjugate { -Complex64::I } else { Complex64::I };
        Array2::from_shape_fn([4 * usize::from(quarter); 2], |(row, column)| {
            let (mut x, mut y, mut factor) = (into_cell(column), into_cell(row), Complex64::ONE);
            while x < 0 || y < 0 {
                (x, y, factor) = (y, -x, factor * turn);
            }
            factor * corner[y as usize * side + x as usize]
        })
    }
}

/// The coarse Galerkin eigenvalue whose eigenfunction holds sin x + i sin y, not its conjugate.
fn galerkin_value() -> Result<Complex64, Error> {
    let spectrum = Problem::new(&TaylorGreen, 32)?.spectrum(SpectrumOptions::default())?;
    let missing = OperatorError::NotConverged { solver: "the coarse search", iterations: 1 };
    let leading = spectrum.eigenvalues.first().ok_or(missing)?;
    let mode = leading.eigenfunction()?;
    let [along_x, along_y] =
        [[1, 0], [0, 1]].map(|j| mode.re.coefficient(j) + Complex64::I * mode.im.coefficient(j));
    Ok(if (along_y / along_x).im > 0.0 { leading.value } else { leading.value.conj() })
}
