//! The figures of shears and vortices.

use std::f64::consts::{PI, TAU};

use super::files::{grid, symbols};
use crate::profile::{Mode, ProfileFlow, Semicircle, Wave};
use crate::run::prelude::*;

const PIXELS: usize = 500;

/// A `chart` against the coordinate, with the critical layers of a wave that has this `speed`.
fn across(flow: &ProfileFlow, mut chart: Chart, speed: Option<f64>) -> Chart {
    let layers = speed.into_iter().flat_map(|speed| flow.critical_layers(speed));
    for (index, layer) in layers.enumerate() {
        chart = chart.vertical(if index == 0 { "critical layer" } else { "" }, layer);
    }
    let [low, high] = flow.extent();
    chart.x_range(low..=high).x_label(symbols(flow)[0])
}

/// The sizes of a mode's vorticity and of its adjoint.
pub(super) fn adjoint(flow: &ProfileFlow, mode: &Mode, adjoint: &Mode) -> Panels {
    let panel = |title: &str, label: &str, mode: &Mode| {
        let chart =
            Chart::new().line("", grid(flow), grid(flow).map(|at| mode.vorticity(at).norm()));
        across(flow, chart, None).title(title).y_label(label)
    };
    Panels::new(2).with(panel("The mode", "|w|", mode)).with(panel("Its adjoint", "|w†|", adjoint))
}

pub(super) fn sensitivity(flow: &ProfileFlow, rows: &[[f64; 2]], speed: f64) -> Chart {
    let [places, values] = [0, 1].map(|column| rows.iter().map(move |row| row[column]));
    let chart = across(flow, Chart::new().line("", places, values), Some(speed));
    chart.title("Structural sensitivity").y_label("|u†| |u|")
}

/// The velocity and the vorticity, with the critical layers of a wave that has this `speed`.
pub(super) fn profile(flow: &ProfileFlow, speed: Option<f64>) -> Panels {
    let inflections = flow.criteria().inflections;
    let panel = |label: &str, value: fn(&ProfileFlow, f64) -> f64| {
        let value = |at| value(flow, at);
        let mut chart = Chart::new().line("", grid(flow), grid(flow).map(value));
        if !inflections.is_empty() {
            let values = inflections.iter().copied().map(value);
            chart = chart.points("inflection point", &inflections, values);
        }
        across(flow, chart, speed).y_label(label)
    };
    let velocity = if flow.is_vortex() { "angular velocity Ω" } else { "velocity U" };
    let panels = Panels::new(2).with(panel(velocity, ProfileFlow::velocity));
    panels.with(panel("vorticity", ProfileFlow::vorticity))
}

/// The stream function and the vorticity of a wave in the plane: one wavelength, or the whole disc.
pub(super) fn mode(flow: &ProfileFlow, wavenumber: f64, mode: &Mode, title: &str) -> Panels {
    let ([low, high], [inner, outer]) = (flow.extent(), flow.domain().ends());
    let [xs, ys] =
        if flow.is_vortex() { [[-high, high]; 2] } else { [[0.0, TAU / wavenumber], [low, high]] };
    let place = |[a, b]: [f64; 2], index: usize| a + (b - a) * index as f64 / (PIXELS - 1) as f64;
    let panel = |label: &str, part: fn(&Mode, f64) -> Complex64| {
        let values = Array2::from_shape_fn((PIXELS, PIXELS), |(row, column)| {
            let (x, y) = (place(xs, column), place(ys, row));
            let (along, across) = if flow.is_vortex() { (y.atan2(x), x.hypot(y)) } else { (x, y) };
            if flow.is_vortex() && !(inner..=outer).contains(&across) {
                return f64::NAN;
            }
            (part(mode, across) * Complex64::cis(wavenumber * along)).re
        });
        let map = Map::grid(values.view(), xs[0]..=xs[1], ys[0]..=ys[1]).signed();
        map.title(title).colour_label(label)
    };
    let panels = Panels::new(2).with(panel("stream function", Mode::stream_function).contours(10));
    panels.with(panel("vorticity", Mode::vorticity))
}

/// The leading growth rate against the wavenumber, with one point `marked`.
pub(super) fn dispersion(
    flow: &ProfileFlow,
    curve: &[(f64, Option<Complex64>)],
    marked: Option<(f64, f64)>,
) -> Chart {
    // The search goes far beyond the unstable waves.
    let end = curve.iter().rposition(|point| point.1.is_some()).map(|last| last + 3);
    let shown = curve.iter().take(end.unwrap_or(usize::MAX));
    let (wavenumbers, rates): (Vec<_>, Vec<_>) =
        shown.map(|&(wavenumber, value)| (wavenumber, value.map_or(0.0, |value| value.re))).unzip();
    let series = if flow.is_vortex() { Chart::points } else { Chart::marked_line };
    let mut chart = series(Chart::new(), "", wavenumbers, rates);
    if let Some((wavenumber, rate)) = marked {
        chart = chart.points("the mode listed first", [wavenumber], [rate]);
    }
    chart.title("The largest growth rate, or 0").x_label(symbols(flow)[1]).y_label("Re λ")
}

/// The phase speeds of the `waves`, and the semicircle that holds the unstable inviscid ones.
pub(super) fn speeds(flow: &ProfileFlow, wavenumber: f64, waves: &[Wave]) -> Chart {
    let Semicircle { centre, radius, .. } = flow.semicircle(wavenumber);
    let angles = (0..=200).map(|step| PI * f64::from(step) / 200.0);
    let (re, im): (Vec<_>, Vec<_>) =
        angles.map(|angle| (centre + radius * angle.cos(), radius * angle.sin())).unzip();
    let (speeds, rates): (Vec<_>, Vec<_>) = waves.iter().map(|wave| (wave.c.re, wave.c.im)).unzip();
    let rounded = format!("{:.4}", Significant(wavenumber));
    let shown = if flow.is_vortex() { wavenumber.to_string() } else { rounded };
    Chart::new()
        .dashed("Howard's semicircle", re, im)
        .horizontal("", 0.0)
        .points("eigenvalues", speeds, rates)
        .equal_aspect()
        .title(format!("Phase speeds at {} = {shown}", symbols(flow)[1]))
        .x_label("Re c")
        .y_label("Im c")
}
