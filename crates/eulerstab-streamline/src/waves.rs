//! The unknowns: the coefficients z = κφ of the stream function in a sector, with κ² = |k|² + 1/L_d².

use eulerstab_euler::{QuasiGeostrophic, SectorBasis};
use eulerstab_space::Complex64;

use crate::cell::Cell;

/// One term of a basis function.
#[derive(Clone, Copy)]
pub(crate) struct Wave {
    pub(crate) unknown: usize,
    /// Its turns along the sides of the cell, beyond those of the carrier.
    pub(crate) mode: [i32; 2],
    /// Its coefficient in φ, for a unit unknown.
    pub(crate) coefficient: Complex64,
}

/// A basis as one carrier wave times functions that are periodic on the cell.
pub(crate) struct Waves {
    /// The turns of the carrier along the sides.
    pub(crate) carrier: [f64; 2],
    pub(crate) terms: Vec<Wave>,
    /// |k| for each unknown.
    pub(crate) wavenumbers: Vec<f64>,
}

/// κ for the wavenumber |k|.
pub(crate) fn scale(wavenumber: f64, layer: QuasiGeostrophic) -> f64 {
    wavenumber.hypot(layer.screening().sqrt())
}

impl Waves {
    pub(crate) fn new(basis: &SectorBasis, cell: &Cell, layer: QuasiGeostrophic) -> Self {
        let waves =
            || basis.waves().map(|(unknown, [k1, k2], c)| (unknown, Complex64::new(k1, k2), c));
        let turns = waves().next().map_or([0.0; 2], |wave| cell.turns(wave.1));
        let carrier = turns.map(|turns| turns - turns.round());
        let mut wavenumbers = vec![0.0; basis.representatives().len()];
        let term = |(unknown, k, c): (usize, Complex64, Complex64)| {
            wavenumbers[unknown] = k.norm();
            let mode = [0, 1].map(|side| (cell.turns(k)[side] - carrier[side]).round() as i32);
            Wave { unknown, mode, coefficient: c / scale(k.norm(), layer) }
        };
        Self { carrier, terms: waves().map(term).collect(), wavenumbers }
    }

    /// The unknowns with |k| up to a radius, and the basis of those alone.
    pub(crate) fn within(mut self, radius: f64) -> (Vec<usize>, Self) {
        let kept: Vec<_> =
            (0..self.wavenumbers.len()).filter(|&i| self.wavenumbers[i] <= radius).collect();
        self.terms.retain_mut(|wave| {
            kept.binary_search(&wave.unknown).map(|new| wave.unknown = new).is_ok()
        });
        self.wavenumbers.retain(|&wavenumber| wavenumber <= radius);
        (kept, self)
    }
}
