//! Splits text into rows of cells.

use super::encoding::{is_blank, lines};

/// A line that is neither empty nor a comment.
pub(super) struct Row<'a> {
    /// Counted from 1.
    pub(super) line: usize,
    pub(super) cells: Vec<&'a str>,
}

pub(super) fn rows(text: &str) -> Vec<Row<'_>> {
    let lines: Vec<&str> = lines(text).map(content).collect();
    let digits = |line: &&&str| line.bytes().filter(u8::is_ascii_digit).count();
    // A title can be the longest line, but hardly the one with the median count of digits.
    let mut numeric: Vec<&&str> = lines.iter().filter(|line| digits(line) > 0).collect();
    numeric.sort_by_cached_key(digits);
    let separator = numeric.get(numeric.len() / 2).and_then(|line| separator(line));
    let row = |(index, line)| Row { line: index + 1, cells: split(line, separator) };
    lines.into_iter().enumerate().map(row).filter(|row| !row.cells.is_empty()).collect()
}

/// A line without its comment, and without the brackets of a printed matrix.
fn content(line: &str) -> &str {
    // Inside a line, only a blank starts a comment: `#N/A` and `5%` are faulty cells.
    let line = line.trim_start_matches(is_blank);
    let unquoted = line.trim_start_matches('"');
    let is_comment = unquoted.starts_with(['#', '%', '!']) || line.starts_with("//");
    if is_comment && !starts_with_spreadsheet_error(unquoted) {
        return "";
    }
    let end = [" # ", " % ", " ! ", "\t# "].iter().filter_map(|mark| line.find(mark)).min();
    line[..end.unwrap_or(line.len())].trim_matches(|c| is_blank(c) || "[];".contains(c))
}

/// `#N/A`, `#DIV/0!`, `#NAME?` and their translations.
fn starts_with_spreadsheet_error(line: &str) -> bool {
    let cell = line.split(|c| is_blank(c) || ",;|\"".contains(c)).next().unwrap_or("");
    let shouted = cell.len() > 2 && cell.starts_with('#') && !cell.contains(char::is_lowercase);
    shouted && (cell.ends_with(['!', '?']) || matches!(cell, "#N/A" | "#NV" | "#N/D"))
}

/// What separates the cells of a typical line; `None` for blanks.
fn separator(line: &str) -> Option<char> {
    let decimal_comma = |word: &str| {
        word.matches(',').count() <= 1 && !word.starts_with(',') && !word.ends_with(',')
    };
    let words: Vec<&str> = line.split_whitespace().collect();
    let blank_separated = words.len() > 1 && words.into_iter().all(decimal_comma);
    [';', '|', ','].into_iter().find(|&c| line.contains(c) && !(c == ',' && blank_separated))
}

/// The cells of a line, without quotes. Empty cells around the matrix are a spreadsheet's margin.
fn split(line: &str, separator: Option<char>) -> Vec<&str> {
    let mut quoted = false;
    let ends_cell = |c: char| {
        quoted ^= c == '"';
        !quoted && separator.map_or(is_blank(c), |separator| c == separator)
    };
    let mut cells: Vec<&str> = (line.split(ends_cell))
        .map(|cell| cell.trim_matches(|c| is_blank(c) || "\"'[]".contains(c)))
        .skip_while(|cell| cell.is_empty())
        .filter(|cell| separator.is_some() || !cell.is_empty())
        .collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}
