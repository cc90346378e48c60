//! Ranges and ticks.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use kuva::render::render_utils::compute_tick_step;

/// Larger numbers count as infinite, so that no difference overflows.
const HUGE: f64 = 1e300;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Scale {
    #[default]
    Linear,
    /// Linear, with ticks at multiples of π.
    Pi,
    Log,
}

impl Scale {
    /// The coordinate in which the scale is linear.
    pub(crate) fn apply(self, value: f64) -> f64 {
        if self == Self::Log { value.log10() } else { value }
    }
}

/// An interval of positive length, in the coordinate of [`Scale::apply`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) scale: Scale,
}

impl Axis {
    /// The smallest axis that holds the values it can show, widened if they do not differ.
    pub(crate) fn around(values: impl IntoIterator<Item = f64>, scale: Scale) -> Self {
        let shown = values.into_iter().map(|value| scale.apply(value)).filter(|v| v.abs() < HUGE);
        let ends = shown.map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let margin = match size {
            _ if size < 1.0 / HUGE => 1.0,
            _ if high - low <= 1e-12 * size => 0.1 * size,
            _ => 0.0,
        };
        Self { low: low - margin, high: high + margin, scale }
    }

    pub(crate) fn over(range: &RangeInclusive<f64>, scale: Scale) -> Self {
        Self::around([*range.start(), *range.end()], scale)
    }

    /// The axis from −m to m, for the largest finite magnitude m.
    pub(crate) fn symmetric(values: impl IntoIterator<Item = f64>) -> Self {
        Self::around(values.into_iter().flat_map(|value| [value, -value]), Scale::Linear)
    }

    pub(crate) fn span(self) -> f64 {
        self.high - self.low
    }

    /// The values at the two ends.
    pub(crate) fn ends(self) -> [f64; 2] {
        [self.low, self.high]
            .map(|end| if self.scale == Scale::Log { 10f64.powf(end) } else { end })
    }

    /// Stretched about its middle.
    pub(crate) fn widened(self, factor: f64) -> Self {
        let margin = 0.5 * (factor - 1.0) * self.span();
        Self { low: self.low - margin, high: self.high + margin, ..self }
    }

    /// Where `value` lies: 0 at the low end, 1 at the high end.
    pub(crate) fn fraction(self, value: f64) -> f64 {
        (self.scale.apply(value) - self.low) / self.span()
    }

    /// About `count` ticks, each as its fraction and its label.
    pub(crate) fn ticks(self, count: f64) -> Vec<(f64, String)> {
        let count = count.max(2.0);
        let ticks = match self.scale {
            Scale::Linear => linear_ticks(self.low, self.high, count),
            Scale::Pi => pi_ticks(self.low, self.high, count),
            Scale::Log => log_ticks(self.low, self.high, count),
        };
        let placed = ticks.into_iter().map(|(value, label)| (self.fraction(value), label));
        placed.filter(|(fraction, _)| (-1e-6..=1.0 + 1e-6).contains(fraction)).collect()
    }
}

/// The whole numbers n with n·step between `low` and `high`.
fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = i64> {
    ((low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64).take(50)
}

fn linear_ticks(low: f64, high: f64, count: f64) -> Vec<(f64, String)> {
    let step = compute_tick_step(low, high, count as usize);
    let order = |value: f64| (value.log10() + 1e-9).floor() as i32;
    let exponent = Some(order(low.abs().max(high.abs()))).filter(|e| !(-3..5).contains(e));
    let unit = 10f64.powi(exponent.unwrap_or(0));
    // A step of 2.5 needs one more decimal than a step of 1, 2 or 5.
    let has_half = (step / 10f64.powi(order(step)) - 2.5).abs() < 0.1;
    let decimals = (i32::from(has_half) - order(step / unit)).max(0) as usize;
    let tick = |n: i64| {
        let value = n as f64 * step;
        let digits = format!("{:.decimals$}", value / unit).replace('-', "−");
        match exponent {
            Some(_) if n == 0 => (value, "0".into()),
            Some(exponent) => (value, format!("{digits}×{}", power_of_ten(exponent))),
            None => (value, digits),
        }
    };
    multiples(low, high, step).map(tick).collect()
}

fn pi_ticks(low: f64, high: f64, count: f64) -> Vec<(f64, String)> {
    let power = ((high - low) / PI / count).log2().round() as i32;
    if !(-6..=0).contains(&power) {
        let in_pi = |(value, label): (f64, String)| {
            (value * PI, if value == 0.0 { "0".into() } else { label + "π" })
        };
        return linear_ticks(low / PI, high / PI, count).into_iter().map(in_pi).collect();
    }
    let step = PI * 2f64.powi(power);
    let tick = |n: i64| {
        let cancelled = n.trailing_zeros().min(power.unsigned_abs());
        let numerator = match n >> cancelled {
            0 => "0".into(),
            1 => "π".into(),
            -1 => "−π".into(),
            other => format!("{other}π").replace('-', "−"),
        };
        match 1 << (power.unsigned_abs() - cancelled) {
            1 => (n as f64 * step, numerator),
            denominator => (n as f64 * step, format!("{numerator}/{denominator}")),
        }
    };
    multiples(low, high, step).map(tick).collect()
}

fn log_ticks(low: f64, high: f64, count: f64) -> Vec<(f64, String)> {
    let span = high - low;
    if span < 0.9 {
        return linear_ticks(10f64.powf(low), 10f64.powf(high), count - 1.0);
    }
    let stride = (span / (count + 2.0)).ceil();
    let leading: &[f64] = if span < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let tick = |exponent: i32, digit: f64| {
        let value = digit * 10f64.powi(exponent);
        let label = match digit {
            _ if span < 2.5 && low > -4.0 && high < 5.0 => {
                format!("{value:.0$}", (-exponent).max(0) as usize)
            }
            1.0 => power_of_ten(exponent),
            _ => format!("{digit}×{}", power_of_ten(exponent)),
        };
        (value, label)
    };
    let exponents = multiples(low.floor(), high, stride).map(|n| (n as f64 * stride) as i32);
    exponents.flat_map(|e| leading.iter().map(move |&digit| tick(e, digit))).collect()
}

fn power_of_ten(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |c: char| c.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raised)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_distinct() {
        for (range, scale, expected) in [
            (0.0..=2.0 * PI, Scale::Pi, "0 π/2 π 3π/2 2π"),
            (-PI / 4.0..=PI / 4.0, Scale::Pi, "−π/4 −π/8 0 π/8 π/4"),
            (0.0..=8.0 * PI, Scale::Pi, "0 2π 4π 6π 8π"),
            (-0.5..=0.5, Scale::Linear, "−0.50 −0.25 0.00 0.25 0.50"),
            (0.0..=8e-9, Scale::Linear, "0 2×10⁻⁹ 4×10⁻⁹ 6×10⁻⁹ 8×10⁻⁹"),
            (1e-3..=1.0, Scale::Log, "10⁻³ 10⁻² 10⁻¹ 10⁰"),
            (100.0..=1500.0, Scale::Log, "100 200 500 1000"),
        ] {
            let labels = Axis::over(&range, scale).ticks(4.0).into_iter().map(|tick| tick.1);
            assert_eq!(Vec::from_iter(labels).join(" "), expected);
        }
    }
}
