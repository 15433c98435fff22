//! Level 5 MAT files: tagged elements, of which each variable is one, perhaps compressed by zlib.

use super::content::{Content, DEEPEST, Entry, HEADER, MOST_ENTRIES, Stored, TEXT};
use crate::reading::binary::{self, Endian, Scalar};
use crate::reading::flaw::{Flaw, Parsed, push};
use crate::reading::numbers::Numbers;
use crate::reading::stream::Stream;
use std::path::{Path, PathBuf};

// The types of elements.
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
// The classes of arrays, and a flag beside them.
const CELL: usize = 1;
const STRUCT: usize = 2;
const CHAR: usize = 4;
const SPARSE: usize = 5;
const DOUBLE: usize = 6;
const UINT64: usize = 15;
const OPAQUE: usize = 17;
const COMPLEX: usize = 0x800;

const TAG: usize = 8;
/// No name, shape or list of fields takes more bytes.
const LONGEST_LABEL: usize = 1 << 20;

pub(super) struct Variables {
    path: PathBuf,
    endian: Endian,
    /// Each variable's name, and the position of its tag.
    starts: Vec<(String, usize)>,
}

/// One variable's elements, read in order.
struct Elements {
    stream: Stream,
    endian: Endian,
}

/// An array whose preamble has been read.
struct Matrix {
    flags: usize,
    shape: Vec<usize>,
    name: String,
    /// The position after its last element.
    end: usize,
}

impl Variables {
    pub fn open(path: &Path, endian: Endian) -> Parsed<Self> {
        let (mut variables, mut start) = (Self { path: path.to_owned(), endian, starts: Vec::new() }, HEADER);
        while Stream::open_at(path, start)?.remaining() > 0 {
            let (_, matrix, next) = variables.enter(start)?;
            // MATLAB keeps the data of objects in a variable without a name.
            if !matrix.name.is_empty() {
                push(&mut variables.starts, (matrix.name, start))?;
            }
            start = next;
        }
        Ok(variables)
    }

    /// Reads the preamble of the variable at `start`. Also gives where the next one starts.
    fn enter(&self, start: usize) -> Parsed<(Elements, Matrix, usize)> {
        let mut elements = Elements { stream: Stream::open_at(&self.path, start)?, endian: self.endian };
        let [kind, len] = elements.words()?;
        elements.stream.expect(len)?;
        let (inner_len, padded_len) = match kind {
            _ if len < TAG => return Err("it is damaged: a variable is empty".into()),
            MATRIX => (len, len.next_multiple_of(8)),
            COMPRESSED => {
                elements.stream = elements.stream.inflate();
                (elements.words::<2>()?[1], len)
            }
            _ => return Err(format!("it is damaged: an element of type {kind} stands where a variable should").into()),
        };
        let matrix = elements.matrix(inner_len)?;
        Ok((elements, matrix, start + TAG + padded_len))
    }

    pub fn names(&self) -> Vec<&str> {
        self.starts.iter().map(|(name, _)| name.as_str()).collect()
    }

    pub fn entries(&self) -> Parsed<Vec<Entry>> {
        let mut entries = Vec::new();
        for (name, start) in &self.starts {
            let (mut elements, matrix, _) = self.enter(*start)?;
            elements.list(&matrix, name.clone(), 0, &mut entries)?;
        }
        Ok(entries)
    }

    pub fn get(&self, route: &[&str]) -> Parsed<Option<Content>> {
        let Some((_, start)) = self.starts.iter().rfind(|(name, _)| name == route[0]) else { return Ok(None) };
        let (mut elements, mut matrix, _) = self.enter(*start)?;
        let end = matrix.end;
        for name in &route[1..] {
            let Some(field) = elements.field(&matrix, name)? else { return Ok(None) };
            matrix = field;
        }
        let shape = match matrix.kind() {
            Content::Numbers(shape) => shape,
            Content::Other(kind) => return Ok(Some(Content::Other(kind))),
        };
        let len = binary::value_count(&shape)?;
        let mut part =
            || match if len == 0 { Numbers::from_iter([]) } else { elements.numbers(matrix.end, usize::MAX)? } {
                values if values.len() == len => Ok(values),
                values => Err(Flaw::from(format!("it is damaged: an array of {len} values holds {}", values.len()))),
            };
        let (real, imaginary) = (part()?, (matrix.flags & COMPLEX != 0).then(part).transpose()?);
        // The checksum comes last.
        elements.skip_to(end)?;
        elements.stream.finish()?;
        Ok(Some(Content::Numbers(Stored { shape, real, imaginary })))
    }
}

impl Elements {
    fn words<const N: usize>(&mut self) -> Parsed<[usize; N]> {
        let bytes = self.stream.take(4 * N)?;
        Ok(std::array::from_fn(|i| Scalar::U32.read(&bytes[4 * i..], self.endian) as usize))
    }

    fn skip_to(&mut self, position: usize) -> Parsed<()> {
        self.stream.skip(position.saturating_sub(self.stream.position()))
    }

    /// The type and the data of the next element, which has at most `most` bytes and must end by `end`.
    fn next(&mut self, end: usize, most: usize) -> Parsed<(usize, Vec<u8>)> {
        let [first] = self.words()?;
        // Up to four bytes of data may share the tag, and their number then shares a word with the type.
        let (kind, len, padded_len) = match first >> 16 {
            0 => self.words().map(|[len]| (first, len, len.next_multiple_of(8)))?,
            small => (first & 0xffff, small, 4),
        };
        let start = self.stream.position();
        if len > most.min(padded_len) || start + len > end {
            return Err("it is truncated or damaged: an element is larger than its place".into());
        }
        let data = self.stream.take(len)?;
        self.skip_to(end.min(start + padded_len))?;
        Ok((kind, data))
    }

    /// The next element's numbers, whose stored type may be narrower than the array's class.
    fn numbers(&mut self, end: usize, most_bytes: usize) -> Parsed<Numbers> {
        let (kind, data) = self.next(end, most_bytes)?;
        let scalar = match kind {
            1 => Scalar::I8,
            2 => Scalar::U8,
            3 => Scalar::I16,
            4 => Scalar::U16,
            5 => Scalar::I32,
            6 => Scalar::U32,
            7 => Scalar::F32,
            9 => Scalar::F64,
            12 => Scalar::I64,
            13 => Scalar::U64,
            _ => return Err(format!("it is damaged: {kind} is not a type of number").into()),
        };
        Ok(Numbers::new(scalar, self.endian, data))
    }

    /// The preamble of the array in the next `len` bytes.
    fn matrix(&mut self, len: usize) -> Parsed<Matrix> {
        let end = self.stream.position() + len;
        if len == 0 {
            return Ok(Matrix { flags: DOUBLE, shape: vec![0, 0], name: String::new(), end });
        }
        let flags =
            self.numbers(end, LONGEST_LABEL)?.iter().next().ok_or("it is damaged: an array has no flags")? as usize;
        let sizes = if flags & 0xff == OPAQUE { Vec::new() } else { self.numbers(end, LONGEST_LABEL)?.to_vec()? };
        if sizes.iter().any(|&size| size < 0.0) {
            return Err("it is damaged: an array has a negative size".into());
        }
        let name = String::from_utf8_lossy(&self.next(end, LONGEST_LABEL)?.1).into_owned();
        Ok(Matrix { flags, shape: sizes.iter().map(|&size| size as usize).collect(), name, end })
    }

    /// The names of a struct's fields. The fields follow, each to be read by [`Self::next_field`].
    fn field_names(&mut self, parent: &Matrix) -> Parsed<Vec<String>> {
        let width = self.numbers(parent.end, LONGEST_LABEL)?.iter().next().map_or(1, |width| (width as usize).max(1));
        let name =
            |padded: &[u8]| String::from_utf8_lossy(padded.split(|&byte| byte == 0).next().unwrap_or_default()).into();
        Ok(self.next(parent.end, LONGEST_LABEL)?.1.chunks(width).map(name).collect())
    }

    fn next_field(&mut self, parent: &Matrix) -> Parsed<Matrix> {
        let [_, len] = self.words()?;
        if self.stream.position() + len > parent.end {
            return Err("it is truncated or damaged: a field is larger than its struct".into());
        }
        self.matrix(len)
    }

    /// Goes on to a field, if `parent` is a struct that has it.
    fn field(&mut self, parent: &Matrix, name: &str) -> Parsed<Option<Matrix>> {
        if parent.class() != STRUCT {
            return Ok(None);
        } else if !parent.is_single() {
            let shape = binary::describe_shape(&parent.shape);
            return Err(format!("there is an array of {shape} structs where one should be").into());
        }
        let Some(number) = self.field_names(parent)?.iter().position(|known| known == name) else { return Ok(None) };
        for _ in 0..number {
            let field = self.next_field(parent)?;
            self.skip_to(field.end)?;
        }
        self.next_field(parent).map(Some)
    }

    /// Adds an entry for `matrix`, or one for each of its fields.
    fn list(&mut self, matrix: &Matrix, name: String, depth: usize, entries: &mut Vec<Entry>) -> Parsed<()> {
        if matrix.class() != STRUCT || !matrix.is_single() || depth == DEEPEST || entries.len() >= MOST_ENTRIES {
            return Entry::new(name, matrix.kind()).map_or(Ok(()), |entry| push(entries, entry));
        }
        for field_name in self.field_names(matrix)? {
            let field = self.next_field(matrix)?;
            self.list(&field, format!("{name}.{field_name}"), depth + 1, entries)?;
            self.skip_to(field.end)?;
        }
        Ok(())
    }
}

impl Matrix {
    fn class(&self) -> usize {
        self.flags & 0xff
    }

    fn is_single(&self) -> bool {
        self.shape.iter().all(|&size| size == 1)
    }

    fn kind(&self) -> Content<Vec<usize>> {
        match self.class() {
            DOUBLE..=UINT64 => Content::Numbers(self.shape.clone()),
            CELL => Content::Other("a cell array"),
            STRUCT => Content::Other("a struct"),
            CHAR => Content::Other(TEXT),
            SPARSE => Content::Other("a sparse matrix"),
            _ => Content::Other("an object"),
        }
    }
}
