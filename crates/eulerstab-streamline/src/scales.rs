//! Which waves a count must hold, for a flow with fine structure.
//!
//! A wave of the flow with the wavenumber p and the vorticity a feeds perturbations up to about
//! 1.5p, at growth rates up to 0.3a, as in Kolmogorov's flow. A thin layer of vorticity has little
//! weight in the typical wavenumber, and yet has instabilities of its own.

use eulerstab_euler::Flow;
use eulerstab_space::Complex64;

use crate::cell::wavevector;

const REACH: f64 = 1.5;
const GROWTH: f64 = 0.3;

/// From the shortest wave of a flow on: the wavenumber up to which it feeds perturbations, and the
/// growth rate that it and all shorter ones can feed.
pub(crate) struct Scales(Vec<(f64, f64)>);

impl Scales {
    pub(crate) fn of(flow: &Flow) -> Self {
        let wave = |&(mode, psi): &(_, Complex64)| {
            let wavenumber = wavevector(flow.torus(), mode).norm();
            (REACH * wavenumber, GROWTH * wavenumber * wavenumber * psi.norm())
        };
        let (mut waves, mut sum) = (Vec::from_iter(flow.coefficients().iter().map(wave)), 0.0);
        waves.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, growth) in &mut waves {
            sum += *growth;
            *growth = sum;
        }
        Self(waves)
    }

    /// The radius that holds every mode with more than this growth rate.
    pub(crate) fn radius_for(&self, growth: f64) -> f64 {
        self.0.iter().find(|wave| wave.1 > growth).map_or(0.0, |wave| wave.0)
    }

    /// The growth rate of the modes that a radius may miss.
    pub(crate) fn growth_beyond(&self, radius: f64) -> f64 {
        self.0.iter().take_while(|wave| wave.0 > radius).last().map_or(0.0, |wave| wave.1)
    }
}
