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
                    // The division need not wait for x.
                    let known = x[j] * (T::one() / column[j]);
                    x[j] = known;
                    subtract_multiple(simd, &mut x[..j], &column[..j], known);
                }
            }
            (Sweep::Forward, Side::Adjoint) => {
                let (x, boundary) = x.split_at_mut(pivots);
                for (j, column) in left {
                    x[j] = (x[j] - inner(simd, column, &x[..j])) / column[j].conjugate();
                }
                for (column, owed) in top.zip(boundary) {
                    *owed -= inner(simd, column, x);
                }
            }
            (Sweep::Backward, Side::Adjoint) => {
                for (j, column) in left.rev() {
                    let known = inner(simd, &column[j + 1..], &x[j + 1..]);
                    x[j] -= known;
                }
            }
        }
    }
}

/// x ← x − factor·column. Most columns are too short for the compiler's own vector loop.
#[inline(always)]
fn subtract_multiple<T: Entry, S: Simd>(simd: S, x: &mut [T], column: &[T], factor: T) {
    macro_rules! in_vectors {
        ($view:ident, $view_mut:ident, $splat:ident, $mul_add:ident) => {{
            let (x, rest) = S::$view_mut(bytemuck::cast_slice_mut(x));
            let factor = simd.$splat(bytemuck::cast(-factor));
            for (x, &entries) in x.iter_mut().zip(S::$view(bytemuck::cast_slice(column)).0) {
                *x = simd.$mul_add(factor, entries, *x);
            }
            rest.len()
        }};
    }
    let rest = if !T::IS_COMPLEX {
        x.len()
    } else if size_of::<T>() == size_of::<Complex64>() {
        in_vectors!(as_simd_c64s, as_mut_simd_c64s, splat_c64s, mul_add_e_c64s)
    } else {
        in_vectors!(as_simd_c32s, as_mut_simd_c32s, splat_c32s, mul_add_e_c32s)
    };
    let done = x.len() - rest;
    x[done..].iter_mut().zip(&column[done..]).for_each(|(x, &entry)| *x -= entry * factor);
}

/// ⟨column, x⟩ over the length of x.
#[inline(always)]
fn inner<T: Entry, S: Simd>(simd: S, column: &[T], x: &[T]) -> T {
    let (mut sum, mut done) = (T::zero(), 0);
    if T::IS_COMPLEX && size_of::<T>() == size_of::<Complex64>() {
        let [column, x] = [column, x].map(|z| S::as_simd_c64s(bytemuck::cast_slice(z)).0);
        let mut sums = simd.splat_c64s(Complex64::ZERO);
        for (&entries, &x) in column.iter().zip(x) {
            sums = simd.add_c64s(sums, simd.conj_mul_c64s(entries, x));
        }
        (sum, done) = (T::from_complex(simd.reduce_sum_c64s(sums)), x.len() * S::C64_LANES);
    }
    let rest = column[done..].iter().zip(&x[done..]);
    rest.fold(sum, |sum, (entry, &x)| sum + entry.conjugate() * x)
}
