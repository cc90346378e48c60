use ndarray::ArrayView2;

use crate::canvas::Point;
use crate::series::between;

/// The segments of the contour at `level` by marching squares, as (column, row) positions.
pub(crate) fn segments(values: ArrayView2<f64>, level: f64) -> Vec<[Point; 2]> {
    let mut segments = Vec::new();
    for j in 1..values.nrows() {
        for i in 1..values.ncols() {
            let corners = [[i - 1, j - 1], [i, j - 1], [i, j], [i - 1, j]];
            let heights = corners.map(|[i, j]| values[[j, i]] - level);
            if heights.iter().all(|&h| h > 0.0) || !heights.iter().all(|h| h.is_finite()) {
                continue;
            }
            let mut crossings = [(0, 1), (1, 2), (2, 3), (3, 0)]
                .into_iter()
                .filter(|&(a, b)| (heights[a] > 0.0) != (heights[b] > 0.0))
                .map(|(a, b)| {
                    let [from, to] = [a, b].map(|corner| corners[corner].map(|index| index as f64));
                    between(from, to, heights[a] / (heights[a] - heights[b]))
                });
            // A cell is a pixel, so it does not matter how the four crossings of a saddle pair up.
            while let (Some(from), Some(to)) = (crossings.next(), crossings.next()) {
                segments.push([from, to]);
            }
        }
    }
    segments
}
