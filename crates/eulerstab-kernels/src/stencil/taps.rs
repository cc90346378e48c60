//! The stencil's arithmetic on one row.
//!
//! A row is cut into one run of modes for each lane. A shift in j₂ is then a shift by whole
//! registers, and every load is aligned; the margins of a run repeat the ends of its neighbours.

use bytemuck::cast_slice;
use num_complex::Complex64;

use super::plan::Plan;
use crate::lanes::{Cell, Complex, Lanes};
use crate::storage::Ahead;

/// The taps whose constants stay in registers through one pass over a row.
pub(super) const GROUP: usize = 4;

/// The contribution of one mode p of the flow to one row: for each k, the coefficient of k − p
/// times ψₚ (p × k) (1 − g(q)/g(p)), where g is the inversion and q is k − p, or k for the adjoint.
#[derive(Clone, Copy)]
pub(super) struct Tap {
    /// The cell where the coefficients of k − p start.
    pub(super) source: usize,
    /// The register where −g(q) starts.
    pub(super) inverse: usize,
    /// The register of the plan's tables where k − p starts.
    pub(super) column: usize,
    /// p × k, with every real factor, is `intercept` + `slope`·j₂.
    pub(super) intercept: f64,
    pub(super) slope: f64,
    pub(super) shell: f64,
    /// ψₚ, or 1 if that is real and therefore among those factors.
    pub(super) phase: Complex64,
}

/// One row of one stage.
pub(super) struct Row<'a, S: Lanes> {
    pub(super) simd: S,
    pub(super) plan: &'a Plan,
    /// The rows of earlier stages.
    pub(super) sources: &'a [Cell<S>],
    pub(super) inverses: &'a [S::Raw],
    /// The result, without its margins.
    pub(super) target: &'a mut [Cell<S>],
}

impl<S: Lanes> Row<'_, S> {
    /// target ← the taps, plus two rows of the sources with their factors, or else plus itself.
    pub(super) fn gather(
        &mut self,
        adjoint: bool,
        taps: &[Tap; GROUP],
        rows: Option<[(f64, usize); 2]>,
        ahead: Ahead,
    ) {
        // With real coefficients and no filter, the adjoint differs only in its taps.
        match (self.plan.is_filtered || taps.iter().any(|tap| tap.phase.im != 0.0), adjoint) {
            (true, true) => self.pass::<true, true>(taps, rows, ahead),
            (true, false) => self.pass::<false, true>(taps, rows, ahead),
            (false, _) => self.pass::<false, false>(taps, rows, ahead),
        }
    }

    fn pass<const ADJOINT: bool, const GENERAL: bool>(
        &mut self,
        taps: &[Tap; GROUP],
        rows: Option<[(f64, usize); 2]>,
        ahead: Ahead,
    ) {
        let Self { simd, plan, sources, inverses, .. } = *self;
        let (target, taps) = (&mut *self.target, *taps);
        simd.run(
            #[inline(always)]
            move || {
                let count = target.len();
                let filter: &[S::Raw] = cast_slice(&plan.filter);
                let own_filter = &filter[plan.margin..][..count];
                let mut values = [&sources[..count]; GROUP];
                let mut inverse = [&inverses[..count]; GROUP];
                let mut factors = [own_filter; GROUP];
                for t in 0..GROUP {
                    values[t] = &sources[taps[t].source..][..count];
                    inverse[t] = &inverses[taps[t].inverse..][..count];
                    factors[t] = &filter[taps[t].column..][..count];
                }
                let has_phase = GENERAL && taps.iter().any(|tap| tap.phase.im != 0.0);
                let [(a, first), (b, second)] = rows.unwrap_or_default();
                let (first, second) = (&sources[first..][..count], &sources[second..][..count]);
                let has_second = b.to_bits() != 0;
                let mut j2 = simd.real(cast_slice(&plan.indices)[plan.margin]);
                for i in 0..count {
                    ahead.fetch_line(simd, i);
                    let mut sum = simd.complex(if rows.is_some() { first[i] } else { target[i] });
                    if rows.is_some() {
                        sum = sum.scaled(simd.splat(a));
                    }
                    if has_second {
                        sum = sum.plus(simd.splat(b), simd.complex(second[i]));
                    }
                    for (t, tap) in taps.iter().enumerate() {
                        let cross = simd.splat(tap.intercept).plus(simd.splat(tap.slope), j2);
                        let inverse = simd.real(inverse[t][i]);
                        let mut weight =
                            cross * simd.splat(1.0).minus(simd.splat(tap.shell), inverse);
                        let mut value = simd.complex(values[t][i]);
                        if GENERAL {
                            weight = weight
                                * simd.real(if ADJOINT { factors[t][i] } else { own_filter[i] });
                        }
                        if has_phase {
                            value = value
                                * Complex {
                                    re: simd.splat(tap.phase.re),
                                    im: simd.splat(tap.phase.im),
                                };
                        }
                        sum = sum.plus(weight, value);
                    }
                    target[i] = sum.cell();
                    j2 = j2 + simd.splat(1.0);
                }
            },
        );
    }

    /// target ← target + (`shift` + `re` Re D + i `im` Im D) × the row j₁ of the sources, at `start`.
    pub(super) fn add_diagonal(&mut self, start: usize, j1: isize, shift: f64, [re, im]: [f64; 2]) {
        let Self { simd, plan, sources, .. } = *self;
        let target = &mut *self.target;
        simd.run(
            #[inline(always)]
            move || {
                let entries: &[Cell<S>] =
                    &cast_slice(&plan.diagonal)[plan.table_row(j1) + plan.margin..];
                for ((sum, value), entry) in target.iter_mut().zip(&sources[start..]).zip(entries) {
                    let (value, entry) = (simd.complex(*value), simd.complex(*entry));
                    let real = simd.splat(shift).plus(simd.splat(re), entry.re);
                    let partial = simd.complex(*sum).plus(real, value);
                    *sum = partial.plus_minus_i_times(simd.splat(im) * entry.im, value).0.cell();
                }
            },
        );
    }
}
