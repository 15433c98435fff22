//! Tables of time and value, as people type them and spreadsheets save them.

use super::cells::{SEPARATORS, check_decimal_marks, is_blank, is_comment, split};
use super::headings::Headings;
use crate::reading::flaw::{push, unreadable};
use crate::reading::text::{self, TextFile};
use base::error::Result;
use std::path::Path;

const LARGEST: usize = 64 << 20;
/// Only this many lines above the rows are searched for headings.
const MOST_HEADER_LINES: usize = 100;
/// As many as a spreadsheet has.
pub const MOST_COLUMNS: usize = 16_384;
const TWO_COLUMNS: &str = "give each row two numbers: the time in seconds, and the value";

/// The column that holds the values.
pub enum Column {
    Heading(String),
    /// Counted from 1.
    Number(usize),
}

pub struct Series {
    /// Each a time in seconds and a value. The times do not decrease.
    pub rows: Vec<[f64; 2]>,
    /// The times' heading, if its unit is not known. They are then taken as seconds.
    pub unknown_unit: Option<String>,
}

/// Reads a table. One of more than two columns needs a `column`.
pub fn read(path: &Path, column: Option<&Column>) -> Result<Series> {
    let file = TextFile::open(path, LARGEST, "a table saved as CSV")?;
    let lines = file.text.lines().filter(|line| !is_blank(line, &SEPARATORS));
    let first_row = lines.clone().enumerate().find_map(|(at, line)| Some((at, line, separator_of(line)?)));
    let (first, first_row, separator) =
        first_row.ok_or_else(|| unreadable(path, "it has no row of numbers", TWO_COLUMNS))?;

    // What stands above the rows is a title or a header, unless it is a first row with a slip in it.
    let above: Vec<_> = lines.clone().take(first).skip(first.saturating_sub(MOST_HEADER_LINES)).collect();
    let last = above.last().map_or(Vec::new(), |line| filled(line, separator));
    let is_row =
        (1..=2).contains(&last.len()) && !is_comment(last[0]) && last.iter().any(|cell| number(cell).is_some());

    // Where a column is chosen, a cell is found by its place, so that those of other columns may be empty.
    let goes_by_place = column.is_some() && separator != ' ';
    // A column then counts if the first row, the names or the units fill it.
    let header = above.iter().rev().take(2).filter(|line| goes_by_place && filled(line, separator).len() > 1);
    let top: Vec<_> = header.chain([&first_row]).map(|line| cells(line, separator)).collect();
    let is_filled = |&place: &usize| top.iter().any(|row| row.get(place).is_some_and(|cell| !cell.is_empty()));
    let places: Vec<_> = (0..top.iter().map(Vec::len).max().unwrap_or(0)).filter(is_filled).collect();
    let headings = Headings::new(&above, separator, &places);
    let time_column = headings.time_column();
    let value_column = value_column(&headings, places.len(), column)
        .map_err(|(cause, remedy)| file.refuse(first_row, cause, remedy))?;
    let unit = headings.per_second(time_column);

    let pair = |line| {
        let row = if goes_by_place { cells(line, separator) } else { filled(line, separator) };
        let width = row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let cell = |column: usize| {
            row.get(if goes_by_place { places[column] } else { column }).filter(|cell| !cell.is_empty())
        };
        let fits = if goes_by_place { width <= places[places.len() - 1] + 1 } else { width == places.len() };
        cell(time_column).zip(cell(value_column)).filter(|_| fits).map(|(&time, &value)| [time, value]).ok_or_else(
            || {
                if goes_by_place && fits {
                    let empty = if cell(time_column).is_none() { time_column } else { value_column };
                    return file.refuse(
                        line,
                        format!("column {} of this row is empty", empty + 1),
                        "fill it, or remove the row",
                    );
                }
                let found = row.iter().filter(|cell| !cell.is_empty()).count();
                let remedy = if places.len() == 2 { TWO_COLUMNS } else { "give each row a cell in each column" };
                file.refuse(
                    line,
                    format!("this row should have {} filled cells, but has {found}", places.len()),
                    remedy,
                )
            },
        )
    };
    let (mut rows, mut all_cells) = (Vec::<[f64; 2]>::new(), Vec::new());
    for line in lines.skip(first - usize::from(is_row)).filter(|line| !is_comment(line)) {
        let pair = pair(line)?;
        let [time, value] = pair.map(|cell| {
            number(cell).ok_or_else(|| file.refuse(cell, format!("`{cell}` is not a number"), TWO_COLUMNS))
        });
        let time = time? / unit.as_ref().unwrap_or(&1.0);
        if rows.last().is_some_and(|before| time < before[0]) {
            return Err(file.refuse(line, "the time goes back in this row", "sort the rows by time"));
        }
        push(&mut rows, [time, value?]).and(push(&mut all_cells, pair)).map_err(|flaw| flaw.in_file(path, ""))?;
    }
    check_decimal_marks(&file, all_cells.as_flattened(), separator)?;
    if rows.first().map(|row| row[0]) == rows.last().map(|row| row[0]) {
        return Err(unreadable(path, "its rows span no time", "give at least two rows, at different times"));
    }
    Ok(Series { rows, unknown_unit: unit.err() })
}

/// The index of the values' column among `columns`, or a cause and a remedy.
fn value_column(
    headings: &Headings,
    columns: usize,
    wanted: Option<&Column>,
) -> std::result::Result<usize, (String, String)> {
    let time = headings.time_column();
    let others = || (0..columns).filter(|&column| column != time);
    let found = match wanted {
        None if columns == 2 => return Ok(1 - time),
        None => Vec::new(),
        Some(Column::Number(number)) => others().filter(|column| column + 1 == *number).collect(),
        Some(Column::Heading(name)) => headings.columns_named(name),
    };
    let cause = match (wanted, &found[..]) {
        (_, &[column]) if column != time => return Ok(column),
        (None, _) => format!("the table has {columns} columns, and a pulse takes one besides the time"),
        (Some(Column::Heading(name)), [_, _, ..]) => format!("more than one column is headed `{name}`"),
        (Some(Column::Heading(name)), _) => format!("no column of values is headed `{name}`"),
        (Some(Column::Number(number)), _) => format!("the table has no values in column {number}"),
    };
    let describe = |column: usize| match headings.names().get(column).filter(|name| !name.is_empty()) {
        Some(name) => format!("{} or {name:?}", column + 1),
        None => (column + 1).to_string(),
    };
    let choices: Vec<_> = others().take(20).map(describe).collect();
    Err((cause, format!("write `Table(file: …, column: …)`, where the column is one of: {}", choices.join(", "))))
}

/// The separator by which a line is a row: all numbers, or two numbers and then notes.
fn separator_of(line: &str) -> Option<char> {
    let starts_with_numbers = |separator: char, most: usize| {
        let cells = filled(line, separator);
        cells.len() >= 2 && cells.iter().take(most).all(|cell| number(cell).is_some())
    };
    let numbers_only = SEPARATORS.into_iter().find(|&separator| starts_with_numbers(separator, usize::MAX));
    numbers_only
        .or_else(|| SEPARATORS.into_iter().find(|&separator| separator != ' ' && starts_with_numbers(separator, 2)))
}

/// The cells of a line. Spaces may be many, so they leave no empty ones.
fn cells(line: &str, separator: char) -> Vec<&str> {
    split(line, separator).filter(|cell| separator != ' ' || !cell.is_empty()).take(MOST_COLUMNS).collect()
}

/// The cells that are not empty.
fn filled(line: &str, separator: char) -> Vec<&str> {
    split(line, separator).filter(|cell| !cell.is_empty()).take(MOST_COLUMNS).collect()
}

/// A number with a decimal point or a decimal comma.
fn number(cell: &str) -> Option<f64> {
    if cell.contains(',') && !cell.ends_with(',') { text::number(&cell.replace(',', ".")) } else { text::number(cell) }
}
