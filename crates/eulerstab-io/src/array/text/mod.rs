//! A matrix or a list of points, as NumPy, MATLAB, Fortran, pandas or a spreadsheet prints it.

mod cells;
mod encoding;
mod number;
mod numbers;
mod points;
mod table;

use std::ops::Range;

use super::decoded::Decoded;
use super::error::ArrayError;
use super::request::{Request, is_coordinate};
use crate::note::Note;
use cells::{Row, Sheet};
use numbers::{column, counts_up, numbers, value};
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
    check_complete(rows, width, &text)?;
    let is_numbered = counts_up(rows.iter().map(|row| row.cells[0]));
    let first = usize::from(is_numbered);
    let names = column_names(&titles, &comment, first..width);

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

/// A profile, as a column of values with the coordinate of each row.
pub(super) fn read_columns(bytes: &[u8], request: &Request) -> Result<Decoded, ArrayError> {
    let text = encoding::decode(bytes);
    let Sheet { mut rows, comment, .. } = Sheet::split(&text);
    let (mut titles, mut skipped) = strip_surroundings(&mut rows);
    let width = usual_width(&rows).ok_or(ArrayError::Empty)?;
    // One faulty cell makes a short row look like a title, but no title comes below a header.
    let has_number = |row: &Row| row.cells.iter().any(|cell| value(cell).is_some());
    if let [.., header, last] = &titles[..]
        && [header, last].map(|row| (row.cells.len(), has_number(row)))
            == [(width, false), (width, true)]
    {
        rows.splice(..0, titles.pop());
    }
    // pandas calls columns 0 and 1. That is also a likely sample, unless it is out of place.
    if let [labels, next, later, ..] = &rows[..]
        && labels.cells == ["0", "1"]
        && let [Some(next), Some(later)] = [next, later].map(|row| value(row.cells[0]))
        && (width == 3 || (next <= 0.0 && next < later))
    {
        skipped.push(rows.remove(0).line);
    }
    check_complete(&rows, width, &text)?;
    let is_numbered = width > 2 && counts_up(rows.iter().map(|row| row.cells[0]));
    let mut first = usize::from(is_numbered);
    let numerals = Vec::from_iter((1..=width).map(|column| column.to_string()));
    let mut names = column_names(&titles, &comment, first..width);
    // Coordinates may well count up, and then they have a coordinate's name.
    first -= usize::from(is_numbered && names.first().is_some_and(is_coordinate));
    let mut decoded = if width < 2 || rows.len() <= 2 {
        request.check_unnamed()?;
        numbers(&rows, 0..width)?.split_pair()?
    } else if names.is_empty() && width > first + 2 && request.name.is_none() {
        return Err(ArrayError::Shape(vec![rows.len(), width]));
    } else {
        names.extend(numerals[names.len()..].iter().map(String::as_str));
        let is_numeric = |&at: &usize| rows.iter().any(|row| value(row.cells[at]).is_some());
        let numeric = Vec::from_iter((first..width).filter(is_numeric));
        if numeric.len() < 2 {
            return Err(ArrayError::Shape(vec![rows.len(), numeric.len()]));
        }
        let labels = Vec::from_iter(numeric.iter().map(|&at| names[at]));
        let [points, values] = request.choose_pair(&labels)?.map(|index| numeric[index]);
        let coordinates = [Some(column(&rows, points)?), None];
        Decoded { coordinates, ..numbers(&rows, values..values + 1)? }
    };
    // A line that names the columns is expected.
    skipped.retain(|&line| titles.last().is_none_or(|row| row.line != line || row.cells != names));
    decoded.notes.extend(skipped.into_iter().map(Note::LineSkipped));
    decoded.notes.extend((first == 1).then_some(Note::RowNumbersDropped));
    Ok(decoded)
}

/// Succeeds if the `rows` of a `text` all have this `width`, and the last is not cut off.
fn check_complete(rows: &[Row], width: usize, text: &str) -> Result<(), ArrayError> {
    if let Some(row) = rows.iter().find(|row| row.cells.len() != width) {
        return Err(ArrayError::Ragged { line: row.line, expected: width, found: row.cells.len() });
    }
    if text.ends_with(encoding::is_blank) { Ok(()) } else { check_last_number(rows) }
}

/// A name for every column, or none. Those before `named` number the rows, and may have no name.
fn column_names<'a>(titles: &[Row<'a>], comment: &[&'a str], named: Range<usize>) -> Vec<&'a str> {
    let fits = |names: &&[&str]| (named.len()..=named.end).contains(&names.len());
    let names = titles.iter().rev().map(|row| &row.cells[..]).chain([comment]).find(fits);
    names.map_or(Vec::new(), |names| [&vec![""; named.end - names.len()], names].concat())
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
