//! From cells to numbers.

use std::ops::Range;

use ndarray::Array2;

use super::cells::Row;
use super::number::Printed;
use crate::array::decoded::{Decoded, epsilon};
use crate::array::error::ArrayError;

/// These `columns` of the `rows`, with the precision to which they were printed.
pub(super) fn numbers(rows: &[Row], columns: Range<usize>) -> Result<Decoded, ArrayError> {
    let mut values = Array2::zeros((rows.len(), columns.len()));
    let mut buffer = String::new();
    let mut decimal_mark = None;
    let mut single = true;
    // Short numbers may have lost trailing zeros, so the longest ones tell the precision.
    let mut longest = (0, i32::MIN);
    for ((index, column), value) in values.indexed_iter_mut() {
        let (row, column) = (&rows[index], column + columns.start);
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
    Ok(Decoded::new(values, quantum, epsilon(single)))
}

pub(super) fn column(rows: &[Row], column: usize) -> Result<Vec<f64>, ArrayError> {
    Ok(numbers(rows, column..column + 1)?.values.into_raw_vec_and_offset().0)
}

pub(super) fn value(cell: &str) -> Option<f64> {
    Printed::parse(cell, &mut String::new()).map(|number| number.value)
}

/// Whether the cells are 0, 1, 2, 3, … or 1, 2, 3, 4, …: labels, since a ramp is not periodic.
pub(super) fn counts_up<'a>(cells: impl ExactSizeIterator<Item = &'a str> + Clone) -> bool {
    let from = |first: usize| cells.clone().zip(first..).all(|(cell, n)| cell.parse() == Ok(n));
    cells.len() >= 4 && (from(0) || from(1))
}
