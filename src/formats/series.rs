//! Tables of time and value, as people type them and spreadsheets save them.

use super::binary::unreadable;
use super::cells::{check_decimal_marks, is_blank, is_comment, split};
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
    let lines: Vec<_> = file.text.lines().filter(|line| !is_blank(line, &SEPARATORS)).collect();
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

fn names_time(heading: &str) -> bool {
    let word = heading.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    word.eq_ignore_ascii_case("t") || word.eq_ignore_ascii_case("time")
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
