//! `sweep.csv`, gathered from a small file in each run's folder, so that shards need no lock to share it.

use super::design::{Design, Run};
use crate::case::{Case, Dimension, constant};
use crate::error::{Error, Result};
use crate::formats::csv::CsvWriter;
use crate::formats::json;
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

const ROW_FILE: &str = ".sweep-row.json";

/// How far a run has come.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Status {
    #[default]
    Pending,
    Finished,
    Stopped,
    Failed,
}

impl Status {
    pub fn name(self) -> &'static str {
        ["pending", "finished", "stopped", "failed"][self as usize]
    }
}

/// What became of a run.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Row {
    pub status: Status,
    pub seconds: Option<f64>,
    /// Each probe's greatest displacement, and its time.
    pub peaks: Vec<[f64; 2]>,
    /// Why it failed.
    pub message: String,
}

/// The rows of a sweep's runs.
pub(super) struct Table<'a> {
    pub folder: &'a Path,
    pub design: &'a Design,
    pub probes: Vec<String>,
    /// A checksum of the case's file. The rows of another case do not count.
    pub edition: u32,
}

impl Table<'_> {
    pub fn row(&self, run: &Run) -> Row {
        let text = fs::read(self.folder.join(&run.name).join(ROW_FILE)).unwrap_or_default();
        let saved = serde_json::from_slice::<(u32, Row)>(&text).ok();
        saved.filter(|saved| saved.0 == self.edition).unwrap_or_default().1
    }

    pub fn set_row(&self, run: &Run, row: &Row) -> Result<()> {
        let folder = self.folder.join(&run.name);
        fs::create_dir_all(&folder).map_err(|cause| Error::writing(&folder, cause))?;
        replace(&folder.join(ROW_FILE), |path| json::write(path, &(self.edition, row)))
    }

    /// Writes `sweep.csv`. Whichever shard does so last has seen every row, as each looks again afterwards.
    pub fn write(&self) -> Result<Vec<Row>> {
        let mut written = Vec::new();
        loop {
            let rows: Vec<_> = self.design.runs.iter().map(|run| self.row(run)).collect();
            if rows == written {
                return Ok(rows);
            }
            replace(&self.folder.join("sweep.csv"), |path| self.write_rows(path, &rows))?;
            written = rows;
        }
    }

    fn write_rows(&self, path: &Path, rows: &[Row]) -> Result<()> {
        let mut header = self.design.parameters.clone();
        let own = ["status", "seconds", "folder", "message"].map(str::to_owned);
        header.iter_mut().filter(|name| own.contains(name)).for_each(|name| name.insert_str(0, "parameter."));
        header.extend_from_slice(&own[..2]);
        header.extend(self.probes.iter().flat_map(|probe| [format!("{probe}.peak"), format!("{probe}.peak_time")]));
        header.extend_from_slice(&own[2..]);
        let mut file = CsvWriter::create(path, &header)?;
        for (run, row) in self.design.runs.iter().zip(rows) {
            // In brackets, a formula stays text in a spreadsheet.
            let value = |text: &String| constant(text, Dimension::Any).map_or_else(|_| format!("({text})"), exact);
            let mut cells: Vec<_> = run.values.iter().map(value).collect();
            cells.extend([row.status.name().into(), row.seconds.map_or(String::new(), |time| format!("{time:.3}"))]);
            let peaks = row.peaks.as_flattened().iter().map(|&value| exact(value));
            cells.extend(peaks.chain(std::iter::repeat(String::new())).take(2 * self.probes.len()));
            cells.extend([run.name.clone(), row.message.clone()]);
            file.text_row(&cells)?;
        }
        file.flush()
    }
}

fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

/// Writes a file whole, under a name that no other process uses, and then puts it in place.
fn replace(path: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(format!(".{:016x}.part", RandomState::new().hash_one(())));
    let draft = PathBuf::from(draft);
    let outcome = write(&draft).and_then(|()| fs::rename(&draft, path).map_err(|cause| Error::writing(path, cause)));
    outcome.inspect_err(|_| _ = fs::remove_file(&draft))
}

/// The greatest magnitude of each probe's displacement in a run's `probes.csv`, and the first time at which it has it.
pub(super) fn peaks(case: &Case, folder: &Path) -> Result<Vec<[f64; 2]>> {
    let (path, dimension) = (folder.join("probes.csv"), case.domain.dimension());
    let mut peaks = vec![[0.0; 2]; case.requests.probes.len()];
    if peaks.is_empty() {
        return Ok(peaks);
    }
    let damaged = |cause: String| {
        Error::failed(format!("cannot read {}: {cause}", path.display()), "remove the run's folder to run it again")
    };
    let columns = dimension * (1 + usize::from(case.requests.probe_velocity)) + 1;
    for line in BufReader::new(File::open(&path).map_err(|cause| damaged(cause.to_string()))?).lines().skip(1) {
        let line = line.map_err(|cause| damaged(cause.to_string()))?;
        let row: Option<Vec<f64>> = line.split(',').map(|cell| cell.parse().ok()).collect();
        let row = row.filter(|row| row.len() == 1 + columns * peaks.len());
        let row = row.ok_or_else(|| damaged("a row is not as the run wrote it".into()))?;
        for (peak, probe) in peaks.iter_mut().zip(row[1..].chunks(columns)) {
            let magnitude = probe[..dimension].iter().map(|u| u * u).sum::<f64>().sqrt();
            if magnitude > peak[0] {
                *peak = [magnitude, row[0]];
            }
        }
    }
    Ok(peaks)
}
