//! The curve or the map of a sweep.

use super::{SweepPoint, SweepRange, SweepSummary};
use crate::run::Folder;
use crate::run::prelude::*;

pub(super) fn draw(summary: &SweepSummary, folder: &mut Folder) -> Result {
    match &summary.over[..] {
        [x, y] if x.points > 1 && y.points > 1 => folder.draw("sweep.png", map(summary, [x, y])),
        [x, _] if x.points == 1 => folder.draw("sweep.png", curves(summary, 1)),
        _ => folder.draw("sweep.png", curves(summary, 0)),
    }
}

/// The growth rate and the frequency against the parameter of one `axis`.
fn curves(SweepSummary { over, points, .. }: &SweepSummary, axis: usize) -> Panels {
    let (range, place) = (&over[axis], |point: &SweepPoint| point.parameters[axis].1);
    let chart = |label: &str| {
        let chart = Chart::new().x_label(range.name()).y_label(label);
        if range.logarithmic { chart.log_x() } else { chart }
    };
    let part = |part: fn(Complex64) -> f64| {
        points.iter().map(move |point| point.value.or(point.least_stable).map_or(f64::NAN, part))
    };
    let series = if range.points > 50 { Chart::line } else { Chart::marked_line };
    let mut rates =
        series(chart("Re λ"), "", Vec::from_iter(points.iter().map(place)), part(|z| z.re));
    for (label, verdict) in [("none unstable", Some(false)), ("failed", None)] {
        let blank =
            points.iter().filter(|p| p.growth_rate().is_none() && p.is_unstable() == verdict);
        let places = Vec::from_iter(blank.map(place));
        if !places.is_empty() {
            rates = rates.points(label, places, std::iter::repeat(0.0));
        }
    }
    let doubtful = points.iter().filter_map(|point| Some((place(point), point.spurious?.re)));
    let (places, heights): (Vec<_>, Vec<_>) = doubtful.unzip();
    if !places.is_empty() {
        rates = rates.points("spurious", places, heights);
    }
    // The frequency jumps where branches cross, so its points are not joined.
    let frequencies = chart("Im λ").points("", points.iter().map(place), part(|z| z.im));
    let rates = rates.horizontal("", 0.0).title("Growth rate of the leading eigenvalue");
    Panels::new(2).with(rates).with(frequencies.title("Its frequency"))
}

/// The growth rate, which is 0 where none is unstable and blank where that is not known.
fn map(summary: &SweepSummary, [x, y]: [&SweepRange; 2]) -> Map {
    let mut rates = Array2::from_elem((y.points, x.points), f64::NAN);
    for point in summary.points.iter().filter(|point| point.is_unstable().is_some()) {
        rates[(point.index / x.points, point.index % x.points)] =
            point.growth_rate().unwrap_or(0.0);
    }
    let colours = rates.mapv(|rate| if rate < 0.0 { 0.0 } else { rate });
    let map = Map::grid(colours.view(), x.ends[0]..=x.ends[1], y.ends[0]..=y.ends[1])
        .parameters([x.logarithmic, y.logarithmic])
        .outline(continued(&rates).view());
    let top = summary.maximum.iter().map(|top| [0, 1].map(|axis| top.parameters[axis].1));
    let map = if summary.maximum.is_some() { map.markers("largest", top) } else { map };
    let map = map.title("Growth rate and neutral curve").colour_label("Re λ");
    map.x_label(x.name()).y_label(y.name())
}

/// The `rates` with each 0 replaced by a negative value that places the neutral curve: the straight
/// continuation of the two points beside it if that is negative, or else one that puts the curve halfway.
fn continued(rates: &Array2<f64>) -> Array2<f64> {
    Array2::from_shape_fn(rates.dim(), |(row, column)| {
        let unstable = |[down, right]: [isize; 2], steps: isize| {
            let at =
                (row.checked_add_signed(steps * down)?, column.checked_add_signed(steps * right)?);
            rates.get(at).copied().filter(|&rate| rate > 0.0)
        };
        let guess = |direction| {
            let near = unstable(direction, 1)?;
            let line = unstable(direction, 2).map(|far| 2.0 * near - far);
            Some(line.filter(|&line| line < 0.0).unwrap_or(-near))
        };
        let guesses = [[0, 1], [0, -1], [1, 0], [-1, 0]].into_iter().filter_map(guess);
        let own = rates[(row, column)];
        if own == 0.0 { guesses.reduce(f64::max).unwrap_or(0.0) } else { own }
    })
}
