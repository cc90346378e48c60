//! Polynomial pieces that follow a function to rounding, and end at its corners and jumps.

use std::sync::LazyLock;

use eulerstab_space::legendre::{gauss, legendre};

use super::piece::Piece;
use super::survey::{Function, Survey};
use crate::Error;
use crate::polynomial::{derivative, from_legendre, horner, spread};

const NODES: usize = 16;
const MOST_PIECES: usize = 600;
/// The faint tail of sin(y)/y would be cut and joined again without end.
const MOST_FITS: usize = 20_000;

/// Each node, with the factors by which the value there enters the Legendre series.
static RULE: LazyLock<Vec<(f64, Vec<f64>)>> = LazyLock::new(|| {
    let factors = |x, weight: f64| {
        legendre(x).take(NODES).enumerate().map(|(n, p)| (n as f64 + 0.5) * weight * p).collect()
    };
    gauss(NODES).into_iter().map(|(x, weight)| (x, factors(x, weight))).collect()
});

/// The Legendre series with these values at the nodes.
fn series(values: &[f64]) -> Vec<f64> {
    let mut series = vec![0.0; NODES];
    // The second pass removes the rounding errors of the rule.
    for _ in 0..2 {
        let before = series.clone();
        for ((x, factors), value) in RULE.iter().zip(values) {
            let rest = value - legendre(*x).zip(&before).map(|(p, a)| p * a).sum::<f64>();
            series.iter_mut().zip(factors).for_each(|(a, factor)| *a += factor * rest);
        }
    }
    series
}

pub(super) struct Resolver<'a> {
    pub(super) function: &'a Function<'a>,
    pub(super) survey: &'a Survey,
    /// Relative to the size of the function.
    pub(super) tolerance: f64,
    /// Where an interval is cut, as a share of it.
    pub(super) cut: f64,
}

impl Resolver<'_> {
    /// The pieces, with a constant one at each open end. The tolerance is raised for a function
    /// whose own rounding errors are larger.
    pub(super) fn run(mut self) -> Result<Vec<Piece>, Error> {
        // A probe that all but hit a pole makes the tolerance so wide that bisection would not find it.
        let peak = self.survey.probes.iter().find(|probe| probe.1.abs() == self.survey.size);
        peak.map_or(Ok(()), |peak| self.check_bounded(peak.0, 0.0))?;
        let mut pieces = loop {
            match self.bisect() {
                Err(Error::TooRough { .. }) if self.tolerance < 1e-7 => self.tolerance *= 100.0,
                outcome => break outcome?,
            }
        };
        let varying = pieces.iter().filter(|piece| piece.values.len() > 1);
        let length = spread(varying.chain(&pieces[1..]).flat_map(|piece| [piece.low, piece.high]));
        let is_scaled = !self.function.is_radial && length > 1e-15;
        for (side, limit) in self.survey.limits.into_iter().enumerate() {
            let Some(limit) = limit else { continue };
            let index = side * (pieces.len() - 1);
            let Piece { low, high, noise, .. } = pieces[index];
            let width = if is_scaled { length.max(1e-6 * low.abs()) } else { 1.0 };
            let ends = if side == 0 { [low - width, low] } else { [high, high + width] };
            let piece = &mut pieces[index];
            if piece.values.len() == 1 && (piece.values[0] - limit).abs() <= 10.0 * noise {
                (piece.low, piece.high) = (low.min(ends[0]), high.max(ends[1]));
            } else {
                pieces.insert(index + side, Piece::new(ends, vec![limit], noise));
            }
        }
        Ok(pieces)
    }

    fn bisect(&self) -> Result<Vec<Piece>, Error> {
        let probes = &self.survey.probes;
        let (mut low, mut ahead) = (probes[0].0, vec![probes[probes.len() - 1].0]);
        let (mut pieces, mut gaps, mut fits) = (Vec::<Piece>::new(), 0, 0);
        while let Some(&high) = ahead.last() {
            fits += 1;
            if let Some(piece) = self.fit([low, high])? {
                let last = pieces.last().filter(|last| last.high == low);
                match last.map(|last| self.fit([last.low, high])).transpose()?.flatten() {
                    Some(joined) => *pieces.last_mut().expect("it was joined") = joined,
                    None => pieces.push(piece),
                }
            } else if high - low > self.function.grain(low) {
                ahead.push(low + self.cut * (high - low));
                continue;
            } else {
                self.check_bounded(low, 1e-4 * self.survey.size)?;
                gaps += 1;
            }
            if pieces.len() + gaps > MOST_PIECES || fits > MOST_FITS {
                return Err(Error::TooRough { at: self.function.place(low) });
            }
            low = high;
            ahead.pop();
        }

        self.close_gaps(&pieces, [probes[0].0, low])
    }

    /// What is left of a corner or jump is a gap or a few slivers, which their neighbours take over.
    fn close_gaps(&self, all: &[Piece], [low, high]: [f64; 2]) -> Result<Vec<Piece>, Error> {
        let is_sliver = |index: usize, piece: &Piece| {
            let near = &all[index.saturating_sub(3)..all.len().min(index + 4)];
            let is_covered_by = |other: &Piece| {
                let agrees = |at| (piece.value(at) - other.value(at)).abs() < 1e5 * other.noise;
                piece.half() < 1e-6 * other.half() && piece.grid().all(agrees)
            };
            let is_grain = piece.half() <= 4.0 * self.function.grain(piece.low) && near.len() > 1;
            is_grain || near.iter().any(is_covered_by)
        };
        let kept: Vec<_> =
            (0..all.len()).filter(|&i| !is_sliver(i, &all[i])).map(|i| &all[i]).collect();
        if kept.is_empty() {
            return Err(Error::TooRough { at: self.function.place(high) });
        }
        let join = |pair: &[&Piece]| {
            // A corner is where the two tangents meet.
            let (before, after, gap) = (pair[0], pair[1], pair[1].low - pair[0].high);
            let rise =
                after.value(after.low) - before.value(before.high) - gap * after.slope(after.low);
            let offset = rise / (before.slope(before.high) - after.slope(after.low));
            let is_corner = (offset - gap / 2.0).abs() < 2.0 * gap
                && gap < 1e-5 * before.half().min(after.half());
            before.high + if is_corner { offset } else { gap / 2.0 }
        };
        let ends: Vec<_> =
            [low].into_iter().chain(kept.windows(2).map(join)).chain([high]).collect();
        Ok(kept
            .iter()
            .zip(ends.windows(2))
            .map(|(piece, ends)| piece.continued([ends[0], ends[1]]))
            .collect())
    }

    /// Toward a corner, a cusp or a jump the changes die away. Toward a pole or a logarithm they do not.
    /// Changes under `least` are passed over.
    fn check_bounded(&self, at: f64, least: f64) -> Result<(), Error> {
        let probes = &self.survey.probes;
        for side in [-1.0, 1.0] {
            let points = [256.0, 4096.0, 65536.0].map(|n| at + side * n * self.function.grain(at));
            if (probes[0].0..=probes[probes.len() - 1].0).contains(&points[2]) {
                let [near, middle, far] = points.map(|point| self.function.at(point));
                let [near, middle, far] = [near?[0], middle?[0], far?[0]];
                let (inner, outer) = ((near - middle).abs(), (middle - far).abs());
                if inner > 0.8 * outer + least && outer > 1e-4 * middle.abs() {
                    return Err(Error::Unbounded { at: self.function.place(at) });
                }
            }
        }
        Ok(())
    }

    /// One polynomial for the interval, if it matches the function at its ends and at every probe.
    fn fit(&self, [low, high]: [f64; 2]) -> Result<Option<Piece>, Error> {
        let (centre, half) = (low.midpoint(high), (high - low) / 2.0);
        let jets = RULE.iter().map(|node| self.function.at(centre + half * node.0));
        let (values, curvatures): (Vec<_>, Vec<_>) =
            jets.map(|jet| jet.map(<(f64, f64)>::from)).collect::<Result<_, _>>()?;
        // The median slope, since that across a jump would excuse any misfit.
        let slope = |i: usize| (values[i] - values[i - 1]).abs() / (RULE[i].0 - RULE[i - 1].0);
        let mut slopes: Vec<_> = (1..NODES).map(slope).collect();
        slopes.sort_by(f64::total_cmp);
        let jitter = 4.0 * slopes[2 * NODES / 3] / half * self.function.rounding(centre);
        let noise = self.tolerance * self.survey.size + jitter;

        let mut series = series(&values);
        let length = series.iter().rposition(|a| a.abs() > noise).map_or(1, |last| last + 1);
        if length > NODES - 2 {
            return Ok(None);
        }
        let is_polynomial = length == 1 || series[length - 1].abs() > 1e5 * noise;
        series.truncate(if is_polynomial { length } else { NODES });
        let mut piece = Piece::new([low, high], from_legendre(&series), noise);

        let probes = &self.survey.probes;
        let inside = &probes[probes.partition_point(|probe| probe.0 < low)..];
        let inside = inside.iter().copied().take_while(|probe| probe.0 <= high);
        let ends = [(low, self.function.at(low)?[0]), (high, self.function.at(high)?[0])];
        if !ends
            .into_iter()
            .chain(inside)
            .all(|(at, value)| (piece.value(at) - value).abs() <= 8.0 * noise)
        {
            return Ok(None);
        }
        if !is_polynomial {
            piece.values = integrated(&piece, &curvatures).unwrap_or(piece.values);
        }
        piece.gradient = derivative(&derivative(&piece.values, half), half);
        Ok(Some(piece))
    }
}

/// The same polynomial from the exact second derivatives at the nodes, if they belong to it.
fn integrated(piece: &Piece, curvatures: &[f64]) -> Option<Vec<f64>> {
    let twice = |(n, a): (usize, &f64)| a * piece.half().powi(2) / ((n + 1) * (n + 2)) as f64;
    let mut values = vec![0.0; 2];
    values.extend(from_legendre(&series(curvatures)).iter().enumerate().map(twice));
    let misfit = |values: &[f64]| -> Vec<f64> {
        RULE.iter().map(|node| horner(&piece.values, node.0) - horner(values, node.0)).collect()
    };
    let line = series(&misfit(&values));
    values[..2].copy_from_slice(&line[..2]);
    misfit(&values).iter().all(|rest| rest.abs() <= 4.0 * piece.noise).then_some(values)
}
