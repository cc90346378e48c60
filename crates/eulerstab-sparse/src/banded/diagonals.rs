//! A banded matrix, laid out for the long recurrences of a propagator.
//!
//! In the matrix of a stencil, neighbouring rows read neighbouring columns. Rows are taken
//! in chunks, and each diagonal that a chunk touches is one SIMD product, with no gather.

use std::ops::Range;

use eulerstab_semigroup::Stage;
use eulerstab_space::Scalar;
use pulp::{Simd, WithSimd};

/// The diagonals of a chunk that are stored with it and applied without a loop.
const FIRST: usize = 4;
/// What a rectangle of [`tiles`] may keep in the first-level cache, and in half of the second.
const CACHED_BYTES: [usize; 2] = [32 << 10, 192 << 10];
/// Fewer chunks than this do not repay the start of a loop.
const SMALLEST_BLOCK: usize = 16;

/// (row, column, value).
pub(super) type Triplet = (u32, u32, f64);

/// `f32` or `f64`.
pub(super) trait Float: Scalar {
    /// self·b + c, in one instruction if the processor is known to have it.
    fn times_plus<S: Simd>(self, b: Self, c: Self) -> Self;
}

macro_rules! impl_float {
    ($($float:ty),*) => {$(
        impl Float for $float {
            #[inline(always)]
            fn times_plus<S: Simd>(self, b: Self, c: Self) -> Self {
                if size_of::<S::f64s>() >= 32 { self.mul_add(b, c) } else { self * b + c }
            }
        }
    )*};
}

impl_float!(f32, f64);

/// One diagonal of a chunk of `LANES` rows, which fills a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Line<T, const LANES: usize>([T; LANES]);

/// A diagonal beyond the first of its chunk. Columns count in a vector that has a chunk of zeros at
/// either end.
#[derive(Clone, Copy)]
struct Further {
    chunk: u32,
    column: u32,
}

pub(super) struct Diagonals<T, const LANES: usize> {
    /// For each chunk, where its first diagonals start, and their entries.
    columns: Vec<[u32; FIRST]>,
    first: Vec<[Line<T, LANES>; FIRST]>,
    further: Vec<Further>,
    further_lines: Vec<Line<T, LANES>>,
    /// How many further diagonals come before each block, and in all.
    further_starts: Vec<usize>,
    /// A number of chunks beyond which no row reaches.
    block: usize,
}

impl<T: Float, const LANES: usize> Diagonals<T, LANES> {
    /// The matrix of `chunks` chunks with these entries, none of them repeated.
    pub(super) fn new(chunks: usize, entries: impl Iterator<Item = Triplet>) -> Self {
        let mut by_chunk = vec![Vec::<(u32, [T; LANES])>::new(); chunks];
        for (row, column, value) in entries {
            let (diagonals, lane) = (&mut by_chunk[row as usize / LANES], row as usize % LANES);
            let start = column + (LANES - lane) as u32;
            let place = diagonals.binary_search_by_key(&start, |d| d.0).unwrap_or_else(|place| {
                diagonals.insert(place, (start, [T::zero(); LANES]));
                place
            });
            diagonals[place].1[lane] = T::from_real(value);
        }
        let mut columns = vec![[0; FIRST]; chunks];
        let mut first = vec![[Line([T::zero(); LANES]); FIRST]; chunks];
        let (mut further, mut further_lines, mut block) = (Vec::new(), Vec::new(), SMALLEST_BLOCK);
        for (chunk, diagonals) in by_chunk.into_iter().enumerate() {
            for (index, (column, values)) in diagonals.into_iter().enumerate() {
                block = block.max((column as usize).abs_diff((chunk + 1) * LANES).div_ceil(LANES));
                if index < FIRST {
                    (columns[chunk][index], first[chunk][index]) = (column, Line(values));
                } else {
                    further.push(Further { chunk: chunk as u32, column });
                    further_lines.push(Line(values));
                }
            }
        }
        let before = |index| further.partition_point(|f| (f.chunk as usize) < index * block);
        let further_starts = (0..=chunks.div_ceil(block)).map(before).collect();
        Self { columns, first, further, further_lines, further_starts, block }
    }

    /// One stage on one block. `next` holds the previous vector, which it overwrites. Unless it is
    /// `SHIFTED`, the factor `current` is zero.
    #[inline(always)]
    fn stage<S: Simd, const SHIFTED: bool>(
        &self,
        [input, operator, current, previous]: [T; 4],
        block: usize,
        [x, now]: [&[[T; LANES]]; 2],
        next: &mut [[T; LANES]],
    ) {
        let chunks = block * self.block..self.first.len().min((block + 1) * self.block);
        let (x, own, next) = (&x[1..][chunks.clone()], &now[1..][chunks.clone()], &mut next[1..]);
        let (columns, first) = (&self.columns[chunks.clone()], &self.first[chunks.clone()]);
        let now = now.as_flattened();
        let last = now.len().checked_sub(LANES).expect("the vector is padded");
        let at = |column: u32| {
            assert!(column as usize <= last);
            &now[column as usize..][..LANES]
        };
        let times = |factor: T, z: &[T], sum| Line([factor; LANES]).times_plus::<S>(z, sum);

        let results = &mut next[chunks];
        for chunk in 0..results.len() {
            let mut sum = [T::zero(); LANES];
            for (line, &column) in first[chunk].iter().zip(&columns[chunk]) {
                sum = line.times_plus::<S>(at(column), sum);
            }
            let mut rest = times(input, &x[chunk], results[chunk].map(|b| previous * b));
            if SHIFTED {
                rest = times(current, &own[chunk], rest);
            }
            results[chunk] = times(operator, &sum, rest);
        }

        let further = self.further_starts[block]..self.further_starts[block + 1];
        for (place, line) in self.further[further.clone()].iter().zip(&self.further_lines[further])
        {
            let product = line.times_plus::<S>(at(place.column), [T::zero(); LANES]);
            let result = &mut next[place.chunk as usize];
            *result = times(operator, &product, *result);
        }
    }
}

impl<T: Float, const LANES: usize> Line<T, LANES> {
    #[inline(always)]
    fn times_plus<S: Simd>(&self, factors: &[T], mut sum: [T; LANES]) -> [T; LANES] {
        for lane in 0..LANES {
            sum[lane] = self.0[lane].times_plus::<S>(factors[lane], sum[lane]);
        }
        sum
    }
}

/// A whole recurrence. Many stages share one pass over the matrix, each a block behind the last.
pub(super) struct Recurrence<'a, T, const LANES: usize> {
    pub(super) matrix: &'a Diagonals<T, LANES>,
    pub(super) stages: &'a [Stage],
    pub(super) x: &'a [T],
    /// The vectors bₖ of even and of odd k.
    pub(super) levels: [&'a mut [T]; 2],
}

impl<T: Float, const LANES: usize> WithSimd for Recurrence<'_, T, LANES> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { matrix, stages, x, levels: [even, odd] } = self;
        let [even, odd] = [even, odd].map(|level| level.as_chunks_mut().0);
        let (x, blocks) = (x.as_chunks().0, matrix.further_starts.len() - 1);
        let lines = (FIRST + 3) * matrix.block + matrix.further.len() / blocks;
        let fitting = |bytes: usize| (bytes / (lines * size_of::<Line<T, LANES>>())).max(2);
        let factors = |s: &Stage| [s.input, s.operator, s.current, s.previous].map(T::from_real);
        let stages = Vec::from_iter(stages.iter().map(factors));
        for (leads, group) in tiles(blocks, stages.len(), CACHED_BYTES.map(fitting)) {
            for lead in leads {
                let active =
                    group.start.max((lead + 1).saturating_sub(blocks))..group.end.min(lead + 1);
                for (k, stage) in active.map(|k| (k, stages[k])) {
                    let (now, next) =
                        if k % 2 == 0 { (&*even, &mut *odd) } else { (&*odd, &mut *even) };
                    if stage[2].is_zero() {
                        matrix.stage::<S, false>(stage, lead - k, [x, now], next);
                    } else {
                        matrix.stage::<S, true>(stage, lead - k, [x, now], next);
                    }
                }
            }
        }
    }
}

/// Rectangles of leads and stages, where stage k is at the block lead − k. It depends only on pairs that are
/// no greater in either, so any order of rectangles that rises in both will do. In this one the stages of a
/// rectangle share `near` blocks, and successive rectangles about twice `far`.
fn tiles(
    blocks: usize,
    stages: usize,
    [near, far]: [usize; 2],
) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let cut =
        |all: Range<usize>, size| all.clone().step_by(size).map(move |i| i..all.end.min(i + size));
    cut(0..stages, far.next_multiple_of(near)).flat_map(move |pass| {
        cut(pass.start..pass.end + blocks - 1, far)
            .flat_map(move |leads| cut(pass.clone(), near).map(move |group| (leads.clone(), group)))
    })
}
