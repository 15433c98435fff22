//! The cells of a table in text, as spreadsheets save them.

use crate::reading::text::TextFile;
use base::error::Result;

/// In the order in which they are tried, since a comma may also be a decimal mark.
pub(crate) const SEPARATORS: [char; 5] = [';', '\t', ',', '|', ' '];

/// Whether every cell of a line is empty.
pub(crate) fn is_blank(line: &str, separators: &[char]) -> bool {
    line.chars().all(|c| c.is_whitespace() || c == '"' || separators.contains(&c))
}

/// A spreadsheet's errors also start with `#`, and stand for a number that is lost.
pub(crate) fn is_comment(line: &str) -> bool {
    const ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    let line = line.trim_start();
    line.starts_with(['#', '%']) && !ERRORS.iter().any(|error| line.starts_with(error))
}

/// The cells of a line, without their quotes.
pub(crate) fn split(line: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let parts = line.split(move |c| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    });
    parts.map(|cell| cell.trim().trim_matches('"').trim())
}

/// Refuses a table in which a comma or a point might group thousands.
pub(crate) fn check_decimal_marks(file: &TextFile, cells: &[&str], separator: char) -> Result<()> {
    let might_group = |cell: &str| {
        cell.trim_start_matches(['-', '−', '+']).split_once(',').is_some_and(|(whole, part)| {
            (1..=3).contains(&whole.len()) && !whole.starts_with('0') && part.len() == 3 && !part.contains(['e', 'E'])
        })
    };
    let mut with_comma = cells.iter().filter(|cell| cell.contains(','));
    let Some(comma) = with_comma.clone().next() else { return Ok(()) };
    let remedy = "write every number with a decimal point, and with no mark between thousands";
    if let Some(point) = cells.iter().find(|cell| cell.contains('.')) {
        let cause = format!("the table has both `{comma}` and `{point}`, so one of the marks may group thousands");
        Err(file.refuse(comma, cause, remedy))
    } else if separator != ';' && with_comma.all(|cell| might_group(cell)) {
        let cause = format!("`{comma}` could be {} or {}", comma.replace(',', "."), comma.replace(',', ""));
        Err(file.refuse(comma, cause, remedy))
    } else {
        Ok(())
    }
}
