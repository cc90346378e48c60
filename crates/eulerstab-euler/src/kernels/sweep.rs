//! Several stages of a recurrence in one pass over the rows of a field.
//!
//! Each stage trails the one before by the reach of the stencil, and keeps only its last few rows,
//! in a ring. Rows j₁ < 0 are read from their mirror images and then treated like any other.

use bytemuck::{cast_slice, cast_slice_mut};
use eulerstab_semigroup::Stage;
use eulerstab_torus::Field;
use num_complex::Complex64;

use super::lanes::{Aligned, Complex, Lanes, Real};
use super::stencil::Plan;

/// The registers of real parts, and as many of imaginary parts, that gather sums at once.
const UNROLL: usize = 4;

/// The last `rows` rows of one vector. Each takes `size` numbers: its real parts and then its
/// imaginary parts, if it has any.
#[derive(Clone, Copy)]
struct Ring {
    start: usize,
    rows: usize,
    size: usize,
}

impl Ring {
    fn row(self, j1: isize) -> usize {
        self.start + (j1 as i32).rem_euclid(self.rows as i32) as usize * self.size
    }

    fn followed_by(self, rows: usize, size: usize) -> Self {
        Self { start: self.start + self.rows * self.size, rows, size }
    }
}

/// The contribution of one mode p of the flow to one row: for each k, the coefficient of k − p
/// times ψₚ (p × k) (1 − |p|²/|q|²), where q is k − p, or k for the adjoint.
struct Tap {
    source: usize,
    /// Where 1/|q|² is.
    inverse: usize,
    /// The column of the source's first mode.
    column: usize,
    /// p × k, with the real factors, is `intercept` + `slope`·k₂.
    intercept: f64,
    slope: f64,
    shell: f64,
    /// ψₚ, unless it is real and therefore among those factors.
    phase: Option<Complex64>,
}

/// The work arrays of one thread.
pub(super) struct Scratch {
    numbers: Aligned,
    inverses: Ring,
    input: Ring,
    /// The vectors b₋₁, b₀, b₁, … of a sweep, each stored after all that it depends on.
    levels: Vec<Ring>,
    taps: Vec<Tap>,
}

impl Scratch {
    pub(super) fn new(plan: &Plan) -> Self {
        let long = (plan.depth + 1) * plan.reach + 1;
        let inverses = Ring { start: 0, rows: long, size: plan.length };
        let input = inverses.followed_by(long, 2 * plan.length);
        let mut ring = input;
        let levels = (0..plan.depth + 2).map(|level| {
            ring = ring
                .followed_by(if level > plan.depth { 1 } else { 2 * plan.reach + 1 }, ring.size);
            ring
        });
        let levels = levels.collect();
        let numbers = Aligned::zeros(ring.followed_by(0, 0).start);
        Self { numbers, inverses, input, levels, taps: Vec::with_capacity(plan.couplings.len()) }
    }
}

pub(super) struct Sweep<'a> {
    pub(super) plan: &'a Plan,
    pub(super) stages: &'a [Stage],
    pub(super) viscosity: f64,
    pub(super) x: &'a Field,
    /// The current and previous vectors of the recurrence, unless it starts here.
    pub(super) earlier: Option<[&'a Field; 2]>,
}

/// One row of one stage: its terms and where they are.
#[derive(Clone, Copy)]
struct Row<'a> {
    j1: isize,
    stage: Stage,
    taps: &'a [Tap],
    input: usize,
    current: usize,
    previous: usize,
}

impl Sweep<'_> {
    /// Fills `last`, and `before` if given, with the last two vectors from the row `first` on.
    pub(super) fn run<S: Lanes, const ADJOINT: bool>(
        &self,
        simd: S,
        first: usize,
        last: &mut [Complex64],
        mut before: Option<&mut [Complex64]>,
        Scratch { numbers, inverses, input, levels, taps }: &mut Scratch,
    ) {
        let (plan, depth) = (self.plan, self.stages.len());
        let (modes, reach, width) = (plan.modes as isize, plan.reach as isize, 2 * plan.modes + 1);
        let (first, lag) = (first as isize, depth as isize * reach);
        let level = |index: usize| {
            if index == 1 && self.earlier.is_none() { *input } else { levels[index] }
        };

        for lead in first - lag..first + (last.len() / width) as isize + lag {
            if lead.abs() <= modes {
                self.invert(simd, lead, &mut numbers[inverses.row(lead)..]);
                self.load(simd, self.x, lead, &mut numbers[input.row(lead)..]);
                for (field, ring) in self.earlier.into_iter().flatten().zip([level(1), level(0)]) {
                    self.load(simd, field, lead, &mut numbers[ring.row(lead)..]);
                }
            }
            for (index, mut stage) in self.stages.iter().copied().enumerate() {
                let behind = (index + 1) as isize * reach;
                let j1 = lead - behind;
                if j1.abs() > modes || j1 < first - (lag - behind) {
                    continue;
                }
                if index == 0 && self.earlier.is_none() {
                    stage.previous = 0.0;
                }
                self.find_taps::<ADJOINT>(j1, level(index + 1), *inverses, taps);
                let [input, current, previous] =
                    [*input, level(index + 1), level(index)].map(|ring| ring.row(j1));
                let (sources, target) = numbers.split_at_mut(level(index + 2).row(j1));
                let row = Row { j1, stage, taps, input, current, previous };
                self.compute::<S, ADJOINT>(simd, &row, sources, target);
            }
            if let Ok(done) = usize::try_from(lead - lag - first) {
                let outputs = [Some(&mut *last), before.as_deref_mut()].into_iter().flatten();
                for (output, ring) in outputs.zip([level(depth + 1), level(depth)]) {
                    self.store(
                        simd,
                        &numbers[ring.row(lead - lag)..],
                        &mut output[done * width..][..width],
                    );
                }
            }
        }
    }

    /// k₁ and the filter's factor for a row.
    fn row_tables(&self, j1: isize) -> (f64, f64) {
        let index = self.plan.modes.wrapping_add_signed(j1);
        (self.plan.rows.wavenumbers[index], self.plan.rows.filter[index])
    }

    fn find_taps<const ADJOINT: bool>(
        &self,
        j1: isize,
        source: Ring,
        inverses: Ring,
        taps: &mut Vec<Tap>,
    ) {
        let (k1, own_filter) = self.row_tables(j1);
        let inside = self
            .plan
            .couplings
            .iter()
            .filter(|p| (j1 - p.shift[0]).unsigned_abs() <= self.plan.modes);
        taps.clear();
        taps.extend(inside.map(|p| {
            let (q1, [p1, p2]) = (j1 - p.shift[0], p.wavevector);
            let column = self.plan.margin.wrapping_add_signed(-p.shift[1]);
            let (filter, inverse) = if ADJOINT {
                (-self.row_tables(q1).1, inverses.row(j1) + self.plan.margin)
            } else {
                (own_filter, inverses.row(q1) + column)
            };
            let phase = (p.psi.im != 0.0).then_some(p.psi);
            let factor = filter * if phase.is_some() { 1.0 } else { p.psi.re };
            let (intercept, slope, shell) = (-factor * p2 * k1, factor * p1, p1 * p1 + p2 * p2);
            Tap { source: source.row(q1) + column, inverse, column, intercept, slope, shell, phase }
        }));
    }

    fn compute<S: Lanes, const ADJOINT: bool>(
        &self,
        simd: S,
        row: &Row<'_>,
        sources: &[f64],
        target: &mut [f64],
    ) {
        let Plan { margin, length, ref columns, ref kept, .. } = *self.plan;
        let (Row { stage, taps, .. }, (k1, row_filter)) = (*row, self.row_tables(row.j1));
        let (damping, origins) =
            (-stage.operator * self.viscosity * row_filter, [row.input, row.previous]);
        let (current, wavenumbers, filter) =
            (row.current, &columns.wavenumbers[..], &columns.filter[..]);
        let target_filter = if ADJOINT { &kept[..] } else { filter };
        simd.run(
            #[inline(always)]
            move || {
                for offset in (0..length - 2 * margin).step_by(UNROLL * S::WIDTH) {
                    let at = margin + offset;
                    let k2 = reals(simd, wavenumbers, at);
                    let mut sums = [simd.zero(); UNROLL];
                    for tap in taps {
                        let values = complexes(simd, sources, tap.source + offset, length);
                        let inverses = reals(simd, sources, tap.inverse + offset);
                        let mut weights = [simd.splat(0.0); UNROLL];
                        for u in 0..UNROLL {
                            let cross =
                                simd.splat(tap.intercept).plus(simd.splat(tap.slope), k2[u]);
                            weights[u] =
                                cross * simd.splat(1.0).minus(simd.splat(tap.shell), inverses[u]);
                        }
                        if ADJOINT {
                            let factors = reals(simd, filter, tap.column + offset);
                            for u in 0..UNROLL {
                                weights[u] = weights[u] * factors[u];
                            }
                        }
                        if let Some(psi) = tap.phase {
                            let psi = Complex { re: simd.splat(psi.re), im: simd.splat(psi.im) };
                            for u in 0..UNROLL {
                                sums[u] = sums[u].plus(weights[u], psi * values[u]);
                            }
                        } else {
                            for u in 0..UNROLL {
                                sums[u] = sums[u].plus(weights[u], values[u]);
                            }
                        }
                    }

                    let factors = reals(simd, target_filter, at);
                    for u in 0..UNROLL {
                        sums[u] = sums[u].scaled(simd.splat(stage.operator) * factors[u]);
                    }
                    for (factor, origin) in
                        [(stage.input, origins[0]), (stage.previous, origins[1])]
                    {
                        if factor != 0.0 {
                            let values = complexes(simd, sources, origin + at, length);
                            for u in 0..UNROLL {
                                sums[u] = sums[u].plus(simd.splat(factor), values[u]);
                            }
                        }
                    }
                    if damping != 0.0 || stage.current != 0.0 {
                        let (values, factors) = (
                            complexes(simd, sources, current + at, length),
                            reals(simd, filter, at),
                        );
                        for u in 0..UNROLL {
                            let squared = simd.splat(k1 * k1).plus(k2[u], k2[u]);
                            let diagonal = simd
                                .splat(stage.current)
                                .plus(simd.splat(damping) * factors[u], squared);
                            sums[u] = sums[u].plus(diagonal, values[u]);
                        }
                    }
                    for part in 0..2 {
                        let slots =
                            cast_slice_mut(&mut target[part * length + at..][..UNROLL * S::WIDTH]);
                        for u in 0..UNROLL {
                            slots[u] = sums[u].cell()[part];
                        }
                    }
                }
            },
        );
    }

    /// Tabulates 1/|k|² for a row, with 0 for the mean.
    fn invert(&self, simd: impl Lanes, j1: isize, row: &mut [f64]) {
        let (k1, mean) = (self.row_tables(j1).0, self.plan.margin + self.plan.modes);
        simd.run(
            #[inline(always)]
            move || {
                for (inverse, k2) in row.iter_mut().zip(&self.plan.columns.wavenumbers) {
                    *inverse = (k1 * k1 + k2 * k2).recip();
                }
                if j1 == 0 {
                    row[mean] = 0.0;
                }
            },
        );
    }

    fn load(&self, simd: impl Lanes, field: &Field, j1: isize, row: &mut [f64]) {
        let Plan { modes, margin, length, .. } = *self.plan;
        let values = &field.as_slice()[j1.unsigned_abs() * (2 * modes + 1)..][..2 * modes + 1];
        let (re, im) = row[margin..].split_at_mut(length);
        simd.run(
            #[inline(always)]
            move || {
                let (re, im) = (&mut re[..values.len()], &mut im[..values.len()]);
                if j1 >= 0 {
                    for (j, value) in values.iter().enumerate() {
                        (re[j], im[j]) = (value.re, value.im);
                    }
                } else {
                    for (j, value) in values.iter().rev().enumerate() {
                        (re[j], im[j]) = (value.re, -value.im);
                    }
                }
                if j1 == 0 {
                    (re[modes], im[modes]) = (0.0, 0.0);
                }
            },
        );
    }

    fn store(&self, simd: impl Lanes, row: &[f64], values: &mut [Complex64]) {
        let (re, im) = row[self.plan.margin..].split_at(self.plan.length);
        simd.run(
            #[inline(always)]
            move || {
                for ((value, &re), &im) in values.iter_mut().zip(re).zip(im) {
                    *value = Complex64::new(re, im);
                }
            },
        );
    }
}

#[inline(always)]
fn reals<S: Lanes>(simd: S, numbers: &[f64], at: usize) -> [Real<S>; UNROLL] {
    let raw: &[S::Raw] = cast_slice(&numbers[at..at + UNROLL * S::WIDTH]);
    [simd.real(raw[0]), simd.real(raw[1]), simd.real(raw[2]), simd.real(raw[3])]
}

#[inline(always)]
fn complexes<S: Lanes>(simd: S, numbers: &[f64], at: usize, length: usize) -> [Complex<S>; UNROLL] {
    let (re, im) = (reals(simd, numbers, at), reals(simd, numbers, at + length));
    let mut values = [simd.zero(); UNROLL];
    for u in 0..UNROLL {
        values[u] = Complex { re: re[u], im: im[u] };
    }
    values
}
