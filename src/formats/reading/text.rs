//! Text as editors and spreadsheets save it: UTF-8, UTF-16 or Windows-1252, with any line ends.

use super::flaw::{Flaw, Parsed};
use super::stream::Stream;
use base::error::{Error, Place, Result};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::path::{Path, PathBuf};

/// A decoded file, whose errors point at a line.
pub struct TextFile {
    pub path: PathBuf,
    pub text: String,
}

impl TextFile {
    /// Reads a file of at most `largest` bytes. `wanted` says what it should be, as in "a CSV file".
    pub fn open(path: &Path, largest: usize, wanted: &str) -> Result<Self> {
        let text = Stream::open(path).and_then(|stream| decode(stream.at_most(largest)?.take_rest()?));
        Ok(Self { path: path.to_owned(), text: text.map_err(|flaw| flaw.in_file(path, &format!("give {wanted}")))? })
    }

    /// An error at `part`, which is a slice of the text.
    pub fn refuse(&self, part: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        let offset = part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        Error::input(cause, remedy).at(&Place::new(&self.path, &self.text, offset))
    }
}

/// The encoding that a byte-order mark declares, or UTF-16 if every other byte at the start is zero.
pub(crate) fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(bytes).map(|(encoding, _)| encoding),
    }
}

/// The text of `bytes`, tidied. UTF-8 is not copied.
pub fn decode(bytes: Vec<u8>) -> Parsed<String> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("it is in UTF-32, and not in UTF-8, UTF-16 or Windows-1252".into());
    }
    let text = tidy(match marked_encoding(&bytes) {
        Some(encoding) if encoding != UTF_8 => recode(&bytes, encoding)?,
        marked => String::from_utf8(bytes).or_else(|other| recode(other.as_bytes(), marked.unwrap_or(WINDOWS_1252)))?,
    });
    if text.bytes().any(|byte| byte < b'\t') { Err("it is not a text file".into()) } else { Ok(text) }
}

fn recode(bytes: &[u8], encoding: &'static Encoding) -> Parsed<String> {
    let (mut decoder, mut text) = (encoding.new_decoder_without_bom_handling(), String::new());
    let most = decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(usize::MAX);
    text.try_reserve_exact(most).map_err(|_| Flaw::no_memory(most))?;
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 {
        DecoderResult::InputEmpty => Ok(text),
        _ => Err(format!("it starts as {} text, but is truncated or damaged", encoding.name()).into()),
    }
}

/// `text` without a byte-order mark or DOS's end mark, and with `\n` at its line ends.
pub fn tidy(text: impl Into<String>) -> String {
    let mut text = text.into();
    text.truncate(text.trim_end_matches('\u{1a}').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    let (mut bytes, mut previous) = (text.into_bytes(), 0);
    bytes.retain_mut(|byte| {
        let ends_pair = (std::mem::replace(&mut previous, *byte), *byte) == (b'\r', b'\n');
        if *byte == b'\r' {
            *byte = b'\n';
        }
        !ends_pair
    });
    String::from_utf8(bytes).expect("only ASCII has changed")
}

/// A finite number, whose minus sign may be the typographic one.
pub(crate) fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    text.parse().or_else(|_| text.replace('−', "-").parse()).ok().filter(|value: &f64| value.is_finite())
}
