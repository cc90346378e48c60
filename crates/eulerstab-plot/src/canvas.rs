//! Drawing in pixels, with y downward, into a kuva scene.

use kuva::render::color::Color;
use kuva::render::math::to_unicode;
pub(crate) use kuva::render::render::TextAnchor;
use kuva::render::render::{PathData, Primitive, Scene};

use crate::colour::{INK, Rgb};

pub(crate) type Point = [f64; 2];

pub(crate) const SMALL: u32 = 14;
pub(crate) const LARGE: u32 = 16;

pub(crate) use sealed::Canvas;

mod sealed {
    pub struct Canvas(pub(crate) super::Scene);
}

fn paint([red, green, blue]: Rgb) -> Color {
    Color::Rgb(red, green, blue)
}

/// A slight overestimate of the width of `text`.
pub(crate) fn text_width(text: &str, size: u32) -> f64 {
    0.62 * f64::from(size) * to_unicode(text).chars().count() as f64
}

impl Canvas {
    pub(crate) fn new([width, height]: Point) -> Self {
        Self(Scene::new(width, height))
    }

    fn add(&mut self, primitive: Primitive) {
        self.0.elements.push(primitive);
    }

    pub(crate) fn shifted(&mut self, [x, y]: Point, draw: impl FnOnce(&mut Self)) {
        let transform = Some(format!("translate({x},{y})"));
        self.add(Primitive::GroupStart { transform, title: None, extra_attrs: None });
        draw(self);
        self.add(Primitive::GroupEnd);
    }

    pub(crate) fn stroke(&mut self, points: &[Point], colour: Rgb, width: f64) {
        self.add(Primitive::PolyLine {
            points: points.iter().map(|&point| point.into()).collect(),
            stroke: paint(colour),
            stroke_width: width,
            stroke_dasharray: None,
        });
    }

    pub(crate) fn outline(&mut self, [left, top]: Point, [right, bottom]: Point) {
        let corners = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
        self.stroke(&corners, INK, 1.0);
    }

    pub(crate) fn polygon(&mut self, corners: &[Point], colour: Rgb) {
        let corners: Vec<String> = corners.iter().map(|[x, y]| format!("{x:.2} {y:.2}")).collect();
        // The stroke closes the hairline gaps between neighbours.
        self.add(Primitive::Path(Box::new(PathData {
            d: format!("M {} Z", corners.join(" L ")),
            fill: Some(paint(colour)),
            stroke: paint(colour),
            stroke_width: 0.5,
            opacity: None,
            stroke_dasharray: None,
        })));
    }

    pub(crate) fn rectangle(&mut self, [x, y]: Point, [width, height]: Point, colour: Rgb) {
        let (fill, stroke, stroke_width, opacity) = (paint(colour), None, None, None);
        self.add(Primitive::Rect { x, y, width, height, fill, stroke, stroke_width, opacity });
    }

    /// Text whose digits are centred on the height of `at`.
    pub(crate) fn text(&mut self, [x, y]: Point, text: &str, size: u32, anchor: TextAnchor) {
        self.write([x, y + 0.36 * f64::from(size)], text, size, anchor, None);
    }

    /// Text that reads upward, with the middle of its baseline at `at`.
    pub(crate) fn upright_text(&mut self, at: Point, text: &str) {
        // A lone symbol is not turned: ω on its side reads as 3.
        if to_unicode(text).chars().count() <= 2 {
            self.text([at[0] - 5.0, at[1]], text, LARGE, TextAnchor::Middle);
        } else {
            self.write(at, text, LARGE, TextAnchor::Middle, Some(-90.0));
        }
    }

    fn write(
        &mut self,
        [x, y]: Point,
        text: &str,
        size: u32,
        anchor: TextAnchor,
        rotate: Option<f64>,
    ) {
        if !text.is_empty() {
            let (content, color) = (text.into(), Some(paint(INK)));
            self.add(Primitive::Text { x, y, content, size, anchor, rotate, bold: false, color });
        }
    }
}
