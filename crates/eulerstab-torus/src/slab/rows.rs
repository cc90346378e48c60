use std::ops::Range;

use eulerstab_space::Vector;
use num_complex::Complex64;

use super::Ranks;
use crate::{Torus, Truncation};

pub(crate) mod sealed {
    use super::{Ranks, Torus, Truncation};

    pub trait Sealed {
        fn zeros_on(torus: Torus, truncation: Truncation, ranks: &Ranks) -> Self;
    }
}

/// The rows of a field that this process holds: all of a [`Field`](crate::Field), or a [`Slab`](super::Slab).
pub trait Rows: Vector<Scalar = f64> + Clone + Send + Sync + sealed::Sealed + 'static {
    /// The box that the field lives on.
    fn torus(&self) -> Torus;

    /// The modes that it keeps.
    fn truncation(&self) -> Truncation;

    /// The truncation K: the larger, if it has two sizes.
    fn modes(&self) -> usize {
        self.truncation().largest()
    }

    /// The ranks that hold the field between them.
    fn ranks(&self) -> &Ranks;

    /// The rows held here, each over j₂ = −K₂, …, K₂.
    fn as_slice(&self) -> &[Complex64];

    /// The same, to be changed. The caller keeps j and −j conjugate in the row j₁ = 0.
    fn as_mut_slice(&mut self) -> &mut [Complex64];

    /// The same series cut off, or padded with zeros, at `truncation`. Collective.
    #[must_use]
    fn truncated(&self, truncation: Truncation) -> Self;

    /// [`Self::truncated`] at K₁ = K₂ = `modes`.
    #[must_use]
    fn resampled(&self, modes: usize) -> Self {
        self.truncated(modes.into())
    }

    /// The values of j₁ held here.
    fn row_range(&self) -> Range<usize> {
        self.ranks().share(self.truncation().rows())
    }

    /// f̂ⱼ for a mode of either sign, if it lies within K and the row |j₁| is held here.
    fn held_coefficient(&self, [j1, j2]: [i32; 2]) -> Option<Complex64> {
        let row = (j1.unsigned_abs() as usize).checked_sub(self.row_range().start)?;
        let row = self.as_slice().chunks(self.truncation().width()).nth(row)?;
        let column = if j1 < 0 { -(j2 as isize) } else { j2 as isize };
        let value = row.get(self.truncation().0[1].checked_add_signed(column)?)?;
        Some(if j1 < 0 { value.conj() } else { *value })
    }

    /// Each (j, f̂ⱼ) held here, in storage order.
    fn held_modes(&self) -> impl Iterator<Item = ([i32; 2], Complex64)> {
        let modes = self.truncation().0[1] as i32;
        let rows = self.row_range().zip(self.as_slice().chunks(self.truncation().width()));
        rows.flat_map(move |(j1, row)| {
            (-modes..=modes).zip(row).map(move |(j2, &value)| ([j1 as i32, j2], value))
        })
    }

    /// Replaces each f̂ⱼ held here by `f(j, f̂ⱼ)`, which must be conjugate for j and −j.
    fn update_modes(&mut self, f: impl Fn([i32; 2], Complex64) -> Complex64) {
        let (modes, width) = (self.truncation().0[1] as i32, self.truncation().width());
        for (j1, row) in self.row_range().zip(self.as_mut_slice().chunks_mut(width)) {
            (-modes..).zip(row).for_each(|(j2, value)| *value = f([j1 as i32, j2], *value));
        }
    }

    /// Sets the mean to zero.
    fn clear_mean(&mut self) {
        let modes = self.truncation().0[1];
        if self.ranks().is_first() {
            self.as_mut_slice()[modes] = Complex64::ZERO;
        }
    }
}
