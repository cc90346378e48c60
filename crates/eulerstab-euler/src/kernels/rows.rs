//! The pseudospectral passes along y, on batches of rows with one row in each lane.
//!
//! With κ = k₁ + ik₂, the complex velocity z = u + iv has ẑ = κŵ/|κ|², and −u·∇w is the real part
//! of the field with coefficients conj(iκ²/2)·(z²)^. The adjoint exchanges the two multipliers.
//!
//! z is complex, so it has rows −j₁ too. A stored row j₁ gives two lines: that of z itself, and
//! the conjugate of the line −j₁, whose coefficients are conj(m(−k))ŵ(k) for a multiplier m.

use bytemuck::cast_slice;

use super::lanes::{Cell, Complex, Lanes, Real};
use super::pseudospectral::Plan;
use super::storage::Ahead;

/// This rank's rows `first`, …, `first + WIDTH − 1` of all the arrays that a pass works on.
pub(super) struct Batch<'a, S: Lanes> {
    pub(super) simd: S,
    pub(super) plan: &'a Plan,
    pub(super) first: usize,
    /// The rows of the field, over j₂ = −K, …, K.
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

/// One wavevector in each lane, with its filter factor.
#[derive(Clone, Copy)]
struct Wave<S: Lanes> {
    simd: S,
    k1: Real<S>,
    k2: Real<S>,
    filter: Real<S>,
}

impl<S: Lanes> Wave<S> {
    /// |k|², kept from zero so that the mean gets a multiplier of 0 instead of NaN.
    #[inline(always)]
    fn squared(self) -> Real<S> {
        self.simd.splat(1e-200).plus(self.k1, self.k1).plus(self.k2, self.k2)
    }

    /// κ/|κ|², which is odd in k, if `VELOCITY`; otherwise iκ²/2, which is even.
    #[inline(always)]
    fn multiplier<const VELOCITY: bool>(self) -> Complex<S> {
        let Self { simd, k1, k2, .. } = self;
        if VELOCITY {
            Complex { re: k1, im: k2 }.scaled(simd.splat(1.0) / self.squared())
        } else {
            let im = simd.splat(0.5) * (k1 * k1).minus(k2, k2);
            Complex { re: simd.splat(0.0).minus(k1, k2), im }
        }
    }

    /// The entries of the two lines for a coefficient w.
    #[inline(always)]
    fn spread<const VELOCITY: bool>(self, w: Complex<S>) -> (Cell<S>, Cell<S>) {
        let m = self.multiplier::<VELOCITY>();
        let (upper, lower) = w.scaled(m.re).plus_minus_i_times(m.im, w);
        (upper.cell(), if VELOCITY { self.simd.zero() - lower } else { lower }.cell())
    }

    /// The adjoint of [`Self::spread`].
    #[inline(always)]
    fn gather<const VELOCITY: bool>(self, upper: Cell<S>, lower: Cell<S>) -> Complex<S> {
        let m = self.multiplier::<VELOCITY>();
        let (upper, lower) = (self.simd.complex(upper), self.simd.complex(lower));
        let (sum, difference) = (upper + lower, upper - lower);
        let (along, across) = if VELOCITY { (difference, sum) } else { (sum, difference) };
        along.scaled(m.re).plus_minus_i_times(m.im, across).1
    }
}

impl<S: Lanes> Batch<'_, S> {
    /// Turns `state` into lines over y: its velocity, or what the adjoint starts from.
    pub(super) fn open<const ADJOINT: bool>(&mut self) {
        self.for_each_mode(
            #[inline(always)]
            |wave, state, _, upper, lower| {
                let w = wave.simd.complex(*state);
                (*upper, *lower) = if ADJOINT {
                    wave.spread::<false>(w.scaled(wave.filter))
                } else {
                    wave.spread::<true>(w)
                };
            },
        );
        self.synthesise();
    }

    /// Replaces `state` by the right-hand side that the lines over y stand for, or its adjoint.
    pub(super) fn close<const ADJOINT: bool>(&mut self, viscosity: f64) {
        self.analyse();
        let normalisation = self.plan.normalisation();
        self.for_each_mode(
            #[inline(always)]
            move |wave, state, _, upper, lower| {
                let simd = wave.simd;
                let advection = if ADJOINT {
                    wave.gather::<true>(*upper, *lower).scaled(simd.splat(normalisation))
                } else {
                    wave.gather::<false>(*upper, *lower)
                        .scaled(simd.splat(normalisation) * wave.filter)
                };
                let damping = simd.splat(-viscosity) * wave.squared() * wave.filter;
                *state = advection.plus(damping, simd.complex(*state)).cell();
            },
        );
    }

    /// Finishes one slope of RK4 and starts the next, while the lines are in cache.
    pub(super) fn turn(&mut self, slope: Slope) {
        self.analyse();
        let normalisation = self.plan.normalisation();
        self.for_each_mode(
            #[inline(always)]
            move |wave, state, sum, upper, lower| {
                let simd = wave.simd;
                let k = wave
                    .gather::<false>(*upper, *lower)
                    .scaled(simd.splat(normalisation) * wave.filter);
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
                (*upper, *lower) =
                    wave.spread::<true>(simd.complex(*state).plus(simd.splat(reach), k));
            },
        );
        if !matches!(slope, Slope::Last { .. }) {
            self.synthesise();
        }
    }

    fn analyse(&mut self) {
        let [upper, lower] = &mut self.lines;
        let to_sum = self.sum.as_ptr().addr().wrapping_sub(self.state.as_ptr().addr());
        self.plan.fft.analyse(self.simd, upper, Ahead::of(lower));
        self.plan.fft.analyse(self.simd, lower, Ahead::of(self.state).repeated(2, to_sum));
    }

    fn synthesise(&mut self) {
        let Plan { modes, grid, .. } = *self.plan;
        let to_next_batch = 2 * self.plan.line_stride() * size_of::<Cell<S>>();
        let next = Ahead::of(self.lines[0]).shifted(to_next_batch);
        for (line, ahead) in self.lines.iter_mut().zip([Ahead::default(), next]) {
            bytemuck::fill_zeroes(&mut line[modes + 1..grid - modes]);
            self.plan.fft.synthesise(self.simd, line, ahead);
        }
    }

    /// Calls `visit(wave, state, sum, upper line, lower line)` for each j₂.
    #[inline(always)]
    fn for_each_mode(
        &mut self,
        visit: impl Fn(Wave<S>, &mut Cell<S>, &mut Cell<S>, &mut Cell<S>, &mut Cell<S>),
    ) {
        let Self { simd, plan, first, .. } = *self;
        let Self { state, sum, lines: [upper, lower], .. } = self;
        simd.run(
            #[inline(always)]
            move || {
                let k1 = simd.real(cast_slice(&plan.rows.wavenumbers[first..][..S::WIDTH])[0]);
                let filter = simd.real(cast_slice(&plan.rows.filter[first..][..S::WIDTH])[0]);
                let modes = plan.modes;
                for (from, to, count) in [(modes, 0, modes + 1), (0, plan.grid - modes, modes)] {
                    let (state, sum) = (&mut state[from..][..count], &mut sum[from..][..count]);
                    let (upper, lower) = (&mut upper[to..][..count], &mut lower[to..][..count]);
                    let k2 = &plan.columns.wavenumbers[from..][..count];
                    let factors = &plan.columns.filter[from..][..count];
                    for j in 0..count {
                        let (k2, filter) = (simd.splat(k2[j]), filter * simd.splat(factors[j]));
                        let wave = Wave { simd, k1, k2, filter };
                        visit(wave, &mut state[j], &mut sum[j], &mut upper[j], &mut lower[j]);
                    }
                }
            },
        );
    }
}
