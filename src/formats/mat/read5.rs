//! Level 5 MAT files: tagged elements, of which each variable is one, perhaps compressed by zlib.

use super::content::{Content, HEADER};
use crate::formats::binary::{self, Array, Endian, Parsed, Scalar};
use flate2::bufread::ZlibDecoder;
use std::cell::OnceCell;
use std::io::Read;
use std::ops::Range;

// The types of elements.
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
const UTF8: usize = 16;
// The classes of arrays, and a flag beside them.
const STRUCT: usize = 2;
const CHAR: usize = 4;
const OPAQUE: usize = 17;
const COMPLEX: usize = 0x800;

const TAG: usize = 8;
/// The flags, the shape and the name of a variable lie within this many bytes.
const PREAMBLE: u64 = 1024;

struct Variable {
    name: String,
    range: Range<usize>,
    /// For a compressed variable, its content once that has been needed.
    unpacked: Option<OnceCell<Parsed<Vec<u8>>>>,
}

pub(super) struct Variables {
    bytes: Vec<u8>,
    endian: Endian,
    variables: Vec<Variable>,
}

/// The elements that are still to be read.
#[derive(Clone, Copy)]
struct Elements<'a> {
    rest: &'a [u8],
    endian: Endian,
}

/// An array whose preamble has been read.
struct Matrix<'a> {
    flags: usize,
    shape: Vec<usize>,
    name: String,
    body: Elements<'a>,
}

impl Variables {
    pub fn new(bytes: Vec<u8>, endian: Endian) -> Parsed<Self> {
        let (mut elements, mut variables) = (Elements { rest: &bytes[HEADER..], endian }, Vec::new());
        while !elements.rest.is_empty() {
            let start = bytes.len() - elements.rest.len() + TAG;
            let (kind, data) = elements.next()?;
            let name = match kind {
                _ if data.len() < TAG => return Err("it is damaged: a variable is empty".into()),
                MATRIX => Matrix::new(data, endian)?.name,
                COMPRESSED => {
                    let mut head = Vec::new();
                    ZlibDecoder::new(data).take(PREAMBLE).read_to_end(&mut head).map_err(binary::damaged)?;
                    Matrix::new(head.get(TAG..).unwrap_or_default(), endian)?.name
                }
                _ => return Err(format!("it is damaged: an element of type {kind} stands where a variable should")),
            };
            // MATLAB keeps the data of objects in a variable without a name.
            if !name.is_empty() {
                let unpacked = (kind == COMPRESSED).then(OnceCell::new);
                variables.push(Variable { name, range: start..start + data.len(), unpacked });
            }
        }
        Ok(Self { bytes, endian, variables })
    }

    pub fn names(&self) -> Vec<&str> {
        self.variables.iter().map(|variable| variable.name.as_str()).collect()
    }

    pub fn get(&self, route: &[&str]) -> Parsed<Option<Content>> {
        let Some(variable) = self.variables.iter().rfind(|variable| variable.name == route[0]) else { return Ok(None) };
        let mut data = &self.bytes[variable.range.clone()];
        if let Some(unpacked) = &variable.unpacked {
            data = unpacked.get_or_init(|| self.unpack(data)).as_ref()?;
        }
        for name in &route[1..] {
            let Some(field) = Matrix::new(data, self.endian)?.field(name)? else { return Ok(None) };
            data = field;
        }
        Matrix::new(data, self.endian)?.content().map(Some)
    }

    fn unpack(&self, packed: &[u8]) -> Parsed<Vec<u8>> {
        let mut decoder = ZlibDecoder::new(packed);
        let tag = binary::unpack(&mut decoder, packed.len(), TAG)?;
        let data = binary::unpack(&mut decoder, packed.len(), Scalar::U32.read(&tag[4..], self.endian) as usize)?;
        binary::finish(decoder).map(|()| data)
    }
}

impl<'a> Elements<'a> {
    /// The type and the data of the next element.
    fn next(&mut self) -> Parsed<(usize, &'a [u8])> {
        let tag = binary::part(self.rest, 0, TAG)?;
        let [first, second] = [0, 4].map(|at| Scalar::U32.read(&tag[at..], self.endian) as usize);
        // Up to four bytes of data may share the tag, and their number then shares a word with the type.
        let (kind, data, len) = match first >> 16 {
            0 if first == COMPRESSED => (first, binary::part(self.rest, TAG, second)?, TAG + second),
            0 => (first, binary::part(self.rest, TAG, second)?, TAG + second.next_multiple_of(8)),
            small => (first & 0xffff, binary::part(tag, 4, small)?, TAG),
        };
        self.rest = self.rest.get(len..).unwrap_or_default();
        Ok((kind, data))
    }

    /// The next element's numbers, whose stored type may be narrower than the array's class.
    fn numbers(&mut self) -> Parsed<Vec<f64>> {
        let (kind, data) = self.next()?;
        let scalar = match kind {
            1 => Scalar::I8,
            2 => Scalar::U8,
            3 => Scalar::I16,
            4 | 17 => Scalar::U16,
            5 => Scalar::I32,
            6 | 18 => Scalar::U32,
            7 => Scalar::F32,
            9 => Scalar::F64,
            12 => Scalar::I64,
            13 => Scalar::U64,
            UTF8 => return Ok(String::from_utf8_lossy(data).encode_utf16().map(f64::from).collect()),
            _ => return Err(format!("it is damaged: {kind} is not a type of number")),
        };
        scalar.decode(data, binary::value_count(&[data.len() / scalar.size()])?, self.endian)
    }
}

impl<'a> Matrix<'a> {
    fn new(data: &'a [u8], endian: Endian) -> Parsed<Self> {
        let mut body = Elements { rest: data, endian };
        if data.is_empty() {
            return Ok(Self { flags: 6, shape: vec![0, 0], name: String::new(), body });
        }
        let flags = *body.numbers()?.first().ok_or("it is damaged: an array has no flags")? as usize;
        let shape = if flags & 0xff == OPAQUE { Vec::new() } else { body.numbers()? };
        if shape.iter().any(|&size| size < 0.0) {
            return Err("it is damaged: an array has a negative size".into());
        }
        let name = String::from_utf8_lossy(body.next()?.1).into_owned();
        Ok(Self { flags, shape: shape.iter().map(|&size| size as usize).collect(), name, body })
    }

    /// The data of a field, if this is a struct that has it.
    fn field(mut self, name: &str) -> Parsed<Option<&'a [u8]>> {
        if self.flags & 0xff != STRUCT {
            return Ok(None);
        } else if self.shape.iter().any(|&size| size != 1) {
            return Err(format!(
                "there is an array of {} structs where one should be",
                binary::describe_shape(&self.shape)
            ));
        }
        let width = self.body.numbers()?.first().map_or(1, |&width| (width as usize).max(1));
        for padded in self.body.next()?.1.chunks(width) {
            let (_, data) = self.body.next()?;
            if padded.split(|&byte| byte == 0).next() == Some(name.as_bytes()) {
                return Ok(Some(data));
            }
        }
        Ok(None)
    }

    fn content(mut self) -> Parsed<Content> {
        let is_text = match self.flags & 0xff {
            1 => return Ok(Content::Other("a cell array")),
            STRUCT => return Ok(Content::Other("a struct")),
            5 => return Ok(Content::Other("a sparse matrix")),
            class @ (CHAR | 6..=15) => class == CHAR,
            _ => return Ok(Content::Other("an object")),
        };
        let count = binary::value_count(&self.shape)?;
        let mut part = || match if count == 0 { Vec::new() } else { self.body.numbers()? } {
            values if values.len() == count || is_text => Ok(values),
            values => Err(format!("it is damaged: an array of {count} values holds {}", values.len())),
        };
        let (real, imaginary) = (part()?, (self.flags & COMPLEX != 0).then(part).transpose()?);
        Ok(Content::Numbers { array: Array { shape: self.shape, real, imaginary }, is_text })
    }
}
