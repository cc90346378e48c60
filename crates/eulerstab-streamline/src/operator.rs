//! M(λ) = I + κ⁻¹ F′ D(λ + D)⁻¹ κ⁻¹, applied with no matrix.

use std::f64::consts::TAU;

use eulerstab_euler::memory;
use eulerstab_nonlinear::OperatorFunction;
use eulerstab_operator::{LinearOperator, from_fn};
use eulerstab_space::Complex64;
use rayon::prelude::*;

use crate::Error;
use crate::response::{Resonance, Response};
use crate::samples::{Curve, Samples};
use crate::simd::vectorised;
use crate::spline::{Grid, Spline};
use crate::waves::Waves;

/// The panels are summed in this many shares, whatever the threads, which so do not show in a result.
const SHARES: usize = 4;

pub(crate) struct Operator<'s> {
    samples: &'s Samples<'s>,
    turns: [f64; 2],
    /// The carrier on each curve of each panel.
    carriers: Vec<Vec<Vec<Complex64>>>,
    grid: Grid,
    /// (unknown, place, factor) for each entry of the spline's spectrum.
    entries: Vec<(usize, usize, Complex64)>,
    /// Below this growth rate an eigenvalue is given up.
    least_growth: f64,
}

impl<'s> Operator<'s> {
    pub(crate) fn new(
        samples: &'s Samples<'s>,
        waves: &Waves,
        least_growth: f64,
    ) -> Result<Self, Error> {
        let (grid, turns) =
            (Grid::holding(waves.terms.iter().map(|wave| wave.mode)), waves.carrier);
        memory::check((SHARES + 2) as f64 * grid.bytes() + 500.0 * waves.wavenumbers.len() as f64)?;
        let entries = waves.terms.iter().map(|wave| {
            let (place, factor) = grid.entry(wave.mode);
            (wave.unknown, place, factor * wave.coefficient)
        });
        let carriers = samples
            .par_iter()
            .map(|(_, curves)| curves.iter().map(|curve| curve.carrier(turns)).collect());
        Ok(Self {
            samples,
            turns,
            carriers: carriers.collect(),
            entries: entries.collect(),
            grid,
            least_growth,
        })
    }

    /// κ⁻¹ F′ⁿ D(λ + D)⁻¹ κ⁻¹, for a `power` n other than the 1 of M.
    pub(crate) fn weighted(
        &self,
        value: Complex64,
        power: i32,
    ) -> impl LinearOperator<Vector = Vec<Complex64>> {
        self.with(Response { value, is_slope: false }, power)
    }

    fn with(&self, response: Response, power: i32) -> impl LinearOperator<Vector = Vec<Complex64>> {
        let resonances = self.samples.iter().map(|(panel, curves)| {
            let highest = curves.iter().map(Curve::highest).max().unwrap_or(0);
            response.resonances(panel, curves[0].shift(self.turns), highest)
        });
        let resonances: Vec<_> = resonances.collect();
        from_fn(move |x: &Vec<Complex64>, y| {
            let phi = self
                .grid
                .spline(self.entries.iter().map(|&(i, place, factor)| (place, factor * x[i])));
            let shares = (0..SHARES).into_par_iter().map(|share| {
                let mut sum = self.grid.zero();
                for panel in (share..self.samples.len()).step_by(SHARES) {
                    vectorised(
                        #[inline(always)]
                        || {
                            self.add_panel(
                                panel,
                                (response, power),
                                &resonances[panel],
                                &phi,
                                &mut sum,
                            )
                        },
                    );
                }
                sum
            });
            let shares = shares.collect();
            drop(phi);
            let spectrum = self.grid.spectrum(shares);
            let has_identity = !response.is_slope && power == 1;
            y.iter_mut()
                .zip(x)
                .for_each(|(y, x)| *y = if has_identity { *x } else { Complex64::ZERO });
            self.entries
                .iter()
                .for_each(|&(i, place, factor)| y[i] += factor.conj() * spectrum[place]);
        })
    }

    /// Adds the vorticity that φ raises on the streamlines of one panel, times their areas.
    #[inline(always)]
    fn add_panel(
        &self,
        index: usize,
        (response, power): (Response, i32),
        resonances: &[Resonance],
        phi: &Spline,
        sum: &mut Spline,
    ) {
        let (panel, curves) = &self.samples[index];
        let (mut values, mut factors, mut scratch) = (Vec::new(), Vec::new(), Vec::new());
        for (node, (curve, carrier)) in curves.iter().zip(&self.carriers[index]).enumerate() {
            let (orbit, length) = (&panel.orbits[node], curve.points.len());
            values.resize(length, Complex64::ZERO);
            phi.evaluate(&curve.points, &mut values);
            values.iter_mut().zip(carrier).for_each(|(value, wave)| *value *= wave);
            let plans = [&curve.forward, &curve.inverse];
            scratch.resize(
                plans[0].get_inplace_scratch_len().max(plans[1].get_inplace_scratch_len()),
                Complex64::ZERO,
            );
            curve.forward.process_with_scratch(&mut values, &mut scratch);

            let (shift, frequency) = (curve.shift(self.turns), TAU / orbit.streamline.period());
            factors.resize(length, Complex64::ZERO);
            for (place, factor) in factors.iter_mut().enumerate() {
                let harmonic = place as i32 - if 2 * place < length { 0 } else { length as i32 };
                *factor = response.at((f64::from(harmonic) + shift) * frequency);
            }
            // Nyquist's frequency has no sign, and a one-sided response would spoil a symmetry.
            factors[length / 2] = if response.is_slope { Complex64::ZERO } else { Complex64::ONE };
            for (harmonic, replacements) in resonances {
                curve
                    .place(*harmonic)
                    .into_iter()
                    .for_each(|place| factors[place] = replacements[node]);
            }
            let weight =
                orbit.share * orbit.streamline.slope().powi(power) / (length * length) as f64;
            values.iter_mut().zip(&factors).for_each(|(value, factor)| *value *= factor * weight);

            curve.inverse.process_with_scratch(&mut values, &mut scratch);
            values.iter_mut().zip(carrier).for_each(|(value, wave)| *value *= wave.conj());
            sum.spread(&curve.points, &values);
        }
    }
}

impl OperatorFunction for Operator<'_> {
    fn at(&self, value: Complex64) -> impl LinearOperator<Vector = Vec<Complex64>> {
        self.with(Response { value, is_slope: false }, 1)
    }

    fn slope_at(&self, value: Complex64) -> impl LinearOperator<Vector = Vec<Complex64>> {
        self.with(Response { value, is_slope: true }, 1)
    }

    fn admits(&self, value: Complex64) -> bool {
        value.re > self.least_growth && value.is_finite()
    }
}
