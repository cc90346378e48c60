//! Lines and markers inside a frame, and their legend.

use crate::canvas::{Canvas, Point, SMALL, TextAnchor, text_width};
use crate::colour::{Rgb, WHITE};
use crate::frame::{BOTTOM, Frame};

const LEGEND_ROW: f64 = 22.0;
const LEGEND_SAMPLE: f64 = 26.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Style {
    Line,
    Dashed,
    Points,
    MarkedLine,
    /// Larger points with a white rim, which show on any colour.
    Pins,
    /// A shaded range of x.
    Band,
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub(crate) label: String,
    pub(crate) points: Vec<Point>,
    pub(crate) style: Style,
    pub(crate) colour: Rgb,
    /// Chooses the shape of the markers.
    pub(crate) index: usize,
}

impl Series {
    pub(crate) fn draw(&self, canvas: &mut Canvas, frame: &Frame) {
        let fractions: Vec<Point> = self.points.iter().map(|&p| frame.fractions(p)).collect();
        let segments = fractions.windows(2).filter_map(|ends| clip(ends[0], ends[1]));
        self.draw_line(canvas, segments.map(|ends| ends.map(|end| frame.at(end))));
        let inside = |point: &&Point| point.iter().all(|f| (-1e-9..=1.0 + 1e-9).contains(f));
        let radius = if self.points.len() > 300 { 1.8 } else { 3.6 };
        for &point in fractions.iter().filter(inside) {
            self.draw_marker(canvas, frame.at(point), radius);
        }
    }

    fn draw_line(&self, canvas: &mut Canvas, segments: impl Iterator<Item = [Point; 2]>) {
        const DASH: f64 = 6.0;
        const PERIOD: f64 = 11.0;
        // Dashes run on across the joints, or a finely sampled curve would come out solid.
        let mut travelled = 0.0_f64;
        for [a, b] in segments {
            let length = (b[0] - a[0]).hypot(b[1] - a[1]);
            match self.style {
                Style::Line | Style::MarkedLine => canvas.stroke(&[a, b], self.colour, 1.8),
                Style::Band => {
                    canvas.stroke(&[0.2, 0.8].map(|t| between(a, b, t)), self.colour, 12.0)
                }
                Style::Dashed if length > 0.0 => {
                    let starts = (0..).map(|n| f64::from(n) * PERIOD - travelled % PERIOD);
                    for start in starts.take_while(|&s| s < length).filter(|s| s + DASH > 0.0) {
                        let ends = [start, start + DASH].map(|s| (s / length).clamp(0.0, 1.0));
                        canvas.stroke(&ends.map(|t| between(a, b, t)), self.colour, 1.4);
                    }
                }
                _ => {}
            }
            travelled += length;
        }
    }

    /// A disc, a diamond, a triangle or a square.
    fn draw_marker(&self, canvas: &mut Canvas, [x, y]: Point, radius: f64) {
        let shapes = [(16, 0.0, 1.0), (4, 0.0, 1.25), (3, 0.0, 1.4), (4, 0.5, 1.25)];
        let (sides, turn, stretch) = shapes[self.index % shapes.len()];
        let mut fill = |radius: f64, colour| {
            let corner = |k: u8| {
                let angle = std::f64::consts::TAU * (f64::from(k) + turn) / f64::from(sides);
                [x + stretch * radius * angle.sin(), y - stretch * radius * angle.cos()]
            };
            canvas.polygon(&Vec::from_iter((0..sides).map(corner)), colour);
        };
        match self.style {
            Style::Line | Style::Dashed | Style::Band => {}
            Style::Points | Style::MarkedLine => fill(radius, self.colour),
            Style::Pins => {
                fill(1.3 * radius + 1.6, WHITE);
                fill(1.3 * radius, self.colour);
            }
        }
    }
}

/// The labelled series in rows below the frame, where they hide no data.
pub(crate) struct Legend<'a> {
    entries: Vec<(&'a Series, Point)>,
    /// The height of the whole figure.
    pub(crate) bottom: f64,
}

impl<'a> Legend<'a> {
    pub(crate) fn new(series: &'a [Series], frame: &Frame) -> Self {
        let mut legend = Self { entries: Vec::new(), bottom: frame.bottom() + BOTTOM };
        let mut x = f64::INFINITY;
        for series in series.iter().filter(|series| !series.label.is_empty()) {
            let width = LEGEND_SAMPLE + 6.0 + text_width(&series.label, SMALL);
            if x + width > frame.right() + 30.0 {
                (x, legend.bottom) = (frame.left, legend.bottom + LEGEND_ROW);
            }
            legend.entries.push((series, [x, legend.bottom - 0.65 * LEGEND_ROW]));
            x += width + 14.0;
        }
        legend
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas) {
        for &(series, [x, y]) in &self.entries {
            series.draw_line(canvas, [[[x, y], [x + LEGEND_SAMPLE, y]]].into_iter());
            series.draw_marker(canvas, [x + 0.5 * LEGEND_SAMPLE, y], 3.6);
            canvas.text([x + LEGEND_SAMPLE + 6.0, y], &series.label, SMALL, TextAnchor::Start);
        }
    }
}

pub(crate) fn between(a: Point, b: Point, t: f64) -> Point {
    [0, 1].map(|k| a[k] + t * (b[k] - a[k]))
}

/// The part of a segment inside the unit square, by Liang and Barsky's method.
fn clip(a: Point, b: Point) -> Option<[Point; 2]> {
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for k in [0, 1] {
        let change = b[k] - a[k];
        if !change.is_finite() || (change == 0.0 && !(0.0..=1.0).contains(&a[k])) {
            return None;
        } else if change != 0.0 {
            let (low, high) = (-a[k] / change, (1.0 - a[k]) / change);
            (enter, leave) = (enter.max(low.min(high)), leave.min(low.max(high)));
        }
    }
    (enter <= leave).then(|| [enter, leave].map(|t| between(a, b, t).map(|f| f.clamp(0.0, 1.0))))
}
