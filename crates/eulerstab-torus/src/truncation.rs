use std::fmt;

use num_complex::Complex64;

/// The modes with |j₁| ≤ K₁ and |j₂| ≤ K₂. A single K converts to the square one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Truncation(pub [usize; 2]);

impl Truncation {
    /// The larger size, which is what `modes` means wherever it is one number.
    pub fn largest(self) -> usize {
        self.0[0].max(self.0[1])
    }

    /// Whether K₁ = K₂.
    pub fn is_square(self) -> bool {
        self.0[0] == self.0[1]
    }

    /// The rows j₁ = 0, …, K₁ that a real field stores.
    #[inline]
    pub fn rows(self) -> usize {
        self.0[0] + 1
    }

    /// The length of a row, 2K₂ + 1.
    #[inline]
    pub fn width(self) -> usize {
        2 * self.0[1] + 1
    }

    /// Whether it keeps the mode j.
    #[inline]
    pub fn holds(self, mode: [i32; 2]) -> bool {
        (0..2).all(|axis| mode[axis].unsigned_abs() as usize <= self.0[axis])
    }

    /// The bytes of one field.
    pub fn bytes(self) -> f64 {
        let [k1, k2] = self.0.map(|size| size as f64);
        (k1 + 1.0) * (2.0 * k2 + 1.0) * size_of::<Complex64>() as f64
    }

    /// The modes that both keep.
    #[must_use]
    pub fn min(self, other: Self) -> Self {
        Self([0, 1].map(|axis| self.0[axis].min(other.0[axis])))
    }

    /// The truncation with `resize` applied to each size.
    #[must_use]
    pub fn map(self, resize: impl Fn(usize) -> usize) -> Self {
        Self(self.0.map(resize))
    }
}

impl From<usize> for Truncation {
    fn from(modes: usize) -> Self {
        Self([modes; 2])
    }
}

impl From<[usize; 2]> for Truncation {
    fn from(sizes: [usize; 2]) -> Self {
        Self(sizes)
    }
}

/// `K`, or `K1,K2` if they differ.
impl fmt::Display for Truncation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [k1, k2] = self.0;
        if k1 == k2 { write!(formatter, "{k1}") } else { write!(formatter, "{k1},{k2}") }
    }
}
