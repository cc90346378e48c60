//! The velocity of a parallel flow, from the Fourier series of its stream function.

use crate::profile::Profile;
use crate::space::Complex64;

/// A series with this many terms was cut off somewhere, as opposed to written out.
const LONG: usize = 12;
/// Of several terms, hardly all have no effect on a mode.
const DROPPED: usize = 3;

#[derive(Clone)]
pub(super) struct Series {
    mean: f64,
    /// The positive wavenumbers, rising, with the coefficients of ψ.
    waves: Vec<(f64, Complex64)>,
}

impl Series {
    pub(super) fn new(mean: f64, mut waves: Vec<(f64, Complex64)>) -> Self {
        waves.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { mean, waves }
    }

    /// The series without its last terms, if noise or a seam cut it off well above rounding. They
    /// move an eigenvalue about as far as those that were cut would, and by more than their size.
    pub(super) fn shortened(&self, precision: f64) -> Option<Self> {
        let largest = self.waves.iter().map(|wave| wave.1.norm()).fold(0.0, f64::max);
        let share = if self.waves.len() < LONG { 30.0 * precision } else { 1e-3 };
        let is_faint = |wave: &&(f64, Complex64)| wave.1.norm() <= share * largest;
        let dropped = self.waves.iter().rev().take(DROPPED).take_while(is_faint).count();
        let (kept, last) = self.waves.split_at(self.waves.len() - dropped);
        let matters = last.iter().any(|wave| wave.1.norm() > 1e-14 * largest);
        matters.then(|| Self { mean: self.mean, waves: kept.into() })
    }

    pub(super) fn profile(self) -> Profile {
        Profile::with_derivatives(move |at| {
            self.waves.iter().fold([self.mean, 0.0, 0.0], |[value, slope, curvature], &(k, psi)| {
                let term = Complex64::new(0.0, -2.0 * k) * psi * Complex64::cis(k * at);
                [value + term.re, slope - k * term.im, curvature - k * k * term.re]
            })
        })
    }
}
