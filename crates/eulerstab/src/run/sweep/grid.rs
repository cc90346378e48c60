//! The points of a sweep, and how a parameter's name reaches a setup.

use super::SweepRange;
use crate::run::prelude::*;

const MOST_POINTS: usize = 1_000_000;

/// The points of one or two ranges, of which the first runs fastest.
#[derive(Clone, Copy)]
pub(super) struct Grid<'a>(pub(super) &'a [SweepRange]);

/// A setting of `S` by name: whether it has been given, and its setter.
pub(super) type Setting<S> = (&'static str, fn(&S) -> bool, fn(S, f64) -> S);

impl<'a> Grid<'a> {
    /// Succeeds if the `ranges` make a grid, over parameters among the `choices` that are not `given`.
    pub(super) fn new(ranges: &'a [SweepRange], choices: &[(&str, bool)]) -> Result<Self> {
        let reason = format_args!("a sweep is `over` one or two parameters, not {}", ranges.len());
        Error::refuse_if(!(1..=2).contains(&ranges.len()), reason)?;
        for (index, range) in ranges.iter().enumerate() {
            let (name, key) = (&range.name, range.key());
            let Some(&(_, is_given)) = choices.iter().find(|choice| choice.0 == key) else {
                let names = Vec::from_iter(choices.iter().map(|choice| choice.0.replace('_', "-")));
                let cause = format!("this flow has no parameter \"{name}\" to sweep");
                return Err(Error::Refused(format!("{cause}; choose from {}", names.join(", "))));
            };
            let reason =
                format_args!("{name} is swept, so it cannot be given a value too; leave that out");
            Error::refuse_if(is_given, reason)?;
            let is_repeated = ranges[..index].iter().any(|other| other.key() == key);
            Error::refuse_if(
                is_repeated,
                format_args!("{name} is swept twice; give it one range"),
            )?;
            range.check()?;
        }
        let points = ranges.iter().fold(1_usize, |all, range| all.saturating_mul(range.points));
        let reason = format_args!("a sweep has at most {MOST_POINTS} points; ask for fewer");
        Error::refuse_if(points > MOST_POINTS, reason).map(|()| Self(ranges))
    }

    /// The number of lines, and of points on each.
    pub(super) fn shape(self) -> [usize; 2] {
        [self.0.get(1).map_or(1, |range| range.points), self.0[0].points]
    }

    pub(super) fn corners(self) -> Vec<usize> {
        let [lines, length] = self.shape();
        let mut corners = vec![0, length - 1, (lines - 1) * length, lines * length - 1];
        corners.sort_unstable();
        corners.dedup();
        corners
    }

    /// Each range with its value at a point.
    pub(super) fn at(self, index: usize) -> impl Iterator<Item = (&'a SweepRange, f64)> {
        let places = [index % self.0[0].points, index / self.0[0].points];
        self.0.iter().zip(places).map(|(range, place)| (range, range.at(place as f64)))
    }

    /// The `setup` at a point. A name that is none of the `settings` goes to `other`.
    pub(super) fn apply<S: Clone>(
        self,
        index: usize,
        setup: &S,
        settings: &[Setting<S>],
        other: impl Fn(S, &str, f64) -> S,
    ) -> S {
        self.at(index).fold(setup.clone(), |setup, (range, value)| {
            match settings.iter().find(|setting| setting.0 == range.key()) {
                Some((_, _, set)) => set(setup, value),
                None => other(setup, &range.key(), value),
            }
        })
    }

    /// Adds to a refusal the point at which it came.
    pub(super) fn locate(self, index: usize, error: Error) -> Error {
        let parts =
            self.at(index).map(|(range, value)| format!("{} = {}", range.name, Significant(value)));
        match error.is_bad_input() {
            true => Error::Refused(format!("at {}: {error}", Vec::from_iter(parts).join(", "))),
            false => error,
        }
    }
}
