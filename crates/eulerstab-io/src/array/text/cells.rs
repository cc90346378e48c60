//! Splits text into rows of cells.

use super::encoding::{is_blank, lines};

/// A line that is neither empty nor a comment.
pub(super) struct Row<'a> {
    /// Counted from 1.
    pub(super) line: usize,
    pub(super) cells: Vec<&'a str>,
}

/// All that a text holds. Lines and columns count from 1.
#[derive(Default)]
pub(super) struct Sheet<'a> {
    pub(super) rows: Vec<Row<'a>>,
    /// The cells of the last comment above the rows, which may name the columns.
    pub(super) comment: Vec<&'a str>,
    /// The lines with nothing on them.
    pub(super) blanks: Vec<usize>,
    /// The lines with separators alone.
    pub(super) hollow: Vec<usize>,
    /// The columns that a typical row leaves empty, and that no row therefore holds.
    pub(super) empty_columns: Vec<usize>,
}

impl<'a> Sheet<'a> {
    pub(super) fn split(text: &'a str) -> Self {
        let typical = typical_line(text).unwrap_or("");
        let separator = separator(content(typical));
        let mark = separator.or(content(typical).contains('\t').then_some('\t'));
        let mut sheet = Self::default();
        for (line, text) in (1..).zip(lines(text)) {
            let cells = split(content(text), separator);
            if !cells.is_empty() {
                sheet.rows.push(Row { line, cells });
            } else if let Some(comment) = comment(text) {
                if sheet.rows.is_empty() && comment.contains(char::is_alphabetic) {
                    sheet.comment = split(comment, self::separator(comment));
                }
            } else if mark.is_some_and(|mark| text.contains(mark)) {
                sheet.hollow.push(line);
            } else if text.chars().all(is_blank) {
                sheet.blanks.push(line);
            }
        }
        if let Some(mark) = mark {
            let is_empty = |cell: &(usize, &str)| trim(cell.1).is_empty();
            let cells = (1..).zip(pieces(typical, Some(mark)));
            sheet.empty_columns = cells.filter(is_empty).map(|cell| cell.0).collect();
        }
        sheet
    }
}

/// A title can be the longest line, but hardly the one with the median count of digits.
fn typical_line(text: &str) -> Option<&str> {
    let digits = |line| (content(line).bytes().filter(u8::is_ascii_digit).count(), line);
    let mut numeric: Vec<_> = lines(text).map(digits).filter(|line| line.0 > 0).collect();
    let middle = numeric.len() / 2;
    (!numeric.is_empty()).then(|| numeric.select_nth_unstable_by_key(middle, |line| line.0).1.1)
}

/// The text of a line that is all comment.
fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(is_blank);
    let unquoted = line.trim_start_matches('"');
    let text = unquoted.strip_prefix(['#', '%', '!']).or(line.strip_prefix("//"));
    text.filter(|_| !starts_with_spreadsheet_error(unquoted))
}

/// A line without its comment, and without the brackets of a printed matrix.
fn content(line: &str) -> &str {
    if comment(line).is_some() {
        return "";
    }
    // Inside a line, only a blank starts a comment: `#N/A` and `5%` are faulty cells.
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
    let mut cells: Vec<&str> = (pieces(line, separator).map(trim))
        .skip_while(|cell| cell.is_empty())
        .filter(|cell| separator.is_some() || !cell.is_empty())
        .collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

fn pieces(line: &str, separator: Option<char>) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    line.split(move |c: char| {
        quoted ^= c == '"';
        !quoted && separator.map_or(is_blank(c), |separator| c == separator)
    })
}

fn trim(cell: &str) -> &str {
    cell.trim_matches(|c| is_blank(c) || matches!(c, '"' | '\'' | '[' | ']'))
}
