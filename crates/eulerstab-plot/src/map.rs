use std::ops::RangeInclusive;

use ndarray::{Array2, ArrayView2};

use crate::axis::{Axis, Scale};
use crate::canvas::{Canvas, SMALL, TextAnchor};
use crate::colour::{INK, Rgb, Shades, WHITE};
use crate::contour;
use crate::figure::Draw;
use crate::frame::{Frame, Labels, TICK, TOP, label_setters, upright_ticks, widest};
use crate::resample::Grid;
use crate::series::{Legend, Series, Style};

const PINS: [Rgb; 4] = [[0, 0, 0], [0, 158, 115], [230, 159, 0], [204, 121, 167]];
const BAR_GAP: f64 = 22.0;
const BAR_WIDTH: f64 = 16.0;
/// The room for the colour bar is fixed, so that the frames of a movie line up.
const BAR_ROOM: f64 = 150.0;

/// An array indexed `[y, x]` in colour, with contours and markers.
///
/// Samples finer than the pixels are averaged, and coarser ones interpolated. NaN is grey.
#[derive(Clone, Debug)]
#[must_use]
pub struct Map {
    grid: Grid,
    window: [Axis; 2],
    labels: Labels,
    shades: Shades,
    colour_scale: Scale,
    colour_range: Option<RangeInclusive<f64>>,
    colour_label: String,
    contours: usize,
    levels: Vec<f64>,
    outline: Option<Array2<f64>>,
    /// Whether the two axes have one unit, so that the box keeps its shape.
    is_isotropic: bool,
    markers: Vec<Series>,
}

impl Map {
    /// A periodic field on the box `size`, sampled at xᵢ = iL₁/n₁, yⱼ = jL₂/n₂.
    ///
    /// The box keeps its shape, and a side that is a multiple of π brings ticks in π. The colours
    /// are centred on zero, with red positive.
    pub fn field(values: ArrayView2<f64>, size: [f64; 2]) -> Self {
        Self::new(Grid::periodic(values, size), Shades::Signed)
    }

    /// Values at evenly spaced points from one end of each range to the other, such as a
    /// pseudospectrum. The colours run from the least value to the greatest.
    pub fn grid(values: ArrayView2<f64>, x: RangeInclusive<f64>, y: RangeInclusive<f64>) -> Self {
        let ends = [x, y].map(|range| range.into_inner().into());
        Self::new(Grid { values: values.to_owned(), ends, periodic: false }, Shades::Sequential)
    }

    fn new(grid: Grid, shades: Shades) -> Self {
        Self {
            window: grid.axes(),
            grid,
            labels: Labels::xy(),
            shades,
            colour_scale: Scale::Linear,
            colour_range: None,
            colour_label: String::new(),
            contours: 0,
            levels: Vec::new(),
            outline: None,
            is_isotropic: true,
            markers: Vec::new(),
        }
    }

    label_setters!();

    /// Names the colour bar.
    pub fn colour_label(self, text: impl Into<String>) -> Self {
        Self { colour_label: text.into(), ..self }
    }

    /// Centres the colours on zero, with red positive, as those of a [field](Self::field) are.
    pub fn signed(self) -> Self {
        Self { shades: Shades::Signed, ..self }
    }

    /// Runs the colours from the least value to the greatest, as those of a [grid](Self::grid) do.
    pub fn unsigned(self) -> Self {
        Self { shades: Shades::Sequential, ..self }
    }

    /// Takes the axes of a [grid](Self::grid) as two unrelated parameters. Along one that is
    /// `logarithmic`, it is the logarithms of the points that are evenly spaced.
    pub fn parameters(mut self, logarithmic: [bool; 2]) -> Self {
        for axis in (0..2).filter(|&axis| logarithmic[axis]) {
            self.window[axis] = Axis::around(self.grid.ends[axis], Scale::Log);
            self.grid.ends[axis] = self.grid.ends[axis].map(f64::log10);
        }
        Self { is_isotropic: false, ..self }
    }

    /// Draws the edge of the region in which other `values`, over the same ranges, are positive.
    pub fn outline(self, values: ArrayView2<f64>) -> Self {
        Self { outline: Some(values.to_owned()), ..self }
    }

    /// Shows just this part. A periodic field continues beyond its box.
    pub fn window(self, x: RangeInclusive<f64>, y: RangeInclusive<f64>) -> Self {
        Self { window: [x, y].map(|range| Axis::over(&range, self.grid.scale())), ..self }
    }

    /// Fixes the values at the ends of the colour bar, which otherwise fits the window.
    pub fn colour_range(self, range: RangeInclusive<f64>) -> Self {
        Self { colour_range: Some(range), ..self }
    }

    /// Colours by the logarithm of the values, from the least to the greatest.
    ///
    /// The bar ends at most a factor 100 above the top hundredth of the values, so that a sample
    /// on a pole does not leave the rest in one colour.
    pub fn log_colours(self) -> Self {
        Self { colour_scale: Scale::Log, shades: Shades::Sequential, ..self }
    }

    /// Draws `count` contours, 200 at most, evenly spaced inside the colour bar's range.
    /// On a signed field an odd count includes zero.
    pub fn contours(self, count: usize) -> Self {
        Self { contours: count.min(200), ..self }
    }

    /// Draws contours at these values too.
    pub fn contours_at(mut self, levels: impl IntoIterator<Item = f64>) -> Self {
        self.levels.extend(levels);
        self
    }

    /// Marks the points `[x, y]`. Each call has its own symbol, named in a legend unless `label` is empty.
    pub fn markers(
        mut self,
        label: impl Into<String>,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        let (label, points, index) = (label.into(), Vec::from_iter(points), self.markers.len());
        let colour = PINS[index % PINS.len()];
        self.markers.push(Series { label, points, style: Style::Pins, colour, index });
        self
    }

    /// The box has the window's shape, unless that would leave a sliver.
    fn frame(&self) -> Frame {
        let [x, y] = self.window;
        let most = if self.grid.periodic { 16.0 } else { 2.0 };
        let aspect =
            if self.is_isotropic { (x.span() / y.span()).clamp(1.0 / most, most) } else { 1.3 };
        let longer = (440.0 * aspect.max(aspect.recip()).sqrt()).min(800.0);
        let size = [longer * aspect.min(1.0), longer / aspect.max(1.0)];
        Frame::new(x, y, size.map(f64::round))
    }

    fn colour_axis(&self) -> Axis {
        match (&self.colour_range, self.shades) {
            (Some(range), _) => Axis::over(range, self.colour_scale),
            (None, Shades::Signed) => Axis::symmetric(self.grid.within(self.window)),
            (None, _) if self.colour_scale == Scale::Log => {
                let shown = self.grid.within(self.window).filter(|&v| v > 0.0 && v.is_finite());
                let mut values: Vec<f64> = shown.collect();
                values.sort_unstable_by(f64::total_cmp);
                let cap = values.get(values.len() * 99 / 100).map_or(0.0, |top| 100.0 * top);
                Axis::around(values.into_iter().map(|value| value.min(cap)), Scale::Log)
            }
            (None, _) => Axis::around(self.grid.within(self.window), self.colour_scale),
        }
    }

    /// Each pixel's place on the colour bar, with row 0 at the bottom.
    fn pixels(&self, frame: &Frame, colours: Axis) -> Array2<f64> {
        let cells = [frame.width as usize, frame.height as usize];
        if self.colour_scale == Scale::Log {
            // Interpolated logarithms keep peaks round; the clamp lets 0 and ∞ take part.
            let values = self.grid.values.mapv(|value| colours.fraction(value).clamp(-1.0, 2.0));
            Grid { values, ..self.grid }.resample(self.window, cells)
        } else {
            self.grid.resample(self.window, cells).mapv_into(|value| colours.fraction(value))
        }
    }

    fn draw_contours(
        &self,
        canvas: &mut Canvas,
        frame: &Frame,
        pixels: &Array2<f64>,
        colours: Axis,
    ) {
        let even = (1..=self.contours).map(|n| n as f64 / (self.contours + 1) as f64);
        let colour = if self.shades == Shades::Signed { INK } else { WHITE };
        let mut trace = |pixels: &Array2<f64>, level, width| {
            for ends in contour::segments(pixels.view(), level) {
                let ends = ends.map(|[i, j]| [frame.left + i + 0.5, frame.bottom() - j - 0.5]);
                canvas.stroke(&ends, colour, width);
            }
        };
        for level in even.chain(self.levels.iter().map(|&level| colours.fraction(level))) {
            // Off the level by a hair, or rounding noise on a plateau would be traced.
            trace(pixels, level + 1e-9, 1.0);
        }
        if let Some(values) = self.outline.clone() {
            let cells = [pixels.ncols(), pixels.nrows()];
            trace(&Grid { values, ..self.grid }.resample(self.window, cells), 0.0, 2.0);
        }
    }

    fn draw_colour_bar(&self, canvas: &mut Canvas, frame: &Frame, colours: Axis) {
        let (left, right) = (frame.right() + BAR_GAP, frame.right() + BAR_GAP + BAR_WIDTH);
        for row in (0..frame.height as u32).map(f64::from) {
            let colour = self.shades.at(1.0 - (row + 0.5) / frame.height);
            canvas.rectangle([left, TOP + row], [BAR_WIDTH, 1.0], colour);
        }
        canvas.outline([left, TOP], [right, frame.bottom()]);
        let ticks = upright_ticks(colours, frame.height);
        for (fraction, label) in &ticks {
            let [_, y] = frame.at([0.0, *fraction]);
            canvas.stroke(&[[right, y], [right + TICK, y]], INK, 1.0);
            canvas.text([right + 8.0, y], label, SMALL, TextAnchor::Start);
        }
        let x = (right + 28.0 + widest(&ticks)).min(frame.right() + BAR_ROOM - 6.0);
        canvas.upright_text([x, TOP + 0.5 * frame.height], &self.colour_label);
    }
}

impl Draw for Map {
    fn size(&self) -> [f64; 2] {
        let frame = self.frame();
        [frame.right() + BAR_ROOM, Legend::new(&self.markers, &frame).bottom]
    }

    fn draw(&self, canvas: &mut Canvas) {
        let (frame, colours) = (self.frame(), self.colour_axis());
        let pixels = self.pixels(&frame, colours);
        for (j, row) in pixels.rows().into_iter().enumerate() {
            let row: Vec<Rgb> = row.iter().map(|&fraction| self.shades.at(fraction)).collect();
            let mut x = frame.left;
            for run in row.chunk_by(PartialEq::eq) {
                let length = run.len() as f64;
                canvas.rectangle([x, frame.bottom() - j as f64 - 1.0], [length, 1.0], run[0]);
                x += length;
            }
        }
        self.draw_contours(canvas, &frame, &pixels, colours);
        frame.draw(canvas, &self.labels);
        self.draw_colour_bar(canvas, &frame, colours);
        self.markers.iter().for_each(|markers| markers.draw(canvas, &frame));
        Legend::new(&self.markers, &frame).draw(canvas);
    }
}
