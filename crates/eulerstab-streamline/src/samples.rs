//! The streamlines at equal steps of time, where u·∇ is diagonal after an FFT.

use std::f64::consts::TAU;

use eulerstab_fft::{Plan, Planner};
use eulerstab_space::Complex64;
use rayon::prelude::*;

use crate::quadrature::{Orbit, Panel, Quadrature};
use crate::spline::fft_length;

/// One streamline.
pub(crate) struct Curve {
    /// As fractions of the cell.
    pub(crate) points: Vec<[f64; 2]>,
    /// How often it crosses the cell along each side.
    winding: [f64; 2],
    pub(crate) forward: Plan,
    pub(crate) inverse: Plan,
}

/// Each panel with its curves.
pub(crate) type Samples<'q> = Vec<(&'q Panel, Vec<Curve>)>;

fn length(orbit: &Orbit, wavenumber: f64) -> usize {
    fft_length(orbit.samples(wavenumber) + 8.0)
}

impl Quadrature<'_> {
    /// The number of points in [`Self::sample`].
    pub(crate) fn points(&self, wavenumber: f64) -> usize {
        self.orbits().map(|orbit| length(orbit, wavenumber)).sum()
    }

    /// Samples so dense that no wave below this wavenumber looks constant on them.
    pub(crate) fn sample(&self, wavenumber: f64) -> Samples<'_> {
        let mut planner = Planner::default();
        let lengths = self.orbits().map(|orbit| length(orbit, wavenumber));
        let plans: Vec<_> =
            lengths.map(|length| (planner.forward(length), planner.inverse(length))).collect();
        let curve = |(orbit, (forward, inverse)): (&Orbit, &(Plan, Plan))| {
            let points = orbit.streamline.positions(forward.len());
            let mut points: Vec<_> = points.map(|point| self.cell.fractions(point)).collect();
            let end = points.pop().unwrap_or_default();
            let winding = [0, 1].map(|side| (end[side] - points[0][side]).round());
            Curve { points, winding, forward: forward.clone(), inverse: inverse.clone() }
        };
        let panels = self.panels.par_iter().zip(plans.par_chunks(crate::gauss::NODES));
        panels
            .map(|(panel, plans)| (panel, panel.orbits.iter().zip(plans).map(curve).collect()))
            .collect()
    }
}

impl Curve {
    /// A wave with these `turns` along the sides has the harmonics n + this shift.
    pub(crate) fn shift(&self, turns: [f64; 2]) -> f64 {
        let shift = turns[0] * self.winding[0] + turns[1] * self.winding[1];
        shift - (shift + 1e-9).round()
    }

    /// That wave at the points, without the phase of its shift, so that it is periodic.
    pub(crate) fn carrier(&self, turns: [f64; 2]) -> Vec<Complex64> {
        let drift = self.shift(turns) / self.points.len() as f64;
        let phase =
            |(step, [a, b]): (usize, &[f64; 2])| turns[0] * a + turns[1] * b - drift * step as f64;
        self.points.iter().enumerate().map(|point| Complex64::cis(TAU * phase(point))).collect()
    }

    /// The highest harmonic. That at Nyquist's frequency has no sign, and is left out.
    pub(crate) fn highest(&self) -> i32 {
        (self.points.len() as i32 - 1) / 2
    }

    /// Where an FFT puts a harmonic, if it has it.
    pub(crate) fn place(&self, harmonic: i32) -> Option<usize> {
        (harmonic.abs() <= self.highest())
            .then(|| harmonic.rem_euclid(self.points.len() as i32) as usize)
    }
}
