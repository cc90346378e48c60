//! The pseudospectral pass along x, with one value of y in each lane. Synthesis, the product and
//! analysis happen while a batch is in cache, so no field is ever stored on the grid.

use bytemuck::{bytes_of, cast_slice, cast_slice_mut};
use ndarray::Axis;

use super::plan::Plan;
use super::transpose::Lines;
use crate::lanes::{Cell, Complex, Lanes, WIDEST};
use crate::storage::{Ahead, Aligned};

/// A product on the grid, of the values z with the background b.
#[derive(Clone, Copy)]
pub(super) enum Term {
    /// z (b + z).
    Nonlinear,
    /// zb.
    Linear,
    /// z conj b.
    Adjoint,
}

/// cos k₁x on the grid, or sin k₁x if k₁ < 0. Real waves take half the products of complex ones.
pub(super) struct Wave {
    pub(super) j1: i32,
    pub(super) values: Vec<f64>,
}

impl Wave {
    /// Its coefficient, given those of every exp(ik₁x).
    fn coefficient<S: Lanes>(&self, simd: S, line: &[Cell<S>]) -> Complex<S> {
        let at = |j1: i32| simd.complex(line[j1.rem_euclid(line.len() as i32) as usize]);
        match self.j1 {
            0 => at(0),
            j1 @ 1.. => at(j1) + at(-j1),
            j1 => simd.zero().plus_minus_i(at(j1) - at(-j1)).0,
        }
    }
}

/// What happens to the values z on the grid, where the background holds b.
#[derive(Clone, Copy)]
pub(super) enum Task {
    /// b ← 2z.
    Store,
    /// The largest c₁|u| + c₂|v| of the total velocity b/2 + z.
    Speed([f64; 2]),
    /// The product of a term, which then goes back to the lines.
    Multiply(Term),
}

/// Some values of y: their part of every line and of the background.
pub(super) struct Columns<'a> {
    pub(super) plan: &'a Plan,
    pub(super) lines: Lines<'a>,
    pub(super) waves: Option<&'a [Wave]>,
    pub(super) background: &'a mut [f64],
    /// What to fetch during the first batch. Each later one fetches what follows that.
    pub(super) ahead: Ahead,
}

impl Columns<'_> {
    /// Does the task with one thread for each scratch line, and returns the speed if it asks for it.
    pub(super) fn run<S: Lanes>(mut self, simd: S, task: Task, scratch: &mut [Aligned]) -> f64 {
        let Self { plan, waves, ahead, .. } = self;
        let tile = 2 * S::WIDTH * S::WIDTH;
        let batches = self.lines[1].ncols() / tile;
        let per_batch = 2 * S::WIDTH * waves.map_or(plan.grid[0], <[Wave]>::len);
        if scratch.len() > 1 {
            let half = batches * (scratch.len() / 2) / scratch.len();
            let scratch = scratch.split_at_mut(scratch.len() / 2);
            let [a, b, c] = self.lines.map(|lines| lines.split_at(Axis(1), half * tile));
            let lines = ([a.0, b.0, c.0], [a.1, b.1, c.1]);
            let background = self.background.split_at_mut(half * per_batch);
            let part = |lines, background, ahead, scratch| {
                Self { plan, lines, waves, background, ahead }.run(simd, task, scratch)
            };
            let speeds = rayon::join(
                || part(lines.0, background.0, ahead, scratch.0),
                || part(lines.1, background.1, ahead.skipping(half), scratch.1),
            );
            return speeds.0.max(speeds.1);
        }

        let line: &mut [Cell<S>] = cast_slice_mut(&mut scratch[0]);
        let back = matches!(task, Task::Multiply(_));
        let mut speed = 0.0f64;
        for batch in 0..batches {
            let background: &mut [Cell<S>] =
                cast_slice_mut(&mut self.background[batch * per_batch..][..per_batch]);
            exchange::<S, false>(simd, plan, &mut self.lines, batch, line);
            if let (Task::Store, Some(waves)) = (task, waves) {
                for (coefficient, wave) in background.iter_mut().zip(waves) {
                    *coefficient = wave.coefficient(simd, line).scaled(simd.splat(2.0)).cell();
                }
                continue;
            }
            plan.fft[0].visit_grid(
                simd,
                line,
                back,
                ahead.skipping(batch),
                &mut |offset, block| {
                    speed = speed.max(on_grid(simd, task, offset, block, waves, background));
                },
            );
            if back {
                exchange::<S, true>(simd, plan, &mut self.lines, batch, line);
            }
        }
        speed
    }
}

/// Transposes one batch of y from the `lines` (a row j₁ in each lane) to `line` (over j₁ modulo
/// n, a value of y in each lane), or `BACK`.
fn exchange<S: Lanes, const BACK: bool>(
    simd: S,
    plan: &Plan,
    lines: &mut Lines<'_>,
    batch: usize,
    line: &mut [Cell<S>],
) {
    let (modes, grid) = (plan.truncation.0[0], plan.grid[0]);
    if !BACK {
        bytemuck::fill_zeroes(&mut line[modes + 1..grid - modes]);
    }
    simd.run(
        #[inline(always)]
        move || {
            let size = 2 * S::WIDTH * S::WIDTH;
            let mut index = 0;
            for part in lines {
                for row in part.outer_iter_mut() {
                    let row = row.into_slice().expect("lines are contiguous");
                    let tile = cast_slice_mut(&mut row[batch * size..][..size]);
                    let first = index / 2 * S::WIDTH;
                    if index % 2 == 0 {
                        exchange_tile::<S, BACK, false>(simd, tile, first, modes, line);
                    } else {
                        exchange_tile::<S, BACK, true>(simd, tile, first, modes, line);
                    }
                    index += 1;
                }
            }
        },
    );
}

/// A `LOWER` tile holds the conjugates of the rows −j₁. Its row 0 repeats that of the upper one.
#[inline(always)]
fn exchange_tile<S: Lanes, const BACK: bool, const LOWER: bool>(
    simd: S,
    tile: &mut [Cell<S>],
    first: usize,
    modes: usize,
    line: &mut [Cell<S>],
) {
    let [mut re, mut im] = [[simd.raw_splat(0.0); WIDEST]; 2];
    if !BACK {
        for lane in 0..S::WIDTH {
            [re[lane], im[lane]] = tile[lane];
        }
        simd.transpose(&mut re);
        simd.transpose(&mut im);
    }
    for lane in 0..S::WIDTH {
        let j1 = first + lane;
        if j1 > modes || (LOWER && !BACK && j1 == 0) {
            continue;
        }
        let entry = &mut line[if LOWER && j1 > 0 { line.len() - j1 } else { j1 }];
        let value = simd.complex(if BACK { *entry } else { [re[lane], im[lane]] });
        let value = if LOWER { value.conj() } else { value }.cell();
        if BACK {
            [re[lane], im[lane]] = value;
        } else {
            *entry = value;
        }
    }
    if BACK {
        simd.transpose(&mut re);
        simd.transpose(&mut im);
        for lane in 0..S::WIDTH {
            tile[lane] = [re[lane], im[lane]];
        }
    }
}

/// Does the task for the values in `block`, which start at `offset` in their line.
fn on_grid<S: Lanes>(
    simd: S,
    task: Task,
    offset: usize,
    block: &mut [Cell<S>],
    waves: Option<&[Wave]>,
    background: &mut [Cell<S>],
) -> f64 {
    simd.run(
        #[inline(always)]
        move || {
            let mut fastest = simd.splat(0.0);
            let mut sums = [simd.zero().cell(); WIDEST];
            for (index, values) in block.chunks_mut(WIDEST).enumerate() {
                let start = offset + index * WIDEST;
                let backgrounds = if let Some(waves) = waves {
                    sum_waves(simd, waves, background, start, &mut sums);
                    &mut sums[..]
                } else {
                    &mut background[start..]
                };
                let pairs = values.iter_mut().zip(backgrounds);
                match task {
                    Task::Store => {
                        for (z, b) in pairs {
                            *b = simd.complex(*z).scaled(simd.splat(2.0)).cell();
                        }
                    }
                    Task::Speed([c1, c2]) => {
                        for (z, b) in pairs {
                            let total = simd.complex(*z).plus(simd.splat(0.5), simd.complex(*b));
                            let u = (total.re * simd.splat(c1)).max(total.re * simd.splat(-c1));
                            let v = (total.im * simd.splat(c2)).max(total.im * simd.splat(-c2));
                            fastest = fastest.max(u + v);
                        }
                    }
                    Task::Multiply(term) => {
                        for (value, b) in pairs {
                            let (z, b) = (simd.complex(*value), simd.complex(*b));
                            *value = match term {
                                Term::Nonlinear => z * (b + z),
                                Term::Linear => z * b,
                                Term::Adjoint => z.times_conj(b),
                            }
                            .cell();
                        }
                    }
                }
            }
            cast_slice(bytes_of(&fastest.raw)).iter().copied().fold(0.0, f64::max)
        },
    )
}

/// The background at a few points from x = `start`.
#[inline(always)]
fn sum_waves<S: Lanes>(
    simd: S,
    waves: &[Wave],
    coefficients: &[Cell<S>],
    start: usize,
    sums: &mut [Cell<S>; WIDEST],
) {
    let mut partial = [simd.zero(); WIDEST];
    for (wave, &coefficient) in waves.iter().zip(coefficients) {
        let c = simd.complex(coefficient);
        for (sum, &value) in partial.iter_mut().zip(&wave.values[start..start + WIDEST]) {
            *sum = sum.plus(simd.splat(value), c);
        }
    }
    for (sum, partial) in sums.iter_mut().zip(partial) {
        *sum = partial.cell();
    }
}
