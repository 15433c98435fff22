//! Parses a RON file, and keeps each value's position for error messages.

use super::formula::AMBIGUOUS_COMMA;
use super::key_paths::KeyPaths;
use super::spelling::{self, DEEPEST, Respelt};
use base::error::{Error, Place, Result};
use base::readable::count;
use formats::text;
use ron::extensions::Extensions;
use ron::value::RawValue;
use serde::de::{Deserialize, DeserializeOwned, Deserializer, Error as _, MapAccess, Visitor};
use std::cell::RefCell;
use std::marker::PhantomData;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The largest file that is read, in bytes.
const LARGEST: u64 = 4 << 20;

thread_local! {
    /// The document that [`Document::read`] is reading. serde passes no context, and a [`Node`] needs this one to
    /// find its offsets.
    static BEING_READ: RefCell<Arc<str>> = RefCell::default();
}

/// A part of a [`Document`] that holds a `T`, not yet read.
pub struct Node<T> {
    /// The offsets of its first byte and of the byte after it, in the document's text.
    start: usize,
    end: usize,
    content: PhantomData<T>,
}

impl<T> Clone for Node<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Node<T> {}

impl<T> Node<T> {
    /// The same text, to be read as another type.
    pub fn cast<U>(self) -> Node<U> {
        Node { start: self.start, end: self.end, content: PhantomData }
    }
}

impl<'de, T> Deserialize<'de> for Node<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let text = <&RawValue>::deserialize(deserializer)?.trim().get_ron();
        let start = BEING_READ.with_borrow(|document| offset_within(document, text));
        let start = start.ok_or_else(|| D::Error::custom("a node was read apart from its document"))?;
        Ok(Self { start, end: start + text.len(), content: PhantomData })
    }
}

/// Where `part` starts, if it is a slice of `whole`.
fn offset_within(whole: &str, part: &str) -> Option<usize> {
    part.as_ptr().addr().checked_sub(whole.as_ptr().addr()).filter(|offset| offset + part.len() <= whole.len())
}

/// A map in the order of the file, with any repeated keys still in it.
pub struct Entries<T>(pub Vec<(Node<String>, T)>);

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a map such as {\"name\": value}")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// The text of a case or a problem.
pub struct Document {
    pub path: PathBuf,
    pub text: Arc<str>,
    line_starts: Vec<usize>,
    key_paths: KeyPaths,
    too_deep: Option<usize>,
}

impl Document {
    pub fn new(path: &Path, text: &str) -> Self {
        let Respelt { text, too_deep } = spelling::respell(&text::tidy(text));
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { path: path.to_owned(), key_paths: KeyPaths::new(&text), text: text.into(), line_starts, too_deep }
    }

    pub fn load(path: &Path) -> Result<Self> {
        use std::io::Read;
        let refuse =
            |cause: String, remedy: &str| Error::input(format!("cannot read {}: {cause}", path.display()), remedy);
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path).and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes));
        read.map_err(|cause| {
            refuse(cause.to_string(), "check the path; `elastofft example` lists cases to start from")
        })?;
        if bytes.len() as u64 > LARGEST {
            return Err(refuse(format!("it is larger than {} MiB", LARGEST >> 20), "give a RON text file"));
        }
        let text = text::decode(bytes).map_err(|flaw| refuse(flaw.cause, "give a RON text file"))?;
        Ok(Self::new(path, &text))
    }

    /// The first line that is neither empty nor a comment.
    pub fn first_line(&self) -> Option<&str> {
        self.text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("//"))
    }

    /// The whole document.
    pub fn root<T>(&self) -> Node<T> {
        Node { start: 0, end: self.text.len(), content: PhantomData }
    }

    pub fn span<T>(&self, node: Node<T>) -> Range<usize> {
        node.start..node.end
    }

    pub fn place<T>(&self, node: Node<T>) -> Place {
        self.place_at(node.start)
    }

    pub fn place_at(&self, offset: usize) -> Place {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let start = self.line_starts[line - 1];
        Place {
            line,
            key: self.key_paths.at(&self.text, offset),
            ..Place::new(&self.path, &self.text[start..], offset - start)
        }
    }

    /// An error at a node.
    pub fn refuse<T>(&self, node: Node<T>, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        Error::input(cause, remedy).at(&self.place(node))
    }

    /// Refuses more than `most` of `nodes`.
    pub fn limit<T>(&self, mut nodes: impl Iterator<Item = Node<T>>, most: usize, what: &str) -> Result<()> {
        let refuse =
            |extra| Err(self.refuse(extra, format!("there are more than {} {what}", count(most)), "use fewer"));
        nodes.nth(most).map_or(Ok(()), refuse)
    }

    pub fn read<T: DeserializeOwned>(&self, node: Node<T>) -> Result<T> {
        if let Some(offset) = self.too_deep {
            let error = Error::input(format!("the brackets nest deeper than {DEEPEST}"), "close those above");
            return Err(error.at(&self.place_at(offset)));
        }
        let span = self.span(node);
        let text = &self.text[span.clone()];
        if text.trim().is_empty() {
            let error = Error::input("the file is empty", "start from `elastofft example`");
            return Err(error.at(&self.place_at(0)));
        }
        BEING_READ.set(self.text.clone());
        ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME).from_str(text).map_err(|error| {
            let offset = |position: ron::error::Position| {
                let line: usize = text.split_inclusive('\n').take(position.line.saturating_sub(1)).map(str::len).sum();
                line + text[line..].chars().take(position.col.saturating_sub(1)).map(char::len_utf8).sum::<usize>()
            };
            // A name is marked at its start, and a missing key at the start of what lacks it.
            let (start, end) = (offset(error.span.start), offset(error.span.end));
            if let Some(comma) = comma_in_number(text, end).or(comma_in_number(text, start)) {
                return Error::input(AMBIGUOUS_COMMA, "write 1.5 or 1500").at(&self.place_at(span.start + comma));
            }
            let at = match &error.code {
                ron::Error::MissingStructField { .. } if span.start > 0 => 0,
                ron::Error::NoSuchStructField { .. }
                | ron::Error::NoSuchEnumVariant { .. }
                | ron::Error::DuplicateStructField { .. } => start,
                _ => end,
            };
            foreign_syntax(&text[at..])
                .filter(|_| at == end)
                .unwrap_or_else(|| explain(error.code))
                .at(&self.place_at(span.start + at))
        })
    }

    /// The names and values of a map, in which no name may repeat.
    pub fn named<T: Copy>(&self, entries: &Entries<T>) -> Result<Vec<(String, Node<String>, T)>> {
        let mut seen = std::collections::HashSet::new();
        let entry = |&(key, value): &(Node<String>, T)| {
            let name = self.read(key)?;
            match seen.insert(name.clone()) {
                true => Ok((name, key, value)),
                false => Err(self.refuse(key, format!("`{name}` is given twice"), "remove one, or rename it")),
            }
        };
        entries.0.iter().map(entry).collect()
    }
}

/// A comma between two digits, at `offset` or before the number that ends there.
fn comma_in_number(text: &str, offset: usize) -> Option<usize> {
    let number = text[..offset].trim_end_matches(|c: char| c.is_ascii_digit() || "eE+-".contains(c)).len();
    [number.saturating_sub(1), offset]
        .into_iter()
        .find(|&at| at > 0 && matches!(text.as_bytes().get(at - 1..at + 2), Some([b'0'..=b'9', b',', b'0'..=b'9'])))
}

/// A habit from another language, which RON stumbled on at the start of `rest`.
fn foreign_syntax(rest: &str) -> Option<Error> {
    Some(match rest.chars().next()? {
        '#' | '%' => Error::input("this does not start a comment", "start one with `//`"),
        '=' => Error::input("`=` does not give a key its value", "write `key: value`"),
        ';' => Error::input("`;` does not end an entry", "put a comma between entries"),
        _ => return None,
    })
}

fn explain(error: ron::Error) -> Error {
    let choose = |found: &str, expected: &[&str]| match spelling::nearest(found, expected.iter().copied()) {
        Some(known) => format!("did you mean `{known}`?"),
        None => format!("use one of: {}", expected.join(", ")),
    };
    match error {
        ron::Error::NoSuchStructField { expected, found, .. } => {
            let remedy = match spelling::home_of(&found) {
                Some(home) => format!("move it into `{home}`"),
                None if spelling::is_compressibility(&found) => {
                    "remove it: the tissue is incompressible, so Poisson's ratio is 0.5, and E = 3μ".into()
                }
                None => choose(&found, expected),
            };
            Error::input(format!("unknown key `{found}`"), remedy)
        }
        ron::Error::NoSuchEnumVariant { expected, found, .. } => {
            Error::input(format!("unknown kind `{found}`"), choose(&found, expected))
        }
        ron::Error::MissingStructField { field, .. } => {
            Error::input(format!("the key `{field}` is missing"), format!("add `{field}: …`"))
        }
        ron::Error::DuplicateStructField { field, .. } => {
            Error::input(format!("the key `{field}` is given twice"), "remove one")
        }
        ron::Error::Eof => {
            Error::input("the file ends too soon", "close every bracket, or start from `elastofft example`")
        }
        ron::Error::ExpectedChar => {
            Error::input("single quotes do not hold text", "use double quotes, as in \"2 kPa\"")
        }
        ron::Error::ExpectedString => {
            Error::input("expected a name or a path in double quotes", "write it like \"this\"")
        }
        ron::Error::ExpectedArray => {
            Error::input("expected a list", "put its entries in square brackets, even if there is only one: [a, b]")
                .tagged("list")
        }
        ron::Error::InvalidEscape(_) => Error::input("a `\\` in quotes starts an escape", "write a path with `/`"),
        other => {
            let error = Error::input(
                other.to_string().replacen("Expected", "expected", 1),
                "write `(key: value, …)` with commas between entries, and put any value with a unit or a formula in quotes: \"2 kPa\"",
            );
            match other {
                ron::Error::ExpectedIdentifier => error.tagged("kind"),
                ron::Error::ExpectedMap | ron::Error::ExpectedStructLike | ron::Error::ExpectedNamedStructLike(_) => {
                    error.tagged("keys")
                }
                _ => error,
            }
        }
    }
}
