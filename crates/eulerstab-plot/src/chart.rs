use std::borrow::Borrow;
use std::ops::RangeInclusive;

use crate::axis::{Axis, Scale};
use crate::canvas::{Canvas, Point};
use crate::colour::{GUIDE, Rgb, SERIES, TINTS, WHITE};
use crate::figure::Draw;
use crate::frame::{Frame, Labels, label_setters};
use crate::series::{Legend, Series, Style};

/// Lines and points over two axes.
///
/// A series takes its x and y from slices, arrays or iterators, and ends with the shorter of the
/// two. With an empty label it stays out of the legend. A value that cannot be shown, such as NaN
/// or zero on a logarithmic axis, leaves a gap.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Chart {
    labels: Labels,
    series: Vec<Series>,
    scales: [Scale; 2],
    ranges: [Option<RangeInclusive<f64>>; 2],
    equal_aspect: bool,
}

macro_rules! series_adders {
    ($($(#[$doc:meta])* $name:ident: $style:ident,)*) => {$(
        $(#[$doc])*
        pub fn $name(
            self,
            label: impl Into<String>,
            x: impl IntoIterator<Item: Borrow<f64>>,
            y: impl IntoIterator<Item: Borrow<f64>>,
        ) -> Self {
            let points = x.into_iter().zip(y).map(|(x, y)| [*x.borrow(), *y.borrow()]);
            self.with(label.into(), points.collect(), Style::$style)
        }
    )*};
}

impl Chart {
    /// An empty chart with linear axes.
    pub fn new() -> Self {
        Self::default()
    }

    label_setters!();

    series_adders! {
        /// Adds a curve.
        line: Line,
        /// Adds separate points.
        points: Points,
        /// Adds points joined by lines.
        marked_line: MarkedLine,
        /// Adds a dashed curve for reference, such as a fit.
        dashed: Dashed,
    }

    /// Adds a dashed line across the chart at the height `y`.
    pub fn horizontal(self, label: impl Into<String>, y: f64) -> Self {
        self.guide(label.into(), [f64::NAN, y])
    }

    /// Adds a dashed line up the chart at `x`.
    pub fn vertical(self, label: impl Into<String>, x: f64) -> Self {
        self.guide(label.into(), [x, f64::NAN])
    }

    /// Shades this range of x, behind the grid. Where bands overlap, their tints mix.
    pub fn band(self, label: impl Into<String>, x: RangeInclusive<f64>) -> Self {
        self.with(label.into(), vec![[*x.start(), f64::NAN], [*x.end(), f64::NAN]], Style::Band)
    }

    /// Makes the x axis logarithmic.
    pub fn log_x(self) -> Self {
        Self { scales: [Scale::Log, self.scales[1]], ..self }
    }

    /// Makes the y axis logarithmic.
    pub fn log_y(self) -> Self {
        Self { scales: [self.scales[0], Scale::Log], ..self }
    }

    /// Marks the x axis in multiples of π.
    pub fn pi_x(self) -> Self {
        Self { scales: [Scale::Pi, self.scales[1]], ..self }
    }

    /// Shows just this range of x.
    pub fn x_range(mut self, range: RangeInclusive<f64>) -> Self {
        self.ranges[0] = Some(range);
        self
    }

    /// Shows just this range of y.
    pub fn y_range(mut self, range: RangeInclusive<f64>) -> Self {
        self.ranges[1] = Some(range);
        self
    }

    /// Gives a unit the same length on both axes, by widening one of them.
    pub fn equal_aspect(self) -> Self {
        Self { equal_aspect: true, ..self }
    }

    /// A guide is a dashed series of one point, whose other coordinate is NaN.
    fn guide(self, label: String, at: Point) -> Self {
        self.with(label, vec![at], Style::Dashed)
    }

    /// Dashed series have their own sequence of colours, which starts with grey, and so do bands.
    fn with(mut self, label: String, points: Vec<Point>, style: Style) -> Self {
        let dashed = style == Style::Dashed;
        let kind = |style| (style == Style::Dashed, style == Style::Band);
        let alike = |s: &&Series| kind(s.style) == kind(style) && !(dashed && s.label.is_empty());
        let index = self.series.iter().filter(alike).count();
        let colour = match dashed {
            true if index == 0 || label.is_empty() => GUIDE,
            true => SERIES[(SERIES.len() - index % SERIES.len()) % SERIES.len()],
            false if style == Style::Band => TINTS[index % TINTS.len()],
            false => SERIES[index % SERIES.len()],
        };
        self.series.push(Series { label, points, style, colour, index });
        self
    }

    /// The range asked for, or else that of the points within the other axis's range.
    fn axis(&self, k: usize) -> Axis {
        if let Some(range) = &self.ranges[k] {
            return Axis::over(range, self.scales[k]);
        }
        let other = self.ranges[1 - k].as_ref().map(|range| Axis::over(range, self.scales[1 - k]));
        let hidden = |p: &Point| other.is_some_and(|a| (a.fraction(p[1 - k]) - 0.5).abs() > 0.501);
        let points = self.series.iter().flat_map(|series| &series.points);
        Axis::around(points.filter(|p| !hidden(p)).map(|p| p[k]), self.scales[k]).widened(1.08)
    }

    fn frame(&self) -> Frame {
        let [x, y] = [0, 1].map(|k| self.axis(k));
        if self.equal_aspect {
            let span = x.span().max(y.span());
            let [x, y] = [x, y].map(|axis| axis.widened((span / axis.span()).min(1e100)));
            Frame::new(x, y, [440.0; 2])
        } else {
            Frame::new(x, y, [560.0, 400.0])
        }
    }
}

impl Draw for Chart {
    fn size(&self) -> [f64; 2] {
        let frame = self.frame();
        [frame.right() + 36.0, Legend::new(&self.series, &frame).bottom]
    }

    fn draw(&self, canvas: &mut Canvas) {
        let frame = self.frame();
        let (bands, others): (Vec<_>, Vec<_>) =
            self.series.iter().partition(|series| series.style == Style::Band);
        draw_bands(canvas, &frame, &bands);
        frame.draw_grid(canvas);
        for series in others {
            match (series.style, &series.points[..]) {
                (Style::Dashed, &[at]) => draw_guide(canvas, &frame, series, at),
                _ => series.draw(canvas, &frame),
            }
        }
        frame.draw(canvas, &self.labels);
        Legend::new(&self.series, &frame).draw(canvas);
    }
}

fn draw_bands(canvas: &mut Canvas, frame: &Frame, bands: &[&Series]) {
    let ends =
        |band: &Series| [0, 1].map(|end| frame.x.fraction(band.points[end][0]).clamp(0.0, 1.0));
    let mut edges: Vec<_> = bands.iter().flat_map(|band| ends(band)).collect();
    edges.sort_by(f64::total_cmp);
    for &[left, right] in edges.array_windows().filter(|[left, right]| left < right) {
        let covering = bands.iter().filter(|band| ends(band)[0] <= left && right <= ends(band)[1]);
        let mix = |a: Rgb, b: Rgb| [0, 1, 2].map(|i| a[i].saturating_sub(255 - b[i]));
        let corners = [[left, 0.0], [right, 0.0], [right, 1.0], [left, 1.0]];
        canvas.polygon(
            &corners.map(|corner| frame.at(corner)),
            covering.map(|band| band.colour).fold(WHITE, mix),
        );
    }
}

fn draw_guide(canvas: &mut Canvas, frame: &Frame, guide: &Series, [x, y]: Point) {
    let (xs, ys) = (frame.x.ends(), frame.y.ends());
    let points = if x.is_nan() { xs.map(|x| [x, y]) } else { ys.map(|y| [x, y]) };
    Series { points: points.into(), ..guide.clone() }.draw(canvas, frame);
}
