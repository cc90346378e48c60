//! Triangular solves with the factors of one front.

use eulerstab_space::Complex64;
use pulp::{Simd, WithSimd};

use crate::Entry;
use crate::side::Side;

/// So many columns are taken at once, which saves loads and stores of x.
const GROUP: usize = 4;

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
        let height = x.len();
        let column = |j: usize| &left[j * height..][..height];
        let grouped = pivots - pivots % GROUP;
        match (sweep, side) {
            (Sweep::Forward, Side::Direct) => {
                for j in (0..grouped).step_by(GROUP) {
                    eliminate_below::<T, S, GROUP>(
                        simd,
                        x,
                        j,
                        std::array::from_fn(|i| column(j + i)),
                    );
                }
                for j in grouped..pivots {
                    eliminate_below(simd, x, j, [column(j)]);
                }
            }
            (Sweep::Backward, Side::Direct) => {
                let (x, boundary) = x.split_at_mut(pivots);
                let (groups, rest) = boundary.as_chunks::<GROUP>();
                for (columns, &known) in top.chunks_exact(GROUP * pivots).zip(groups) {
                    subtract(simd, x, std::array::from_fn(|i| &columns[i * pivots..]), known);
                }
                for (column, &known) in top.rchunks_exact(pivots).zip(rest.iter().rev()) {
                    subtract(simd, x, [column], [known]);
                }
                for j in (grouped..pivots).rev() {
                    eliminate_above(simd, x, j, [column(j)]);
                }
                for j in (0..grouped).step_by(GROUP).rev() {
                    eliminate_above::<T, S, GROUP>(
                        simd,
                        x,
                        j,
                        std::array::from_fn(|i| column(j + i)),
                    );
                }
            }
            (Sweep::Forward, Side::Adjoint) => {
                let (x, boundary) = x.split_at_mut(pivots);
                for (j, column) in left.chunks_exact(height).enumerate() {
                    x[j] = (x[j] - inner(simd, column, &x[..j])) / column[j].conjugate();
                }
                for (column, owed) in top.chunks_exact(pivots).zip(boundary) {
                    *owed -= inner(simd, column, x);
                }
            }
            (Sweep::Backward, Side::Adjoint) => {
                for (j, column) in left.chunks_exact(height).enumerate().rev() {
                    let known = inner(simd, &column[j + 1..], &x[j + 1..]);
                    x[j] -= known;
                }
            }
        }
    }
}

/// Eliminates the unknowns from `first` on with their `columns` of a unit lower triangle.
#[inline(always)]
fn eliminate_below<T: Entry, S: Simd, const N: usize>(
    simd: S,
    x: &mut [T],
    first: usize,
    columns: [&[T]; N],
) {
    let mut known: [T; N] = std::array::from_fn(|i| x[first + i]);
    for j in 0..N {
        for i in j + 1..N {
            known[i] -= columns[j][first + i] * known[j];
        }
    }
    x[first..first + N].copy_from_slice(&known);
    subtract(simd, &mut x[first + N..], columns.map(|column| &column[first + N..]), known);
}

/// The same with an upper triangle.
#[inline(always)]
fn eliminate_above<T: Entry, S: Simd, const N: usize>(
    simd: S,
    x: &mut [T],
    first: usize,
    columns: [&[T]; N],
) {
    let mut known: [T; N] = std::array::from_fn(|i| x[first + i]);
    for j in (0..N).rev() {
        // The division need not wait for x.
        known[j] *= T::one() / columns[j][first + j];
        for i in 0..j {
            known[i] -= columns[j][first + i] * known[j];
        }
    }
    x[first..first + N].copy_from_slice(&known);
    subtract(simd, &mut x[..first], columns, known);
}

/// x ← x − Σ factor·column. Most columns are too short for the compiler's own vector loop.
#[inline(always)]
fn subtract<T: Entry, S: Simd, const N: usize>(
    simd: S,
    x: &mut [T],
    columns: [&[T]; N],
    factors: [T; N],
) {
    macro_rules! in_vectors {
        ($view:ident, $view_mut:ident, $splat:ident, $mul_add:ident) => {{
            let (x, rest) = S::$view_mut(bytemuck::cast_slice_mut(x));
            let columns =
                columns.map(|column| &S::$view(bytemuck::cast_slice(column)).0[..x.len()]);
            let mut wide = [simd.$splat(Default::default()); N];
            for j in 0..N {
                wide[j] = simd.$splat(bytemuck::cast(-factors[j]));
            }
            for i in 0..x.len() {
                let mut sum = x[i];
                for j in 0..N {
                    sum = simd.$mul_add(wide[j], columns[j][i], sum);
                }
                x[i] = sum;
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
    for i in x.len() - rest..x.len() {
        x[i] -= (0..N).fold(T::zero(), |sum, j| sum + columns[j][i] * factors[j]);
    }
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
