//! Advection by transforms, in Basdevant's form.
//!
//! u·∇ω depends on the velocity only through u² − v² and uv, which are the parts of z² for
//! z = u + iv. So one complex transform each way does the work of four real ones. Only the rows
//! |j₁| ≤ K are transformed along y.

use std::collections::BTreeSet;

use bytemuck::cast_slice_mut;
use eulerstab_torus::Field;
use eulerstab_torus::slab::{Ranks, Rows, Slab};
use num_complex::Complex64;
use rayon::prelude::*;

use super::columns::{Columns, Task};
use super::fft::Fft;
use super::lanes::{Cell, Isa, Lanes, Portable, WIDEST, dispatch};
use super::rows::{Batch, Slope};
use super::storage::{Ahead, Aligned, load_lanes, store_lanes};
use super::symmetrise;
use super::transpose::Transpose;
use crate::{Flow, Problem};

/// A flow with more values of j₁ than this is kept on the grid.
const MOST_WAVES: usize = 5;
/// Below this many points a side, waking a thread costs more than it saves.
const SMALLEST_THREADED_GRID: usize = 160;

/// The smallest grid of at least `least` points that the transforms support.
pub(crate) fn grid_size(least: usize) -> usize {
    let smooth = |size: &usize| {
        let strip = |mut rest: usize, factor| {
            while rest.is_multiple_of(factor) {
                rest /= factor;
            }
            rest
        };
        [2, 3, 5].into_iter().fold(*size, strip) == 1
    };
    let start = least.next_multiple_of(WIDEST);
    (start..).step_by(WIDEST).find(smooth).expect("a power of two qualifies")
}

/// What is computed for a perturbation with velocity z about a background with velocity z_b.
#[derive(Clone, Copy)]
pub(crate) enum Term {
    /// The advection of z (2z_b + z). The background's own part, z_b², never enters, so its
    /// rounding cannot drown a small perturbation.
    Nonlinear,
    /// The advection of 2z_b z.
    Linear,
    /// The adjoint of that.
    Adjoint,
}

/// Twice the complex velocity of a flow on the grid, in the order that the transforms leave it.
pub(crate) struct Background {
    /// For each of this rank's batches of y, the values over x, or else the coefficient of each wave.
    values: Aligned,
    /// Summing a few waves in x is faster than reading a whole grid from memory.
    waves: Option<Vec<Wave>>,
}

/// exp(ik₁x) on the grid, and the place of its coefficient in a line.
pub(super) struct Wave {
    pub(super) index: usize,
    pub(super) values: Vec<Complex64>,
}

/// The wavenumbers and filter factors of one direction.
pub(super) struct Direction {
    pub(super) wavenumbers: Vec<f64>,
    pub(super) filter: Vec<f64>,
}

impl Direction {
    /// The tables for `count` modes from j = `first`.
    pub(super) fn new(problem: &Problem, axis: usize, first: isize, count: usize) -> Self {
        let indices = (first..).take(count).map(|j| j as f64);
        let wavenumbers = indices.clone().map(|j| problem.torus().wavevector([j; 2])[axis]);
        Self {
            wavenumbers: wavenumbers.collect(),
            filter: indices.map(|j| filter_factor(problem, j)).collect(),
        }
    }
}

/// The filter's factor for one direction, or zero beyond K.
pub(super) fn filter_factor(problem: &Problem, j: f64) -> f64 {
    let kept = j.abs() <= problem.modes() as f64;
    if kept { problem.filter().factor([j, 0.0], problem.modes()) } else { 0.0 }
}

/// What the passes share and never change.
pub(super) struct Plan {
    pub(super) modes: usize,
    pub(super) grid: usize,
    pub(super) fft: Fft,
    /// Over this rank's rows.
    pub(super) rows: Direction,
    pub(super) columns: Direction,
}

impl Plan {
    /// That of the transforms, and the ½ of a real part.
    pub(super) fn normalisation(&self) -> f64 {
        0.5 / (self.grid as f64).powi(2)
    }

    /// The cells from one line to the next. The spare ones keep lines from sharing cache sets.
    pub(super) fn line_stride(&self) -> usize {
        self.grid + WIDEST
    }
}

/// What a pass over the rows does, and the field that it reads or writes.
enum RowTask<'a> {
    Open { adjoint: bool, from: &'a [Complex64] },
    Close { adjoint: bool, viscosity: f64 },
    Turn(Slope),
}

/// The transforms of one problem on one grid, with their work arrays.
pub(crate) struct Pseudospectral {
    isa: Isa,
    ranks: Ranks,
    plan: Plan,
    state: Aligned,
    sum: Aligned,
    /// It holds what the two directions hand each other.
    transpose: Transpose,
    scratch: Vec<Aligned>,
}

impl Pseudospectral {
    /// The memory of a kernel with one background.
    pub(crate) fn bytes(modes: usize, grid: usize) -> f64 {
        2.0 * Field::bytes(modes) + 16.0 * grid as f64 * (grid + 2 * modes) as f64
    }

    /// `grid` comes from [`grid_size`], and exceeds 2K.
    pub(crate) fn new(problem: &Problem, ranks: &Ranks, grid: usize, isa: Isa) -> Self {
        let modes = problem.modes();
        let own = ranks.share(modes + 1);
        let rows = own.len().next_multiple_of(isa.width());
        let plan = Plan {
            modes,
            grid,
            fft: Fft::new(grid),
            rows: Direction::new(problem, 0, own.start as isize, rows),
            columns: Direction::new(problem, 1, -(modes as isize), 2 * modes + 1),
        };
        let threads = if grid < SMALLEST_THREADED_GRID { 1 } else { rayon::current_num_threads() };
        Self {
            isa,
            ranks: ranks.clone(),
            transpose: Transpose::new(&plan, ranks, isa.width(), threads),
            state: Aligned::zeros(2 * rows * (2 * modes + 1)),
            sum: Aligned::zeros(2 * rows * (2 * modes + 1)),
            scratch: (0..threads).map(|_| Aligned::zeros(2 * isa.width() * grid)).collect(),
            plan,
        }
    }

    /// A background at rest.
    pub(crate) fn background(&self) -> Background {
        let grid = self.plan.grid;
        Background { values: Aligned::zeros(2 * grid * self.ranks.share(grid).len()), waves: None }
    }

    /// The background of a flow whose modes lie within K.
    pub(crate) fn flow_background(&mut self, flow: &Flow) -> Background {
        let rows: BTreeSet<_> = flow.coefficients().iter().map(|([j1, _], _)| *j1).collect();
        let mut background = if rows.len() <= MOST_WAVES {
            let waves = rows.iter().map(|&j1| self.wave(j1)).collect();
            Background {
                values: Aligned::zeros(2 * rows.len() * self.ranks.share(self.plan.grid).len()),
                waves: Some(waves),
            }
        } else {
            self.background()
        };
        let vorticity = Slab::from_field(flow.vorticity(), self.plan.modes, &self.ranks);
        self.set_background(vorticity.as_slice(), &mut background);
        background
    }

    fn wave(&self, j1: i32) -> Wave {
        let index = j1.rem_euclid(self.plan.grid as i32) as usize;
        let mut line = vec![[[0.0; 2]; 2]; self.plan.grid];
        line[index][0][0] = 1.0;
        self.plan.fft.synthesise(Portable, &mut line, Ahead::default());
        Wave { index, values: line.iter().map(|[re, im]| Complex64::new(re[0], im[0])).collect() }
    }

    /// Makes `background` the flow with this vorticity.
    pub(crate) fn set_background(&mut self, vorticity: &[Complex64], background: &mut Background) {
        self.rows(&RowTask::Open { adjoint: false, from: vorticity }, None);
        self.columns(Task::Store, background);
    }

    /// y ← the filtered right-hand side for x, or its adjoint.
    pub(crate) fn apply(
        &mut self,
        term: Term,
        background: &mut Background,
        viscosity: f64,
        x: &[Complex64],
        y: &mut [Complex64],
    ) {
        let adjoint = matches!(term, Term::Adjoint);
        self.rows(&RowTask::Open { adjoint, from: x }, None);
        self.columns(Task::Multiply(term), background);
        self.rows(&RowTask::Close { adjoint, viscosity }, Some(y));
    }

    /// One inviscid nonlinear step of RK4. Its stages never leave the layout of the transforms.
    pub(crate) fn step(&mut self, h: f64, background: &mut Background, x: &mut [Complex64]) {
        self.rows(&RowTask::Open { adjoint: false, from: x }, None);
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
    pub(crate) fn speed(
        &mut self,
        weights: [f64; 2],
        background: &mut Background,
        x: &[Complex64],
    ) -> f64 {
        self.rows(&RowTask::Open { adjoint: false, from: x }, None);
        let speed = self.columns(Task::Speed(weights), background);
        self.ranks.max(speed)
    }

    fn rows(&mut self, task: &RowTask<'_>, mut output: Option<&mut [Complex64]>) {
        dispatch!(self.isa, simd => self.rows_with(simd, task, output.as_deref_mut()));
        if let Some(slab) = output {
            symmetrise(&self.ranks, self.plan.modes, slab);
        }
    }

    fn rows_with<S: Lanes>(
        &mut self,
        simd: S,
        task: &RowTask<'_>,
        output: Option<&mut [Complex64]>,
    ) {
        let plan = &self.plan;
        let (width, stride) = (2 * plan.modes + 1, plan.line_stride());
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
                let lines = [&mut upper[..plan.grid], &mut lower[..plan.grid]];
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
        let per_line = waves.map_or(plan.grid, <[Wave]>::len);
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

impl RowTask<'_> {
    fn perform<S: Lanes>(&self, batch: &mut Batch<'_, S>) {
        match *self {
            Self::Open { adjoint, from } => {
                let rows = &from[batch.first * batch.state.len()..];
                load_lanes(batch.simd, rows, batch.state);
                if adjoint { batch.open::<true>() } else { batch.open::<false>() }
            }
            Self::Close { adjoint: true, viscosity } => batch.close::<true>(viscosity),
            Self::Close { adjoint: false, viscosity } => batch.close::<false>(viscosity),
            Self::Turn(slope) => batch.turn(slope),
        }
    }
}
