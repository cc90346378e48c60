//! The trace of the model's measure on a fine grid, which shows where its hats must be narrow.

use rayon::prelude::*;

use crate::gauss::{NODES, RULE, combine, legendre};
use crate::harmonics::Harmonics;
use crate::quadrature::Panel;
use crate::samples::Samples;
use crate::waves::Waves;

/// A harmonic with less mass than this is left out.
const NEGLIGIBLE: f64 = 1e-5;

pub(crate) struct Density {
    /// The width of a bin.
    width: f64,
    /// The middle one begins at the frequency 0.
    masses: Vec<f64>,
}

impl Density {
    /// That of some `waves` up to the `highest` frequency, in bins of a `width`.
    pub(crate) fn new(samples: &Samples<'_>, waves: &Waves, width: f64, highest: f64) -> Self {
        let zero = || Self { width, masses: vec![0.0; 2 * (highest / width).ceil() as usize] };
        let parts = samples.par_iter().map(|(panel, curves)| {
            let (harmonics, mut part) = (Harmonics::new(panel, curves, waves), zero());
            harmonics.each().for_each(|(phase, _, masses)| part.add(panel, phase, masses));
            part
        });
        let mut whole = zero();
        for part in parts.collect::<Vec<_>>() {
            whole.masses.iter_mut().zip(part.masses).for_each(|(mass, more)| *mass += more);
        }
        whole
    }

    /// The number of bins below a frequency.
    fn place(&self, frequency: f64) -> f64 {
        (frequency / self.width + (self.masses.len() / 2) as f64)
            .clamp(0.0, self.masses.len() as f64)
    }

    /// Adds the harmonic that has the frequency `phase`/period, and these masses on a panel's streamlines.
    fn add(&mut self, panel: &Panel, phase: f64, masses: [f64; NODES]) {
        if masses.iter().map(|mass| mass.abs()).sum::<f64>() < NEGLIGIBLE {
            return;
        }
        let series = RULE.series(&std::array::from_fn(|i| masses[i] / RULE.weights[i]));
        let places = panel.orbits.iter().map(|orbit| self.place(phase / orbit.streamline.period()));
        let spread = places.clone().fold(0.0, f64::max) - places.fold(f64::MAX, f64::min);
        let count = 32 + 4 * spread as usize;
        for point in 0..count {
            let polynomials = legendre((2 * point + 1) as f64 / count as f64 - 1.0);
            let bin = self.place(phase / combine(&panel.periods, &polynomials)) as usize;
            if let Some(mass) = self.masses.get_mut(bin) {
                *mass += combine(&series, &polynomials) * 2.0 / count as f64;
            }
        }
    }

    /// The most mass that a linear density between two frequencies puts on the wrong side of any point.
    pub(crate) fn misfit(&self, ends: [f64; 2]) -> f64 {
        let [first, last] = ends.map(|end| self.place(end).round() as usize);
        let (masses, count) = (&self.masses[first..last], (last - first) as f64);
        let total: f64 = masses.iter().sum();
        let tilt = masses
            .iter()
            .enumerate()
            .map(|(bin, mass)| 6.0 * mass * ((bin as f64 + 0.5) / count - 0.5));
        let (tilt, mut below) = (tilt.sum::<f64>(), 0.0);
        let misfits = masses.iter().enumerate().map(|(bin, mass)| {
            let share = (bin + 1) as f64 / count;
            below += mass;
            (below - share * (total + tilt * (share - 1.0))).abs()
        });
        misfits.fold(0.0, f64::max)
    }
}
