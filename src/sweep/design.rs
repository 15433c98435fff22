//! Which runs a sweep has, and what their folders are called.

use base::error::{Error, Result};
use base::readable::count;
use case::{Dimension, constant, parameter_names};
use formats::settings::{self, Settings};
use std::collections::HashSet;
use std::path::Path;

const MOST_RUNS: usize = 100_000;
const LONGEST_NAME: usize = 80;

/// Every run of a sweep, in the order of its table.
pub(crate) struct Design {
    pub parameters: Vec<String>,
    pub runs: Vec<Combination>,
}

/// One combination of values.
pub(crate) struct Combination {
    /// Its folder's name, which depends on its values alone, so that a sweep may grow.
    pub name: String,
    pub values: Vec<String>,
}

impl Design {
    /// Each row of `table` with every combination of the `lists`, of which the last varies fastest.
    pub fn new(case: &Path, table: Option<&Path>, lists: &[(&str, &str)]) -> Result<Self> {
        let Settings { mut names, mut rows } = match table {
            Some(table) => settings::read(table, &parameter_names(case)?)?,
            None => Settings { names: Vec::new(), rows: vec![Vec::new()] },
        };
        let lists = lists.iter().map(|&(name, list)| Ok((name, values(name, list)?))).collect::<Result<Vec<_>>>()?;
        if lists.iter().fold(rows.len(), |runs, list| runs.saturating_mul(list.1.len())) > MOST_RUNS {
            return Err(Error::input(format!("the sweep has more than {} runs", count(MOST_RUNS)), "use fewer values"));
        }
        for (name, values) in lists {
            if names.iter().any(|other| other == name) {
                return Err(Error::input(
                    format!("`{name}` is set twice"),
                    "give all its values in one list or column",
                ));
            }
            names.push(name.into());
            let extended = |row: &Vec<String>, value: &str| row.iter().cloned().chain([value.into()]).collect();
            rows = rows.iter().flat_map(|row| values.iter().map(|value| extended(row, value))).collect();
        }
        let runs: Vec<_> =
            rows.into_iter().map(|values| Combination { name: folder_name(&names, &values), values }).collect();
        let mut seen = HashSet::new();
        match runs.iter().find(|run| !seen.insert(run.name.to_lowercase())) {
            Some(run) => Err(Error::input(format!("the sweep has the run {} twice", run.name), "remove one")),
            None => Ok(Self { parameters: names, runs }),
        }
    }

    pub(super) fn overrides<'a>(&'a self, run: &'a Combination) -> Vec<(&'a str, &'a str)> {
        self.parameters.iter().zip(&run.values).map(|(name, value)| (name.as_str(), value.as_str())).collect()
    }
}

/// The values of a list, which commas outside brackets separate.
fn values<'a>(name: &str, list: &'a str) -> Result<Vec<&'a str>> {
    let mut depth = 0;
    let separates = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth <= 0
    };
    let values: Vec<_> = list.split(separates).map(str::trim).collect();
    let remedy = "put commas only between values, and write 1.5 or 1500";
    if values.contains(&"") {
        return Err(Error::input(format!("the list `{name}={list}` has an empty value"), remedy));
    }
    let is_bare = |value: &str| value.parse::<f64>().is_ok();
    for pair in values.windows(2).filter(|pair| is_bare(pair[0])) {
        let (first, second) = (pair[0], pair[1]);
        if matches!(second.as_bytes(), [b'0', b'0'..=b'9', ..]) {
            return Err(Error::input(format!("`{first},{second}` could be one value of `{name}`, or two"), remedy));
        } else if !is_bare(second) && first != "0" && constant(second, Dimension::Number).is_err() {
            log::warn!("in `{name}={list}`, `{first}` is a value of its own, in SI units");
        }
    }
    Ok(values)
}

/// `G=2kPa_refine=1`. A name that had to be altered for the file system ends in a checksum of the values.
fn folder_name(parameters: &[String], values: &[String]) -> String {
    let mut parts: Vec<_> = parameters.iter().zip(values).map(|(name, value)| format!("{name}={value}")).collect();
    parts.sort();
    let full = parts.join("_").replace(char::is_whitespace, "");
    let safe = |c: char| if c.is_alphanumeric() || "=_.+-".contains(c) { c } else { '-' };
    let name: String = full.char_indices().take_while(|&(at, _)| at < LONGEST_NAME).map(|(_, c)| safe(c)).collect();
    if name == full && !name.ends_with('.') { name } else { format!("{name}_{:08x}", crc32fast::hash(full.as_bytes())) }
}

/// One of several parts of a sweep.
#[derive(Clone, Copy)]
pub(crate) struct Shard {
    pub number: usize,
    pub count: usize,
}

impl Shard {
    /// The runs are dealt in turn, which spreads the long ones. Shard 0 is the last, so an array may start at 0 or 1.
    pub(super) fn holds(self, index: usize) -> bool {
        (index + 1) % self.count == self.number % self.count
    }
}
