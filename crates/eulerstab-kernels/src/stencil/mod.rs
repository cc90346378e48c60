//! The linearised operator as a stencil in Fourier space, for a flow with few modes.
//!
//! One product would be limited by memory, so several stages of a recurrence share a
//! [`Wavefront`] over the rows. Each thread takes a strip, and recomputes the margin that it needs.

mod halo;
mod plan;
mod taps;
mod wavefront;

use std::mem::swap;

use eulerstab_semigroup::Stage;
use eulerstab_torus::Truncation;
use eulerstab_torus::slab::{Ranks, Rows};
use num_complex::Complex64;
use rayon::prelude::*;

use self::halo::{Halo, Source};
use self::plan::Plan;
use self::wavefront::{Scratch, Wavefront};
use crate::coefficients::{Coefficients, Form};
use crate::lanes::{Isa, dispatch};
use crate::storage::symmetrise;

/// Fewer coefficients than this are not worth a thread.
const SMALLEST_STRIP: usize = 4096;

/// The linearised operator, diagonal term included, as a sum over the modes of the flow.
pub struct Stencil<V> {
    strips: Strips,
    /// A pass cannot overwrite the two vectors that it continues from, so it needs a second pair.
    spare: V,
}

impl<V: Rows> Stencil<V> {
    /// The most memory that its spare vector and its tables take.
    pub fn bytes(truncation: Truncation) -> f64 {
        2.5 * truncation.bytes()
    }

    /// The kernel for vectors like `spare`.
    pub fn new(coefficients: &Coefficients, spare: V) -> Self {
        Self::with_isa(coefficients, spare, Isa::best(coefficients.ranks))
    }

    pub(crate) fn with_isa(coefficients: &Coefficients, spare: V, isa: Isa) -> Self {
        Self { strips: Strips::new(coefficients, isa), spare }
    }

    /// y ← the end of the recurrence in this `form` of the operator. It takes two vectors of `work`,
    /// unless there is a single stage.
    pub fn run(&mut self, stages: &[Stage], form: Form, x: &V, y: &mut V, work: &mut [V]) {
        let Self { strips, spare } = self;
        let passes = stages.chunks(strips.plan.depth);
        let count = passes.len();
        for (index, stages) in passes.enumerate() {
            let earlier = if let ([current, previous], 1..) = (&mut *work, index) {
                swap(current, y);
                swap(previous, spare);
                Some([current.as_slice(), previous.as_slice()])
            } else {
                None
            };
            let outputs = [y.as_mut_slice(), spare.as_mut_slice()];
            strips.pass(stages, form, x.as_slice(), earlier, outputs, index + 1 == count);
        }
        symmetrise(&strips.ranks, strips.plan.truncation.0[1], y.as_mut_slice());
    }
}

/// All of a [`Stencil`] that does not depend on the type of its vectors.
struct Strips {
    isa: Isa,
    ranks: Ranks,
    plan: Plan,
    scratch: Vec<Scratch>,
    /// Those of x, and of the two vectors that a pass continues from.
    halos: [Halo; 3],
}

impl Strips {
    fn new(coefficients: &Coefficients, isa: Isa) -> Self {
        let (plan, ranks) = (Plan::new(coefficients, isa.width()), coefficients.ranks.clone());
        let thickness = plan.truncation.0[0] / ranks.size();
        let strips = ((thickness + 1) * plan.truncation.width() / SMALLEST_STRIP)
            .min(thickness / (2 * plan.depth * plan.reach).max(1))
            .clamp(1, rayon::current_num_threads());
        let scratch = (0..strips).map(|_| Scratch::new(&plan)).collect();
        Self { isa, ranks, plan, scratch, halos: Default::default() }
    }

    /// Fills `last` and `before` with the last two vectors of a pass that starts from x, or that
    /// continues from the current and previous vectors in `earlier`.
    fn pass(
        &mut self,
        stages: &[Stage],
        form: Form,
        x: &[Complex64],
        earlier: Option<[&[Complex64]; 2]>,
        [last, before]: [&mut [Complex64]; 2],
        is_last: bool,
    ) {
        let Self { isa, ranks, plan, scratch, halos } = self;
        // No later pass is deeper than the first, so the halo of x lasts through them all.
        let fetched = earlier.map_or([Some(x), None, None], |[a, b]| [None, Some(a), Some(b)]);
        for (halo, slab) in halos.iter_mut().zip(fetched) {
            if let Some(slab) = slab {
                halo.fetch(ranks, plan.truncation, stages.len() * plan.reach, slab);
            }
        }
        let own = ranks.share(plan.truncation.rows());
        let source = |slab, index: usize| Source { slab, first: own.start, halo: &halos[index] };
        let earlier = earlier.map(|[current, previous]| [source(current, 1), source(previous, 2)]);
        let front = Wavefront { plan, stages, form, x: source(x, 0), earlier };

        let rows = own.len().div_ceil(scratch.len()).max(1);
        let [last, before] =
            [last, before].map(|slab| slab.par_chunks_mut(rows * plan.truncation.width()));
        let strips = (last, before, &mut *scratch).into_par_iter().enumerate();
        strips.for_each(|(strip, (last, before, scratch))| {
            let (first, before) = (own.start + strip * rows, (!is_last).then_some(before));
            dispatch!(*isa, simd => front.run(simd, first, last, before, scratch));
        });
    }
}
