//! A matrix as NumPy, MATLAB, Fortran, pandas or a spreadsheet prints it.

mod cells;
mod encoding;
mod number;

use std::collections::HashSet;

use ndarray::Array2;

use super::ArrayError;
use super::decoded::{Decoded, Note, epsilon};
use cells::Row;
use number::Printed;

pub(super) fn is_text(head: &[u8]) -> bool {
    !encoding::decode(head).contains(|c| c < '\t')
}

pub(super) fn matrix(bytes: &[u8]) -> Result<Decoded, ArrayError> {
    let text = encoding::decode(bytes);
    let mut rows = cells::rows(&text);
    let mut notes = strip_surroundings(&mut rows);
    let width = usual_width(&rows).ok_or(ArrayError::Empty)?;
    if let Some(row) = rows.iter().find(|row| row.cells.len() != width) {
        return Err(ArrayError::Ragged { line: row.line, expected: width, found: row.cells.len() });
    }
    if !text.ends_with(encoding::is_blank) {
        check_last_number(&rows)?;
    }
    let first_column = usize::from(counts_up(rows.iter().map(|row| row.cells[0])));
    notes.extend((first_column == 1).then_some(Note::RowNumbersDropped));
    let decoded = Decoded { notes, ..numbers(&rows, first_column, width)? };
    if is_point_list(&decoded.values) { Err(ArrayError::PointList) } else { Ok(decoded) }
}

fn usual_width(rows: &[Row]) -> Option<usize> {
    let mut widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied()
}

/// Removes titles, column names and footers. A row with a typing error stays, to be reported.
fn strip_surroundings(rows: &mut Vec<Row>) -> Vec<Note> {
    let width = usual_width(rows).unwrap_or(0);
    let is_number = |cell: &str| Printed::parse(cell, &mut String::new()).is_some();
    // Such as `1,234.5`, `(1+2j)`, or the asterisks of a number too wide for its Fortran format.
    let resembles_number = |cell: &str| {
        let unsigned = cell.trim_start_matches(['(', '+', '-', '−', '.']);
        unsigned.starts_with(|c: char| c.is_numeric() || c == '*') || is_number(cell)
    };
    let is_prose = |row: &Row| {
        let numbers = row.cells.iter().filter(|cell| resembles_number(cell)).count();
        2 * numbers <= width.max(row.cells.len()) && !row.cells.iter().all(|cell| is_number(cell))
    };
    let is_footer = |row: &&Row| is_prose(row) && !is_number(row.cells[0]);
    let end = rows.len() - rows.iter().rev().take_while(is_footer).count();
    let mut start = rows[..end].iter().take_while(|row| is_prose(row)).count();
    if let [first, body @ ..] = &rows[start..end] {
        let sizes: Vec<Option<usize>> = first.cells.iter().map(|cell| cell.parse().ok()).collect();
        let (height, width) = (Some(body.len()), usual_width(body));
        let gives_shape =
            width != Some(2) && (sizes == [height, width] || sizes == [width, height]);
        start += usize::from(gives_shape || counts_up(first.cells.iter().copied()));
    }
    let skipped = rows[..start].iter().chain(&rows[end..]);
    let notes = skipped.map(|row| Note::LineSkipped(row.line)).collect();
    rows.truncate(end);
    rows.drain(..start);
    notes
}

/// Whether the cells are 0, 1, 2, 3, … or 1, 2, 3, 4, …: labels, since a ramp is not periodic.
fn counts_up<'a>(cells: impl ExactSizeIterator<Item = &'a str> + Clone) -> bool {
    let from = |first: usize| cells.clone().zip(first..).all(|(cell, n)| cell.parse() == Ok(n));
    cells.len() >= 4 && (from(0) || from(1))
}

/// In a file of fixed format without a final line end, a shorter last number was cut off.
fn check_last_number(rows: &[Row]) -> Result<(), ArrayError> {
    let tail = |cell: &&str| cell.find(['.', ',']).map_or(0, |point| cell.len() - point);
    let mut tails = rows.iter().flat_map(|row| &row.cells).map(tail).rev();
    match (rows.last(), tails.next(), tails.next()) {
        (Some(row), Some(last), Some(usual)) if last < usual && tails.all(|t| t == usual) => {
            Err(ArrayError::CutOffText(row.line))
        }
        _ => Ok(()),
    }
}

fn numbers(rows: &[Row], first_column: usize, width: usize) -> Result<Decoded, ArrayError> {
    let mut values = Array2::zeros((rows.len(), width - first_column));
    let mut buffer = String::new();
    let mut decimal_mark = None;
    let mut single = true;
    // Short numbers may have lost trailing zeros, so the longest ones tell the precision.
    let mut longest = (0, i32::MIN);
    for ((index, column), value) in values.indexed_iter_mut() {
        let (row, column) = (&rows[index], column + first_column);
        let cell = row.cells[column];
        let fail = |reason| {
            let text = cell.chars().take(40).collect();
            ArrayError::Cell { line: row.line, column: column + 1, text, reason }
        };
        let number = Printed::parse(cell, &mut buffer)
            .ok_or_else(|| fail("is not a real number; every cell must hold one"))?;
        if !number.value.is_finite() {
            return Err(fail("is NaN or infinite; every sample must be finite"));
        }
        if let Some(mark) = cell.bytes().find(|byte| b".,".contains(byte))
            && *decimal_mark.get_or_insert(mark) != mark
        {
            return Err(fail("has another decimal mark than earlier cells; use one throughout"));
        }
        *value = number.value;
        single = single && number.could_be_single();
        longest = longest.max((number.digits, number.last_place));
    }
    let quantum = 10f64.powi(longest.1);
    Ok(Decoded { values, imaginary: 0.0, quantum, epsilon: epsilon(single), notes: Vec::new() })
}

/// Whether the first two of three columns run through every point of a grid.
fn is_point_list(values: &Array2<f64>) -> bool {
    let distinct =
        |column| HashSet::<u64>::from_iter(values.column(column).mapv(f64::to_bits)).len();
    values.ncols() == 3 && {
        let (first, second) = (distinct(0), distinct(1));
        first.min(second) > 2 && first * second == values.nrows()
    }
}
