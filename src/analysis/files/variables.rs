//! Arrays by name: those of a `.mat` or `.npz` file, or a program's.

use base::error::Result;
use formats::image::NpzFile;
use formats::mat::{Array, MatFile};
use std::path::Path;

pub(crate) trait Variables {
    fn names(&self) -> Vec<&str>;

    /// An array that must be there.
    fn array(&self, name: &str) -> Result<Array>;

    fn find(&self, name: &str) -> Result<Option<Array>> {
        self.names().contains(&name).then(|| self.array(name)).transpose()
    }

    /// The names of those that may be images.
    fn image_names(&self) -> Result<Vec<String>> {
        Ok(self.names().into_iter().map(String::from).collect())
    }
}

/// Opens a `.mat` or `.npz` file, whatever its name.
pub(super) fn open(path: &Path) -> Result<Box<dyn Variables>> {
    Ok(if NpzFile::recognises(path) { Box::new(NpzFile::open(path)?) } else { Box::new(MatFile::open(path)?) })
}

impl Variables for NpzFile {
    fn names(&self) -> Vec<&str> {
        self.names()
    }

    fn array(&self, name: &str) -> Result<Array> {
        self.array(name)
    }
}

impl Variables for MatFile {
    fn names(&self) -> Vec<&str> {
        self.names()
    }

    fn array(&self, name: &str) -> Result<Array> {
        self.array(name)
    }

    fn image_names(&self) -> Result<Vec<String>> {
        self.image_names()
    }
}
