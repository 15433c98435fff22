//! The files that a case names, by paths that start at its own folder.

use super::document::{Document, Node};
use base::error::Result;
use formats::field_ii::{self, Intensity};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Default)]
pub struct Files {
    /// The files that have been named, each with the text that names it. A detached header's data has none.
    named: RefCell<Vec<(PathBuf, Option<Range<usize>>)>>,
    beams: RefCell<HashMap<PathBuf, Arc<Intensity>>>,
    bytes: Cell<InputBytes>,
}

/// The memory of a case's images, beams and point loads.
#[derive(Clone, Copy, Default)]
pub struct InputBytes {
    /// For as long as the case lives.
    pub held: usize,
    /// The most at once, while they were read.
    pub peak: usize,
}

impl Files {
    /// The path that `node` gives, which is noted.
    pub fn path(&self, document: &Document, node: Node<String>) -> Result<PathBuf> {
        let name: String = document.read(node)?;
        if name.contains(char::is_control) {
            return Err(document.refuse(node, "a `\\` in quotes starts an escape", "write a path with `/`"));
        }
        let path = document.path.parent().unwrap_or(Path::new("")).join(name.replace('\\', "/"));
        self.named.borrow_mut().push((absolute(&path), Some(document.span(node))));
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

    /// The beam in the file that `node` names. However often it is named, it is read and stored once.
    pub fn beam(&self, document: &Document, node: Node<String>) -> Result<Arc<Intensity>> {
        self.read(document, node, |path| {
            if let Some(beam) = self.beams.borrow().get(&absolute(path)) {
                return Ok(beam.clone());
            }
            let beam = Arc::new(field_ii::read(path)?);
            self.count(InputBytes { held: size_of_val(beam.values.as_slice()), peak: beam.peak_bytes });
            self.beams.borrow_mut().insert(absolute(path), beam.clone());
            Ok(beam)
        })
    }

    pub fn bytes(&self) -> InputBytes {
        self.bytes.get()
    }

    /// Adds the memory of one more file.
    pub fn count(&self, more: InputBytes) {
        let InputBytes { held, peak } = self.bytes.get();
        self.bytes.set(InputBytes { held: held + more.held, peak: peak.max(held + more.peak) });
    }

    /// Notes a file that another file names.
    pub fn add(&self, path: &Path) {
        self.named.borrow_mut().push((absolute(path), None));
    }

    /// Every file, once.
    pub fn paths(&self) -> Vec<PathBuf> {
        let mut paths: Vec<_> = self.named.borrow().iter().map(|file| file.0.clone()).collect();
        paths.sort();
        paths.dedup();
        paths
    }

    /// The document's text with absolute paths.
    pub fn portable(&self, document: &Document) -> String {
        let (files, mut text) = (self.named.borrow(), document.text.to_string());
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
