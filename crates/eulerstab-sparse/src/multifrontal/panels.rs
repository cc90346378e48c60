//! Triangular solves with the factors of one front.

use eulerstab_space::Complex64;
use pulp::{Simd, WithSimd};

use crate::Entry;
use crate::side::Side;

/// The two halves of a solve: up the tree with a lower factor, then down it with an upper one.
#[derive(Clone, Copy)]
pub(super) enum Sweep {
    Forward,
    Backward,
}

/// A sweep through the factors of one front, [L\U; CU⁻¹] and L⁻¹PB by columns, whose unknowns are `x`.
pub(super) struct Solve<'a, T> {
    pub(super) left: &'a [T],
    pub(super) top: &'a [T],
    pub(super) pivots: usize,
    pub(super) sweep: Sweep,
    pub(super) side: Side,
    pub(super) x: &'a mut [T],
}

impl<T: Entry> WithSimd for Solve<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { left, top, pivots, sweep, side, x } = self;
        let (left, top) = (left.chunks_exact(x.len()).enumerate(), top.chunks_exact(pivots));
        match (sweep, side) {
            (Sweep::Forward, Side::Direct) => {
                for (j, column) in left {
                    let known = x[j];
                    subtract_multiple(simd, &mut x[j + 1..], &column[j + 1..], known);
                }
            }
            (Sweep::Backward, Side::Direct) => {
                let (x, boundary) = x.split_at_mut(pivots);
                for (column, &known) in top.zip(&*boundary) {
                    subtract_multiple(simd, x, column, known);
                }
                for (j, column) in left.rev() {
                    let known = x[j] / column[j];
                    x[j] = known;
                    subtract_multiple(simd, &mut x[..j], &column[..j], known);
                }
            }
            (Sweep::Forward, Side::Adjoint) => {
                let (x, boundary) = x.split_at_mut(pivots);
                for (j, column) in left {
                    x[j] = (x[j] - inner(column, &x[..j])) / column[j].conjugate();
                }
                for (column, owed) in top.zip(boundary) {
                    *owed -= inner(column, x);
                }
            }
            (Sweep::Backward, Side::Adjoint) => {
                for (j, column) in left.rev() {
                    let known = inner(&column[j + 1..], &x[j + 1..]);
                    x[j] -= known;
                }
            }
        }
    }
}

/// x ← x − factor·column. Most columns are too short for the compiler's own vector loop.
#[inline(always)]
fn subtract_multiple<T: Entry, S: Simd>(simd: S, x: &mut [T], column: &[T], factor: T) {
    if size_of::<T>() != size_of::<Complex64>() {
        return x.iter_mut().zip(column).for_each(|(x, &entry)| *x -= entry * factor);
    }
    let factor = simd.splat_c64s(-factor.to_complex());
    let (x, x_rest) = S::as_mut_simd_c64s(bytemuck::cast_slice_mut(x));
    let (column, column_rest) = S::as_simd_c64s(bytemuck::cast_slice(column));
    for (x, &entries) in x.iter_mut().zip(column) {
        *x = simd.mul_add_c64s(factor, entries, *x);
    }
    let [entries, old] = [simd.partial_load_c64s(column_rest), simd.partial_load_c64s(x_rest)];
    simd.partial_store_c64s(x_rest, simd.mul_add_c64s(factor, entries, old));
}

#[inline(always)]
fn inner<T: Entry>(column: &[T], x: &[T]) -> T {
    column.iter().zip(x).fold(T::zero(), |sum, (entry, &x)| sum + entry.conjugate() * x)
}
