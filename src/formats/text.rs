//! Text as editors and spreadsheets save it: UTF-8, UTF-16 or Windows-1252, with any line ends.

use super::binary::{self, Parsed, unreadable};
use crate::error::{Error, Place, Result};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::path::{Path, PathBuf};

/// A decoded file, whose errors point at a line.
pub(crate) struct TextFile {
    pub path: PathBuf,
    pub text: String,
}

impl TextFile {
    /// Reads a file of at most `largest` bytes. `wanted` says what it should be, as in "a CSV file".
    pub fn open(path: &Path, largest: usize, wanted: &str) -> Result<Self> {
        let text = decode(&binary::read_at_most(path, largest)?);
        Ok(Self {
            path: path.to_owned(),
            text: text.map_err(|cause| unreadable(path, cause, format!("give {wanted}")))?,
        })
    }

    /// An error at `part`, which is a slice of the text.
    pub fn refuse(&self, part: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        let offset = part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        Error::input(cause, remedy).at(&Place::new(&self.path, &self.text, offset))
    }
}

/// The encoding that a byte-order mark declares, or UTF-16 if every other byte at the start is zero.
pub(super) fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(bytes).map(|(encoding, _)| encoding),
    }
}

/// The text of `bytes`, tidied.
pub(crate) fn decode(bytes: &[u8]) -> Parsed<String> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("it is in UTF-32, and not in UTF-8, UTF-16 or Windows-1252".into());
    }
    let text = match (marked_encoding(bytes), std::str::from_utf8(bytes)) {
        (Some(encoding), _) => encoding
            .decode_without_bom_handling_and_without_replacement(bytes)
            .ok_or_else(|| format!("it starts as {} text, but is truncated or damaged", encoding.name()))?,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    };
    let text = tidy(&text);
    if text.bytes().any(|byte| byte < b'\t') { Err("it is not a text file".into()) } else { Ok(text) }
}

/// `text` without a byte-order mark or DOS's end mark, and with `\n` at its line ends.
pub(crate) fn tidy(text: &str) -> String {
    text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n")
}

/// A finite number, whose minus sign may be the typographic one.
pub(super) fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    text.parse().or_else(|_| text.replace('−', "-").parse()).ok().filter(|value: &f64| value.is_finite())
}
