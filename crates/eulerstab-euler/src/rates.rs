//! How fast a perturbation can change: bounds for the integrators, and viscous decay.

use std::f64::consts::TAU;
use std::ops::Range;

use eulerstab_semigroup::Bounds;
use eulerstab_torus::slab::Ranks;
use ndarray::Zip;
use num_complex::Complex64;

use crate::Problem;

impl Problem {
    /// Bounds on the numerical range of the linearised operator, in the energy norm.
    ///
    /// Advection oscillates at up to max(|u|k₁ + |v|k₂), for the largest wavenumbers that the
    /// filter lets through. The rest of the operator is of the size of the velocity gradient.
    pub fn bounds(&self) -> Bounds {
        let flow = self.flow();
        let modes = flow.least_modes();
        let grid = [(64 * modes).min(512).max(3 * modes); 2];
        // A maximum can hide between the points of the grid.
        let allowance = (TAU * modes as f64 / grid[0] as f64).min(0.45).cos().recip();
        let [v, minus_u] = flow.psi().resampled(modes).gradient();
        let [k1, k2] = self.fastest_wavenumbers();
        let advection = Zip::from(&minus_u.to_grid(grid))
            .and(&v.to_grid(grid))
            .fold(0.0, |fastest, u, v| f64::max(fastest, u.abs() * k1 + v.abs() * k2));
        let [psi_xx, psi_xy] = v.gradient().map(|field| field.to_grid(grid));
        let psi_yy = minus_u.gradient()[1].to_grid(grid);
        let gradient =
            Zip::from(&psi_xx).and(&psi_xy).and(&psi_yy).fold(0.0, |largest, xx, xy, yy| {
                f64::max(
                    largest,
                    (xx + yy).abs() / 2.0 + (xy * xy + (xx - yy).powi(2) / 4.0).sqrt(),
                )
            });
        let corner = self.torus().wavenumber_squared([self.modes() as i32; 2]);
        Bounds::default()
            .frequency(allowance * (advection + gradient))
            .growth(allowance * gradient)
            .dissipation(self.viscosity() * corner)
    }

    /// For each direction, the largest product of a wavenumber and its filter factor.
    pub(crate) fn fastest_wavenumbers(&self) -> [f64; 2] {
        let filtered = |j: usize| j as f64 * self.filter().factor([j as f64, 0.0], self.modes());
        self.torus().wavevector([(0..=self.modes()).map(filtered).fold(0.0, f64::max); 2])
    }
}

/// exp(tνFΔ), with its factors kept for the last t.
pub(crate) struct Damping {
    problem: Problem,
    time: f64,
    rows: Range<usize>,
    /// For each of those rows j₁, over |j₂| = 0, …, K.
    factors: Vec<f64>,
    filter: Vec<f64>,
}

impl Damping {
    pub(crate) fn new(problem: &Problem, ranks: &Ranks) -> Self {
        let modes = problem.modes();
        let filter = (0..=modes).map(|j| problem.filter().factor([j as f64, 0.0], modes)).collect();
        let rows = ranks.share(modes + 1);
        let factors =
            vec![0.0; if problem.viscosity() > 0.0 { rows.len() * (modes + 1) } else { 0 }];
        Self { problem: problem.clone(), time: f64::NAN, rows, factors, filter }
    }

    pub(crate) fn apply(&mut self, time: f64, x: &mut [Complex64]) {
        let (modes, torus) = (self.problem.modes(), self.problem.torus());
        if time != self.time {
            let exponent = -time * self.problem.viscosity();
            for (j1, row) in self.rows.clone().zip(self.factors.chunks_mut(modes + 1)) {
                let (f1, j1) = (self.filter[j1], j1 as i32);
                for ((j2, factor), f2) in (0..).zip(row).zip(&self.filter) {
                    *factor = (exponent * f1 * f2 * torus.wavenumber_squared([j1, j2])).exp();
                }
            }
            self.time = time;
        }
        let rows = x.chunks_mut(2 * modes + 1);
        for (row, factors) in rows.zip(self.factors.chunks(modes + 1)) {
            let (negative, rest) = row.split_at_mut(modes.min(row.len()));
            negative.iter_mut().zip(factors.iter().rev()).for_each(|(x, factor)| *x *= factor);
            rest.iter_mut().zip(factors).for_each(|(x, factor)| *x *= factor);
        }
    }
}
