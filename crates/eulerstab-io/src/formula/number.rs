//! What a formula computes with: plain values, or values with two derivatives.

use super::functions::{Binary, Unary, times};

pub(super) trait Number: Copy {
    fn constant(value: f64) -> Self;
    fn negated(self) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn over(self, other: Self) -> Self;
    fn call(self, function: Unary) -> Self;
    fn call_with(self, other: Self, function: Binary) -> Self;
}

impl Number for f64 {
    fn constant(value: f64) -> Self {
        value
    }
    fn negated(self) -> Self {
        -self
    }
    fn plus(self, other: Self) -> Self {
        self + other
    }
    fn times(self, other: Self) -> Self {
        self * other
    }
    fn over(self, other: Self) -> Self {
        self / other
    }
    fn call(self, function: Unary) -> Self {
        function.0(self)
    }
    fn call_with(self, other: Self, function: Binary) -> Self {
        function.0(self, other)
    }
}

/// A value, its first derivative and its second.
impl Number for [f64; 3] {
    fn constant(value: f64) -> Self {
        [value, 0.0, 0.0]
    }
    fn negated(self) -> Self {
        self.map(|part| -part)
    }
    fn plus(self, other: Self) -> Self {
        [0, 1, 2].map(|order| self[order] + other[order])
    }
    fn times(self, [b, b1, b2]: Self) -> Self {
        let [a, a1, a2] = self;
        [a * b, times(a1, b) + times(a, b1), times(a2, b) + 2.0 * times(a1, b1) + times(a, b2)]
    }
    fn over(self, [b, b1, b2]: Self) -> Self {
        let ([a, a1, a2], quotient) = (self, self[0] / b);
        let slope = a1 / b - times(quotient, b1 / b);
        let jet = [quotient, slope, a2 / b - 2.0 * times(slope, b1 / b) - times(quotient, b2 / b)];
        // In the tails of 1/cosh², the denominator's derivatives overflow before it does.
        let has_overflowed = b.abs() > 1e280 && a.is_finite() && !(jet[1] + jet[2]).is_finite();
        if has_overflowed { Self::constant(quotient) } else { jet }
    }
    fn call(self, (value, slopes): Unary) -> Self {
        let ([x, x1, x2], f) = (self, value(self[0]));
        let [f1, f2] = slopes(x, f);
        [f, times(f1, x1), times(f2, x1 * x1) + times(f1, x2)]
    }
    fn call_with(self, [b, b1, b2]: Self, (value, slopes): Binary) -> Self {
        let ([a, a1, a2], f) = (self, value(self[0], b));
        let partials = slopes(a, b, f);
        let sum = |factors: &[f64]| factors.iter().zip(partials).map(|(&x, y)| times(x, y)).sum();
        [f, sum(&[a1, b1]), sum(&[a2, b2, a1 * a1, 2.0 * times(a1, b1), b1 * b1])]
    }
}
