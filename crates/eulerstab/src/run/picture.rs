//! The parts of figures that several commands share.

pub(super) use crate::plot::{Chart, Map, Panels};
use crate::space::{Complex64, Complexified};
use crate::torus::slab::{Rows, Slab};
use crate::torus::{Field, Norm};

/// The figures of several ranks show the modes up to this K, which fill the pixels of a map.
const PICTURED_MODES: usize = 255;

/// As much of a field as a picture can show on rank 0, and nothing elsewhere. Collective.
pub(super) fn pictured(slab: &Slab) -> Option<Field> {
    let most = if slab.ranks().size() == 1 { usize::MAX } else { PICTURED_MODES };
    slab.gathered_in(slab.truncation().map(|modes| modes.min(most)))
}

/// A picture of a vorticity.
pub(super) fn map(field: &Field, title: String) -> Map {
    let figure = Map::field(smooth_samples(field).view(), field.torus().size());
    figure.title(title).colour_label("vorticity")
}

/// A field on a grid that is fine enough to look smooth.
pub(super) fn smooth_samples(field: &Field) -> ndarray::Array2<f64> {
    field.to_grid(smooth_points(field))
}

pub(super) fn smooth_points(field: &Field) -> [usize; 2] {
    field.truncation().0.map(|modes| (2 * modes + 2).max(512))
}

/// A picture of the real part of a field, or of its imaginary part if that is much larger.
pub(super) fn complex_map(field: &Complexified<Field>, name: &str) -> Map {
    let is_real = Norm::L2.of(&field.re) >= 0.5 * Norm::L2.of(&field.im);
    let (label, part) = if is_real { ("Real", &field.re) } else { ("Imaginary", &field.im) };
    map(part, format!("{label} part of {name}"))
}

/// An eigenvalue against K.
pub(super) fn convergence_panels(history: &[(usize, Complex64)]) -> Panels {
    let panel = |label, part: fn(Complex64) -> f64| {
        let (modes, values) = (history.iter().map(|at| at.0 as f64), history.iter());
        let chart = Chart::new().marked_line("", modes, values.map(|at| part(at.1)));
        chart.log_x().x_label("K").y_label(label)
    };
    Panels::new(2).with(panel("Re λ", |value| value.re)).with(panel("Im λ", |value| value.im))
}

/// A pseudospectrum over the `region`, whose title ends with its `place`.
pub(super) fn resolvent_map(
    norms: &ndarray::Array2<f64>,
    [re0, re1, im0, im1]: [f64; 4],
    norm: Norm,
    place: &str,
) -> Map {
    let figure = Map::grid(norms.view(), re0..=re1, im0..=im1).log_colours().contours(8);
    let title = format!("The resolvent's {} at {place}", norm_label(norm));
    figure.title(title).x_label("Re z").y_label("Im z")
}

pub(super) fn norm_label(norm: Norm) -> String {
    match norm {
        Norm::Sobolev(order) => format!("$H^{{{order}}}$ norm"),
        named => format!("{named:?} norm").to_lowercase(),
    }
}
