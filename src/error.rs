//! The one error type: where it went wrong, why, and what to do about it.

use std::fmt;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Whose move it is after an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input was refused, and nothing was written.
    Input,
    /// The work started and could not be finished.
    Failed,
    /// The run was asked to stop, and left a checkpoint.
    Stopped,
}

/// A position in a text file, with the line that holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub file: PathBuf,
    pub line: usize,
    pub column: usize,
    pub text: String,
}

impl Place {
    /// The place of byte `offset` in `source`.
    pub fn new(file: &Path, source: &str, offset: usize) -> Self {
        let (before, after) = source.split_at_checked(offset).unwrap_or((source, ""));
        let head = before.rsplit('\n').next().unwrap_or_default();
        let tail = after.lines().next().unwrap_or_default();
        Self {
            file: file.to_owned(),
            line: before.matches('\n').count() + 1,
            column: head.chars().count() + 1,
            text: format!("{head}{tail}").replace('\t', " "),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file.display(), self.line, self.column)
    }
}

/// A failure, which displays as its place, its cause and its remedy.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    place: Option<Place>,
    cause: String,
    remedy: String,
}

impl Error {
    fn new(kind: ErrorKind, cause: String, remedy: String) -> Self {
        Self(Box::new(Details { kind, place: None, cause, remedy }))
    }

    pub(crate) fn input(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause.into(), remedy.into())
    }

    pub(crate) fn failed(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failed, cause.into(), remedy.into())
    }

    pub(crate) fn stopped(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Stopped, cause.into(), remedy.into())
    }

    pub(crate) fn writing(path: &Path, cause: impl fmt::Display) -> Self {
        Self::failed(
            format!("cannot write {}: {cause}", path.display()),
            "check the folder's permissions and free space, or choose another with --out",
        )
    }

    /// Adds a place, unless the error already has a more exact one.
    pub(crate) fn at<'a>(mut self, place: impl Into<Option<&'a Place>>) -> Self {
        self.0.place = self.0.place.take().or_else(|| place.into().cloned());
        self
    }

    /// Whether the input was refused or the work failed.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CONTEXT: usize = 60;
        match &self.0.place {
            Some(place) => {
                let skipped = (place.column - 1).saturating_sub(CONTEXT);
                let excerpt: String = place.text.chars().skip(skipped).take(2 * CONTEXT).collect();
                let indent = place.column - 1 - skipped;
                writeln!(f, "{place}: {}", self.0.cause)?;
                writeln!(f, "  | {excerpt}\n  | {:indent$}^", "")?;
            }
            None => writeln!(f, "{}", self.0.cause)?,
        }
        write!(f, "  help: {}", self.0.remedy)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
