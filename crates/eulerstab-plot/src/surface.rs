use ndarray::ArrayView2;

use crate::axis::Axis;
use crate::canvas::{Canvas, LARGE, Point, SMALL, TextAnchor};
use crate::colour::{GRID, INK, Shades};
use crate::figure::Draw;
use crate::frame::{Labels, label_setters, widest};
use crate::resample::Grid;

const SIZE: Point = [740.0, 560.0];
/// The points along a side of the mesh.
const MESH: usize = 160;
/// The pixel of the nearest corner of the floor, and the pixel vectors of the three axes.
const ORIGIN: Point = [340.0, 500.0];
const EDGES: [Point; 3] = [[340.0, -90.0], [-220.0, -140.0], [0.0, -225.0]];

/// A periodic field as a lit surface over its box, in the colours of [`Map::field`](crate::Map::field).
///
/// The field is averaged onto a mesh of 160 × 160 points, which lowers narrower peaks.
#[derive(Clone, Debug)]
#[must_use]
pub struct Surface {
    grid: Grid,
    labels: Labels,
    z_label: String,
}

impl Surface {
    /// The samples and the box are as for [`Map::field`](crate::Map::field).
    pub fn new(values: ArrayView2<f64>, size: [f64; 2]) -> Self {
        Self { grid: Grid::periodic(values, size), labels: Labels::xy(), z_label: String::new() }
    }

    label_setters!();

    /// Names the upright axis.
    pub fn z_label(self, text: impl Into<String>) -> Self {
        Self { z_label: text.into(), ..self }
    }
}

/// A parallel projection of fractions of the three axes.
struct View {
    lengths: [f64; 3],
}

impl View {
    fn at(&self, fractions: [f64; 3]) -> Point {
        let along = |edge: usize, k: usize| EDGES[edge][k] * self.lengths[edge] * fractions[edge];
        [0, 1].map(|k| ORIGIN[k] + along(0, k) + along(1, k) + along(2, k))
    }

    /// Draws an axis with ticks toward `outward`. `path` is the grid line that starts at a tick.
    fn draw_axis(
        &self,
        canvas: &mut Canvas,
        ticks: &[(f64, String)],
        outward: Point,
        path: impl Fn(f64) -> [[f64; 3]; 3],
    ) {
        for (fraction, label) in ticks {
            let line = path(*fraction).map(|corner| self.at(corner));
            let out = |distance: f64| [0, 1].map(|k| line[0][k] + distance * outward[k]);
            canvas.stroke(&line, GRID, 1.0);
            canvas.stroke(&[out(0.0), out(5.0)], INK, 1.0);
            let anchor = if outward[0] < 0.0 { TextAnchor::End } else { TextAnchor::Start };
            canvas.text(out(if outward[1] > 0.0 { 16.0 } else { 8.0 }), label, SMALL, anchor);
        }
        canvas.stroke(&[0.0, 1.0].map(|end| self.at(path(end)[0])), INK, 1.0);
    }
}

impl Draw for Surface {
    fn size(&self) -> [f64; 2] {
        SIZE
    }

    fn draw(&self, canvas: &mut Canvas) {
        let [x, y] = self.grid.axes();
        let values = self.grid.resample([x, y], [MESH; 2]);
        let z = Axis::symmetric(values.iter().copied());
        let longer = x.span().max(y.span());
        let view = View { lengths: [x.span() / longer, y.span() / longer, 1.0] };

        let [x_ticks, y_ticks, z_ticks] =
            [0, 1, 2].map(|k| [x, y, z][k].ticks(4.0 * view.lengths[k]));
        view.draw_axis(canvas, &x_ticks, [0.5, 0.87], |t| [[t, 0., 0.], [t, 1., 0.], [t, 1., 1.]]);
        view.draw_axis(canvas, &y_ticks, [-0.6, 0.8], |t| [[0., t, 0.], [1., t, 0.], [1., t, 1.]]);
        view.draw_axis(canvas, &z_ticks, [-1.0, 0.0], |t| [[0., 1., t], [1., 1., t], [1., 0., t]]);
        let beside = |place, [right, down]: Point| {
            let [x, y] = view.at(place);
            [x + right, y + down]
        };
        canvas.text(
            beside([0.5, 0.0, 0.0], [36.0, 44.0]),
            &self.labels.x,
            LARGE,
            TextAnchor::Start,
        );
        canvas.text(beside([0.0, 0.5, 0.0], [-40.0, 42.0]), &self.labels.y, LARGE, TextAnchor::End);
        canvas
            .upright_text(beside([0.0, 1.0, 0.5], [-20.0 - widest(&z_ticks), 0.0]), &self.z_label);
        self.labels.draw_title(canvas, 0.5 * SIZE[0], SIZE[0]);

        // From the back to the front, so that near cells cover far ones.
        let place = |index: usize| (index as f64 + 0.5) / MESH as f64;
        for (j, i) in (1..MESH).rev().flat_map(|j| (1..MESH).rev().map(move |i| (j, i))) {
            let corners = [[i - 1, j - 1], [i, j - 1], [i, j], [i - 1, j]]
                .map(|[i, j]| [place(i), place(j), z.fraction(values[[j, i]])]);
            let [a, b, c, d] = corners.map(|corner| corner[2]);
            if [a, b, c, d].iter().all(|height| (-0.01..=1.01).contains(height)) {
                let slopes = [b + c - a - d, c + d - a - b].map(|rise| 0.2 * MESH as f64 * rise);
                let colour = Shades::Signed.at(0.25 * (a + b + c + d));
                let lit = colour.map(|part| (f64::from(part) * brightness(slopes)) as u8);
                canvas.polygon(&corners.map(|corner| view.at(corner)), lit);
            }
        }
    }
}

/// Lambert's law, for a light above and to the left of the viewer.
fn brightness([along_x, along_y]: [f64; 2]) -> f64 {
    let facing = (0.6 * along_x + 0.1 * along_y + 0.79) / along_x.hypot(along_y).hypot(1.0);
    0.72 + 0.28 * facing.max(-0.5)
}
