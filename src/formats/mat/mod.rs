//! Reads MATLAB's `.mat` files: version 5, which `-v6` and `-v7` write, and version 7.3.
//!
//! Only what is asked for is decoded, so a file may also hold cells, objects and sparse matrices.

mod content;
mod read5;
mod read73;
mod write5;

pub(super) use content::{Entry, Stored};
pub use write5::{MOST_VARIABLE_BYTES, MatWriter, Number as MatNumber};

use crate::reading::binary::Endian;
use crate::reading::flaw::{Flaw, Parsed, unreadable};
use crate::reading::stream::Stream;
use base::error::{Error, Result};
use content::{Content, HEADER};
use std::path::{Path, PathBuf};

const SAVE_AGAIN: &str = "copy the file again, or save it from MATLAB with `save -v7` or `save -v7.3`";

/// A numeric array whose first index runs fastest, as in MATLAB.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    pub shape: Vec<usize>,
    pub real: Vec<f64>,
    pub imaginary: Option<Vec<f64>>,
}

enum Version {
    Five(read5::Variables),
    Hdf5(read73::Variables),
}

/// An open `.mat` file. A name is a variable's, or leads to a struct's field: `FIELD_PARAMS.alpha`.
pub struct MatFile {
    path: PathBuf,
    version: Version,
}

impl MatFile {
    pub fn open(path: &Path) -> Result<Self> {
        let version = Stream::open(path).and_then(|mut stream| {
            let head = stream.take_up_to(HEADER)?;
            match head.get(HEADER - 4..) {
                Some(b"\x00\x01IM") => read5::Variables::open(path, Endian::Little).map(Version::Five),
                Some(b"\x01\x00MI") => read5::Variables::open(path, Endian::Big).map(Version::Five),
                Some(b"\x00\x02IM" | b"\x02\x00MI") => {
                    read73::Variables::open(path, stream.remaining()).map(Version::Hdf5)
                }
                _ if head.len() < HEADER && head.starts_with(b"MATLAB") => {
                    Err("it is truncated within its header".into())
                }
                _ if head.starts_with(b"# Created by Octave") => Err("it is in Octave's text format".into()),
                _ => Err("it is not a MAT file of version 5, 7 or 7.3".into()),
            }
        });
        Ok(Self { path: path.to_owned(), version: version.map_err(|flaw| flaw.in_file(path, SAVE_AGAIN))? })
    }

    /// Whether these are the first bytes of a file from MATLAB or Octave.
    pub(super) fn recognises(bytes: &[u8]) -> bool {
        let has_version =
            matches!(bytes.get(HEADER - 4..HEADER), Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I']));
        bytes.starts_with(b"MATLAB") || bytes.starts_with(b"# Created by Octave") || has_version
    }

    /// The names of the variables.
    pub fn names(&self) -> Vec<&str> {
        match &self.version {
            Version::Five(variables) => variables.names(),
            Version::Hdf5(variables) => variables.names(),
        }
    }

    /// Every variable, with the fields of a struct in its place. No array is read.
    pub(super) fn entries(&self) -> Result<Vec<Entry>> {
        let entries = match &self.version {
            Version::Five(variables) => variables.entries(),
            Version::Hdf5(variables) => variables.entries(),
        };
        entries.map_err(|flaw| flaw.in_file(&self.path, SAVE_AGAIN))
    }

    /// The names of the numeric arrays that have two axes or more, within structs too.
    pub fn image_names(&self) -> Result<Vec<String>> {
        Ok(self.entries()?.into_iter().filter(|entry| entry.image_size().is_some()).map(|entry| entry.name).collect())
    }

    /// A numeric or logical array of any class, which must be there.
    pub fn array(&self, name: &str) -> Result<Array> {
        self.widened(name, self.stored(name)?)
    }

    /// A numeric or logical array of any class, if the name is there.
    pub fn find(&self, name: &str) -> Result<Option<Array>> {
        self.find_stored(name)?.map(|stored| self.widened(name, stored)).transpose()
    }

    /// [`Self::array`], in the file's own type.
    pub(super) fn stored(&self, name: &str) -> Result<Stored> {
        self.find_stored(name)?.ok_or_else(|| self.refuse(format!("it has no `{name}`")))
    }

    /// [`Self::find`], in the file's own type.
    pub(super) fn find_stored(&self, name: &str) -> Result<Option<Stored>> {
        let route: Vec<_> = name.split('.').collect();
        let content = match &self.version {
            Version::Five(variables) => variables.get(&route),
            Version::Hdf5(variables) => variables.get(&route),
        };
        match content.map_err(|flaw| self.flawed(name, flaw))? {
            None => Ok(None),
            Some(Content::Numbers(stored)) => Ok(Some(stored)),
            Some(Content::Other(kind)) => Err(self.refuse(format!("`{name}` is {kind}, not a numeric array"))),
        }
    }

    fn widened(&self, name: &str, Stored { shape, real, imaginary }: Stored) -> Result<Array> {
        let widen = || -> Parsed<_> {
            Ok(Array { shape, real: real.to_vec()?, imaginary: imaginary.map(|part| part.to_vec()).transpose()? })
        };
        widen().map_err(|flaw| self.flawed(name, flaw))
    }

    fn flawed(&self, name: &str, flaw: Flaw) -> Error {
        flaw.at(format_args!("`{name}`")).in_file(&self.path, SAVE_AGAIN)
    }

    fn refuse(&self, cause: String) -> Error {
        let remedy = match self.names().as_slice() {
            [] => "it holds no variables: check that it is the right file".into(),
            names => format!("its variables are: {}", names.join(", ")),
        };
        unreadable(&self.path, cause, remedy)
    }
}
