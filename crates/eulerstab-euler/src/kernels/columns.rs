//! The pseudospectral pass along x, with one value of y in each lane. Synthesis, the product and
//! analysis happen while a batch is in cache, so no field is ever stored on the grid.

use bytemuck::{bytes_of, cast_slice, cast_slice_mut};
use ndarray::{ArrayViewMut2, Axis};

use super::lanes::{Aligned, Cell, Lanes, WIDEST};
use super::pseudospectral::{Plan, Term};

/// What happens to the complex velocity z on the grid, where the background holds b.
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
    pub(super) lines: ArrayViewMut2<'a, f64>,
    pub(super) background: &'a mut [f64],
}

impl Columns<'_> {
    /// Does the task with one thread for each scratch line, and returns the speed if it asks for it.
    pub(super) fn run<S: Lanes>(mut self, simd: S, task: Task, scratch: &mut [Aligned]) -> f64 {
        let (plan, tile) = (self.plan, 2 * S::WIDTH * S::WIDTH);
        let (batches, per_batch) = (self.lines.ncols() / tile, 2 * S::WIDTH * plan.grid);
        if scratch.len() > 1 {
            let half = batches * (scratch.len() / 2) / scratch.len();
            let scratch = scratch.split_at_mut(scratch.len() / 2);
            let lines = self.lines.split_at(Axis(1), half * tile);
            let background = self.background.split_at_mut(half * per_batch);
            let speeds = rayon::join(
                || {
                    Columns { plan, lines: lines.0, background: background.0 }
                        .run(simd, task, scratch.0)
                },
                || {
                    Columns { plan, lines: lines.1, background: background.1 }
                        .run(simd, task, scratch.1)
                },
            );
            return speeds.0.max(speeds.1);
        }

        let line: &mut [Cell<S>] = cast_slice_mut(&mut scratch[0]);
        let back = matches!(task, Task::Multiply(_));
        let mut speed = 0.0f64;
        for (batch, background) in self.background.chunks_exact_mut(per_batch).enumerate() {
            let background: &mut [Cell<S>] = cast_slice_mut(background);
            exchange::<S, false>(simd, plan, &mut self.lines, batch, line);
            plan.fft.visit_grid(simd, line, back, &mut |offset, block| {
                speed = speed.max(on_grid(simd, task, block, &mut background[offset..]));
            });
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
    lines: &mut ArrayViewMut2<'_, f64>,
    batch: usize,
    line: &mut [Cell<S>],
) {
    let Plan { modes, grid, .. } = *plan;
    if !BACK {
        bytemuck::fill_zeroes(&mut line[modes + 1..grid - modes]);
    }
    simd.run(
        #[inline(always)]
        move || {
            let size = 2 * S::WIDTH * S::WIDTH;
            for (index, row) in lines.rows_mut().into_iter().enumerate() {
                let row = row.into_slice().expect("lines are contiguous");
                let (tile, ahead) = row[batch * size..].split_at_mut(size);
                if let (true, Some(next)) = (BACK, ahead.get(..size)) {
                    next.iter().step_by(WIDEST).for_each(|value| simd.prefetch(value));
                }
                let (tile, first) = (cast_slice_mut(tile), index / 2 * S::WIDTH);
                if index % 2 == 0 {
                    exchange_tile::<S, BACK, false>(simd, tile, first, modes, line);
                } else {
                    exchange_tile::<S, BACK, true>(simd, tile, first, modes, line);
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

fn on_grid<S: Lanes>(
    simd: S,
    task: Task,
    block: &mut [Cell<S>],
    background: &mut [Cell<S>],
) -> f64 {
    simd.run(
        #[inline(always)]
        move || {
            let mut fastest = simd.splat(0.0);
            for (value, background) in block.iter_mut().zip(background) {
                let (z, b) = (simd.complex(*value), simd.complex(*background));
                match task {
                    Task::Store => *background = (z + z).cell(),
                    Task::Speed([c1, c2]) => {
                        let total = z.plus(simd.splat(0.5), b);
                        let u = (total.re * simd.splat(c1)).max(total.re * simd.splat(-c1));
                        let v = (total.im * simd.splat(c2)).max(total.im * simd.splat(-c2));
                        fastest = fastest.max(u + v);
                    }
                    Task::Multiply(Term::Nonlinear) => *value = (z * (b + z)).cell(),
                    Task::Multiply(Term::Linear) => *value = (z * b).cell(),
                    Task::Multiply(Term::Adjoint) => *value = z.times_conj(b).cell(),
                }
            }
            cast_slice(bytes_of(&fastest.raw)).iter().copied().fold(0.0, f64::max)
        },
    )
}
