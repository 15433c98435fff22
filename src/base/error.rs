//! The one error type: where it went wrong, why, and what to do about it.

use serde::{Deserialize, Serialize, Serializer};
use std::borrow::Borrow;
use std::fmt;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Whose move it is after an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input was refused, and nothing was written.
    Input,
    /// The work started and could not be finished.
    Failed,
    /// The run was asked to stop, and left a checkpoint.
    Stopped,
}

/// A choice of the caller's that a remedy speaks of. The command adds the flag that makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Control {
    Folder,
    Resume,
    Fresh,
    Frames,
    Precision,
    Threads,
    /// The depth at which an analysis follows a wave.
    Depth,
    /// The window along that wave's path.
    Window,
    /// Whether an analysis takes the wave as plane.
    PlaneWave,
    /// The frequency of a steady vibration.
    Frequency,
    /// The way in which an analysis follows a wave.
    Along,
    /// What is said of wave images: their arrays, imaginary parts, voxels, components and sign of time.
    Variable,
    Imaginary,
    Spacing,
    Components,
    Conjugate,
    /// The mask of an analysis, and its array.
    Mask,
    MaskVariable,
}

/// The characters that a message shows on each side of a place.
const CONTEXT: usize = 60;

/// A position in a text file, with the part of its line around it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    #[doc(hidden)]
    #[serde(serialize_with = "as_unicode")]
    pub file: PathBuf,
    #[doc(hidden)]
    pub line: usize,
    #[doc(hidden)]
    pub column: usize,
    #[doc(hidden)]
    pub text: String,
    #[doc(hidden)]
    pub key: Option<String>,
}

/// JSON holds only Unicode, and a path need not be.
fn as_unicode<S: Serializer>(path: &Path, serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy())
}

impl Place {
    /// The file. It is `case.ron` for a case that was parsed from text.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The character within the line, counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The keys and indices that lead to it in a case or a problem, such as `regions[1].material.density`.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    /// Two lines: the text around the place, and a mark under it.
    #[doc(hidden)]
    pub fn excerpt(&self) -> String {
        let indent = self.text.chars().take((self.column - 1).min(CONTEXT)).count();
        format!("  | {}\n  | {:indent$}^", self.text, "")
    }

    /// The place of byte `offset` in `source`.
    #[doc(hidden)]
    pub fn new(file: &Path, source: &str, offset: usize) -> Self {
        let before = source.get(..offset).unwrap_or(source);
        let head = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
        let shown = head.char_indices().rev().take(CONTEXT).last().map_or(0, |(at, _)| at);
        let excerpt = source[before.len() - head.len() + shown..].chars().take_while(|&c| c != '\n').take(2 * CONTEXT);
        Self {
            file: file.to_owned(),
            line: before.matches('\n').count() + 1,
            column: head.chars().count() + 1,
            text: excerpt.map(|c| if c.is_control() { ' ' } else { c }).collect(),
            key: None,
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

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Details {
    kind: ErrorKind,
    place: Option<Place>,
    cause: String,
    remedy: String,
    controls: Vec<Control>,
    tag: Option<String>,
}

impl Error {
    fn new(kind: ErrorKind, cause: String, remedy: String) -> Self {
        Self(Box::new(Details { kind, place: None, cause, remedy, controls: Vec::new(), tag: None }))
    }

    #[doc(hidden)]
    pub fn input(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause.into(), remedy.into())
    }

    #[doc(hidden)]
    pub fn failed(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failed, cause.into(), remedy.into())
    }

    #[doc(hidden)]
    pub fn stopped(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::new(ErrorKind::Stopped, cause.into(), remedy.into())
    }

    #[doc(hidden)]
    pub fn writing(path: &Path, cause: impl fmt::Display) -> Self {
        Self::failed(
            format!("cannot write {}: {cause}", path.display()),
            "check the folder's permissions and free space, or choose another folder",
        )
        .controlled_by(&[Control::Folder])
    }

    /// Refuses the folder for the results, if it cannot be made.
    #[doc(hidden)]
    pub fn creating(folder: &Path, cause: impl fmt::Display) -> Self {
        Self::input(format!("cannot create the folder {}: {cause}", folder.display()), "choose another")
            .controlled_by(&[Control::Folder])
    }

    /// The whole message on one line, for a table.
    #[doc(hidden)]
    pub fn line(&self) -> String {
        let place = self.0.place.as_ref().map_or(String::new(), |place| format!(" (at {place})"));
        format!("{}{place}; {}", self.0.cause, self.0.remedy).replace('\n', " ")
    }

    /// Adds a place, unless the error already has a more exact one.
    #[doc(hidden)]
    pub fn at<'a>(mut self, place: impl Into<Option<&'a Place>>) -> Self {
        self.0.place = self.0.place.take().or_else(|| place.into().cloned());
        self
    }

    /// Names the choices that the remedy speaks of, in its order.
    #[doc(hidden)]
    pub fn controlled_by(mut self, controls: &[Control]) -> Self {
        self.0.controls = controls.into();
        self
    }

    /// Marks an error that a front end words in its own way, so that it need not recognise the text.
    #[doc(hidden)]
    pub fn tagged(mut self, tag: &str) -> Self {
        self.0.tag = Some(tag.into());
        self
    }

    #[doc(hidden)]
    pub fn tag(&self) -> Option<&str> {
        self.0.tag.as_deref()
    }

    /// Follows the remedy with a front end's `name` for each of its choices.
    #[doc(hidden)]
    pub fn naming_controls<S: Borrow<str>>(mut self, name: impl Fn(Control) -> S) -> Self {
        let names: Vec<_> = self.0.controls.drain(..).map(name).collect();
        if !names.is_empty() {
            self.0.remedy += &format!(" ({})", names.join("; "));
        }
        self
    }

    /// The error as a message to other ranks.
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(&self.0).expect("an error is text and numbers")
    }

    #[doc(hidden)]
    pub fn from_bytes(bytes: &[u8]) -> Self {
        serde_json::from_slice(bytes).map_or_else(
            |cause| Self::failed(format!("cannot read another rank's error: {cause}"), "run one version on all ranks"),
            Self,
        )
    }

    /// Whether the input was refused or the work failed.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What went wrong.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// Where in a text file it went wrong, if it did so in one.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// What to do about it.
    pub fn remedy(&self) -> &str {
        &self.0.remedy
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.place {
            Some(place) => writeln!(f, "{place}: {}\n{}", self.0.cause, place.excerpt())?,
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
