//! A CSV file that grows during a run. Every rank gives it rows, and the root's are kept.

use crate::comm::Ranks;
use crate::error::Result;
use crate::formats::csv::CsvWriter;
use std::path::Path;

pub(crate) struct Table(Option<CsvWriter>);

impl Table {
    /// Opens the file to add rows to it.
    pub fn extend(ranks: Ranks, path: &Path, header: &[impl AsRef<str>]) -> Result<Self> {
        ranks.is_root().then(|| CsvWriter::extend(path, header)).transpose().map(Self)
    }

    pub fn row(&mut self, values: &[f64]) -> Result<()> {
        self.0.as_mut().map_or(Ok(()), |file| file.row(values))
    }

    /// Hands the rows so far to the operating system.
    pub fn flush(&mut self) -> Result<()> {
        self.0.as_mut().map_or(Ok(()), CsvWriter::flush)
    }
}
