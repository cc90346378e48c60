use std::fmt;

use eulerstab_space::Vector;
use num_complex::Complex64;
use rayon::prelude::*;

use crate::slab::{Ranks, Rows, sealed};
use crate::{Torus, Truncation};

/// The number of coefficients that is worth handing to another thread.
pub(crate) const GRAIN: usize = 1 << 15;

/// A real field f = Σ f̂ⱼ exp(ik·x), over the modes of a [`Truncation`].
///
/// Since f̂₋ⱼ = conj f̂ⱼ, only the rows j₁ = 0, …, K₁ are stored, each over j₂ = −K₂, …, K₂. The
/// coefficient of (0, 0) holds the mean, which spaces and operators ignore.
///
/// A field takes [`Field::bytes`] of memory, which is allocated unchecked like that of a `Vec`.
///
/// # Panics
/// Adding fields of different boxes or truncations panics; see [`Field::resampled`].
#[derive(Clone, PartialEq)]
pub struct Field {
    torus: Torus,
    truncation: Truncation,
    coefficients: Vec<Complex64>,
}

impl Field {
    /// The zero field with the truncation K = `modes`.
    pub fn zeros(torus: Torus, modes: usize) -> Self {
        Self::zeros_in(torus, modes.into())
    }

    /// The zero field with any truncation.
    pub fn zeros_in(torus: Torus, truncation: Truncation) -> Self {
        let coefficients = bytemuck::zeroed_vec(truncation.rows() * truncation.width());
        Self { torus, truncation, coefficients }
    }

    /// The field with these coefficients and their conjugates, at the smallest K that holds them.
    ///
    /// Give j, −j or both: a later entry replaces an earlier one, as in [`Self::set_coefficient`].
    pub fn from_modes(
        torus: Torus,
        modes: impl IntoIterator<Item = ([i32; 2], Complex64)>,
    ) -> Self {
        let entries: Vec<_> = modes.into_iter().collect();
        let mut field = Self::zeros(torus, extent(entries.iter().copied()));
        for (mode, value) in entries {
            field.set_coefficient(mode, value);
        }
        field
    }

    /// The bytes that a field with the truncation K = `modes` occupies.
    pub fn bytes(modes: usize) -> f64 {
        Truncation::from(modes).bytes()
    }

    /// The box that the field lives on.
    pub fn torus(&self) -> Torus {
        self.torus
    }

    /// The truncation K: the larger, if it has [two sizes](Rows::truncation).
    pub fn modes(&self) -> usize {
        self.truncation.largest()
    }

    /// The mean over the box.
    pub fn mean(&self) -> f64 {
        self.coefficient([0, 0]).re
    }

    /// f̂ⱼ for a mode of either sign; zero beyond K.
    pub fn coefficient(&self, mode: [i32; 2]) -> Complex64 {
        if !self.truncation.holds(mode) {
            Complex64::ZERO
        } else if mode[0] < 0 {
            self.coefficients[self.index(mode.map(|j| -j))].conj()
        } else {
            self.coefficients[self.index(mode)]
        }
    }

    /// Sets f̂ⱼ to `value` and f̂₋ⱼ to its conjugate. The mean takes the real part.
    ///
    /// # Panics
    /// If the mode lies beyond K.
    pub fn set_coefficient(&mut self, mode: [i32; 2], value: Complex64) {
        assert!(self.truncation.holds(mode), "{mode:?} lies beyond K = {}", self.truncation);
        let value = if mode == [0, 0] { value.re.into() } else { value };
        for (mode, value) in [(mode.map(|j| -j), value.conj()), (mode, value)] {
            if mode[0] >= 0 {
                let index = self.index(mode);
                self.coefficients[index] = value;
            }
        }
    }

    /// Every (j, f̂ⱼ) with f̂ⱼ ≠ 0, for both signs of j, the mean included.
    pub fn nonzero_modes(&self) -> impl Iterator<Item = ([i32; 2], Complex64)> {
        self.held_modes().filter(|(_, value)| *value != Complex64::ZERO).flat_map(
            |(mode, value)| {
                let mirror = (mode[0] > 0).then(|| (mode.map(|j| -j), value.conj()));
                [(mode, value)].into_iter().chain(mirror)
            },
        )
    }

    /// The stored coefficients: f̂ⱼ is at j₁(2K₂ + 1) + j₂ + K₂.
    pub fn as_slice(&self) -> &[Complex64] {
        &self.coefficients
    }

    /// The stored coefficients, for kernels. The row j₁ = 0 holds both j and −j, and the caller
    /// keeps them conjugate.
    pub fn as_mut_slice(&mut self) -> &mut [Complex64] {
        &mut self.coefficients
    }

    /// The same series cut off, or padded with zeros, at K = `modes`.
    pub fn resampled(&self, modes: usize) -> Self {
        self.truncated(modes.into())
    }

    /// The same field at the smallest K that holds it.
    pub fn trimmed(&self) -> Self {
        self.resampled(extent(self.nonzero_modes()))
    }

    /// Δf.
    pub fn laplacian(&self) -> Self {
        self.map(|mode, value| value * -self.torus.wavenumber_squared(mode))
    }

    /// The zero-mean solution g of Δg = f − mean f.
    pub fn inverse_laplacian(&self) -> Self {
        self.map(|mode, value| match mode {
            [0, 0] => Complex64::ZERO,
            _ => value / -self.torus.wavenumber_squared(mode),
        })
    }

    /// [∂f/∂x, ∂f/∂y].
    pub fn gradient(&self) -> [Self; 2] {
        [0, 1].map(|axis| {
            self.map(|mode, value| {
                value * Complex64::I * self.torus.wavevector(mode.map(f64::from))[axis]
            })
        })
    }

    /// f(x, y), by summing the series. [`Self::to_grid`] is faster for many points.
    pub fn at(&self, x: f64, y: f64) -> f64 {
        let [k1, k2] = self.torus.wavevector([1.0; 2]);
        let phases: Vec<_> =
            self.columns().map(|j2| Complex64::cis(f64::from(j2) * k2 * y)).collect();
        let terms = self.rows().enumerate().map(|(j1, row)| {
            let sum: Complex64 = row.iter().zip(&phases).map(|(value, phase)| value * phase).sum();
            copies(j1) * (sum * Complex64::cis(j1 as f64 * k1 * x)).re
        });
        terms.sum()
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &[Complex64]> {
        self.coefficients.chunks(self.truncation.width())
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = i32> + use<> {
        -(self.truncation.0[1] as i32)..=self.truncation.0[1] as i32
    }

    /// The field with the coefficients `f(j, f̂ⱼ)`, which must be conjugate for j and −j.
    pub(crate) fn map(&self, f: impl Fn([i32; 2], Complex64) -> Complex64) -> Self {
        let mut coefficients = Vec::with_capacity(self.coefficients.len());
        self.held_modes().for_each(|(mode, value)| coefficients.push(f(mode, value)));
        Self { coefficients, ..*self }
    }

    fn index(&self, [j1, j2]: [i32; 2]) -> usize {
        j1 as usize * self.truncation.width()
            + self.truncation.0[1].wrapping_add_signed(j2 as isize)
    }
}

/// Calls `update(offset, piece)` on pieces of the storage, in parallel if there are several.
pub(crate) fn update(storage: &mut [Complex64], update: impl Fn(usize, &mut [Complex64]) + Sync) {
    if storage.len() <= 2 * GRAIN {
        update(0, storage);
    } else {
        let pieces = storage.par_chunks_mut(GRAIN).enumerate();
        pieces.for_each(|(index, piece)| update(index * GRAIN, piece));
    }
}

pub(crate) fn scale(y: &mut [Complex64], a: f64) {
    update(
        y,
        |_, y| {
            if a == 0.0 { y.fill(Complex64::ZERO) } else { y.iter_mut().for_each(|y| *y *= a) }
        },
    );
}

pub(crate) fn axpby(y: &mut [Complex64], a: f64, x: &[Complex64], b: f64) {
    update(y, |offset, y| {
        let pairs = y.iter_mut().zip(&x[offset..]);
        if b == 0.0 {
            pairs.for_each(|(y, x)| *y = a * x);
        } else {
            pairs.for_each(|(y, x)| *y = a * x + b * *y);
        }
    });
}

/// Copies the modes that rows of two truncations have in common.
pub(crate) fn copy_rows(
    from: &[Complex64],
    old: Truncation,
    to: &mut [Complex64],
    new: Truncation,
) {
    let (old, new) = (old.0[1], new.0[1]);
    let shared = old.min(new);
    for (to, from) in to.chunks_mut(2 * new + 1).zip(from.chunks(2 * old + 1)) {
        to[new - shared..=new + shared].copy_from_slice(&from[old - shared..=old + shared]);
    }
}

/// How many rows of the whole spectrum the stored row j₁ stands for.
pub(crate) fn copies(j1: usize) -> f64 {
    if j1 == 0 { 1.0 } else { 2.0 }
}

/// The smallest K that holds all these modes.
pub(crate) fn extent(modes: impl Iterator<Item = ([i32; 2], Complex64)>) -> usize {
    modes.flat_map(|(mode, _)| mode).map(|j| j.unsigned_abs() as usize).max().unwrap_or(0)
}

impl sealed::Sealed for Field {
    fn zeros_on(torus: Torus, truncation: Truncation, _: &Ranks) -> Self {
        Self::zeros_in(torus, truncation)
    }
}

impl Rows for Field {
    fn torus(&self) -> Torus {
        self.torus
    }
    fn truncation(&self) -> Truncation {
        self.truncation
    }
    fn ranks(&self) -> &Ranks {
        static ALONE: Ranks = Ranks::alone();
        &ALONE
    }
    fn as_slice(&self) -> &[Complex64] {
        &self.coefficients
    }
    fn as_mut_slice(&mut self) -> &mut [Complex64] {
        &mut self.coefficients
    }
    fn truncated(&self, truncation: Truncation) -> Self {
        let mut field = Self::zeros_in(self.torus, truncation);
        copy_rows(&self.coefficients, self.truncation, &mut field.coefficients, truncation);
        field
    }
}

impl Vector for Field {
    type Scalar = f64;

    fn scale(&mut self, a: f64) {
        scale(&mut self.coefficients, a);
    }

    fn axpby(&mut self, a: f64, x: &Self, b: f64) {
        assert_eq!((self.torus, self.truncation), (x.torus, x.truncation), "box or K differ");
        axpby(&mut self.coefficients, a, &x.coefficients, b);
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Field");
        fields
            .field("torus", &self.torus)
            .field("modes", &self.truncation.0)
            .finish_non_exhaustive()
    }
}
