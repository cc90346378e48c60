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
/// What a pass may keep in the second-level cache.
const CACHED_BYTES: usize = 384 << 10;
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

/// Where the first diagonals of a chunk start, and how many more it has. Columns count in a vector
/// that has a chunk of zeros at either end.
#[derive(Clone, Copy, Default)]
struct Head {
    columns: [u32; FIRST],
    more: u32,
}

pub(super) struct Diagonals<T, const LANES: usize> {
    heads: Vec<Head>,
    first: Vec<[Line<T, LANES>; FIRST]>,
    /// How many further diagonals come before those of each chunk.
    more_starts: Vec<u32>,
    more_columns: Vec<u32>,
    more: Vec<Line<T, LANES>>,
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
        let mut matrix = Self {
            heads: vec![Head::default(); chunks],
            first: vec![[Line([T::zero(); LANES]); FIRST]; chunks],
            more_starts: Vec::with_capacity(chunks),
            more_columns: Vec::new(),
            more: Vec::new(),
            block: SMALLEST_BLOCK,
        };
        for (chunk, diagonals) in by_chunk.into_iter().enumerate() {
            matrix.more_starts.push(matrix.more.len() as u32);
            for (index, (start, values)) in diagonals.into_iter().enumerate() {
                let distance = (start as usize).abs_diff((chunk + 1) * LANES);
                matrix.block = matrix.block.max(distance.div_ceil(LANES));
                if index < FIRST {
                    matrix.heads[chunk].columns[index] = start;
                    matrix.first[chunk][index] = Line(values);
                } else {
                    matrix.heads[chunk].more += 1;
                    matrix.more_columns.push(start);
                    matrix.more.push(Line(values));
                }
            }
        }
        matrix
    }

    /// One stage on some chunks. `next` holds the previous vector, which it overwrites.
    #[inline(always)]
    fn stage<S: Simd>(
        &self,
        stage: Stage,
        chunks: Range<usize>,
        [x, now]: [&[T]; 2],
        next: &mut [T],
    ) {
        let rows = (chunks.start + 1) * LANES..(chunks.end + 1) * LANES;
        let next = next[rows.clone()].as_chunks_mut::<LANES>().0;
        let (x, own) = (x[rows.clone()].as_chunks::<LANES>().0, now[rows].as_chunks::<LANES>().0);
        let mut further = self.more_starts[chunks.start] as usize;
        let diagonals = self.heads[chunks.clone()].iter().zip(&self.first[chunks]);
        let [input, operator] = [T::from_real(stage.input), T::from_real(stage.operator)];
        let [current, previous] = [T::from_real(stage.current), T::from_real(stage.previous)];

        for (((next, x), own), (head, first)) in next.iter_mut().zip(x).zip(own).zip(diagonals) {
            let mut sum = [T::zero(); LANES];
            for (line, &column) in first.iter().zip(&head.columns) {
                sum = line.times_plus::<S>(&now[column as usize..column as usize + LANES], sum);
            }
            for _ in 0..head.more {
                let column = self.more_columns[further] as usize;
                sum = self.more[further].times_plus::<S>(&now[column..column + LANES], sum);
                further += 1;
            }
            let mut rest = Line([previous; LANES]).times_plus::<S>(next, [T::zero(); LANES]);
            rest = Line([input; LANES]).times_plus::<S>(x, rest);
            rest = Line([current; LANES]).times_plus::<S>(own, rest);
            *next = Line([operator; LANES]).times_plus::<S>(&sum, rest);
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
        let (chunks, block) = (matrix.heads.len(), matrix.block);
        let blocks = chunks.div_ceil(block);
        let lines = (FIRST + 3) * block + matrix.more.len() / blocks;
        // An even depth starts every pass from the same level.
        let depth =
            (CACHED_BYTES / (lines * size_of::<Line<T, LANES>>())).max(1).next_multiple_of(2);
        for stages in stages.chunks(depth) {
            for lead in 0..blocks + stages.len() - 1 {
                let finished = (lead + 1).saturating_sub(blocks);
                for (lag, &stage) in stages.iter().enumerate().take(lead + 1).skip(finished) {
                    let first = (lead - lag) * block;
                    let (now, next) =
                        if lag % 2 == 0 { (&*even, &mut *odd) } else { (&*odd, &mut *even) };
                    matrix.stage::<S>(stage, first..chunks.min(first + block), [x, now], next);
                }
            }
        }
    }
}
