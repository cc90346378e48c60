//! The linearised operator as a stencil in Fourier space, for a flow with few modes.
//!
//! One product would be limited by memory, so several stages of a recurrence share a
//! [`Sweep`] over the rows. Each thread sweeps a strip, and recomputes the margin that it needs.

use std::mem::swap;

use eulerstab_semigroup::Stage;
use eulerstab_space::InnerProductSpace;
use eulerstab_torus::slab::{Ranks, Rows};
use eulerstab_torus::{Filter, Sobolev};
use num_complex::Complex64;
use rayon::prelude::*;

use super::halo::{Halo, Source};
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

pub(crate) struct Stencil<V> {
    sweeper: Sweeper,
    /// A sweep cannot overwrite the two vectors that it continues from, so it needs a second pair.
    spare: V,
}

impl<V: Rows> Stencil<V> {
    pub(crate) fn new(problem: &Problem, space: &Sobolev<V>, isa: Isa) -> Self {
        Self { sweeper: Sweeper::new(problem, space.ranks(), isa), spare: space.zero() }
    }

    /// y ← the end of the recurrence in F(L + νΔ), or in its adjoint. A single stage needs no `work`.
    pub(crate) fn run<const ADJOINT: bool>(
        &mut self,
        stages: &[Stage],
        viscosity: f64,
        x: &V,
        y: &mut V,
        work: &mut [V],
    ) {
        let Self { sweeper, spare } = self;
        let groups = stages.chunks(sweeper.plan.depth);
        let count = groups.len();
        for (index, stages) in groups.enumerate() {
            let earlier = if let ([current, previous], 1..) = (&mut *work, index) {
                swap(current, y);
                swap(previous, spare);
                Some([current.as_slice(), previous.as_slice()])
            } else {
                None
            };
            let pass = Pass { stages, adjoint: ADJOINT, viscosity, is_last: index + 1 == count };
            sweeper.sweep(pass, x.as_slice(), earlier, [y.as_mut_slice(), spare.as_mut_slice()]);
        }
        symmetrise(&sweeper.ranks, sweeper.plan.modes, y.as_mut_slice());
    }
}

/// The part of a recurrence that one sweep does.
#[derive(Clone, Copy)]
struct Pass<'a> {
    stages: &'a [Stage],
    adjoint: bool,
    viscosity: f64,
    is_last: bool,
}

/// All of a [`Stencil`] that does not depend on the type of its vectors.
struct Sweeper {
    isa: Isa,
    ranks: Ranks,
    plan: Plan,
    scratch: Vec<Scratch>,
    /// Those of x, and of the two vectors that a sweep continues from.
    halos: [Halo; 3],
}

impl Sweeper {
    fn new(problem: &Problem, ranks: &Ranks, isa: Isa) -> Self {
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
        let thickness = modes / ranks.size();
        let depth = (CACHED_BYTES / bytes_per_stage).clamp(4, 8);
        let depth = depth.min(thickness / (4 * reach).max(1)).max(1);
        let strips = ((thickness + 1) * (2 * modes + 1) / SMALLEST_STRIP)
            .min(thickness / (2 * depth * reach).max(1))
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
        Self { isa, ranks: ranks.clone(), plan, scratch, halos: Default::default() }
    }

    /// Fills `last` and `before` with the last two vectors of a pass that starts from x, or that
    /// continues from the current and previous vectors in `earlier`.
    fn sweep(
        &mut self,
        Pass { stages, adjoint, viscosity, is_last }: Pass<'_>,
        x: &[Complex64],
        earlier: Option<[&[Complex64]; 2]>,
        [last, before]: [&mut [Complex64]; 2],
    ) {
        let Self { isa, ranks, plan, scratch, halos } = self;
        // No later pass is deeper than the first, so the halo of x lasts through them all.
        let fetched = earlier.map_or([Some(x), None, None], |[a, b]| [None, Some(a), Some(b)]);
        for (halo, slab) in halos.iter_mut().zip(fetched) {
            if let Some(slab) = slab {
                halo.fetch(ranks, plan.modes, stages.len() * plan.reach, slab);
            }
        }
        let own = ranks.share(plan.modes + 1);
        let source = |slab, index: usize| Source { slab, first: own.start, halo: &halos[index] };
        let earlier = earlier.map(|[current, previous]| [source(current, 1), source(previous, 2)]);
        let sweep = Sweep { plan, stages, viscosity, x: source(x, 0), earlier };

        let rows = own.len().div_ceil(scratch.len()).max(1);
        let [last, before] =
            [last, before].map(|slab| slab.par_chunks_mut(rows * (2 * plan.modes + 1)));
        let strips = (last, before, &mut *scratch).into_par_iter().enumerate();
        strips.for_each(|(strip, (last, before, scratch))| {
            let (first, before) = (own.start + strip * rows, (!is_last).then_some(before));
            if adjoint {
                dispatch!(*isa, simd => sweep.run::<_, true>(simd, first, last, before, scratch));
            } else {
                dispatch!(*isa, simd => sweep.run::<_, false>(simd, first, last, before, scratch));
            }
        });
    }
}
