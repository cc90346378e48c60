//! A matrix, perhaps with a header row and an index.

use super::cells::Row;
use super::numbers::{column, counts_up, numbers, value};
use crate::array::decoded::Decoded;
use crate::array::error::ArrayError;
use crate::array::request::{Axes, Request, direction};
use crate::note::Note;

/// A first row that gives a coordinate for each column but the first, which is then the index.
pub(super) struct Heading {
    /// Nothing if it only counts the columns.
    points: Option<Vec<f64>>,
    /// The order that the label of the index tells.
    axes: Option<Axes>,
}

impl Heading {
    /// The heading in the first of some `rows` of this `width`, if it is one.
    pub(super) fn find(rows: &[Row], width: usize) -> Option<Self> {
        let (first, body) = rows.split_first()?;
        let (corner, cells) =
            first.cells.split_at(first.cells.len().checked_sub(width.checked_sub(1)?)?);
        let points: Vec<f64> = cells.iter().map(|cell| value(cell)).collect::<Option<_>>()?;
        // A faulty cell of the index is reported later, by its place.
        let index: Vec<f64> =
            body.iter().filter_map(|row| value(row.cells[0]).filter(|x| x.is_finite())).collect();
        let is_heading = match corner {
            // Only samples with a steep linear part could begin so, and they would go on so.
            [corner] if value(corner).is_some_and(f64::is_finite) => {
                let next: Vec<f64> =
                    body.first()?.cells[1..].iter().filter_map(|cell| value(cell)).collect();
                is_even(&points) && is_even(&index) && !is_even(&next)
            }
            [] | [_] => is_monotonic(&points) && is_monotonic(&index),
            _ => false,
        };
        let axes = corner
            .first()
            .and_then(|label| direction(label))
            .map(|axis| [Axes::Xy, Axes::Yx][axis]);
        let points = (!counts_up(cells.iter().copied())).then_some(points);
        is_heading.then_some(Self { points, axes })
    }

    pub(super) fn only_counts(&self) -> bool {
        self.points.is_none()
    }
}

fn is_monotonic(points: &[f64]) -> bool {
    points.len() > 2 && (points.is_sorted_by(|a, b| a < b) || points.is_sorted_by(|a, b| a > b))
}

fn is_even(points: &[f64]) -> bool {
    let step = |pair: &[f64]| pair[1] - pair[0];
    is_monotonic(points)
        && points.windows(2).all(|pair| (step(pair) / step(points) - 1.0).abs() < 0.02)
}

/// The matrix in `rows`, whose first column `is_numbered` or not. `blanks` are the empty lines
/// between them.
pub(super) fn read(
    rows: &[Row],
    is_numbered: bool,
    heading: Option<Heading>,
    blanks: &[usize],
    request: &Request,
) -> Result<Decoded, ArrayError> {
    request.check_unnamed()?;
    let is_joined = |a: &Row, b: &Row| {
        blanks.partition_point(|&line| line < a.line)
            == blanks.partition_point(|&line| line < b.line)
    };
    let blocks: Vec<&[Row]> = rows.chunk_by(is_joined).collect();
    let is_regular = blocks.iter().all(|block| block.len() == blocks[0].len());
    // Matrices one below the other would pass for one flow of shorter waves.
    let is_series = is_regular && blocks.len() > 1 && blocks[0].len() >= 4;
    let mut notes = Vec::new();
    let index = request.pick(is_series.then_some(blocks.len()), &mut notes)?;
    let rows = if is_series { blocks[index] } else { rows };
    if !is_series && blocks.len() < rows.len() {
        notes.extend(blanks.iter().map(|&line| Note::LineSkipped(line)));
    }
    let first = usize::from(is_numbered || heading.is_some());
    let mut decoded = Decoded { notes, ..numbers(rows, first..rows[0].cells.len())? };
    if let Some(Heading { points, axes }) = heading {
        decoded.coordinates = [(!is_numbered).then(|| column(rows, 0)).transpose()?, points];
        decoded.axes = axes;
    }
    Ok(decoded)
}
