//! The files that a case names, by paths that start at its own folder.

use super::document::{Document, Node};
use crate::error::Result;
use std::cell::RefCell;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The files that have been named, each with the text that names it. A detached header's data has none.
#[derive(Default)]
pub(crate) struct Files(RefCell<Vec<(PathBuf, Option<Range<usize>>)>>);

impl Files {
    /// The path that `node` gives, which is noted.
    pub fn path(&self, document: &Document, node: Node<String>) -> Result<PathBuf> {
        let name: String = document.read(node)?;
        if name.contains(char::is_control) {
            return Err(document.refuse(node, "a `\\` in quotes starts an escape", "write a path with `/`"));
        }
        let path = document.path.parent().unwrap_or(Path::new("")).join(name.replace('\\', "/"));
        self.0.borrow_mut().push((absolute(&path), Some(document.span(node))));
        Ok(path)
    }

    /// What `reader` makes of the file that `node` names.
    pub fn read<T>(
        &self,
        document: &Document,
        node: Node<String>,
        reader: impl FnOnce(&Path) -> Result<T>,
    ) -> Result<T> {
        reader(&self.path(document, node)?).map_err(|error| error.at(&document.place(node)))
    }

    /// Notes a file that another file names.
    pub fn add(&self, path: &Path) {
        self.0.borrow_mut().push((absolute(path), None));
    }

    /// Every file, once.
    pub fn paths(&self) -> Vec<PathBuf> {
        let mut paths: Vec<_> = self.0.borrow().iter().map(|file| file.0.clone()).collect();
        paths.sort();
        paths.dedup();
        paths
    }

    /// The document's text with absolute paths.
    pub fn portable(&self, document: &Document) -> String {
        let (files, mut text) = (self.0.borrow(), document.text.to_string());
        let mut named: Vec<_> = files.iter().filter_map(|(path, span)| Some((span.clone()?, path.to_str()?))).collect();
        named.sort_by_key(|(span, _)| span.start);
        named.dedup();
        named.into_iter().rev().for_each(|(span, path)| text.replace_range(span, &format!("{path:?}")));
        text
    }
}

/// Only the folder is resolved: a header that is a link still finds the data beside the link.
fn absolute(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or(path.to_owned());
    // On Windows this would give a `\\?\` path, in which `/` does not separate.
    let folder = path.parent().filter(|_| cfg!(unix)).and_then(|folder| folder.canonicalize().ok());
    folder.zip(path.file_name()).map_or(path.clone(), |(folder, name)| folder.join(name))
}
