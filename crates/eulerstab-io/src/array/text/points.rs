//! A list of points: columns of x, y and values, with the rows in any order.

use std::collections::HashSet;

use ndarray::Array2;

use super::cells::Row;
use super::numbers::{column, numbers};
use crate::array::decoded::Decoded;
use crate::array::error::ArrayError;
use crate::array::request::{Axes, Request, bare, direction};

/// The distinct values of a column in ascending order, and the one that each row has.
struct Levels {
    column: usize,
    values: Vec<f64>,
    of_row: Vec<usize>,
}

impl Levels {
    fn of(rows: &[Row], index: usize) -> Result<Self, ArrayError> {
        let cells = column(rows, index)?;
        let distinct: HashSet<u64> = cells.iter().map(|cell| cell.to_bits()).collect();
        let mut values: Vec<f64> = distinct.into_iter().map(f64::from_bits).collect();
        values.sort_by(f64::total_cmp);
        // A coordinate that was computed anew for each point varies in its last digits.
        let close = 1e-6 * (values[values.len() - 1] - values[0]);
        values.dedup_by(|next, kept| *next - *kept <= close);
        let level = |cell: &f64| values.partition_point(|value| value <= cell).saturating_sub(1);
        Ok(Self { column: index, of_row: cells.iter().map(level).collect(), values })
    }
}

/// The field in `rows` if they list points, by the `names` of the columns or by their contents.
/// The columns before `first` only number the rows.
pub(super) fn read(
    rows: &[Row],
    first: usize,
    names: &[&str],
    request: &Request,
) -> Result<Option<Decoded>, ArrayError> {
    let width = rows[0].cells.len();
    let named = [0, 1].map(|axis| names.iter().position(|name| direction(name) == Some(axis)));
    // A matrix may well call its columns x1, x2, x3.
    let is_named = !names.iter().any(|name| bare(name) == "x3");
    let (x, y, is_named) = match named {
        [Some(_), Some(_)] if width < first + 3 => return Err(ArrayError::NoValues),
        _ if width < first + 3 => return Ok(None),
        [Some(x), Some(y)] if is_named => (Levels::of(rows, x)?, Levels::of(rows, y)?, true),
        _ => match (Levels::of(rows, first), Levels::of(rows, first + 1)) {
            (Ok(x), Ok(y)) if fill_a_grid(&x, &y) => (x, y, false),
            _ => return Ok(None),
        },
    };
    // A capital T is a temperature.
    let is_time =
        |name: &&str| bare(name) == "time" || (bare(name) == "t" && name.starts_with('t'));
    let time = names.iter().position(is_time);
    let is_value = |index: &usize| ![Some(x.column), Some(y.column), time].contains(&Some(*index));
    let mut columns: Vec<usize> = (first..width).filter(is_value).collect();
    if columns.is_empty() {
        return Err(ArrayError::NoValues);
    }
    let varies = |&index: &usize| rows.iter().any(|row| row.cells[index] != rows[0].cells[index]);
    if request.name.is_none() && columns.iter().any(varies) {
        columns.retain(varies);
    }
    let label =
        |&index: &usize| names.get(index).map_or((index + 1).to_string(), |&name| name.into());
    let labels: Vec<String> = columns.iter().map(label).collect();
    let chosen = columns[request.choose(&Vec::from_iter(labels.iter().map(String::as_str)))?];

    let (n1, n2) = (x.values.len(), y.values.len());
    if n1.saturating_mul(n2) > 2 * rows.len() {
        return Err(ArrayError::PointList);
    }
    // Without a column of times, whole grids may follow one another.
    let times = time.map(|index| Levels::of(rows, index)).transpose()?;
    let grids = (rows.len() > n1 * n2 && rows.len().is_multiple_of(n1 * n2))
        .then(|| rows.len() / (n1 * n2));
    let mut listed = numbers(rows, chosen..chosen + 1)?;
    let count = times.as_ref().map(|times| times.values.len()).or(grids);
    let snapshot = request.pick(count, &mut listed.notes)?;
    let is_wanted = |&row: &usize| match &times {
        Some(times) => times.of_row[row] == snapshot,
        None => grids.is_none() || row / (n1 * n2) == snapshot,
    };
    let mut values = Array2::from_elem((n2, n1), f64::NAN);
    for row in (0..rows.len()).filter(is_wanted) {
        let entry = &mut values[[y.of_row[row], x.of_row[row]]];
        if !entry.is_nan() {
            return Err(ArrayError::RepeatedPoint(rows[row].line));
        }
        *entry = listed.values[[row, 0]];
    }
    if let Some(((j, i), _)) = values.indexed_iter().find(|(_, value)| value.is_nan()) {
        return Err(ArrayError::MissingPoint { x: x.values[i], y: y.values[j] });
    }
    // Unless they are called x and y, numbers that count the points are indices and no lengths.
    let coordinates = [y.values, x.values].map(|points| {
        let counts = points[0].abs() <= 1.0
            && points.iter().zip(0..).all(|(x, i)| *x == points[0].round() + f64::from(i));
        (is_named || !counts).then_some(points)
    });
    let axes = is_named.then_some(Axes::Yx);
    Ok(Some(Decoded { values, coordinates, axes, ..listed }))
}

/// Whether the pairs run through most points of a grid, as two columns of a matrix do not.
fn fill_a_grid(x: &Levels, y: &Levels) -> bool {
    let (n1, n2) = (x.values.len(), y.values.len());
    n1.min(n2) > 2 && n1.saturating_mul(n2) <= 2 * x.of_row.len() && {
        let mut seen = vec![false; n1 * n2];
        x.of_row.iter().zip(&y.of_row).for_each(|(i, j)| seen[j * n1 + i] = true);
        4 * seen.into_iter().filter(|&seen| seen).count() > 3 * n1 * n2
    }
}
