//! What the versions of the format share.

use crate::reading::numbers::Numbers;

/// The bytes of text and version at the start of a file.
pub(super) const HEADER: usize = 128;
/// Structs are listed down to this depth, and up to this many entries.
pub(super) const DEEPEST: usize = 8;
pub(super) const MOST_ENTRIES: usize = 10_000;
/// The kind of a character array.
pub(super) const TEXT: &str = "text";

/// A numeric or logical array in the file's own type. Its first index runs fastest.
pub(crate) struct Stored {
    pub shape: Vec<usize>,
    pub real: Numbers,
    pub imaginary: Option<Numbers>,
}

/// What a name stands for: an array, or only its shape.
pub(super) enum Content<T = Stored> {
    Numbers(T),
    /// Anything else, as in "a cell array".
    Other(&'static str),
}

/// A variable or a field, other than text.
pub(crate) struct Entry {
    /// As in `scan.labels`.
    pub name: String,
    /// Its shape, if it is a numeric or logical array.
    pub shape: Option<Vec<usize>>,
}

impl Entry {
    /// Its values, if it is an array of two axes or more.
    pub fn image_size(&self) -> Option<usize> {
        let shape = self.shape.as_ref().filter(|shape| shape.iter().filter(|&&size| size > 1).count() >= 2)?;
        Some(shape.iter().fold(1usize, |len, &size| len.saturating_mul(size)))
    }

    pub(super) fn new(name: String, content: Content<Vec<usize>>) -> Option<Self> {
        match content {
            Content::Numbers(shape) => Some(Self { name, shape: Some(shape) }),
            Content::Other(TEXT) => None,
            Content::Other(_) => Some(Self { name, shape: None }),
        }
    }
}
