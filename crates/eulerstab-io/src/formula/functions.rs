//! The built-in functions, each with its first two derivatives.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10};

/// f(x), and [f′, f″] from x and f.
pub(super) type Unary = (fn(f64) -> f64, fn(f64, f64) -> [f64; 2]);
/// f(a, b), and its partial derivatives by [a, b, aa, ab, bb] from a, b and f.
pub(super) type Binary = (fn(f64, f64) -> f64, fn(f64, f64, f64) -> [f64; 5]);

pub(super) const POWER: Binary = (
    |a, b| if b == 2.0 { a * a } else { a.powf(b) },
    |a, b, f| {
        let [lower, lowest] = if b == 2.0 { [a, 1.0] } else { [1.0, 2.0].map(|n| a.powf(b - n)) };
        let (second, log) = (times(b * (b - 1.0), lowest), a.ln());
        [times(b, lower), times(f, log), second, times(lower, 1.0 + b * log), times(f, log * log)]
    },
);

/// A product that is zero if a factor is, even where the other has overflowed or is undefined.
pub(super) fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

/// The function of two arguments with this name in lower case.
pub(super) fn binary(name: &str) -> Option<Binary> {
    let chosen = |a, _, f| [f64::from(f == a), f64::from(f != a), 0.0, 0.0, 0.0];
    Some(match name {
        "atan2" | "arctan2" => (f64::atan2, |a, b, _| {
            let [a, b] = [a, b].map(|part| part / (a * a + b * b));
            [b, -a, -2.0 * a * b, a * a - b * b, 2.0 * a * b]
        }),
        "hypot" => (f64::hypot, |a, b, f| {
            let [a, b] = [a / f, b / f];
            [a, b, b * b / f, -a * b / f, a * a / f]
        }),
        "pow" => POWER,
        "mod" => (f64::rem_euclid, |a, b, _| [1.0, -a.div_euclid(b), 0.0, 0.0, 0.0]),
        // Unlike `f64::min`, these pass NaN on, so that it is reported.
        "min" => (|a, b| if a < b || a.is_nan() { a } else { b }, chosen),
        "max" => (|a, b| if a > b || a.is_nan() { a } else { b }, chosen),
        _ => return None,
    })
}

/// The function of one argument with this name in lower case.
pub(super) fn unary(name: &str) -> Option<Unary> {
    let flat = |_, _| [0.0; 2];
    Some(match name {
        "sin" => (f64::sin, |x, f| [x.cos(), -f]),
        "cos" => (f64::cos, |x, f| [-x.sin(), -f]),
        "tan" => (f64::tan, |_, f| scaled(1.0 + f * f, 2.0 * f)),
        "sec" => (|x| x.cos().recip(), |x, f| [f * x.tan(), f * (2.0 * f * f - 1.0)]),
        "csc" => (|x| x.sin().recip(), |x, f| [-f / x.tan(), f * (2.0 * f * f - 1.0)]),
        "cot" => (|x| x.tan().recip(), |_, f| scaled(-1.0 - f * f, -2.0 * f)),
        "asin" | "arcsin" => (f64::asin, |x, _| inverse_root(1.0 - x * x, -x)),
        "acos" | "arccos" => (f64::acos, |x, _| inverse_root(1.0 - x * x, -x).map(|part| -part)),
        "atan" | "arctan" => {
            (f64::atan, |x, _| scaled((1.0 + x * x).recip(), -2.0 * x / (1.0 + x * x)))
        }
        "sinh" => (f64::sinh, |x, f| [x.cosh(), f]),
        "cosh" => (f64::cosh, |x, f| [x.sinh(), f]),
        // 1 − f² would lose every digit in the tails.
        "tanh" => (f64::tanh, |x, f| scaled(x.cosh().powi(-2), -2.0 * f)),
        "sech" => (|x| x.cosh().recip(), |x, f| [-f * x.tanh(), f * (1.0 - 2.0 * f * f)]),
        "csch" => (|x| x.sinh().recip(), |x, f| [-f / x.tanh(), f * (1.0 + 2.0 * f * f)]),
        "coth" => (|x| x.tanh().recip(), |x, f| scaled(-x.sinh().powi(-2), -2.0 * f)),
        "asinh" | "arcsinh" => (f64::asinh, |x, _| inverse_root(x * x + 1.0, x)),
        "acosh" | "arccosh" => (f64::acosh, |x, _| inverse_root(x * x - 1.0, x)),
        "atanh" | "arctanh" => {
            (f64::atanh, |x, _| scaled((1.0 - x * x).recip(), 2.0 * x / (1.0 - x * x)))
        }
        "exp" => (f64::exp, |_, f| [f, f]),
        "erf" => (libm::erf, |x, _| scaled(FRAC_2_SQRT_PI * (-x * x).exp(), -2.0 * x)),
        "log" | "ln" => (f64::ln, |x, _| scaled(x.recip(), -x.recip())),
        "log2" => (f64::log2, |x, _| scaled((LN_2 * x).recip(), -x.recip())),
        "log10" => (f64::log10, |x, _| scaled((LN_10 * x).recip(), -x.recip())),
        "sqrt" => (f64::sqrt, |x, f| scaled(0.5 / f, -0.5 / x)),
        "cbrt" => (f64::cbrt, |x, f| scaled((3.0 * f * f).recip(), -2.0 / (3.0 * x))),
        // At zero either side will do, but a slope of 0 would spoil the curvature of abs(x)².
        "abs" => (f64::abs, |x, _| [x.signum(), 0.0]),
        "sign" => (sign, flat),
        "step" | "heaviside" => (|x| 0.5 + 0.5 * sign(x), flat),
        "floor" => (f64::floor, flat),
        "ceil" => (f64::ceil, flat),
        _ => return None,
    })
}

fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

/// [f′, f″] from f′ and f″/f′.
fn scaled(slope: f64, ratio: f64) -> [f64; 2] {
    [slope, times(slope, ratio)]
}

/// [f′, f″] for f′ = 1/√s, from s and s′/2.
fn inverse_root(square: f64, half_slope: f64) -> [f64; 2] {
    scaled(square.sqrt().recip(), -half_slope / square)
}
