//! The lines above a pulse's table: what they call its columns, and the unit of its times.

use super::cells::{SEPARATORS, split};

/// What the lines above the rows say.
pub(crate) struct Headings<'a> {
    /// The lines, the nearest to the rows first, without any mark of a comment.
    lines: Vec<&'a str>,
    /// Of those, the ones that have a heading for each column.
    rows: Vec<Vec<String>>,
}

impl<'a> Headings<'a> {
    /// `places` are the columns' numbers among all the cells of a line, empty ones included.
    pub fn new(above: &[&'a str], separator: char, places: &[usize]) -> Self {
        let lines: Vec<_> = above.iter().rev().map(|line| line.trim_start_matches([' ', '#', '%'])).collect();
        let filled = |line: &str, separator: char| -> Vec<String> {
            match separator {
                ' ' => words_with_units(line),
                _ => split(line, separator).filter(|cell| !cell.is_empty()).map(String::from).collect(),
            }
        };
        let headings = |line: &&str| {
            // A header is not always separated as its rows are.
            let mut ways = [separator].into_iter().chain(SEPARATORS).map(|separator| filled(line, separator));
            let cells: Vec<_> = split(line, separator).collect();
            let is_aligned = separator != ' ' && places.len() > 2 && cells.len() > places[places.len() - 1];
            match is_aligned {
                true => Some(places.iter().map(|&place| cells[place].to_owned()).collect()),
                false => ways.find(|headings| headings.len() == places.len()),
            }
        };
        Self { rows: lines.iter().filter_map(headings).collect(), lines }
    }

    /// The headings above a column, the nearest first.
    fn above(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row[column].as_str())
    }

    /// The columns' names: the row that names the time, or else the nearest.
    pub fn names(&self) -> &[String] {
        self.rows
            .iter()
            .find(|row| row.iter().any(|cell| names_time(cell)))
            .or(self.rows.first())
            .map_or(&[], |row| row)
    }

    /// The column that is headed `t` or `time`, or else the first with any heading.
    pub fn time_column(&self) -> usize {
        let names = self.names();
        names.iter().position(|name| names_time(name)).or(names.iter().position(|name| !name.is_empty())).unwrap_or(0)
    }

    /// The columns with this heading. It may be given without its unit, and in any case.
    pub fn columns_named(&self, name: &str) -> Vec<usize> {
        let columns = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.names().len()).filter(|&column| self.above(column).any(fits)).collect()
        };
        let bare = |heading: &str| heading.split(['(', '[']).next().unwrap_or_default().trim().to_lowercase();
        let exact = columns(&|heading| heading == name);
        if exact.is_empty() { columns(&|heading| bare(heading) == name.to_lowercase()) } else { exact }
    }

    /// How many of the times' unit make a second, or the heading whose unit is not known.
    pub fn per_second(&self, time_column: usize) -> Result<f64, String> {
        // A line such as "Time in ms and force" has no heading for each column. Its unit counts too.
        let sentences = self.lines.iter().flat_map(|line| line.split([',', ';', '\t', '|']));
        let nearest = sentences.clone().next().filter(|_| self.rows.is_empty());
        let about_time = sentences.filter(|sentence| words(sentence).iter().any(|word| names_time(word)));
        if let Some(per_second) = self.above(time_column).chain(about_time).chain(nearest).find_map(unit_in) {
            return Ok(per_second);
        }
        let heading = self.names().get(time_column).filter(|heading| heading.contains(['(', '[']));
        heading.map_or(Ok(1.0), |heading| Err(heading.clone()))
    }
}

fn words(text: &str) -> Vec<String> {
    text.to_lowercase()
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// The headings of a line with spaces between them, where `time (ms)`, `t / ms` and `time in ms` are one each.
fn words_with_units(line: &str) -> Vec<String> {
    let (mut headings, mut is_open) = (Vec::<String>::new(), false);
    for word in split(line, ' ').filter(|word| !word.is_empty()) {
        let is_link = word == "in" || word == "/";
        let continues = |last: &&mut String| {
            let is_unit = word.starts_with(['(', '[', '/']) || (unit(word).is_some() && names_time(last));
            (is_open || is_link || is_unit) && !last.starts_with(['(', '['])
        };
        match headings.last_mut().filter(continues) {
            Some(last) => *last += &format!(" {word}"),
            None => headings.push(word.into()),
        }
        let last = &headings[headings.len() - 1];
        is_open = is_link || last.matches(['(', '[']).count() > last.matches([')', ']']).count();
    }
    headings
}

fn names_time(heading: &str) -> bool {
    words(heading).first().is_some_and(|word| {
        word == "t" || word.strip_prefix("time").is_some_and(|rest| rest.is_empty() || unit(rest).is_some())
    })
}

/// From a heading such as `t (ms)`, `time_us` or `TimeMs`.
fn unit_in(heading: &str) -> Option<f64> {
    let words = words(heading);
    // In a title such as "A push of 2 ms", the unit belongs to the number.
    if words.iter().any(|word| word.starts_with(|c: char| c.is_ascii_digit())) {
        return None;
    }
    // An `s` may be part of anything, so the smallest unit counts.
    words.iter().filter_map(|word| unit(word.trim_start_matches("time"))).reduce(f64::max)
}

/// How many of this unit make a second.
fn unit(word: &str) -> Option<f64> {
    let prefix = ["seconds", "second", "secs", "sec", "s"].iter().find_map(|second| word.strip_suffix(second))?;
    match prefix {
        "" => Some(1.0),
        "m" | "milli" => Some(1e3),
        "u" | "µ" | "μ" | "mu" | "micro" => Some(1e6),
        "n" | "nano" => Some(1e9),
        _ => None,
    }
}
