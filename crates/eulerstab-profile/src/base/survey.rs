//! A first look at a function: where it varies, how much, and what it tends to.

use crate::jet::Jet;
use crate::polynomial::{bounds, spread};
use crate::{Domain, Error};

/// Up to this distance from the origin, cancellation leaves a formula ten digits.
const NEAR: f64 = 1e6;

/// The profile as a function of the coordinate in which it is resolved: y, or s = ln r.
pub(super) struct Function<'a> {
    pub(super) jet: &'a Jet,
    pub(super) is_radial: bool,
}

impl Function<'_> {
    /// The user's coordinate.
    pub(super) fn place(&self, at: f64) -> f64 {
        if self.is_radial { at.exp() } else { at }
    }

    /// How far rounding moves a coordinate.
    pub(super) fn rounding(&self, at: f64) -> f64 {
        f64::EPSILON * (at.abs() + if self.is_radial { 1.0 } else { 1e-30 })
    }

    /// The width under which nothing is halved.
    pub(super) fn grain(&self, at: f64) -> f64 {
        256.0 * self.rounding(at)
    }

    /// The value and the second derivative. One lone NaN, as of sin(y)/y, is stepped over.
    pub(super) fn at(&self, at: f64) -> Result<[f64; 2], Error> {
        for nudge in [0.0, 2.0, -2.0] {
            let place = self.place(at + nudge * self.rounding(at));
            let [value, slope, curvature] = (self.jet)(place);
            if value.is_infinite() {
                return Err(Error::Unbounded { at: place });
            } else if !value.is_nan() {
                let radial = place * (slope + place * curvature);
                return Ok([value, if self.is_radial { radial } else { curvature }]);
            }
        }
        Err(Error::NotFinite { at: self.place(at) })
    }
}

pub(super) struct Survey {
    /// Coordinates and values, rising, from end to end of the part that has to be resolved.
    pub(super) probes: Vec<(f64, f64)>,
    /// The value beyond each open end of that part.
    pub(super) limits: [Option<f64>; 2],
    /// The largest modulus.
    pub(super) size: f64,
}

impl Survey {
    /// Differences under `tolerance` times the size count as none.
    pub(super) fn new(function: &Function, domain: Domain, tolerance: f64) -> Result<Self, Error> {
        let ends = domain.ends().map(|end| if function.is_radial { end.ln() } else { end });
        let mut probes = probe(function, domain, ends, None, [64, 60])?;
        if spread(probes.iter().map(|probe| probe.1)) == 0.0 && (ends[1] - ends[0]).is_infinite() {
            probes = probe(function, domain, ends, None, [4096, 24])?;
        }
        let mut probes = climb(function, &probes)?;
        if let Some(centre) = remote_feature(function, &probes) {
            probes = climb(function, &probe(function, domain, ends, Some(centre), [64, 60])?)?;
        }
        let size = probes.iter().fold(0.0, |most, probe| probe.1.abs().max(most));
        let last = probes.len() - 1;
        let limits =
            [(0, 0), (1, last)].map(|(side, i)| ends[side].is_infinite().then(|| probes[i].1));
        let differs = |side: usize| {
            move |probe: &(f64, f64)| {
                limits[side].is_none_or(|limit| (probe.1 - limit).abs() > tolerance * size / 2.0)
            }
        };
        let probes = match (probes.iter().position(differs(0)), probes.iter().rposition(differs(1)))
        {
            (Some(low), Some(high)) => probes[low.saturating_sub(1)..=last.min(high + 1)].to_vec(),
            _ if limits.iter().all(Option::is_some) => return Err(Error::Uniform),
            (None, _) => vec![(ends[1] - 1.0, probes[0].1), probes[last]],
            (_, None) => vec![probes[0], (ends[0] + 1.0, probes[0].1)],
        };
        Ok(Self { probes, limits, size })
    }
}

/// The place of the steepest change, if it is far from the origin for its width. Others may lie near it.
fn remote_feature(function: &Function, probes: &[(f64, f64)]) -> Option<f64> {
    let range = spread(probes.iter().map(|probe| probe.1));
    let steps = probes.windows(2).filter(|pair| (pair[1].1 - pair[0].1).abs() > 1e-3 * range);
    let widths = steps.map(|pair| {
        let [low, high] = [pair[0].0, pair[1].0].map(|at| function.place(at));
        (low, range * (high - low) / (pair[1].1 - pair[0].1).abs())
    });
    let (place, width) = widths.min_by(|a, b| a.1.total_cmp(&b.1))?;
    (place.abs() > 3.0 * width).then_some(place)
}

/// Values at distances that grow geometrically from the origin, the walls and a `centre`, and
/// evenly between walls.
fn probe(
    function: &Function,
    domain: Domain,
    ends: [f64; 2],
    centre: Option<f64>,
    [per_octave, octaves]: [i32; 2],
) -> Result<Vec<(f64, f64)>, Error> {
    let [low, high] = domain.ends();
    let distances = (-octaves * per_octave..=octaves * per_octave)
        .map(|step| (f64::from(step) / f64::from(per_octave)).exp2());
    let mut places: Vec<_> = distances.clone().flat_map(|distance| [distance, -distance]).collect();
    if let Some(centre) = centre {
        let apart = distances.clone().filter(|&distance| distance > 1e-10 * centre.abs());
        places.extend(apart.flat_map(|distance| [centre - distance, centre + distance]));
    }
    if (high - low).is_finite() {
        places.extend((1..4096).map(|step| low + (high - low) * f64::from(step) / 4096.0));
    } else if low != 0.0 && high != 0.0 {
        places.extend(distances.flat_map(|distance| [low + distance, high - distance]));
    }
    let coordinate = |place: f64| if function.is_radial { place.ln() } else { place };
    let mut points: Vec<_> = places.into_iter().chain([0.0]).map(coordinate).collect();
    points.retain(|&at| ends[0] < at && at < ends[1]);
    points.extend(ends.into_iter().filter(|end| end.is_finite()));
    points.sort_unstable_by(f64::total_cmp);
    points.dedup();
    Error::check(points.len() > 1, "domain", "within 1e18 of the origin")?;

    // Far out a formula may overflow, as exp(y)/(1 + exp(y)) does, long after it has settled.
    let values: Vec<_> = points.iter().map(|&at| function.at(at).map(|jet| jet[0]).ok()).collect();
    let valid = [values.iter().position(Option::is_some), values.iter().rposition(Option::is_some)];
    let range = spread(values.iter().flatten().copied());
    let size = values.iter().flatten().fold(0.0, |most, value| value.abs().max(most));
    let near = points.iter().zip(&values).filter(|probe| function.place(*probe.0).abs() < NEAR);
    let near = near.filter_map(|probe| *probe.1).fold(0.0, |most, value| value.abs().max(most));
    let [first, last] = [0, 1].map(|side| {
        let sign = 2.0 * side as f64 - 1.0;
        let far = (0..points.len()).map(|i| [points.len() - 1 - i, i][side]);
        let far = far.filter_map(|i| Some((i, sign * function.place(points[i]), values[i]?)));
        let end = cancellation(&Vec::from_iter(far.filter(|probe| probe.1 >= 1.0)), near);
        let end = end.or(valid[side]).filter(|_| ends[side].is_infinite());
        end.unwrap_or(side * (points.len() - 1))
    });
    let faults = (first..=last).filter(|&i| values[i].is_none());
    for side in (0..2).filter(|&side| ends[side].is_infinite()) {
        let tail: Vec<_> = match side {
            0 => values[first..=last].iter().take(per_octave as usize).collect(),
            _ => values[first..=last].iter().rev().take(per_octave as usize).collect(),
        };
        let drift = spread(tail.iter().copied().flatten().copied());
        if drift > 1e-8 * range + 16.0 * f64::EPSILON * size {
            let beyond = if side == 0 { first.checked_sub(1) } else { Some(last + 1) };
            let fault = beyond.and_then(|i| function.at(*points.get(i)?).err());
            let fault = fault.filter(|fault| matches!(fault, Error::NotFinite { .. }));
            return Err(fault.unwrap_or(Error::NoLimit { end: function.place(ends[side]) }));
        }
    }
    if let Some(fault) = faults.min_by(|&a, &b| points[a].abs().total_cmp(&points[b].abs())) {
        function.at(points[fault])?;
    }
    Ok((first..=last).filter_map(|i| Some((points[i], values[i]?))).collect())
}

/// Where to end a tail of (index, distance, value) that settles and then drowns in rounding errors
/// which grow with the distance, as |y + 1| − |y − 1| does. The `size` is that of the near part.
fn cancellation(tail: &[(usize, f64, f64)], size: f64) -> Option<usize> {
    let farthest = tail.iter().filter(|probe| probe.1 > NEAR * NEAR).map(|probe| probe.2);
    if spread(farthest) < 1e-6 * size {
        return None;
    }
    let is_limit = |&start: &usize| {
        let is_rounding = |&(_, distance, value): &(usize, f64, f64)| {
            (value - tail[start].2).abs() <= 16.0 * f64::EPSILON * size * distance
        };
        tail[start].1 < NEAR && tail[start..].iter().all(is_rounding)
    };
    let settled = tail[(0..tail.len()).find(is_limit)?].1;
    tail.iter().find(|probe| probe.1 > 4.0 * settled).map(|probe| probe.0)
}

/// Adds probes between any two that differ much, which leads from the skirt of a narrow peak to its top.
fn climb(function: &Function, probes: &[(f64, f64)]) -> Result<Vec<(f64, f64)>, Error> {
    let mut range = bounds(probes.iter().map(|probe| probe.1));
    let mut ahead: Vec<_> = probes[1..].iter().rev().copied().collect();
    let (mut done, mut budget) = (vec![probes[0]], 20_000);
    while let (Some(&low), Some(&high)) = (done.last(), ahead.last()) {
        let middle = low.0.midpoint(high.0);
        let is_steep = (high.1 - low.1).abs() > 0.05 * (range[1] - range[0]);
        if is_steep && budget > 0 && high.0 - low.0 > 64.0 * function.grain(middle) {
            let [value, _] = function.at(middle)?;
            (range, budget) = (bounds([range[0], range[1], value]), budget - 1);
            ahead.push((middle, value));
        } else {
            done.extend(ahead.pop());
        }
    }
    Ok(done)
}
