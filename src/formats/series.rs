//! Tables of time and value, as people type them and spreadsheets save them.

use super::binary::unreadable;
use super::text::{self, TextFile};
use crate::error::Result;
use std::path::Path;

const LARGEST: usize = 64 << 20;
/// In the order in which they are tried, since a comma may also be a decimal mark.
const SEPARATORS: [char; 5] = [';', '\t', ',', '|', ' '];
const TWO_COLUMNS: &str = "give each row two numbers: the time in seconds, and the value";

/// The rows, each a time in seconds and a value. The times do not decrease.
pub(crate) fn read(path: &Path) -> Result<Vec<[f64; 2]>> {
    let file = TextFile::open(path, LARGEST, "a table saved as CSV")?;
    let is_blank = |line: &str| line.chars().all(|c| c.is_whitespace() || c == '"' || SEPARATORS.contains(&c));
    let lines: Vec<_> = file.text.lines().filter(|line| !is_blank(line)).collect();
    let separator_of = |line: &str| {
        let fits = |cells: Vec<&str>| cells.len() >= 2 && cells.iter().all(|cell| number(cell).is_some());
        SEPARATORS.into_iter().find(|&separator| fits(cells(line, separator)))
    };
    let Some((first, separator)) = lines.iter().enumerate().find_map(|(at, line)| Some((at, separator_of(line)?)))
    else {
        return Err(unreadable(path, "it has no row of numbers", TWO_COLUMNS));
    };

    // What stands above the rows is a title or a header, unless it is a first row with a slip in it.
    let header = lines[..first].last().map_or(Vec::new(), |line| cells(line, separator));
    let is_row =
        (1..=2).contains(&header.len()) && !is_comment(header[0]) && header.iter().any(|cell| number(cell).is_some());
    let headings: Vec<_> = header.into_iter().filter(|cell| !["#", "%"].contains(cell)).collect();
    let time_column = usize::from(matches!(headings[..], [first, second] if names_time(second) && !names_time(first)));
    let per_second = headings.get(time_column).map_or(1.0, |heading| units_per_second(heading));
    let (mut rows, mut all_cells) = (Vec::<[f64; 2]>::new(), Vec::new());
    for line in lines[first - usize::from(is_row)..].iter().filter(|line| !is_comment(line)) {
        let pair = <[&str; 2]>::try_from(cells(line, separator)).map_err(|cells| {
            file.refuse(line, format!("this row should have 2 cells, but has {}", cells.len()), TWO_COLUMNS)
        })?;
        let [time, value] = [pair[time_column], pair[1 - time_column]].map(|cell| {
            number(cell).ok_or_else(|| file.refuse(cell, format!("`{cell}` is not a number"), TWO_COLUMNS))
        });
        let time = time? / per_second;
        if rows.last().is_some_and(|before| time < before[0]) {
            return Err(file.refuse(line, "the time goes back in this row", "sort the rows by time"));
        }
        rows.push([time, value?]);
        all_cells.extend(pair);
    }
    check_decimal_marks(&file, &all_cells, separator)?;
    if rows.first().map(|row| row[0]) == rows.last().map(|row| row[0]) {
        return Err(unreadable(path, "its rows span no time", "give at least two rows, at different times"));
    }
    Ok(rows)
}

/// A spreadsheet's errors also start with `#`, and stand for a number that is lost.
pub(super) fn is_comment(line: &str) -> bool {
    const ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    let line = line.trim_start();
    line.starts_with(['#', '%']) && !ERRORS.iter().any(|error| line.starts_with(error))
}

fn names_time(heading: &str) -> bool {
    let word = heading.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    word.eq_ignore_ascii_case("t") || word.eq_ignore_ascii_case("time")
}

/// The cells of a line, without their quotes.
pub(super) fn split(line: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let parts = line.split(move |c| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    });
    parts.map(|cell| cell.trim().trim_matches('"').trim())
}

/// Those that are not empty.
fn cells(line: &str, separator: char) -> Vec<&str> {
    split(line, separator).filter(|cell| !cell.is_empty()).collect()
}

/// A number with a decimal point or a decimal comma.
fn number(cell: &str) -> Option<f64> {
    if cell.contains(',') && !cell.ends_with(',') { text::number(&cell.replace(',', ".")) } else { text::number(cell) }
}

/// From a heading such as `t (ms)` or `time_us`.
fn units_per_second(heading: &str) -> f64 {
    let heading = heading.to_lowercase();
    let unit = |word| match word {
        "ms" | "msec" | "millisecond" | "milliseconds" => Some(1e3),
        "us" | "µs" | "μs" | "usec" | "µsec" | "microsecond" | "microseconds" => Some(1e6),
        "ns" | "nsec" | "nanosecond" | "nanoseconds" => Some(1e9),
        _ => None,
    };
    let mut words = heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    // In a title such as "A push of 2 ms", the unit belongs to the number.
    let is_title = words.clone().any(|word| word.starts_with(|c: char| c.is_ascii_digit()));
    if is_title { 1.0 } else { words.find_map(unit).unwrap_or(1.0) }
}

/// Refuses a table in which a comma or a point might group thousands.
pub(super) fn check_decimal_marks(file: &TextFile, cells: &[&str], separator: char) -> Result<()> {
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
