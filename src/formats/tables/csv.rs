//! Comma-separated tables, written a row at a time.

use base::error::{Error, Result};
use std::fmt::Display;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// An open table.
pub struct CsvWriter {
    path: PathBuf,
    file: BufWriter<File>,
}

impl CsvWriter {
    /// Creates the file with its header.
    pub fn create(path: &Path, header: &[impl AsRef<str>]) -> Result<Self> {
        let file = File::create(path).map_err(|cause| Error::writing(path, cause))?;
        let mut writer = Self { path: path.to_owned(), file: BufWriter::new(file) };
        writer.text_row(header)?;
        Ok(writer)
    }

    /// Opens the file to add rows to it. One that is new or empty gets the header.
    pub fn extend(path: &Path, header: &[impl AsRef<str>]) -> Result<Self> {
        let file = File::options().append(true).create(true).open(path).and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = file.map_err(|cause| Error::writing(path, cause))?;
        let mut writer = Self { path: path.to_owned(), file: BufWriter::new(file) };
        if metadata.len() == 0 {
            writer.text_row(header)?;
            writer.flush()?;
        }
        Ok(writer)
    }

    /// A row of numbers, each with the fewest digits that read back exactly.
    pub fn row(&mut self, values: &[f64]) -> Result<()> {
        self.cells(values.iter().map(|value| Exact(*value)))
    }

    /// A row of text, quoted where it needs to be.
    pub fn text_row(&mut self, cells: &[impl AsRef<str>]) -> Result<()> {
        self.cells(cells.iter().map(|cell| match cell.as_ref() {
            text if text.contains([',', ';', '"', '\n', '\r']) => format!("\"{}\"", text.replace('"', "\"\"")),
            text => text.to_owned(),
        }))
    }

    /// Hands the rows so far to the operating system.
    pub fn flush(&mut self) -> Result<()> {
        self.file.flush().map_err(|cause| Error::writing(&self.path, cause))
    }

    fn cells(&mut self, cells: impl Iterator<Item = impl Display>) -> Result<()> {
        let mut separator = "";
        let line = cells
            .into_iter()
            .try_for_each(|cell| write!(self.file, "{}{cell}", std::mem::replace(&mut separator, ",")));
        line.and_then(|()| writeln!(self.file)).map_err(|cause| Error::writing(&self.path, cause))
    }
}

struct Exact(f64);

impl Display for Exact {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.0 == 0.0 { f.write_str("0") } else { write!(f, "{:e}", self.0) }
    }
}
