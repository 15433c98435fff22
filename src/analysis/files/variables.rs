//! Arrays by name: a MAT file's, or a program's.

use base::error::Result;
use formats::mat::{Array, MatFile};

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
