//! The pseudospectral passes along y, on batches of rows with one row in each lane.
//!
//! The fields on the grid are complex, so they have rows −j₁ too. A stored row j₁ gives two lines:
//! its own, and the conjugate of the line −j₁, whose coefficients are conj(m(−k))ŵ(k) for a
//! multiplier m.

use bytemuck::cast_slice;

use super::plan::Plan;
use crate::coefficients::Inverses;
use crate::lanes::{Cell, Complex, Lanes, Real};
use crate::storage::Ahead;

/// This rank's rows `first`, …, `first + WIDTH − 1` of all the arrays that a pass works on.
pub(super) struct Batch<'a, S: Lanes> {
    pub(super) simd: S,
    pub(super) plan: &'a Plan,
    pub(super) first: usize,
    /// The rows of the field, over j₂ = −K₂, …, K₂.
    pub(super) state: &'a mut [Cell<S>],
    /// The weighted slopes of a Runge-Kutta step so far.
    pub(super) sum: &'a mut [Cell<S>],
    /// The two lines, over j₂ modulo n or over y.
    pub(super) lines: [&'a mut [Cell<S>]; 2],
}

/// What a stage of RK4 does with its slope k.
#[derive(Clone, Copy)]
pub(super) enum Slope {
    /// sum ← weight·k, and the next slope is taken at state + reach·k.
    First { weight: f64, reach: f64 },
    /// sum ← sum + weight·k, and likewise.
    Middle { weight: f64, reach: f64 },
    /// state ← state + sum + weight·k.
    Last { weight: f64 },
}

/// What turns a coefficient into that of a field on the grid, with κ = k₁ + ik₂. On the way back, the
/// result is the real part of the field with the conjugate multiplier.
#[derive(Clone, Copy)]
pub(super) enum Multiplier {
    /// 1, for the advected scalar q.
    Scalar,
    /// −κψ/q, for z = u + iv.
    Velocity,
    /// iκ/2, which takes 2zq to −u·∇q.
    Divergence,
    /// iκ²/2, which takes z² to −u·∇Δψ.
    Stress,
}

/// One wavevector in each lane, with its −ψₖ/qₖ and its filter factor.
#[derive(Clone, Copy)]
struct Mode<S: Lanes> {
    simd: S,
    k1: Real<S>,
    k2: Real<S>,
    inverse: Real<S>,
    filter: Real<S>,
}

impl<S: Lanes> Mode<S> {
    /// The value of a multiplier, and whether it is odd in k.
    #[inline(always)]
    fn evaluate(self, multiplier: Multiplier) -> (Complex<S>, bool) {
        let Self { simd, k1, k2, inverse, .. } = self;
        let (zero, half) = (simd.splat(0.0), simd.splat(0.5));
        match multiplier {
            Multiplier::Scalar => (Complex { re: simd.splat(1.0), im: zero }, false),
            Multiplier::Velocity => (Complex { re: k1, im: k2 }.scaled(inverse), true),
            Multiplier::Divergence => (Complex { re: zero - k2, im: k1 }.scaled(half), true),
            Multiplier::Stress => {
                (Complex { re: zero.minus(k1, k2), im: half * (k1 * k1).minus(k2, k2) }, false)
            }
        }
    }

    /// The entries of the two lines for a coefficient w.
    #[inline(always)]
    fn spread(self, multiplier: Multiplier, w: Complex<S>) -> (Cell<S>, Cell<S>) {
        let (m, is_odd) = self.evaluate(multiplier);
        let (upper, lower) = w.scaled(m.re).plus_minus_i_times(m.im, w);
        (upper.cell(), if is_odd { self.simd.zero() - lower } else { lower }.cell())
    }

    /// The adjoint of [`Self::spread`].
    #[inline(always)]
    fn gather(self, multiplier: Multiplier, upper: Cell<S>, lower: Cell<S>) -> Complex<S> {
        let (m, is_odd) = self.evaluate(multiplier);
        let (upper, lower) = (self.simd.complex(upper), self.simd.complex(lower));
        let (sum, difference) = (upper + lower, upper - lower);
        let (along, across) = if is_odd { (difference, sum) } else { (sum, difference) };
        along.scaled(m.re).plus_minus_i_times(m.im, across).1
    }
}

impl<S: Lanes> Batch<'_, S> {
    /// Turns `state` into lines over y.
    pub(super) fn open(&mut self, multiplier: Multiplier, filtered: bool) {
        self.for_each_mode(
            #[inline(always)]
            move |mode, state, _, upper, lower| {
                let w = mode.simd.complex(*state);
                (*upper, *lower) =
                    mode.spread(multiplier, if filtered { w.scaled(mode.filter) } else { w });
            },
        );
        self.synthesise();
    }

    /// Replaces `state` by what the lines over y stand for.
    pub(super) fn close(&mut self, multiplier: Multiplier, filtered: bool) {
        self.analyse();
        let normalisation = self.plan.normalisation();
        self.for_each_mode(
            #[inline(always)]
            move |mode, state, _, upper, lower| {
                let scale = mode.simd.splat(normalisation);
                let scale = if filtered { scale * mode.filter } else { scale };
                *state = mode.gather(multiplier, *upper, *lower).scaled(scale).cell();
            },
        );
    }

    /// Finishes one slope of RK4 and starts the next, while the lines are in cache.
    pub(super) fn turn(&mut self, slope: Slope) {
        self.analyse();
        let normalisation = self.plan.normalisation();
        self.for_each_mode(
            #[inline(always)]
            move |mode, state, sum, upper, lower| {
                let simd = mode.simd;
                let k = mode
                    .gather(Multiplier::Stress, *upper, *lower)
                    .scaled(simd.splat(normalisation) * mode.filter);
                let (so_far, weight, reach) = match slope {
                    Slope::First { weight, reach } => (simd.zero(), weight, reach),
                    Slope::Middle { weight, reach } => (simd.complex(*sum), weight, reach),
                    Slope::Last { weight } => {
                        let increment = simd.complex(*sum).plus(simd.splat(weight), k);
                        *state = (simd.complex(*state) + increment).cell();
                        return;
                    }
                };
                *sum = so_far.plus(simd.splat(weight), k).cell();
                (*upper, *lower) = mode
                    .spread(Multiplier::Velocity, simd.complex(*state).plus(simd.splat(reach), k));
            },
        );
        if !matches!(slope, Slope::Last { .. }) {
            self.synthesise();
        }
    }

    fn analyse(&mut self) {
        let [upper, lower] = &mut self.lines;
        let to_sum = self.sum.as_ptr().addr().wrapping_sub(self.state.as_ptr().addr());
        self.plan.fft[1].analyse(self.simd, upper, Ahead::of(lower));
        self.plan.fft[1].analyse(self.simd, lower, Ahead::of(self.state).repeated(2, to_sum));
    }

    fn synthesise(&mut self) {
        let (modes, grid) = (self.plan.truncation.0[1], self.plan.grid[1]);
        let to_next_batch = 2 * self.plan.line_stride() * size_of::<Cell<S>>();
        let next = Ahead::of(self.lines[0]).shifted(to_next_batch);
        for (line, ahead) in self.lines.iter_mut().zip([Ahead::default(), next]) {
            bytemuck::fill_zeroes(&mut line[modes + 1..grid - modes]);
            self.plan.fft[1].synthesise(self.simd, line, ahead);
        }
    }

    /// Calls `visit(mode, state, sum, upper line, lower line)` for each j₂.
    #[inline(always)]
    fn for_each_mode(
        &mut self,
        visit: impl Fn(Mode<S>, &mut Cell<S>, &mut Cell<S>, &mut Cell<S>, &mut Cell<S>),
    ) {
        let Self { simd, plan, first, .. } = *self;
        let Self { state, sum, lines: [upper, lower], .. } = self;
        simd.run(
            #[inline(always)]
            move || {
                let k1 = simd.real(cast_slice(&plan.rows.wavenumbers[first..][..S::WIDTH])[0]);
                let filter = simd.real(cast_slice(&plan.rows.filter[first..][..S::WIDTH])[0]);
                let modes = plan.truncation.0[1];
                let (table, constant): (&[S::Raw], _) = match &plan.inverses {
                    Inverses::Table(table) => (cast_slice(&table[first * state.len()..]), 0.0),
                    Inverses::Laplacian(constant) => (&[], *constant),
                };
                let rest = simd.splat(constant).plus(k1, k1);
                for (from, to, count) in [(modes, 0, modes + 1), (0, plan.grid[1] - modes, modes)] {
                    let (state, sum) = (&mut state[from..][..count], &mut sum[from..][..count]);
                    let (upper, lower) = (&mut upper[to..][..count], &mut lower[to..][..count]);
                    let k2 = &plan.columns.wavenumbers[from..][..count];
                    let factors = &plan.columns.filter[from..][..count];
                    for j in 0..count {
                        let (k2, filter) = (simd.splat(k2[j]), filter * simd.splat(factors[j]));
                        let inverse = match table.get(from + j) {
                            Some(&inverse) => simd.real(inverse),
                            None => simd.splat(1.0) / rest.plus(k2, k2),
                        };
                        let mode = Mode { simd, k1, k2, inverse, filter };
                        visit(mode, &mut state[j], &mut sum[j], &mut upper[j], &mut lower[j]);
                    }
                }
            },
        );
    }
}
