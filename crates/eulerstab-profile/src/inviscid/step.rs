//! One step of Rayleigh's equation (U − c)(φ″ − k²φ) = (Q − β)φ.

use eulerstab_space::Complex64;

use super::dual::Dual;
use crate::base::{Join, TERMS};

/// A series is cut here at the latest.
const ORDER: usize = 52;

/// φ and φ′.
pub(super) type State = [Dual; 2];

/// The equation over one step, in x from 0 to 1.
pub(super) struct Taylor<'a> {
    pub(super) length: f64,
    /// k times the length.
    pub(super) wavenumber: f64,
    /// 1/(U − c) at the start.
    pub(super) inverse: Dual,
    /// The coefficients of U after the first.
    pub(super) velocity: &'a [f64],
    /// Those of Q − β, times the length squared.
    pub(super) gradient: &'a [f64],
    pub(super) precision: f64,
}

impl Taylor<'_> {
    /// Hands each pair of Taylor coefficients of φ and of φ″ − k²φ, both in x, to `visit`.
    #[inline(always)]
    pub(super) fn expand(&self, [value, slope]: State, mut visit: impl FnMut(usize, Dual, Dual)) {
        let (mut stream, mut vorticity) = ([Dual::default(); ORDER + 2], [Dual::default(); ORDER]);
        (stream[0], stream[1]) = (value, slope * self.length);
        // On a short step φ′ has to stay accurate, and not only φ.
        let size = stream[1].value.l1_norm() + value.value.l1_norm() * self.wavenumber.min(1.0);
        let mut small = 0;
        for n in 0..ORDER {
            let source =
                convolve(self.gradient, &stream[..=n]) - convolve(self.velocity, &vorticity[..n]);
            vorticity[n] = source * self.inverse;
            let curvature = vorticity[n] + stream[n] * (self.wavenumber * self.wavenumber);
            stream[n + 2] = curvature * (1.0 / ((n + 1) * (n + 2)) as f64);
            visit(n, stream[n], vorticity[n]);
            let is_small = n as f64 * stream[n].value.l1_norm() <= self.precision * size;
            small = if is_small { small + 1 } else { 0 };
            if small >= 3 && n > self.gradient.len().min(TERMS) {
                break;
            }
        }
    }
}

pub(super) enum Step<'a> {
    /// The displacement φ/(U − c) and the pressure (U − c)φ′ − U′φ are continuous across a join.
    Join(&'a Join, Complex64),
    /// φ″ = κ²φ over a length.
    Free { rate: Dual, length: f64 },
    /// A series, and the rate of growth that is divided out.
    Taylor(Taylor<'a>, Dual),
}

impl Step<'_> {
    pub(super) fn length(&self) -> f64 {
        match self {
            Self::Join(..) => 0.0,
            Self::Free { length, .. } | Self::Taylor(Taylor { length, .. }, _) => *length,
        }
    }

    /// The factor that keeps the state from overflowing. It is analytic in c and has no zero.
    pub(super) fn damping(&self) -> Dual {
        match self {
            Self::Join(..) => Dual::constant(1.0),
            Self::Free { rate, .. } | Self::Taylor(_, rate) => (*rate * -self.length()).exp(),
        }
    }

    /// The state after the step, times the damping.
    pub(super) fn apply(&self, [value, slope]: State) -> State {
        match self {
            Self::Join(join, c) => {
                let [before, after] = join.values.map(|velocity| Dual::relative(velocity, *c));
                if !join.is_jump() {
                    return [
                        value,
                        slope + value * after.inv() * (join.slopes[1] - join.slopes[0]),
                    ];
                }
                let (next, pressure) =
                    (value * before.inv() * after, before * slope - value * join.slopes[0]);
                [next, (pressure + next * join.slopes[1]) * after.inv()]
            }
            Self::Free { rate, length } => {
                let (damping, x) = (self.damping(), *rate * *length);
                let cosh = (Dual::constant(1.0) + damping * damping) * 0.5;
                let sinh = match x.value.re < 1.0 {
                    true => x.chain(x.value.sinh(), x.value.cosh()) * damping,
                    false => Dual::constant(1.0) - cosh,
                };
                [cosh * value + sinh * rate.inv() * slope, sinh * *rate * value + cosh * slope]
            }
            Self::Taylor(taylor, _) => {
                let sums = pulp::Arch::new().dispatch(
                    #[inline(always)]
                    || {
                        let mut sums = State::default();
                        taylor.expand(
                            [value, slope],
                            #[inline(always)]
                            |n, term, _| sums = [sums[0] + term, sums[1] + term * n as f64],
                        );
                        sums
                    },
                );
                let damping = self.damping();
                [sums[0] * damping, sums[1] * damping * taylor.length.recip()]
            }
        }
    }
}

/// Σ aⱼbₙ₋ⱼ, where bₙ is the last of the `terms`. It is added last, since it is the last to be known.
#[inline(always)]
fn convolve(factors: &[f64], terms: &[Dual]) -> Dual {
    let count = factors.len().min(terms.len());
    let mut sum = Dual::default();
    for (&factor, &term) in factors[..count].iter().rev().zip(&terms[terms.len() - count..]) {
        sum = sum + term * factor;
    }
    sum
}
