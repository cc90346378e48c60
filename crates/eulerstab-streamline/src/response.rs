//! What D(λ + D)⁻¹ does to each harmonic in time, where D = u·∇.

use std::f64::consts::TAU;

use eulerstab_space::Complex64;

use crate::gauss::{NODES, RULE, combine, legendre};
use crate::quadrature::Panel;

/// The factor iν/(λ + iν) at the frequency ν, or its derivative in λ.
#[derive(Clone, Copy)]
pub(crate) struct Response {
    pub(crate) value: Complex64,
    pub(crate) is_slope: bool,
}

/// A harmonic, with the factors that replace its response on the streamlines of a panel.
pub(crate) type Resonance = (i32, [Complex64; NODES]);

impl Response {
    #[inline(always)]
    pub(crate) fn at(self, frequency: f64) -> Complex64 {
        let gap = Complex64::new(self.value.re, self.value.im + frequency);
        let inverse = gap.conj() * gap.norm_sqr().recip();
        let response = Complex64::new(-frequency * inverse.im, frequency * inverse.re);
        if self.is_slope { -response * inverse } else { response }
    }

    /// The harmonics n + `shift` whose response varies too fast across a panel for its nodes.
    ///
    /// A resonance is as narrow as Re λ, but only the period enters it, and that is smooth. So the
    /// response is integrated on its own against each polynomial, and a weak mode needs no more
    /// streamlines than a strong one.
    pub(crate) fn resonances(self, panel: &Panel, shift: f64, highest: i32) -> Vec<Resonance> {
        let resonance = |harmonic: i32| {
            let phase = TAU * (f64::from(harmonic) + shift);
            if panel.is_singular || phase == 0.0 || self.is_resolved(panel, phase, [-1.0, 1.0]) {
                return None;
            }
            let (mut series, mut spans) = ([Complex64::ZERO; NODES], vec![[-1.0, 0.0], [0.0, 1.0]]);
            while let Some(span @ [low, high]) = spans.pop() {
                if high - low > 1e-9 && !self.is_resolved(panel, phase, span) {
                    spans.extend([[low, low.midpoint(high)], [low.midpoint(high), high]]);
                    continue;
                }
                for (x, factors) in RULE.projectors(span) {
                    let response = self.at(phase / combine(&panel.periods, &legendre(x)));
                    series
                        .iter_mut()
                        .zip(factors)
                        .for_each(|(term, factor)| *term += response * factor);
                }
            }
            Some((harmonic, RULE.values(&series)))
        };
        // The pole of a higher harmonic lies far beyond every period.
        let longest: f64 = panel.periods.iter().map(|term| term.abs()).sum();
        let last =
            ((3.0 * longest * self.value.norm() / TAU) as i32).saturating_add(1).min(highest);
        (-last..=last).filter_map(resonance).collect()
    }

    /// Whether the period −i`phase`/λ, where the response has its pole, is far from those of a span.
    fn is_resolved(self, panel: &Panel, phase: f64, [low, high]: [f64; 2]) -> bool {
        let pole = Complex64::new(0.0, -phase) / self.value;
        let period =
            |i: i32| combine(&panel.periods, &legendre(low + (high - low) * f64::from(i) / 4.0));
        let (least, most) =
            (0..=4).map(period).fold((f64::MAX, f64::MIN), |(a, b), t| (a.min(t), b.max(t)));
        (pole - pole.re.max(least).min(most)).norm() >= 1.5 * (most - least)
    }
}
