//! Work arrays, and moving data between them and memory.

use std::alloc::{Layout, handle_alloc_error};
use std::ops::{Deref, DerefMut, Range};

use bytemuck::{cast_slice, cast_slice_mut};
use eulerstab_torus::slab::Ranks;
use memmap2::MmapMut;
use num_complex::Complex64;

use crate::lanes::{Cell, Lanes, WIDEST};

const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;
/// Adding and subtracting this zeroes numbers far below it, and changes none whose square is
/// representable. A decaying spectrum would otherwise reach subnormals, which are very slow.
const NEGLIGIBLE: f64 = 1e-200;

/// Numbers that start on a huge page, and at zero. Pages that are never touched cost no memory.
pub(crate) struct Aligned {
    map: MmapMut,
    bytes: Range<usize>,
}

impl Aligned {
    pub(crate) fn zeros(length: usize) -> Self {
        let bytes = length * size_of::<f64>();
        let Ok(map) = MmapMut::map_anon(bytes + HUGE_PAGE) else {
            handle_alloc_error(Layout::array::<f64>(length).unwrap_or(Layout::new::<f64>()))
        };
        let start = map.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        // A transposition touches a page for every row. Huge pages are a hint that may be refused.
        #[cfg(target_os = "linux")]
        let _ = map.advise_range(memmap2::Advice::HugePage, start, bytes);
        Self { map, bytes: start..start + bytes }
    }

    pub(crate) fn filled(length: usize, values: impl IntoIterator<Item = f64>) -> Self {
        let mut table = Self::zeros(length);
        table.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        table
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        cast_slice(&self.map[self.bytes.clone()])
    }
}

impl DerefMut for Aligned {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        cast_slice_mut(&mut self.map[self.bytes.clone()])
    }
}

/// Memory that will be needed next, to be fetched a little at a time during arithmetic.
///
/// It holds addresses rather than a borrow. They are only ever hints, and need not be valid.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ahead {
    address: usize,
    end: usize,
    /// The bytes of a piece, and from one piece to the next.
    length: usize,
    stride: usize,
    pieces: usize,
}

impl Ahead {
    pub(crate) fn of<T>(data: &[T]) -> Self {
        Self::at(data.as_ptr().addr(), size_of_val(data))
    }

    pub(crate) fn at(address: usize, length: usize) -> Self {
        Self { address, end: address + length, length, stride: 0, pieces: 1 }
    }

    /// The same, `bytes` further on.
    pub(crate) fn shifted(self, bytes: usize) -> Self {
        Self { address: self.address + bytes, end: self.end + bytes, ..self }
    }

    /// The same, after `count` times the length of a piece.
    pub(crate) fn skipping(self, count: usize) -> Self {
        self.shifted(count * self.length)
    }

    /// The same, and more pieces like it at intervals of `stride` bytes.
    pub(crate) fn repeated(self, pieces: usize, stride: usize) -> Self {
        Self { pieces, stride, ..self }
    }

    /// Fetches one cache line, counted from the start.
    #[inline(always)]
    pub(crate) fn fetch_line(self, simd: impl Lanes, line: usize) {
        simd.prefetch(self.address + line * CACHE_LINE);
    }

    /// Fetches the next few cache lines.
    #[inline(always)]
    pub(crate) fn fetch(&mut self, simd: impl Lanes, lines: usize) {
        if self.pieces > 0 {
            for line in 0..lines {
                simd.prefetch(self.address + line * CACHE_LINE);
            }
            self.address += lines * CACHE_LINE;
            if self.address >= self.end {
                self.end = self.end.wrapping_add(self.stride);
                self.address = self.end.wrapping_sub(self.length);
                self.pieces -= 1;
            }
        }
    }
}

/// Cuts `values` into runs as long as `cells`, and puts one in each lane. Zeros fill the rest.
pub(crate) fn load_lanes<S: Lanes>(simd: S, values: &[Complex64], cells: &mut [Cell<S>]) {
    let (values, registers) = (cast_slice::<_, f64>(values), cells.as_flattened_mut());
    simd.run(
        #[inline(always)]
        move || {
            let (run, negligible) = (registers.len(), simd.splat(NEGLIGIBLE));
            for (index, piece) in registers.chunks_mut(S::WIDTH).enumerate() {
                let mut square = [simd.raw_splat(0.0); WIDEST];
                for (lane, raw) in square[..S::WIDTH].iter_mut().enumerate() {
                    let start = lane * run + index * S::WIDTH;
                    if let Some(whole) = values.get(start..start + S::WIDTH) {
                        *raw = cast_slice(whole)[0];
                    } else if start < values.len() {
                        let mut padded = [0.0; WIDEST];
                        padded[..values.len() - start].copy_from_slice(&values[start..]);
                        *raw = cast_slice(&padded)[0];
                    }
                }
                simd.transpose(&mut square);
                for (column, raw) in square[..S::WIDTH].iter().enumerate() {
                    if let Some(register) = piece.get_mut(column) {
                        *register = ((simd.real(*raw) + negligible) - negligible).raw;
                    }
                }
            }
        },
    );
}

/// The inverse of [`load_lanes`].
pub(crate) fn store_lanes<S: Lanes>(simd: S, cells: &[Cell<S>], values: &mut [Complex64]) {
    let (values, registers) = (cast_slice_mut::<_, f64>(values), cells.as_flattened());
    simd.run(
        #[inline(always)]
        move || {
            for (index, piece) in registers.chunks(S::WIDTH).enumerate() {
                let mut square = [simd.raw_splat(0.0); WIDEST];
                for (column, raw) in square[..S::WIDTH].iter_mut().enumerate() {
                    *raw = piece.get(column).copied().unwrap_or(*raw);
                }
                simd.transpose(&mut square);
                for (lane, &raw) in square[..S::WIDTH].iter().enumerate() {
                    let start = lane * registers.len() + index * S::WIDTH;
                    let count = piece.len().min(values.len().saturating_sub(start));
                    if count == S::WIDTH {
                        cast_slice_mut(&mut values[start..start + S::WIDTH])[0] = raw;
                    } else if count > 0 {
                        values[start..start + count].copy_from_slice(&cast_slice(&[raw])[..count]);
                    }
                }
            }
        },
    );
}

/// Makes the row j₁ = 0, which holds both j and −j up to `modes`, exactly that of a real zero-mean
/// field. Rounding would otherwise seed a part that no real field has, and that could grow.
pub(crate) fn symmetrise(ranks: &Ranks, modes: usize, slab: &mut [Complex64]) {
    if ranks.is_first() {
        slab[modes] = Complex64::ZERO;
        for j2 in 1..=modes {
            let mean = (slab[modes + j2] + slab[modes - j2].conj()) / 2.0;
            (slab[modes + j2], slab[modes - j2]) = (mean, mean.conj());
        }
    }
}
