//! Reads MATLAB's `.mat` files: version 5, which `-v6` and `-v7` write, and version 7.3.
//!
//! Only what is asked for is decoded, so a file may also hold cells, objects and sparse matrices.

mod content;
mod read5;
mod read73;
mod write5;

pub(crate) use write5::{MOST_VARIABLE_BYTES, MatWriter};

use super::binary::{self, Array, Endian, Parsed, unreadable};
use crate::error::{Error, Result};
use content::{Content, HEADER};
use std::path::{Path, PathBuf};

const SAVE_AGAIN: &str = "copy the file again, or save it from MATLAB with `save -v7` or `save -v7.3`";

enum Version {
    Five(read5::Variables),
    Hdf5(read73::Variables),
}

/// An open `.mat` file. A name is a variable's, or leads to a struct's field: `FIELD_PARAMS.alpha`.
pub(crate) struct MatFile {
    path: PathBuf,
    version: Version,
}

impl MatFile {
    pub fn open(path: &Path) -> Result<Self> {
        Self::from_bytes(path, binary::read_file(path)?)
    }

    /// Whether these are the first bytes of a file from MATLAB or Octave.
    pub(super) fn recognises(bytes: &[u8]) -> bool {
        let has_version =
            matches!(bytes.get(HEADER - 4..HEADER), Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I']));
        bytes.starts_with(b"MATLAB") || bytes.starts_with(b"# Created by Octave") || has_version
    }

    pub(super) fn from_bytes(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let version = match bytes.get(HEADER - 4..HEADER) {
            Some(b"\x00\x01IM") => read5::Variables::new(bytes, Endian::Little).map(Version::Five),
            Some(b"\x01\x00MI") => read5::Variables::new(bytes, Endian::Big).map(Version::Five),
            Some(b"\x00\x02IM" | b"\x02\x00MI") => read73::Variables::new(bytes).map(Version::Hdf5),
            None if bytes.starts_with(b"MATLAB") => Err("it is truncated within its header".into()),
            _ if bytes.starts_with(b"# Created by Octave") => Err("it is in Octave's text format".into()),
            _ => Err("it is not a MAT file of version 5, 7 or 7.3".into()),
        };
        Ok(Self { path: path.to_owned(), version: version.map_err(|cause| unreadable(path, cause, SAVE_AGAIN))? })
    }

    /// The names of the variables.
    pub fn names(&self) -> Vec<&str> {
        match &self.version {
            Version::Five(variables) => variables.names(),
            Version::Hdf5(variables) => variables.names(),
        }
    }

    /// A numeric or logical array of any class, which must be there.
    pub fn array(&self, name: &str) -> Result<Array> {
        self.find(name)?.ok_or_else(|| self.refuse(format!("it has no `{name}`")))
    }

    /// A numeric or logical array of any class, if the name is there.
    pub fn find(&self, name: &str) -> Result<Option<Array>> {
        let kind = match self.content(name)? {
            None => return Ok(None),
            Some(Content::Numbers { array, is_text: false }) => return Ok(Some(array)),
            Some(Content::Numbers { .. }) => "text",
            Some(Content::Other(kind)) => kind,
        };
        Err(self.refuse(format!("`{name}` is {kind}, not a numeric array")))
    }

    /// A numeric or logical array, if the name is there and is one.
    pub(super) fn numbers(&self, name: &str) -> Result<Option<Array>> {
        let Some(Content::Numbers { array, is_text: false }) = self.content(name)? else { return Ok(None) };
        Ok(Some(array))
    }

    fn content(&self, name: &str) -> Result<Option<Content>> {
        let route: Vec<_> = name.split('.').collect();
        let content: Parsed<_> = match &self.version {
            Version::Five(variables) => variables.get(&route),
            Version::Hdf5(variables) => variables.get(&route),
        };
        content.map_err(|cause| unreadable(&self.path, format!("at `{name}`, {cause}"), SAVE_AGAIN))
    }

    fn refuse(&self, cause: String) -> Error {
        let remedy = match self.names().as_slice() {
            [] => "it holds no variables: check that it is the right file".into(),
            names => format!("its variables are: {}", names.join(", ")),
        };
        unreadable(&self.path, cause, remedy)
    }
}
