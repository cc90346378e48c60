use eulerstab_search::Spectrum;
use eulerstab_space::Complex64;

use crate::Mode;
use crate::physics::Physics;

/// An eigenvalue of a shear or vortex, with its mode.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wave {
    /// λ. Its real part is the growth rate.
    pub value: Complex64,
    /// The phase speed iλ/k, which for a vortex is an angular one.
    pub c: Complex64,
    /// The estimated distance from λ to the eigenvalue of the profile itself.
    pub error: f64,
    /// Whether that is under the tolerance times |λ|.
    pub converged: bool,
    /// The eigenfunction, with φ = 1 about where it is largest.
    pub mode: Mode,
}

impl Wave {
    pub(crate) fn new(
        value: Complex64,
        error: f64,
        mode: Mode,
        wavenumber: f64,
        physics: Physics,
    ) -> Self {
        let converged = error <= physics.tolerance * value.norm();
        Self { value, c: Complex64::I * value / wavenumber, error, converged, mode }
    }

    /// The `waves` in order. They hold all that grow faster than `above`, if that is known.
    pub(crate) fn list(mut waves: Vec<Self>, above: Option<f64>) -> Spectrum<Self> {
        waves.sort_by(|a, b| b.value.re.total_cmp(&a.value.re));
        let mut spectrum = Spectrum::none(above);
        if let Some(count) = &mut spectrum.count {
            count.unstable = waves.iter().filter(|wave| wave.value.re > count.above).count();
        }
        spectrum.converged = true;
        spectrum.eigenvalues = waves;
        spectrum
    }
}
