//! From a field to the grid, a product there, and back. Only the rows |j₁| ≤ K₁ are transformed
//! along y.

use std::collections::BTreeSet;

use bytemuck::cast_slice_mut;
use eulerstab_torus::Field;
use eulerstab_torus::slab::Ranks;
use num_complex::Complex64;
use rayon::prelude::*;

use super::columns::{Columns, Task, Term, Wave};
use super::plan::Plan;
use super::rows::{Batch, Multiplier, Slope};
use super::transpose::Transpose;
use crate::coefficients::Coefficients;
use crate::lanes::{Cell, Isa, Lanes, Portable, dispatch};
use crate::storage::{Ahead, Aligned, load_lanes, store_lanes, symmetrise};

/// A flow with more values of j₁ than this is kept on the grid.
const MOST_WAVES: usize = 5;
/// Below this many points, waking a thread costs more than it saves.
const SMALLEST_THREADED_GRID: usize = 160 * 160;

/// Twice a field on the grid, in the order that the transforms leave it.
pub(super) struct Background {
    /// For each of this rank's batches of y, the values over x, or else the coefficient of each wave.
    values: Aligned,
    /// Summing a few waves in x is faster than reading a whole grid from memory.
    waves: Option<Vec<Wave>>,
}

/// What a pass over the rows does, and the field that it reads.
enum RowTask<'a> {
    Open { multiplier: Multiplier, filtered: bool, from: &'a [Complex64] },
    Close { multiplier: Multiplier, filtered: bool },
    Turn(Slope),
}

/// The transforms on one grid, with their work arrays.
pub(super) struct Transforms {
    isa: Isa,
    ranks: Ranks,
    plan: Plan,
    state: Aligned,
    sum: Aligned,
    /// It holds what the two directions hand each other.
    transpose: Transpose,
    scratch: Vec<Aligned>,
}

impl Transforms {
    pub(super) fn new(coefficients: &Coefficients, grid: [usize; 2], isa: Isa) -> Self {
        let (plan, ranks) = (Plan::new(coefficients, grid, isa.width()), coefficients.ranks);
        let length = 2 * plan.rows.filter.len() * plan.truncation.width();
        let is_small = grid[0] * grid[1] < SMALLEST_THREADED_GRID;
        let threads = if is_small { 1 } else { rayon::current_num_threads() };
        Self {
            isa,
            ranks: ranks.clone(),
            transpose: Transpose::new(&plan, ranks, isa.width(), threads),
            state: Aligned::zeros(length),
            sum: Aligned::zeros(length),
            scratch: (0..threads).map(|_| Aligned::zeros(2 * isa.width() * grid[0])).collect(),
            plan,
        }
    }

    /// Room for a background with the modes of `flow`, or else with any.
    pub(super) fn background(&self, flow: Option<&Field>) -> Background {
        let rows = flow.map(|flow| flow.nonzero_modes().map(|([j1, _], _)| j1).collect());
        let rows = rows.filter(|rows: &BTreeSet<_>| rows.len() <= MOST_WAVES);
        let waves: Option<Vec<_>> = rows.map(|rows| rows.iter().map(|&j1| self.wave(j1)).collect());
        let [along_x, along_y] = self.plan.grid;
        let per_line = waves.as_ref().map_or(along_x, Vec::len);
        Background { values: Aligned::zeros(2 * per_line * self.ranks.share(along_y).len()), waves }
    }

    fn wave(&self, j1: i32) -> Wave {
        let index = j1.rem_euclid(self.plan.grid[0] as i32) as usize;
        let mut line = vec![[[0.0; 2]; 2]; self.plan.grid[0]];
        line[index][0][0] = 1.0;
        self.plan.fft[0].synthesise(Portable, &mut line, Ahead::default());
        Wave { j1, values: line.iter().map(|parts| parts[usize::from(j1 < 0)][0]).collect() }
    }

    /// Makes `background` what the `multiplier` gives for x.
    pub(super) fn set_background(
        &mut self,
        multiplier: Multiplier,
        x: &[Complex64],
        background: &mut Background,
    ) {
        self.rows(&RowTask::Open { multiplier, filtered: false, from: x }, None);
        self.columns(Task::Store, background);
    }

    /// y ← the filtered product of x with the background, between two multipliers; or its adjoint.
    pub(super) fn multiply(
        &mut self,
        term: Term,
        [input, output]: [Multiplier; 2],
        background: &mut Background,
        x: &[Complex64],
        y: &mut [Complex64],
    ) {
        let adjoint = matches!(term, Term::Adjoint);
        let [first, last] = if adjoint { [output, input] } else { [input, output] };
        self.rows(&RowTask::Open { multiplier: first, filtered: adjoint, from: x }, None);
        self.columns(Task::Multiply(term), background);
        self.rows(&RowTask::Close { multiplier: last, filtered: !adjoint }, Some(y));
    }

    /// One nonlinear step of RK4 in Basdevant's form.
    pub(super) fn step(&mut self, h: f64, background: &mut Background, x: &mut [Complex64]) {
        self.rows(&RowTask::velocity(x), None);
        for slope in [
            Slope::First { weight: h / 6.0, reach: h / 2.0 },
            Slope::Middle { weight: h / 3.0, reach: h / 2.0 },
            Slope::Middle { weight: h / 3.0, reach: h },
            Slope::Last { weight: h / 6.0 },
        ] {
            self.columns(Task::Multiply(Term::Nonlinear), background);
            self.rows(&RowTask::Turn(slope), matches!(slope, Slope::Last { .. }).then_some(x));
        }
    }

    /// The largest c₁|u| + c₂|v| on the grid, for the background and x together.
    pub(super) fn speed(
        &mut self,
        weights: [f64; 2],
        background: &mut Background,
        x: &[Complex64],
    ) -> f64 {
        self.rows(&RowTask::velocity(x), None);
        let speed = self.columns(Task::Speed(weights), background);
        self.ranks.max(speed)
    }

    fn rows(&mut self, task: &RowTask<'_>, mut output: Option<&mut [Complex64]>) {
        dispatch!(self.isa, simd => self.rows_with(simd, task, output.as_deref_mut()));
        if let Some(slab) = output {
            symmetrise(&self.ranks, self.plan.truncation.0[1], slab);
        }
    }

    fn rows_with<S: Lanes>(
        &mut self,
        simd: S,
        task: &RowTask<'_>,
        output: Option<&mut [Complex64]>,
    ) {
        let plan = &self.plan;
        let (width, stride) = (plan.truncation.width(), plan.line_stride());
        let [state, sum, lines] =
            [&mut self.state[..], &mut self.sum[..], self.transpose.own_lines()]
                .map(cast_slice_mut::<f64, Cell<S>>);
        let batches = (
            state.par_chunks_mut(width),
            sum.par_chunks_mut(width),
            lines.par_chunks_mut(2 * stride),
        )
            .into_par_iter()
            .with_min_len(if self.scratch.len() == 1 { usize::MAX } else { 1 })
            .enumerate()
            .map(|(index, (state, sum, lines))| {
                let (upper, lower) = lines.split_at_mut(stride);
                let lines = [&mut upper[..plan.grid[1]], &mut lower[..plan.grid[1]]];
                let mut batch = Batch { simd, plan, first: index * S::WIDTH, state, sum, lines };
                task.perform(&mut batch);
                batch
            });
        match output {
            Some(field) => (batches.zip(field.par_chunks_mut(S::WIDTH * width)))
                .for_each(|(batch, rows)| store_lanes(simd, batch.state, rows)),
            None => batches.for_each(drop),
        }
    }

    fn columns(&mut self, task: Task, background: &mut Background) -> f64 {
        let Self { isa, plan, transpose, scratch, .. } = self;
        let (waves, values) = (background.waves.as_deref(), &mut background.values);
        let per_line = waves.map_or(plan.grid[0], <[Wave]>::len);
        let mut speed = 0.0f64;
        let changes = matches!(task, Task::Multiply(_));
        transpose.for_each_piece(changes, |offset, lines, ahead| {
            let background = &mut values[2 * offset * per_line..];
            let lines = lines.map(ndarray::ArrayViewMut::reborrow);
            let columns = Columns { plan, lines, waves, background, ahead };
            speed = speed.max(dispatch!(*isa, simd => columns.run(simd, task, scratch)));
        });
        speed
    }
}

impl<'a> RowTask<'a> {
    fn velocity(from: &'a [Complex64]) -> Self {
        Self::Open { multiplier: Multiplier::Velocity, filtered: false, from }
    }

    fn perform<S: Lanes>(&self, batch: &mut Batch<'_, S>) {
        match *self {
            Self::Open { multiplier, filtered, from } => {
                let rows = &from[batch.first * batch.state.len()..];
                load_lanes(batch.simd, rows, batch.state);
                batch.open(multiplier, filtered);
            }
            Self::Close { multiplier, filtered } => batch.close(multiplier, filtered),
            Self::Turn(slope) => batch.turn(slope),
        }
    }
}
