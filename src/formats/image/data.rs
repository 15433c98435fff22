//! What the formats share that put a header before their values, or beside them.

use crate::reading::binary::{Endian, Scalar};
use crate::reading::flaw::{Flaw, Parsed, room_for};
use crate::reading::numbers::Numbers;
use crate::reading::stream::Stream;
use crate::reading::text;
use base::readable::count;
use std::path::{Path, PathBuf};

/// The most bytes in a header of text.
const LONGEST_HEADER: usize = 4 << 20;

/// Opens a file that starts with text. One that an editor has saved in UTF-16, or with CR alone, is text throughout.
pub(super) fn open_header(path: &Path) -> Parsed<Stream> {
    let mut stream = Stream::open(path)?;
    let head = stream.peek()?;
    let is_utf16 = text::marked_encoding(head).is_some_and(|encoding| encoding != encoding_rs::UTF_8);
    let line_end = head.iter().position(|byte| b"\r\n".contains(byte)).map(|at| &head[at..]);
    if is_utf16 || line_end.is_some_and(|end| end.starts_with(b"\r") && !end.starts_with(b"\r\n")) {
        stream = Stream::from_bytes(text::decode(stream.take_rest()?)?.into_bytes());
    }
    Ok(stream)
}

/// The lines up to the one that `is_last`, or to the end of the file. `None` if they are no header.
pub(super) fn header_text(stream: &mut Stream, is_last: impl Fn(&[u8]) -> bool) -> Parsed<Option<String>> {
    let mut bytes = Vec::new();
    while bytes.len() < LONGEST_HEADER {
        let line = stream.line(LONGEST_HEADER)?;
        bytes.extend(&line);
        if line.is_empty() || is_last(&line) {
            return Ok(text::decode(bytes).ok());
        }
    }
    Ok(None)
}

/// The data file that a header names.
pub(super) fn file_beside(header: &Path, name: &str) -> Parsed<PathBuf> {
    if name.split(' ').next() == Some("LIST") || (name.contains('%') && name.split(' ').count() > 3) {
        return Err(Flaw::new("its values are spread over several files", "save it as one file"));
    }
    Ok(header.with_file_name(name.replace('\\', "/")))
}

/// Says of a flaw that it is in the data file, if there is one.
pub(super) fn within<T>(data_file: Option<&Path>, read: Parsed<T>) -> Parsed<T> {
    read.map_err(|flaw| match data_file {
        Some(file) => flaw.at(format_args!("its data file {}", file.display())),
        None => flaw,
    })
}

/// The `len` values that end a stream.
pub(super) fn binary(mut stream: Stream, scalar: Scalar, endian: Endian, len: usize) -> Parsed<Numbers> {
    let values = Numbers::read(&mut stream, scalar, endian, len)?;
    stream.finish().map(|()| values)
}

/// The same from text, with spaces or commas between them.
pub(super) fn text(mut stream: Stream, len: usize) -> Parsed<Numbers> {
    let text = text::decode(stream.take_rest()?)?;
    let words = text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    let found = words.clone().count();
    if found < len {
        return Err(format!("it is truncated: it has {} of its {} values", count(found), count(len)).into());
    } else if found > len && text.contains(',') {
        let cause =
            format!("it has {} numbers for {} voxels, so its commas may be decimal ones", count(found), count(len));
        return Err(Flaw::new(cause, "write its values with decimal points"));
    }
    let mut bytes = room_for(len * size_of::<f64>())?;
    for word in words.take(len) {
        let value: f64 = word.parse().map_err(|_| format!("`{word:.40}` among its values is not a number"))?;
        bytes.extend(value.to_le_bytes());
    }
    Ok(Numbers::new(Scalar::F64, Endian::Little, bytes))
}
