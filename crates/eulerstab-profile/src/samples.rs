//! From samples to a smooth function, and to others that the samples would allow as well.

use std::sync::Arc;

use eulerstab_space::random_scalars;
use rayon::prelude::*;

use crate::jet::Jet;
use crate::polynomial::{bounds, spread};
use crate::spline::{ORDER, Points, Spline, choose_knots, halved};
use crate::{Domain, Error};

/// Clean samples are followed to this share of their size.
pub(crate) const FIDELITY: f64 = 1e-12;
/// The least number of samples over which noise is taken to be even.
const STRETCH: usize = 40;

pub(crate) struct Samples {
    points: Vec<(f64, f64)>,
    /// The standard deviation of the values.
    pub(crate) noise: f64,
}

impl Samples {
    pub(crate) fn new(coordinates: &[f64], values: &[f64]) -> Result<Self, Error> {
        Error::check(coordinates.len() == values.len(), "values", "as many as the coordinates")?;
        let mut points: Vec<_> = coordinates.iter().copied().zip(values.iter().copied()).collect();
        let falls = coordinates.windows(2).filter(|pair| pair[1] < pair[0]).count();
        let is_falling = 2 * falls >= points.len();
        for (index, &(coordinate, value)) in points.iter().enumerate() {
            let before = index.checked_sub(1).map(|before| coordinates[before]);
            let fault = match before {
                _ if !coordinate.is_finite() || !value.is_finite() => "is not finite",
                Some(before) if before == coordinate => "has a repeated coordinate",
                Some(before) if (coordinate < before) != is_falling => {
                    "is out of order; the coordinates must be sorted"
                }
                _ => continue,
            };
            return Err(Error::Samples { index, coordinate, fault });
        }
        Error::check(points.len() >= ORDER, "samples", "at least 8")?;
        if let Some(index) = jump(&points) {
            let fault = "is at a jump, which samples cannot place; \
                         give more of them, or a formula with step()";
            return Err(Error::Samples { index, coordinate: coordinates[index], fault });
        }
        if is_falling {
            points.reverse();
        }
        Ok(Self { noise: noise(&points), points })
    }

    pub(crate) fn range(&self) -> [f64; 2] {
        [self.points[0].0, self.points[self.points.len() - 1].0]
    }

    /// The last sample repeats the first, or lies one step before it: whichever is smoother across the seam.
    pub(crate) fn period(&self) -> [f64; 2] {
        let ([low, high], points, count) = (self.range(), &self.points, self.points.len());
        let (beyond, side) = (2.0 * high - points[count - 2].0, (count / 8).clamp(5, 16));
        let misfit = |end: f64, kept: usize| -> f64 {
            let tail = points[kept - side..kept].iter().map(|p| (p.0 - (end - low), p.1));
            let seam: Vec<_> = tail.chain(points[..side].iter().copied()).collect();
            let fit = Spline::fit(&seam, &[]);
            seam.iter().map(|p| (p.1 - fit.at(p.0, 0)).powi(2)).sum()
        };
        // Cell-centred samples of an even profile have equal ends too, but no corner there.
        let (gap, closed) = (points[count - 1].1 - points[0].1, misfit(high, count - 1));
        let size = spread(points.iter().map(|point| point.1));
        let closed = if gap.abs() <= 1e-9 * size { closed / 4.0 } else { closed + gap * gap / 2.0 };
        [
            low,
            if closed <= misfit(beyond, count) + (FIDELITY * size).powi(2) { high } else { beyond },
        ]
    }

    /// How far beyond each end the samples still tell the function: a little over one spacing.
    pub(crate) fn reach(&self) -> [f64; 2] {
        let ([low, high], points) = (self.range(), &self.points);
        [low - 1.01 * (points[1].0 - low), high + 1.01 * (high - points[points.len() - 2].0)]
    }

    /// The best fit, and then fits with finer knots, to half of the samples, and with fresh noise.
    pub(crate) fn fits(&self, domain: Domain) -> Result<Vec<Jet>, Error> {
        let ([low, high], reach) = (self.range(), self.reach());
        let [start, end] = domain.ends();
        let is_covered = |end: f64| end.is_infinite() || (reach[0]..=reach[1]).contains(&end);
        if !is_covered(start) || !is_covered(end) || start >= high || end <= low {
            return Err(Error::BeyondSamples { low, high });
        }
        let points =
            if domain.is_periodic() { self.repeated(start, end)? } else { self.points.clone() };
        let (count, size) = (points.len(), points.iter().fold(0.0, |most, p| p.1.abs().max(most)));
        let knots = |points: &Points| choose_knots(points, self.noise, FIDELITY * size);
        let breaks = knots(&points);
        let fit = |variant: usize| match variant {
            0 => Spline::fit(&points, &breaks),
            1 => Spline::fit(&points, &halved(&breaks, count)),
            2 | 3 => {
                let is_kept = |&i: &usize| i % 2 == variant % 2 || i == 0 || i == count - 1;
                let half: Vec<_> = (0..count).filter(is_kept).map(|i| points[i]).collect();
                Spline::fit(&half, &knots(&half))
            }
            _ => {
                let signs = random_scalars::<f64>(variant as u64).map(f64::signum);
                let shaken =
                    points.iter().zip(signs).map(|(p, sign)| (p.0, p.1 + sign * self.noise));
                Spline::fit(&shaken.collect::<Vec<_>>(), &breaks)
            }
        };

        // At an open end the last value goes on. One variant shows what that choice is worth.
        let margin = 0.1 * (high.min(end) - low.max(start));
        let pairs = [(start, low, low + margin), (end, high, high - margin)];
        for (end, last, inner) in pairs.into_iter().filter(|pair| pair.0.is_infinite()) {
            let [from, to] = bounds([last, inner]);
            let tail = points.iter().filter(|point| (from..=to).contains(&point.0));
            let allowed = 0.02 * spread(points.iter().map(|point| point.1)) + 8.0 * self.noise;
            if spread(tail.map(|point| point.1)) > allowed {
                return Err(Error::NoLimit { end });
            }
        }
        let best = Arc::new(fit(0));
        let jet = |variant| -> Jet {
            // Half of the samples leave far more than the error of all, so only part of that change is taken.
            let (spline, best) = (fit(variant), Arc::clone(&best));
            let blend = move |at, derivative| match variant / 2 {
                1 => 0.25 * spline.at(at, derivative) + 0.75 * best.at(at, derivative),
                _ => spline.at(at, derivative),
            };
            let [from, to] = pairs.map(|(end, last, inner)| match variant {
                _ if end.is_finite() => end,
                1 => inner,
                _ => last,
            });
            Arc::new(move |at| match at.clamp(from, to) {
                held if held == at => [0, 1, 2].map(|derivative| blend(at, derivative)),
                held => [blend(held, 0), 0.0, 0.0],
            })
        };
        Ok((0..8).into_par_iter().map(jet).collect())
    }

    /// Three periods, so that the fit to the middle one is smooth across its ends.
    fn repeated(&self, start: f64, end: f64) -> Result<Vec<(f64, f64)>, Error> {
        let inside = |point: &&(f64, f64)| point.0 >= start - 1e-6 * (end - start);
        let mut period: Vec<_> = self.points.iter().filter(inside).copied().collect();
        let first = period[0];
        period.retain(|point| point.0 < first.0 + (1.0 - 1e-6) * (end - start));
        Error::check(period.len() >= ORDER - 1, "samples", "at least 8 in one period")?;
        let (head, tail) = (&period[..3], &period[period.len() - 3..]);
        let step = spread(head.iter().map(|p| p.1)).max(spread(tail.iter().map(|p| p.1)));
        let slack = 8.0 * self.noise + 1e-4 * spread(period.iter().map(|point| point.1));
        if (first.1 - tail[2].1).abs() > 1.5 * step + slack {
            return Err(Error::NotPeriodic { low: first.1, high: tail[2].1 });
        }
        let copy = |turn: f64| period.iter().map(move |p| (p.0 + turn * (end - start), p.1));
        Ok([-1.0, 0.0, 1.0].into_iter().flat_map(copy).collect())
    }
}

/// A sample across which the values change much, and far more than on either side.
fn jump(points: &Points) -> Option<usize> {
    let change = |part: &Points| spread(part.iter().map(|point| point.1));
    let least = 0.02 * change(points);
    let is_jump = |window: &Points| {
        let beside = change(&window[..4]).max(change(&window[5..]));
        (window[5].1 - window[3].1).abs() > least.max(20.0 * beside)
    };
    points.windows(9).position(is_jump).map(|first| first + 4)
}

/// High divided differences remove a smooth function and leave the noise. A quantile passes over
/// corners and steep parts. Where the noise is uneven, its loudest stretch counts.
fn noise(points: &Points) -> f64 {
    let difference = |window: &Points| {
        let width = window[window.len() - 1].0 - window[0].0;
        let weight = |at: f64| {
            let others = window.iter().filter(|other| other.0 != at);
            others.map(|other| width / (at - other.0)).product::<f64>()
        };
        let (sum, squares) = window.iter().fold((0.0, 0.0), |(sum, squares), &(at, value)| {
            (sum + weight(at) * (value - window[0].1), squares + weight(at).powi(2))
        });
        (sum / squares.sqrt()).abs()
    };
    // Values that were rounded to one number say nothing of the rounding.
    let windows = points.windows((ORDER + 1).min(points.len()));
    let sizes: Vec<_> = windows.map(difference).filter(|&size| size > 0.0).collect();
    let quartile = |sizes: &[f64], quarters: usize| {
        let mut sizes = sizes.to_vec();
        sizes.sort_by(f64::total_cmp);
        sizes.get(quarters * sizes.len() / 4).copied().unwrap_or_default()
    };
    // A median is 0.67 standard deviations, but the greatest of many is about one.
    let length = STRETCH.max(sizes.len() / 32);
    let medians = sizes.windows(length).step_by(length / 4).map(|stretch| quartile(stretch, 2));
    medians.fold(quartile(&sizes, 3) / 1.15, f64::max)
}
