use crate::polynomial::{composed, horner, sign_change};

/// A stretch of the base flow on which it is a polynomial, in t from −1 to 1.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(crate) low: f64,
    pub(crate) high: f64,
    /// U or Ω.
    pub(crate) values: Vec<f64>,
    /// Q, the gradient of the vorticity as it stands in Rayleigh's equation: U″, or dω/d ln r.
    /// It has no coefficients where it is zero.
    pub(crate) gradient: Vec<f64>,
    /// By how much the values may miss the function.
    pub(crate) noise: f64,
}

impl Piece {
    pub(super) fn new([low, high]: [f64; 2], values: Vec<f64>, noise: f64) -> Self {
        Self { low, high, values, gradient: Vec::new(), noise }
    }

    /// The same polynomials on an interval that is hardly wider.
    pub(super) fn continued(&self, [low, high]: [f64; 2]) -> Self {
        let [left, right] = [low - self.low, high - self.high]
            .map(|by| (by / self.half() / 2.0).clamp(-0.01, 0.01));
        let [values, gradient] = [&self.values, &self.gradient]
            .map(|series| composed(series, left + right, 1.0 + right - left));
        Self { low, high, values, gradient, noise: self.noise }
    }

    pub(crate) fn half(&self) -> f64 {
        (self.high - self.low) / 2.0
    }

    pub(crate) fn local(&self, at: f64) -> f64 {
        ((at - self.low) / self.half() - 1.0).clamp(-1.0, 1.0)
    }

    pub(crate) fn value(&self, at: f64) -> f64 {
        horner(&self.values, self.local(at))
    }

    pub(crate) fn slope(&self, at: f64) -> f64 {
        let (t, terms) = (self.local(at), self.values.iter().enumerate().skip(1));
        terms.rev().fold(0.0, |sum, (n, a)| sum * t + n as f64 * a) / self.half()
    }

    pub(crate) fn gradient(&self, at: f64) -> f64 {
        horner(&self.gradient, self.local(at))
    }

    /// Points from end to end, close enough to see every turn.
    pub(crate) fn grid(&self) -> impl Iterator<Item = f64> + Clone + use<> {
        let (low, high) = (self.low, self.high);
        (0..24).map(move |step| low + (high - low) * f64::from(step) / 24.0).chain([high])
    }

    /// Where a function changes sign.
    pub(crate) fn crossings(&self, function: impl Fn(f64) -> f64) -> Vec<f64> {
        let signs: Vec<_> = self.grid().map(|at| (at, function(at) < 0.0)).collect();
        let changes = signs.windows(2).filter(|pair| pair[0].1 != pair[1].1);
        changes.map(|pair| sign_change(&function, [pair[0].0, pair[1].0])).collect()
    }
}

/// How the flow changes from one piece to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Join {
    pub(crate) at: f64,
    /// U before and after. They are equal unless there is a vortex sheet.
    pub(crate) values: [f64; 2],
    /// U′ before and after.
    pub(crate) slopes: [f64; 2],
    /// Whether U′ jumps by more than the fit explains.
    pub(crate) is_corner: bool,
}

impl Join {
    /// Samples with this `noise` cannot show a smaller corner.
    pub(super) fn between(before: &Piece, after: &Piece, noise: f64) -> Self {
        let mut values = [before.value(before.high), after.value(after.low)];
        let slopes = [before.slope(before.high), after.slope(after.low)];
        let doubt = 1e4 * before.noise.max(after.noise) + 30.0 * noise;
        if (values[1] - values[0]).abs() <= doubt {
            values[0] = values[1];
        }
        let is_corner = (slopes[1] - slopes[0]).abs() > doubt / before.half().min(after.half());
        Self { at: after.low, values, slopes, is_corner }
    }

    pub(crate) fn is_jump(&self) -> bool {
        self.values[0] != self.values[1]
    }

    pub(crate) fn is_sharp(&self) -> bool {
        self.is_corner || self.is_jump()
    }
}
