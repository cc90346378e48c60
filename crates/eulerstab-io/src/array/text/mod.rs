//! A matrix or a list of points, as NumPy, MATLAB, Fortran, pandas or a spreadsheet prints it.

mod cells;
mod encoding;
mod number;
mod numbers;
mod points;
mod table;

use super::decoded::Decoded;
use super::error::ArrayError;
use super::request::Request;
use crate::note::Note;
use cells::{Row, Sheet};
use numbers::{counts_up, value};
use table::Heading;

pub(super) fn is_text(head: &[u8]) -> bool {
    !encoding::decode(head).contains(|c| c < '\t')
}

pub(super) fn read(bytes: &[u8], request: &Request) -> Result<Decoded, ArrayError> {
    let text = encoding::decode(bytes);
    let Sheet { mut rows, comment, blanks, hollow, empty_columns } = Sheet::split(&text);
    let (titles, mut skipped) = strip_surroundings(&mut rows);
    let width = usual_width(&rows).ok_or(ArrayError::Empty)?;
    let heading = Heading::find(&rows, width);
    let counts = counts_up(rows[0].cells.iter().copied());
    let is_labels = heading.as_ref().map_or(counts, Heading::only_counts);
    skipped.extend(is_labels.then_some(rows[0].line));
    let rows = &rows[usize::from(heading.is_some() || is_labels)..];
    let inside = rows.first().ok_or(ArrayError::Empty)?.line..rows[rows.len() - 1].line;
    if let Some(row) = rows.iter().find(|row| row.cells.len() != width) {
        return Err(ArrayError::Ragged { line: row.line, expected: width, found: row.cells.len() });
    }
    if !text.ends_with(encoding::is_blank) {
        check_last_number(rows)?;
    }
    let is_numbered = counts_up(rows.iter().map(|row| row.cells[0]));
    let first = usize::from(is_numbered);
    // The column that numbers the rows may have no name.
    let fits = |names: &&Vec<&str>| (width - first..=width).contains(&names.len());
    let names = titles.iter().rev().map(|row| &row.cells).chain([&comment]).find(fits);
    let names =
        names.map_or(Vec::new(), |names| [&vec![""; width - names.len()], &names[..]].concat());

    let listed = if heading.is_none() { points::read(rows, first, &names, request)? } else { None };
    let mut decoded = match listed {
        Some(decoded) => decoded,
        None => {
            if let Some(&line) = hollow.iter().find(|line| inside.contains(line)) {
                return Err(ArrayError::EmptyRow(line));
            }
            skipped.extend(hollow);
            let blanks = Vec::from_iter(blanks.into_iter().filter(|line| inside.contains(line)));
            table::read(rows, is_numbered, heading, &blanks, request)?
        }
    };
    skipped.sort_unstable();
    let notes = skipped.into_iter().map(Note::LineSkipped);
    let notes = notes.chain(empty_columns.into_iter().map(Note::ColumnSkipped));
    decoded.notes.splice(..0, notes.chain(is_numbered.then_some(Note::RowNumbersDropped)));
    Ok(decoded)
}

fn usual_width(rows: &[Row]) -> Option<usize> {
    let mut widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
    (!rows.is_empty()).then(|| *widths.select_nth_unstable(rows.len() / 2).1)
}

/// Removes titles, column names and footers. A row with a typing error stays, to be reported.
/// Returns the rows above the numbers, and the lines of all that were removed.
fn strip_surroundings<'a>(rows: &mut Vec<Row<'a>>) -> (Vec<Row<'a>>, Vec<usize>) {
    let width = usual_width(rows).unwrap_or(0);
    let is_number = |cell: &str| value(cell).is_some();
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
        start += usize::from(gives_shape);
    }
    let skipped = rows[..start].iter().chain(&rows[end..]).map(|row| row.line).collect();
    rows.truncate(end);
    (rows.drain(..start).collect(), skipped)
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
