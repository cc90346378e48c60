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
    /// The adjoint mode, if it was [asked for](crate::ProfileFlow::adjoint) and found. Its `vorticity` is
    /// the w† with ∫ conj(w†) w dy = 1, or with r dr, and its `stream_function` is −w†.
    pub adjoint: Option<Mode>,
    /// ‖w†‖‖w‖ in L², if that is finite.
    pub condition: Option<f64>,
    wavenumber: f64,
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
        Self {
            value,
            c: Complex64::I * value / wavenumber,
            error,
            converged,
            mode,
            adjoint: None,
            condition: None,
            wavenumber,
        }
    }

    /// The structural sensitivity |u†||u| at a point, if there is an adjoint mode. A force Cu δ(y − y₀)
    /// moves λ by up to ‖C‖ times its value at y₀.
    pub fn sensitivity(&self, at: f64) -> Option<f64> {
        Some(
            self.adjoint.as_ref()?.speed(self.wavenumber, at)
                * self.mode.speed(self.wavenumber, at),
        )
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
