use std::f64::consts::TAU;

use crate::Error;

/// The periodic box L₁ × L₂. The default is 2π × 2π.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Torus {
    size: [f64; 2],
}

impl Default for Torus {
    fn default() -> Self {
        Self { size: [TAU; 2] }
    }
}

impl Torus {
    /// The box with period `l1` in x and `l2` in y.
    ///
    /// # Errors
    /// If a side is not positive, or so extreme that powers of the wavenumbers would overflow.
    pub fn new(l1: f64, l2: f64) -> Result<Self, Error> {
        match [l1, l2].into_iter().find(|side| !(1e-30..=1e30).contains(side)) {
            Some(side) => Err(Error::InvalidSize(side)),
            None => Ok(Self { size: [l1, l2] }),
        }
    }

    /// The periods [L₁, L₂].
    pub fn size(self) -> [f64; 2] {
        self.size
    }

    /// L₁L₂.
    pub fn area(self) -> f64 {
        self.size[0] * self.size[1]
    }

    /// k = 2π (j₁/L₁, j₂/L₂). The mode j is real so that it can carry a Bloch shift.
    #[inline]
    pub fn wavevector(self, mode: [f64; 2]) -> [f64; 2] {
        [TAU / self.size[0] * mode[0], TAU / self.size[1] * mode[1]]
    }

    /// |k|² for the mode j: the eigenvalue of −Δ.
    #[inline]
    pub fn wavenumber_squared(self, mode: [i32; 2]) -> f64 {
        let [k1, k2] = self.wavevector(mode.map(f64::from));
        k1 * k1 + k2 * k2
    }
}
