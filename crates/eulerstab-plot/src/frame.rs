//! The box of a two-dimensional plot, with its ticks and labels.

use crate::axis::Axis;
use crate::canvas::{Canvas, LARGE, Point, SMALL, TextAnchor, text_width};
use crate::colour::{GRID, INK};

/// The room above the box, for the title.
pub(crate) const TOP: f64 = 40.0;
/// The room below the box, for ticks and a label.
pub(crate) const BOTTOM: f64 = 60.0;
pub(crate) const TICK: f64 = 5.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    pub(crate) title: String,
    pub(crate) x: String,
    pub(crate) y: String,
}

impl Labels {
    pub(crate) fn xy() -> Self {
        Self { title: String::new(), x: "x".into(), y: "y".into() }
    }

    /// Draws the title about `centre`, in smaller type if it is wider than `width`.
    pub(crate) fn draw_title(&self, canvas: &mut Canvas, centre: f64, width: f64) {
        let size = (10..=LARGE).rfind(|&size| text_width(&self.title, size) <= 1.1 * width);
        canvas.text([centre, 0.5 * TOP], &self.title, size.unwrap_or(10), TextAnchor::Middle);
    }
}

/// The setters of a field `labels`.
macro_rules! label_setters {
    () => {
        $crate::frame::label_setters!(title, title, "Sets the text above the figure.");
        $crate::frame::label_setters!(x_label, x, "Names the x axis.");
        $crate::frame::label_setters!(y_label, y, "Names the y axis.");
    };
    ($setter:ident, $field:ident, $doc:literal) => {
        #[doc = $doc]
        pub fn $setter(mut self, text: impl Into<String>) -> Self {
            self.labels.$field = text.into();
            self
        }
    };
}
pub(crate) use label_setters;

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) left: f64,
    pub(crate) width: f64,
    pub(crate) height: f64,
}

/// The ticks of an upright axis that is `height` pixels long.
pub(crate) fn upright_ticks(axis: Axis, height: f64) -> Vec<(f64, String)> {
    axis.ticks(height / 80.0)
}

pub(crate) fn widest(ticks: &[(f64, String)]) -> f64 {
    ticks.iter().map(|(_, label)| text_width(label, SMALL)).fold(0.0, f64::max).ceil()
}

impl Frame {
    /// A box of the given size, with room on its left for the ticks of `y`.
    pub(crate) fn new(x: Axis, y: Axis, [width, height]: Point) -> Self {
        Self { x, y, left: 44.0 + widest(&upright_ticks(y, height)), width, height }
    }

    pub(crate) fn right(&self) -> f64 {
        self.left + self.width
    }

    pub(crate) fn bottom(&self) -> f64 {
        TOP + self.height
    }

    /// The pixel at these fractions of the two axes.
    pub(crate) fn at(&self, [x, y]: Point) -> Point {
        [self.left + x * self.width, self.bottom() - y * self.height]
    }

    pub(crate) fn fractions(&self, [x, y]: Point) -> Point {
        [self.x.fraction(x), self.y.fraction(y)]
    }

    fn x_ticks(&self) -> Vec<(f64, String)> {
        let label_width = widest(&self.x.ticks(self.width / 95.0));
        self.x.ticks(self.width / (1.8 * label_width).max(95.0))
    }

    pub(crate) fn draw_grid(&self, canvas: &mut Canvas) {
        let upright = self.x_ticks().into_iter().map(|(x, _)| [[x, 0.0], [x, 1.0]]);
        let level =
            upright_ticks(self.y, self.height).into_iter().map(|(y, _)| [[0.0, y], [1.0, y]]);
        for ends in upright.chain(level) {
            canvas.stroke(&ends.map(|end| self.at(end)), GRID, 1.0);
        }
    }

    pub(crate) fn draw(&self, canvas: &mut Canvas, labels: &Labels) {
        canvas.outline([self.left, TOP], [self.right(), self.bottom()]);
        for (fraction, label) in self.x_ticks() {
            let [x, y] = self.at([fraction, 0.0]);
            canvas.stroke(&[[x, y], [x, y + TICK]], INK, 1.0);
            canvas.text([x, y + 16.0], &label, SMALL, TextAnchor::Middle);
        }
        for (fraction, label) in upright_ticks(self.y, self.height) {
            let [x, y] = self.at([0.0, fraction]);
            canvas.stroke(&[[x, y], [x - TICK, y]], INK, 1.0);
            canvas.text([x - 8.0, y], &label, SMALL, TextAnchor::End);
        }
        let [x, y] = self.at([0.5, 0.5]);
        canvas.text([x, self.bottom() + 41.0], &labels.x, LARGE, TextAnchor::Middle);
        canvas.upright_text([24.0, y], &labels.y);
        labels.draw_title(canvas, x, 2.0 * x.min(0.5 * self.width + 40.0));
    }
}
