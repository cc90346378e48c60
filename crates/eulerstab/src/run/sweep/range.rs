//! The values that one parameter takes.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::io::parse_constant;
use crate::run::prelude::*;

/// Evenly spaced values of one parameter. It parses from `NAME=LO:HI:N` or `NAME=LO:HI:N:log`.
#[derive(Clone, Debug, Serialize)]
pub struct SweepRange {
    pub(super) name: String,
    pub(super) ends: [f64; 2],
    pub(super) points: usize,
    pub(super) logarithmic: bool,
}

impl SweepRange {
    /// So many `points` from one end to the other, which may be the lower. The `name` is
    /// `wavenumber`, a setting of the physics such as `viscosity`, or a parameter of a catalogue flow.
    pub fn new(name: impl Into<String>, ends: RangeInclusive<f64>, points: usize) -> Self {
        Self { name: name.into(), ends: ends.into_inner().into(), points, logarithmic: false }
    }

    setters! {
        /// Whether it is their logarithms that are evenly spaced.
        logarithmic: bool,
    }

    /// The name of the parameter, as it was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The same as the library spells it.
    pub(super) fn key(&self) -> String {
        self.name.replace('-', "_")
    }

    pub(super) fn check(&self) -> Result {
        let Self { ref name, ends: [low, high], points, logarithmic } = *self;
        let demands = [
            ((high - low).is_finite(), "needs finite ends"),
            (points > 0, "needs at least 1 point"),
            (points > 1 || low == high, "has two ends, so it needs at least 2 points"),
            (points == 1 || low != high, "has equal ends; give different ones, or 1 point"),
            (!logarithmic || low.min(high) > 0.0, "is logarithmic, so it needs positive ends"),
        ];
        demands.into_iter().try_for_each(|(holds, demand)| {
            Error::refuse_if(!holds, format_args!("the range of {name} {demand}"))
        })
    }

    /// The value at a `place` from 0 to `points` − 1, which need not be whole.
    pub(super) fn at(&self, place: f64) -> f64 {
        let ([low, high], last) = (self.ends, (self.points - 1) as f64);
        if place == 0.0 || place == last {
            return if place == 0.0 { low } else { high };
        }
        let (share, scale) = (place / last, low.abs().max(high.abs()));
        let value = match self.logarithmic {
            true => (low.ln() + share * (high.ln() - low.ln())).exp(),
            false => {
                Some(low + share * (high - low)).filter(|v| v.abs() > 1e-15 * scale).unwrap_or(0.0)
            }
        };
        // What is meant to be whole, or 0.3, is then exactly that.
        let short = format!("{value:.9e}").parse().unwrap_or(value);
        if (short - value).abs() <= 1e-14 * value.abs() { short } else { value }
    }

    pub(super) fn values(&self) -> impl Iterator<Item = f64> {
        (0..self.points).map(|index| self.at(index as f64))
    }
}

impl FromStr for SweepRange {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let usage = "write NAME=LO:HI:N or NAME=LO:HI:N:log, such as viscosity=1e-4:1e-2:20:log";
        let (name, range) = text.split_once('=').ok_or_else(|| Error::Refused(usage.into()))?;
        let parts = Vec::from_iter(range.split(':').map(str::trim));
        let ([low, high, points] | [low, high, points, "log"]) = parts[..] else {
            return Err(Error::Refused(usage.into()));
        };
        let not_whole = |_| Error::Refused(format!("N is a number of points, from 1; {usage}"));
        let (ends, points) = (parse_constant(low)?..=parse_constant(high)?, points.parse());
        Ok(Self::new(name.trim(), ends, points.map_err(not_whole)?).logarithmic(parts.len() == 4))
    }
}
