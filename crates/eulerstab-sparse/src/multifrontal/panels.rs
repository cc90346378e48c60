//! Triangular solves with the factors of one front.

use bytemuck::{cast, cast_slice, pod_read_unaligned as read};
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

/// The pivots that are solved for one by one, before a product takes them to the other rows.
const BLOCK: usize = 8;
/// A product reads whole registers, so up to this many entries beyond the end of a column.
pub(super) const OVERHANG: usize = 16;

/// A sweep through the factors of one front, whose unknowns are `x`.
pub(super) struct Solve<'a, T> {
    /// [L\U; CU⁻¹] and L⁻¹PB by columns, and then at least [`OVERHANG`] entries of anything.
    pub(super) factors: &'a [T],
    pub(super) pivots: usize,
    pub(super) sweep: Sweep,
    pub(super) side: Side,
    pub(super) x: &'a mut [T],
}

impl<T: Entry> WithSimd for Solve<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { factors, pivots, sweep, side, x } = self;
        let (rows, top) = (x.len(), &factors[pivots * x.len()..]);
        let blocks = (0..pivots.div_ceil(BLOCK)).map(|block| block * BLOCK);
        let blocks =
            blocks.map(|first| (first, pivots.min(first + BLOCK), &factors[first * rows..]));
        let left = || factors[..pivots * rows].chunks_exact(rows).enumerate();
        match (sweep, side) {
            (Sweep::Forward, Side::Direct) => {
                for (first, end, columns) in blocks {
                    let (own, below) = x[first..].split_at_mut(end - first);
                    for j in 0..own.len() {
                        let (known, column) = (own[j], &columns[j * rows + first..][..own.len()]);
                        (j + 1..own.len()).for_each(|i| own[i] -= column[i] * known);
                    }
                    subtract_product(simd, below, (&columns[end..], rows, 1), own);
                }
            }
            (Sweep::Backward, Side::Direct) => {
                let (x, boundary) = x.split_at_mut(pivots);
                let width = if pivots > 8 * BLOCK { BLOCK } else { rows };
                for (index, known) in boundary.chunks(width).enumerate() {
                    subtract_product(simd, x, (&top[index * width * pivots..], pivots, 1), known);
                }
                for (first, end, columns) in blocks.rev() {
                    let (above, own) = x[..end].split_at_mut(first);
                    for j in (0..own.len()).rev() {
                        let column = &columns[j * rows + first..][..own.len()];
                        // The division need not wait for x.
                        let known = own[j] * (T::one() / column[j]);
                        own[j] = known;
                        (0..j).for_each(|i| own[i] -= column[i] * known);
                    }
                    subtract_product(simd, above, (columns, rows, -1), own);
                }
            }
            (Sweep::Forward, Side::Adjoint) => {
                let (x, boundary) = x.split_at_mut(pivots);
                for (j, column) in left() {
                    x[j] = (x[j] - inner(simd, column, &x[..j])) / column[j].conjugate();
                }
                for (column, owed) in top.chunks_exact(pivots).zip(boundary) {
                    *owed -= inner(simd, column, x);
                }
            }
            (Sweep::Backward, Side::Adjoint) => {
                for (j, column) in left().rev() {
                    let known = inner(simd, &column[j + 1..], &x[j + 1..]);
                    x[j] -= known;
                }
            }
        }
    }
}

/// Starts to load these entries, or whatever lies `ahead` of them by so many bytes, into the cache. The
/// factors are read in short pieces, which the processor does not foresee.
#[inline(always)]
pub(super) fn fetch<T>(entries: &[T], ahead: isize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        for offset in (0..size_of_val(entries) as isize).step_by(64) {
            let address = entries.as_ptr().cast::<i8>().wrapping_offset(ahead + offset);
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address);
        }
    }
    let _ = (entries, ahead);
}

/// x ← x − M·known, where the columns of M start `stride` apart. It fetches the next columns in the
/// `direction` ±1.
#[inline(always)]
fn subtract_product<T: Entry, S: Simd>(
    simd: S,
    x: &mut [T],
    (m, stride, direction): (&[T], usize, isize),
    known: &[T],
) {
    let ahead = direction * (stride * size_of_val(known)) as isize;
    macro_rules! in_registers {
        ($real:ty, $splat:ident, $sub:ident, $mul_add:ident, $splat_c:ident, $mul_add_c:ident) => {{
            let zero = simd.$splat(0.0);
            let lanes = size_of_val(&zero) / size_of::<T>();
            for (index, x) in x.chunks_mut(lanes).enumerate() {
                let (mut by_re, mut by_im) = (zero, zero);
                for (j, known) in known.iter().enumerate() {
                    let entries = &m[j * stride + index * lanes..][..lanes];
                    fetch(entries, ahead);
                    let entries = read(cast_slice(entries));
                    let parts: &[$real] = cast_slice(std::slice::from_ref(known));
                    by_re = simd.$mul_add(entries, simd.$splat(parts[0]), by_re);
                    by_im = simd.$mul_add(entries, simd.$splat(parts[parts.len() - 1]), by_im);
                }
                if T::IS_COMPLEX {
                    let i = simd.$splat_c(cast::<[$real; 2], _>([0.0, 1.0]));
                    by_re = cast(simd.$mul_add_c(i, cast(by_im), cast(by_re)));
                }
                if x.len() == lanes {
                    let rest = simd.$sub(read(cast_slice(x)), by_re);
                    x.copy_from_slice(cast_slice(&[rest]));
                } else {
                    x.iter_mut().zip(cast_slice(&[by_re])).for_each(|(x, sum): (_, &T)| *x -= *sum);
                }
            }
        }};
    }
    if size_of::<S::f64s>() < size_of::<Complex64>() {
        for (j, &known) in known.iter().enumerate() {
            x.iter_mut().zip(&m[j * stride..]).for_each(|(x, &entry)| *x -= entry * known);
        }
    } else if T::EPSILON > f64::EPSILON {
        in_registers!(f32, splat_f32s, sub_f32s, mul_add_e_f32s, splat_c32s, mul_add_e_c32s);
    } else {
        in_registers!(f64, splat_f64s, sub_f64s, mul_add_e_f64s, splat_c64s, mul_add_e_c64s);
    }
}

/// ⟨column, x⟩ over the length of x.
#[inline(always)]
fn inner<T: Entry, S: Simd>(simd: S, column: &[T], x: &[T]) -> T {
    let (mut sum, mut done) = (T::zero(), 0);
    if T::IS_COMPLEX && size_of::<T>() == size_of::<Complex64>() {
        let [column, x] = [column, x].map(|z| S::as_simd_c64s(cast_slice(z)).0);
        let mut sums = simd.splat_c64s(Complex64::ZERO);
        for (&entries, &x) in column.iter().zip(x) {
            sums = simd.add_c64s(sums, simd.conj_mul_c64s(entries, x));
        }
        (sum, done) = (T::from_complex(simd.reduce_sum_c64s(sums)), x.len() * S::C64_LANES);
    }
    let rest = column[done..].iter().zip(&x[done..]);
    rest.fold(sum, |sum, (entry, &x)| sum + entry.conjugate() * x)
}

#[cfg(test)]
mod tests {
    use eulerstab_space::{Complex32, random_scalars};

    use super::*;

    fn assert_products<T: Entry>(simd: impl Simd) {
        let numbers: Vec<T> = random_scalars(1).take(3 * 40 + OVERHANG).collect();
        for rows in 0..40 {
            let mut x = numbers[7..7 + rows].to_vec();
            subtract_product(simd, &mut x, (&numbers, 40, 1), &numbers[..3]);
            for (i, x) in x.into_iter().enumerate() {
                let product: T = (0..3).map(|j| numbers[40 * j + i] * numbers[j]).sum();
                assert!((x + product - numbers[7 + i]).modulus() < 50.0 * T::EPSILON);
            }
        }
    }

    #[test]
    fn products_agree_for_every_width_of_register() {
        fn for_every_entry(simd: impl Simd) {
            assert_products::<f32>(simd);
            assert_products::<f64>(simd);
            assert_products::<Complex32>(simd);
            assert_products::<Complex64>(simd);
        }
        for_every_entry(pulp::Scalar::new());
        #[cfg(target_arch = "x86_64")]
        {
            pulp::x86::V3::try_new().into_iter().for_each(for_every_entry);
            pulp::x86::V4::try_new().into_iter().for_each(for_every_entry);
        }
    }
}
