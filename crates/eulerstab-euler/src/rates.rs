//! How fast a perturbation can change: bounds for the integrators.

use std::f64::consts::TAU;

use eulerstab_semigroup::Bounds;
use ndarray::Zip;
use rayon::prelude::*;

use crate::Problem;

impl Problem {
    /// Bounds on the numerical range of the linearised operator: in the energy norm if the equation
    /// is [Laplacian](crate::Equation::is_laplacian) or [`Axial`](crate::Axial), and else in L².
    ///
    /// Advection oscillates at up to max(|u|k₁ + |v|k₂), for the largest wavenumbers that the
    /// filter lets through. What the perturbation's velocity does to the flow is at most the flow's
    /// velocity gradient, or else max|∇q| · max|kψₖ/qₖ|. The diagonal term adds its own range.
    pub fn bounds(&self) -> Bounds {
        self.bounds_and_diagonal_frequency().0
    }

    pub(crate) fn bounds_and_diagonal_frequency(&self) -> (Bounds, f64) {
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
        let gradient = if flow.equation().is_laplacian() || flow.axial().is_some() {
            let [psi_xx, psi_xy] = v.gradient().map(|field| field.to_grid(grid));
            let psi_yy = minus_u.gradient()[1].to_grid(grid);
            Zip::from(&psi_xx).and(&psi_xy).and(&psi_yy).fold(0.0, |largest, xx, xy, yy| {
                let strain = (xy * xy + (xx - yy).powi(2) / 4.0).sqrt();
                f64::max(largest, (xx + yy).abs() / 2.0 + strain)
            })
        } else {
            let [speed] = self.largest(|k| [k[0].hypot(k[1]) * flow.inversion(k).abs()]);
            let [q_x, q_y] = flow.vorticity().resampled(modes).gradient().map(|q| q.to_grid(grid));
            speed * Zip::from(&q_x).and(&q_y).fold(0.0, |slope, x, y| f64::max(slope, x.hypot(*y)))
        };
        let [growth, dissipation, frequency] = self.largest(|k| {
            let entry = flow.diagonal(k, self.viscosity());
            [entry.re, -entry.re, entry.im.abs()]
        });
        let frequency = frequency + flow.axial().map_or(0.0, |axial| axial.coriolis().abs());
        let bounds = Bounds::default()
            .frequency(allowance * (advection + gradient) + frequency)
            .growth(allowance * gradient + growth)
            .dissipation(dissipation);
        (bounds, frequency)
    }

    /// The scale of the growth rates: the rms vorticity, or at rest what the diagonal term amplifies.
    /// If that is nothing, it is what rotation and drag do to the longest wave along x.
    pub(crate) fn rate(&self) -> f64 {
        let flow = self.flow();
        if !flow.coefficients().is_empty() {
            return flow.rms_vorticity();
        }
        let growth = if flow.equation().only_damps() { 0.0 } else { self.bounds().growth };
        let longest = self.torus().wavevector([1.0, 0.0]);
        let inertial = flow.axial().map_or(0.0, |axial| axial.coriolis().abs());
        if growth > 0.0 { growth } else { flow.equation().diagonal(longest, 0.0).norm() + inertial }
    }

    /// For each direction, the largest product of a wavenumber and its filter factor.
    pub(crate) fn fastest_wavenumbers(&self) -> [f64; 2] {
        self.torus().wavevector(self.truncation().0.map(|size| {
            let filtered = |j: usize| j as f64 * self.filter().factor([j as f64, 0.0], size);
            (0..=size).map(filtered).fold(0.0, f64::max)
        }))
    }

    /// The largest of some `measures`, which are the same for k and −k, over the truncation; or 0.
    fn largest<const N: usize>(&self, measures: impl Fn([f64; 2]) -> [f64; N] + Sync) -> [f64; N] {
        let (torus, [k1, k2]) = (self.torus(), self.truncation().0.map(|size| size as i32));
        let larger = |a: [f64; N], b: [f64; N]| {
            std::array::from_fn(|i| if b[i] > a[i] { b[i] } else { a[i] })
        };
        let rows = (0..=k1).into_par_iter().map(|j1| {
            let modes = (if j1 == 0 { 1 } else { -k2 }..k2 + 1).map(|j2| [j1, j2].map(f64::from));
            modes.map(|mode| measures(torus.wavevector(mode))).fold([0.0; N], larger)
        });
        rows.reduce(|| [0.0; N], larger)
    }
}
