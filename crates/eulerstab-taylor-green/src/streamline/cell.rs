//! The nonlinear eigenproblem Δφ + 2D(λ + D)⁻¹φ = 0 at one truncation of φ.

use std::f64::consts::PI;

use eulerstab_euler::Error;
use eulerstab_fft::Planner;
use eulerstab_operator::{EigenOptions, KrylovSchur, Selection, from_fn};
use eulerstab_space::{Complex64, Euclidean};
use ndarray::{Array2, s};
use rayon::prelude::*;

use super::orbit::{Orbit, shape};
use super::quadrature::levels;

/// The residual at which an eigenvalue has converged.
pub(super) const TOLERANCE: f64 = 1e-9;
/// F′, where the vorticity is F(ψ).
const SLOPE: f64 = -2.0;

/// The central cell, whose integrals the other three repeat, with the basis of φ up to K.
///
/// The unknowns are the coefficients of φ scaled to unit ∫|∇φ|². The equation then reads
/// T(λ)z = z, with T compact and complex symmetric.
pub(super) struct Cell {
    /// Each streamline with the area that it stands for.
    orbits: Vec<(Orbit, f64)>,
    /// What turns each unknown into its coefficient c_ab.
    scales: Array2<f64>,
}

/// An eigenvalue at one truncation.
pub(super) struct Solution {
    pub(super) value: Complex64,
    /// z, indexed [a, b], with norm 1.
    pub(super) unknowns: Array2<Complex64>,
    /// ‖T(λ)z − z‖.
    pub(super) residual: f64,
}

/// The harmonic of the vorticity F′D(λ + D)⁻¹φ for a unit harmonic of φ.
pub(super) fn response(value: Complex64, frequency: f64) -> Complex64 {
    let advection = Complex64::new(0.0, frequency);
    SLOPE * advection / (value + advection)
}

impl Cell {
    pub(super) fn new(modes: usize) -> Self {
        let orbit = |planner: &mut _, (level, weight): (f64, f64)| {
            let orbit = Orbit::new(level, modes, planner);
            // The element of area is dh dt.
            let area = weight * 4.0 * orbit.quarter_period;
            (orbit, area)
        };
        let scales = Array2::from_shape_fn(shape(modes), |(i, j)| {
            let mean_square = if j == 0 { 1.0 } else { 0.5 };
            (PI * PI * mean_square * ((2 * i + 1).pow(2) + (2 * j).pow(2)) as f64).sqrt().recip()
        });
        Self {
            orbits: levels(modes).into_par_iter().map_init(Planner::default, orbit).collect(),
            scales,
        }
    }

    /// Iterates from a guess of λ and, if there is one, of z at a truncation no finer.
    ///
    /// Each step takes the eigenvector z of T(λ) whose eigenvalue is nearest to 1, and then solves
    /// zᵀT(λ)z = zᵀz for λ by Newton's method. That equation is stationary in z, so the steps
    /// converge quadratically.
    pub(super) fn solve(
        &self,
        mut value: Complex64,
        start: Option<&Array2<Complex64>>,
    ) -> Result<Solution, Error> {
        let mut unknowns = self.scales.mapv(Complex64::from);
        if let Some(start) = start {
            unknowns.fill(Complex64::ZERO);
            unknowns.slice_mut(s![..start.nrows(), ..start.ncols()]).assign(start);
        }
        let mut z: Vec<_> = unknowns.iter().copied().collect();
        let mut residual = f64::INFINITY;
        for step in 0..12 {
            let operator = from_fn(|x: &Vec<Complex64>, y| *y = self.apply(value, x));
            let options = EigenOptions::default().selection(Selection::Nearest(Complex64::ONE));
            // The first λ is still off, so an accurate z would be wasted on it.
            let tolerance = if step == 0 { 1e-6 } else { 0.1 * TOLERANCE };
            let options = options.find_repeats(false).tolerance(tolerance).max_applications(100);
            let solver = KrylovSchur::new(Euclidean::new(z.len()), operator, options)?;
            let Some(pair) = solver.start_from(&z)?.run()?.pairs.pop() else { break };
            (z, residual) = (pair.vector, pair.residual + (pair.value - 1.0).norm());
            value = self.stationary_value(value, &z);
            if residual <= TOLERANCE {
                break;
            }
        }
        unknowns.iter_mut().zip(z).for_each(|(unknown, z)| *unknown = z);
        Ok(Solution { value, unknowns, residual })
    }

    /// The c_ab of a solution as [`Orbit::harmonics`] takes them, scaled so that the vorticity has
    /// L² norm 1 on the torus and the coefficient of sin x is real.
    pub(super) fn normalised_parts(&self, solution: &Solution) -> Array2<f64> {
        let phase = Complex64::cis(-solution.unknowns[(0, 0)].arg());
        let z: Vec<_> = solution.unknowns.iter().map(|z| z * phase).collect();
        let terms = self.terms(&z).into_iter();
        let squares = terms.map(|(area, frequency, phi)| {
            area * (response(solution.value, frequency) * phi).norm_sqr()
        });
        self.parts(&z) / (4.0 * squares.sum::<f64>()).sqrt()
    }

    fn parts(&self, z: &[Complex64]) -> Array2<f64> {
        let (odd, even) = self.scales.dim();
        Array2::from_shape_fn((odd, 2 * even), |(a, column)| {
            let z = z[a * even + column / 2];
            self.scales[(a, column / 2)] * [z.re, z.im][column % 2]
        })
    }

    /// T(λ)z.
    fn apply(&self, value: Complex64, z: &[Complex64]) -> Vec<Complex64> {
        let parts = self.parts(z);
        let share = |(orbit, area): &(Orbit, f64)| {
            let harmonics = orbit.harmonics(parts.view()).into_iter().zip(orbit.frequencies());
            orbit.project(
                harmonics
                    .map(|(phi, frequency)| -area * response(value, frequency) * phi)
                    .collect(),
            )
        };
        // Summed in a fixed order, so that the threads do not show in the result.
        let shares: Vec<_> = self.orbits.par_iter().with_max_len(4).map(share).collect();
        let sum = shares.iter().fold(Array2::<f64>::zeros(parts.dim()), |sum, share| sum + share);
        let entry = |((a, b), scale): ((usize, usize), &f64)| {
            scale * Complex64::new(sum[(a, 2 * b)], sum[(a, 2 * b + 1)])
        };
        self.scales.indexed_iter().map(entry).collect()
    }

    /// (area, nΩ, harmonic of φ) for every harmonic on every streamline.
    fn terms(&self, z: &[Complex64]) -> Vec<(f64, f64, Complex64)> {
        let parts = self.parts(z);
        let terms = self.orbits.par_iter().flat_map_iter(|(orbit, area)| {
            orbit
                .frequencies()
                .zip(orbit.harmonics(parts.view()))
                .map(|(frequency, phi)| (*area, frequency, phi))
        });
        terms.collect()
    }

    /// The root of zᵀT(λ)z − zᵀz near `value`.
    fn stationary_value(&self, value: Complex64, z: &[Complex64]) -> Complex64 {
        let (terms, square) = (self.terms(z), z.iter().map(|z| z * z).sum::<Complex64>());
        (0..6).fold(value, |value, _| {
            let (mut defect, mut slope) = (-square, Complex64::ZERO);
            for &(area, frequency, phi) in &terms {
                let term = -area * response(value, frequency) * phi * phi;
                defect += term;
                slope -= term / (value + Complex64::I * frequency);
            }
            value - defect / slope
        })
    }
}
