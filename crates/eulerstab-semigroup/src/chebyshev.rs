//! exp(tA) as a Chebyshev series, for a spectrum near the imaginary axis.
//!
//! With B = (A − c)/R and z = Rt, exp(zB) = J₀(z) + 2 Σₖ Jₖ(z) Pₖ, where P₀ = 1, P₁ = B and
//! Pₖ₊₁ = 2BPₖ + Pₖ₋₁. The Bessel functions Jₖ(z) vanish quickly once k exceeds z.

use eulerstab_space::Complex64;

use crate::{Bounds, Stage};

/// Terms may outgrow their sum by e to this power, which is the accuracy lost to cancellation.
const LARGEST_EXPONENT: f64 = 5.0;
const LARGEST_ARGUMENT: f64 = 2000.0;

pub(crate) struct Chebyshev {
    centre: f64,
    radius: f64,
    /// The factor by which ‖Pₖ‖ can grow with each k, set by the corners of the bounds.
    ratio: f64,
}

impl Chebyshev {
    /// More stages than any piece has.
    pub(crate) const MOST_STAGES: usize = 2400;

    pub(crate) fn new(bounds: Bounds) -> Self {
        let half_width = bounds.growth + bounds.dissipation / 2.0;
        // The margin keeps the corners away from the ends of the segment, where Pₖ grows fastest.
        let radius = (1.02 * bounds.frequency + half_width).max(1e-100);
        let corner = Complex64::new(bounds.frequency, half_width) / radius;
        let ratio = (corner + (corner - 1.0).sqrt() * (corner + 1.0).sqrt()).norm().max(1.0);
        Self { centre: -bounds.dissipation / 2.0, radius, ratio }
    }

    /// The longest time that one series should cover.
    pub(crate) fn longest_piece(&self) -> f64 {
        (LARGEST_EXPONENT / self.ratio.ln()).min(LARGEST_ARGUMENT) / self.radius
    }

    /// Clenshaw's recurrence for exp(`time`·A), to a relative accuracy of `epsilon`.
    pub(crate) fn fill(&self, time: f64, epsilon: f64, stages: &mut Vec<Stage>) {
        bessel_series(self.radius * time.abs(), stages);
        let scale = (self.centre * time).exp();
        let matters = |(k, stage): (usize, &Stage)| {
            stage.input.abs() * self.ratio.powi(k as i32) > epsilon / 8.0
        };
        stages.truncate(stages.iter().enumerate().rposition(matters).unwrap_or(0).max(1) + 1);
        for (k, stage) in stages.iter_mut().enumerate() {
            let operator = time.signum() * if k == 0 { 1.0 } else { 2.0 } / self.radius;
            let (input, current) = (scale * stage.input, -self.centre * operator);
            *stage = Stage { input, operator, current, previous: 1.0 };
        }
        // The recurrence starts from x itself, so the top coefficient goes where b₀ is used.
        let top = stages.pop().map_or(0.0, |stage| stage.input);
        stages.reverse();
        stages[0].operator *= top;
        stages[0].current *= top;
        if let Some(second) = stages.get_mut(1) {
            second.previous = top;
        }
    }
}

/// Puts J₀(z), 2J₁(z), 2J₂(z), … in the `input` of each stage.
fn bessel_series(z: f64, stages: &mut Vec<Stage>) {
    stages.clear();
    stages.resize((z + 20.0 * z.cbrt()) as usize + 60, Stage::default());
    // The ratios Jₖ/Jₖ₋₁ are stable downwards, and cannot overflow however small z is.
    let mut ratio = 0.0;
    for (k, stage) in stages.iter_mut().enumerate().skip(1).rev() {
        let denominator = 2.0 * k as f64 - z * ratio;
        ratio = z / if denominator == 0.0 { f64::EPSILON } else { denominator };
        stage.input = ratio;
    }
    stages[0].input = 1.0;
    let mut value = 2.0;
    for stage in &mut stages[1..] {
        value *= stage.input;
        stage.input = value;
    }
    // J₀ + 2J₂ + 2J₄ + … = 1.
    let sum: f64 = stages.iter().step_by(2).map(|stage| stage.input).sum();
    stages.iter_mut().for_each(|stage| stage.input /= sum);
}
