//! A real banded matrix, laid out for the long recurrences of a propagator.
//!
//! A sector's matrix is a stencil, so neighbouring rows read neighbouring columns. Rows are taken
//! in chunks, and each diagonal that a chunk touches is one SIMD product, with no gather.

use std::ops::Range;

use eulerstab_operator::{Adjoint, Error, LinearOperator};
use eulerstab_semigroup::{AdjointGenerator, Bounds, Generator, Stage};
use pulp::{Arch, Simd, WithSimd};

/// The rows in a chunk, which fill one cache line.
const LANES: usize = 8;
/// What a sweep may keep in the second-level cache.
const CACHED_BYTES: usize = 384 << 10;
/// Fewer chunks than this do not repay the start of a loop.
const SMALLEST_BLOCK: usize = 16;

/// (row, column, value).
pub(super) type Entry = (u32, u32, f64);

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([f64; LANES]);

/// The diagonals of every chunk of rows.
struct Diagonals {
    /// How many each chunk has before it.
    starts: Vec<u32>,
    /// The first column of each, in a vector that has a chunk of zeros in front.
    columns: Vec<u32>,
    values: Vec<Line>,
    /// A number of chunks beyond which no row reaches.
    block: usize,
}

impl Diagonals {
    fn new(chunks: usize, entries: &mut [Entry]) -> Self {
        let diagonal = |&(row, column, _): &Entry| {
            (row / LANES as u32, column + LANES as u32 - row % LANES as u32)
        };
        entries.sort_by_key(diagonal);
        let (starts, block) = (vec![0; chunks + 1], SMALLEST_BLOCK);
        let mut this = Self { starts, columns: Vec::new(), values: Vec::new(), block };
        for members in entries.chunk_by(|a, b| diagonal(a) == diagonal(b)) {
            let (chunk, column) = diagonal(&members[0]);
            let mut line = Line([0.0; LANES]);
            members.iter().for_each(|&(row, _, value)| line.0[row as usize % LANES] = value);
            let distance = (column as usize).abs_diff((chunk as usize + 1) * LANES);
            this.block = this.block.max(distance.div_ceil(LANES));
            this.starts[chunk as usize + 1] += 1;
            this.columns.push(column);
            this.values.push(line);
        }
        (0..chunks).for_each(|chunk| this.starts[chunk + 1] += this.starts[chunk]);
        this
    }

    /// One stage on some chunks. `next` holds the previous vector, which it overwrites.
    #[inline(always)]
    fn stage(&self, stage: Stage, chunks: Range<usize>, [x, now]: [&[f64]; 2], next: &mut [f64]) {
        let rows = (chunks.start + 1) * LANES..(chunks.end + 1) * LANES;
        let inputs = x[rows.clone()].as_chunks::<LANES>().0.iter();
        let inputs = inputs.zip(now[rows.clone()].as_chunks::<LANES>().0);
        let spans = self.starts[chunks.start..=chunks.end].windows(2);
        for ((next, (x, own)), span) in
            next[rows].as_chunks_mut::<LANES>().0.iter_mut().zip(inputs).zip(spans)
        {
            let span = span[0] as usize..span[1] as usize;
            let mut sum = [0.0; LANES];
            for (&column, line) in self.columns[span.clone()].iter().zip(&self.values[span]) {
                let source = &now[column as usize..column as usize + LANES];
                for lane in 0..LANES {
                    sum[lane] += line.0[lane] * source[lane];
                }
            }
            let (x, own, previous) = (*x, *own, *next);
            for lane in 0..LANES {
                sum[lane] = stage.operator * sum[lane]
                    + (stage.input * x[lane]
                        + stage.current * own[lane]
                        + stage.previous * previous[lane]);
            }
            *next = sum;
        }
    }
}

/// A whole recurrence. Many stages share one pass over the matrix, each a block behind the last.
struct Sweep<'a> {
    matrix: &'a Diagonals,
    stages: &'a [Stage],
    x: &'a [f64],
    /// The vectors bₖ of even and of odd k.
    levels: [&'a mut [f64]; 2],
}

impl WithSimd for Sweep<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { matrix, stages, x, levels: [even, odd] } = self;
        let (chunks, block) = (matrix.starts.len() - 1, matrix.block);
        let blocks = chunks.div_ceil(block);
        let block_bytes = (matrix.values.len() / blocks + 3 * block) * size_of::<Line>();
        // An even depth starts every pass from the same level.
        let depth = (CACHED_BYTES / block_bytes).max(1).next_multiple_of(2);
        for stages in stages.chunks(depth) {
            for lead in 0..blocks + stages.len() - 1 {
                let finished = (lead + 1).saturating_sub(blocks);
                for (lag, &stage) in stages.iter().enumerate().take(lead + 1).skip(finished) {
                    let first = (lead - lag) * block;
                    let (now, next) =
                        if lag % 2 == 0 { (&*even, &mut *odd) } else { (&*odd, &mut *even) };
                    matrix.stage(stage, first..chunks.min(first + block), [x, now], next);
                }
            }
        }
    }
}

/// A matrix and its transpose as a generator.
pub(super) struct Banded {
    dimension: usize,
    sides: [Diagonals; 2],
    bounds: Bounds,
    /// Three padded vectors, and room to align them.
    work: Vec<f64>,
}

impl Banded {
    /// The matrix with these entries, none of them repeated, and at least one row.
    pub(super) fn new(dimension: usize, mut entries: Vec<Entry>, bounds: Bounds) -> Self {
        let chunks = dimension.div_ceil(LANES);
        let direct = Diagonals::new(chunks, &mut entries);
        entries.iter_mut().for_each(|entry| *entry = (entry.1, entry.0, entry.2));
        let sides = [direct, Diagonals::new(chunks, &mut entries)];
        Self { dimension, sides, bounds, work: vec![0.0; (3 * (chunks + 2) + 1) * LANES] }
    }

    fn run(&mut self, side: usize, stages: &[Stage], x: &[f64], y: &mut [f64]) -> Applied {
        Error::check_dimension(self.dimension, x.len())?;
        Error::check_dimension(self.dimension, y.len())?;
        let (length, rows) = ((self.work.len() - LANES) / 3, LANES..LANES + self.dimension);
        let offset = self.work.as_ptr().align_offset(size_of::<Line>()).min(LANES);
        self.work.fill(0.0);
        let (input, rest) = self.work[offset..].split_at_mut(length);
        let (even, odd) = rest.split_at_mut(length);
        input[rows.clone()].copy_from_slice(x);
        even[rows.clone()].copy_from_slice(x);
        let levels = [&mut *even, &mut *odd];
        Arch::new().dispatch(Sweep { matrix: &self.sides[side], stages, x: input, levels });
        y.copy_from_slice(&[even, odd][stages.len() % 2][rows]);
        Ok(())
    }
}

type Applied = Result<(), Error>;

impl LinearOperator for Banded {
    type Vector = Vec<f64>;

    fn apply(&mut self, x: &Vec<f64>, y: &mut Vec<f64>) -> Applied {
        self.run(0, &[Stage::APPLY], x, y)
    }
}

impl Adjoint for Banded {
    fn apply_adjoint(&mut self, x: &Vec<f64>, y: &mut Vec<f64>) -> Applied {
        self.run(1, &[Stage::APPLY], x, y)
    }
}

impl Generator for Banded {
    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn apply_stages(
        &mut self,
        stages: &[Stage],
        x: &Vec<f64>,
        y: &mut Vec<f64>,
        _: &mut [Vec<f64>; 2],
    ) -> Applied {
        self.run(0, stages, x, y)
    }
}

impl AdjointGenerator for Banded {
    fn apply_stages_adjoint(
        &mut self,
        stages: &[Stage],
        x: &Vec<f64>,
        y: &mut Vec<f64>,
        _: &mut [Vec<f64>; 2],
    ) -> Applied {
        self.run(1, stages, x, y)
    }
}

#[cfg(test)]
mod tests {
    use eulerstab_space::random_scalars;

    use super::*;

    #[test]
    fn a_sweep_equals_one_plain_product_for_each_stage() {
        for (size, reach) in [(1, 0), (13, 5), (9001, 301)] {
            let columns =
                |row: u32| [row.wrapping_sub(reach + 1), row, row + 1 + row % 7 * reach / 6];
            let places = (0..size).flat_map(|row| columns(row).map(|column| (row, column)));
            let places = places.filter(|place| place.1 < size).zip(random_scalars(1));
            let entries: Vec<Entry> = places.map(|((i, j), value)| (i, j, value)).collect();
            let mut stage = Stage::APPLY;
            (stage.input, stage.operator, stage.current, stage.previous) = (0.7, 0.3, -0.2, 0.4);
            let (stages, size) = ([stage; 37], size as usize);
            let x: Vec<f64> = random_scalars(2).take(size).collect();

            let mut banded = Banded::new(size, entries.clone(), Bounds::default());
            for side in 0..2 {
                let (mut found, mut expected) = (x.clone(), x.clone());
                banded.run(side, &stages, &x, &mut found).unwrap();
                let product = |x: &Vec<f64>, y: &mut Vec<f64>| {
                    y.fill(0.0);
                    for &(row, column, value) in &entries {
                        let place = [row as usize, column as usize];
                        y[place[side]] += value * x[place[1 - side]];
                    }
                    Ok(())
                };
                Stage::run(&stages, &x, &mut expected, &mut [x.clone(), x.clone()], product)
                    .unwrap();
                let is_close = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-11 * b.abs().max(1.0);
                assert!(found.iter().zip(&expected).all(is_close), "{size} rows, side {side}");
            }
        }
    }
}
