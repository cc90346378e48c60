//! The linearised operator as a stencil in Fourier space, for a flow with few modes.
//!
//! One product would be limited by memory, so several stages of a recurrence share a
//! [`Sweep`] over the rows. Each thread sweeps a strip, and recomputes the margin that it needs.

use std::mem::swap;

use eulerstab_semigroup::Stage;
use eulerstab_torus::{Field, Filter};
use num_complex::Complex64;
use rayon::prelude::*;

use super::lanes::{Isa, dispatch};
use super::pseudospectral::{Direction, filter_factor};
use super::storage::Aligned;
use super::sweep::{Scratch, Sweep};
use super::symmetrise;
use crate::Problem;

/// What a sweep may keep in the second-level cache.
const CACHED_BYTES: usize = 640 << 10;
/// Fewer coefficients than this are not worth a thread.
const SMALLEST_STRIP: usize = 4096;

/// One mode p of the flow.
pub(super) struct Coupling {
    pub(super) shift: [isize; 2],
    pub(super) wavevector: [f64; 2],
    pub(super) psi: Complex64,
}

/// What the sweeps share and never change.
pub(super) struct Plan {
    pub(super) modes: usize,
    pub(super) couplings: Vec<Coupling>,
    /// The largest |p₁|: how many rows each stage lags behind the one before.
    pub(super) reach: usize,
    /// The largest |p₂|: the cells on either side of a row that the stencil reads.
    pub(super) margin: usize,
    /// The modes of a row in each lane.
    pub(super) run: usize,
    /// Over j₁ = −K, …, K.
    pub(super) rows: Direction,
    /// k₂ for j₂ = 1.
    pub(super) spacing: f64,
    /// j₂, k₂² and the filter's factor, laid out like a row with its margins.
    pub(super) indices: Aligned,
    pub(super) squares: Aligned,
    pub(super) filter: Aligned,
    pub(super) is_filtered: bool,
    /// The most stages in one sweep.
    pub(super) depth: usize,
}

pub(crate) struct Stencil {
    isa: Isa,
    plan: Plan,
    scratch: Vec<Scratch>,
    /// A sweep cannot overwrite the two vectors that it continues from, so it needs a second pair.
    spare: Field,
}

impl Stencil {
    pub(crate) fn new(problem: &Problem, isa: Isa) -> Self {
        let (modes, torus) = (problem.modes(), problem.torus());
        let couplings: Vec<_> = (problem.flow().coefficients().iter())
            .map(|&(p, psi)| {
                let wavevector = torus.wavevector(p.map(f64::from));
                Coupling { shift: p.map(|j| j as isize), wavevector, psi }
            })
            .collect();
        let [reach, margin] = [0, 1]
            .map(|axis| couplings.iter().map(|p| p.shift[axis].unsigned_abs()).max().unwrap_or(0));
        let (lanes, spacing) = (isa.width(), torus.wavevector([0.0, 1.0])[1]);
        let run = (2 * modes + 1).div_ceil(lanes).max(margin);
        let length = (run + 2 * margin) * lanes;
        let table = |entry: &dyn Fn(f64) -> f64| {
            let mut table = Aligned::zeros(length);
            for (index, slot) in table.iter_mut().enumerate() {
                *slot =
                    entry((index % lanes * run + index / lanes) as f64 - (modes + margin) as f64);
            }
            table
        };

        // A deep sweep saves memory traffic, but recomputes a margin of depth × reach rows.
        let bytes_per_stage = (7 * reach + 2) * length * size_of::<f64>();
        let depth =
            (CACHED_BYTES / bytes_per_stage).clamp(4, 8).min(modes / (4 * reach).max(1)).max(1);
        let strips = ((modes + 1) * (2 * modes + 1) / SMALLEST_STRIP)
            .min(modes / (2 * depth * reach).max(1))
            .clamp(1, rayon::current_num_threads());
        let plan = Plan {
            modes,
            couplings,
            reach,
            margin,
            run,
            spacing,
            depth,
            rows: Direction::new(problem, 0, -(modes as isize), 2 * modes + 1),
            indices: table(&|j2| j2),
            squares: table(&|j2| (spacing * j2).powi(2)),
            filter: table(&|j2| filter_factor(problem, j2)),
            is_filtered: problem.filter() != Filter::None,
        };
        let scratch = (0..strips).map(|_| Scratch::new(&plan)).collect();
        Self { isa, plan, scratch, spare: Field::zeros(torus, modes) }
    }

    /// y ← the end of the recurrence in F(L + νΔ), or in its adjoint. A single stage needs no `work`.
    pub(crate) fn run<const ADJOINT: bool>(
        &mut self,
        stages: &[Stage],
        viscosity: f64,
        x: &Field,
        y: &mut Field,
        work: &mut [Field],
    ) {
        let Self { isa, plan, scratch, spare } = self;
        let width = 2 * plan.modes + 1;
        let rows = (plan.modes + 1).div_ceil(scratch.len());
        let groups = stages.chunks(plan.depth);
        let count = groups.len();
        for (index, stages) in groups.enumerate() {
            let earlier = if let ([current, previous], 1..) = (&mut *work, index) {
                swap(current, y);
                swap(previous, spare);
                Some([&*current, &*previous])
            } else {
                None
            };
            let sweep = Sweep { plan, stages, viscosity, x, earlier };
            let [last, before] = [&mut *y, &mut *spare]
                .map(|field| field.as_mut_slice().par_chunks_mut(rows * width));
            (last, before, &mut *scratch).into_par_iter().enumerate().for_each(|(strip, (last, before, scratch))| {
                let before = (index + 1 < count).then_some(before);
                dispatch!(*isa, simd => sweep.run::<_, ADJOINT>(simd, strip * rows, last, before, scratch));
            });
        }
        symmetrise(y);
    }
}
