use eulerstab_space::Complex64;

/// What a problem has besides its profile.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Physics {
    pub(crate) viscosity: f64,
    pub(crate) beta: f64,
    pub(crate) drag: f64,
    pub(crate) bloch: f64,
    pub(crate) tolerance: f64,
    pub(crate) adjoint: bool,
}

impl Physics {
    /// λ for a phase speed of the problem with no drag.
    pub(crate) fn eigenvalue(&self, wavenumber: f64, c: Complex64) -> Complex64 {
        Complex64::new(0.0, -wavenumber) * c - self.drag
    }
}
