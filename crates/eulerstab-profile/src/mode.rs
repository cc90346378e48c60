use std::fmt;
use std::sync::Arc;

use eulerstab_space::Complex64;

use crate::Domain;
use crate::base::Base;

/// A perturbation φ(y) exp(ikx) or φ(r) exp(imθ), as a function across the flow.
///
/// It is zero beyond a wall, and goes on with its Bloch phase beyond a period.
#[derive(Clone)]
pub struct Mode {
    /// φ and φ″ − k²φ, in the coordinate of the pieces.
    function: Arc<dyn Fn(f64) -> [Complex64; 2] + Send + Sync>,
    factor: Complex64,
    domain: Domain,
    is_radial: bool,
    bloch: f64,
}

impl Mode {
    pub(crate) fn new(
        base: &Base,
        bloch: f64,
        function: impl Fn(f64) -> [Complex64; 2] + Send + Sync + 'static,
    ) -> Self {
        let Base { domain, is_radial, .. } = *base;
        Self { function: Arc::new(function), factor: Complex64::ONE, domain, is_radial, bloch }
    }

    /// Scaled so that φ = 1 where it is largest, among points between these `nodes`.
    pub(crate) fn with_unit_peak(self, nodes: &[f64]) -> Self {
        let between = |pair: &[f64]| {
            let (low, width) = (pair[0], pair[1] - pair[0]);
            (0..=16).map(move |step| low + width * f64::from(step) / 16.0)
        };
        let values = nodes.windows(2).flat_map(between).map(|at| (self.function)(at)[0]);
        let peak = values.max_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()));
        Self { factor: peak.map_or(Complex64::ONE, |peak| peak.inv()), ..self }
    }

    /// φ.
    pub fn stream_function(&self, at: f64) -> Complex64 {
        self.both(at)[0]
    }

    /// Δφ, without the sheets that an inviscid mode has at the corners and jumps of the profile.
    pub fn vorticity(&self, at: f64) -> Complex64 {
        self.both(at)[1]
    }

    /// |u|, with φ′ from a central difference.
    pub(crate) fn speed(&self, wavenumber: f64, at: f64) -> f64 {
        let [low, high] = self.domain.ends();
        let length = if self.is_radial { at / wavenumber } else { wavenumber.recip() };
        if length == 0.0 {
            return self.speed(wavenumber, 1e-9 * high.min(1.0));
        }
        let step = 1e-7 * length.min(high - low);
        let inside = |at: f64| if self.domain.is_periodic() { at } else { at.clamp(low, high) };
        let [before, after] = [at - step, at + step].map(inside);
        let rise = self.stream_function(after) - self.stream_function(before);
        (rise.norm() / (after - before).max(step)).hypot(self.stream_function(at).norm() / length)
    }

    fn both(&self, at: f64) -> [Complex64; 2] {
        let ((at, periods), [low, high]) = (self.domain.wrap(at), self.domain.ends());
        if at < low || at > high || at.is_infinite() || (self.is_radial && at == 0.0) {
            return [Complex64::ZERO; 2];
        }
        let (coordinate, metric) = if self.is_radial { (at.ln(), at * at) } else { (at, 1.0) };
        let factor = self.factor * Complex64::cis(periods * self.bloch);
        let [stream, vorticity] = (self.function)(coordinate);
        [factor * stream, factor * vorticity / metric]
    }
}

impl fmt::Debug for Mode {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Mode").field("domain", &self.domain).finish_non_exhaustive()
    }
}
