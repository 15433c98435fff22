//! NumPy's `.npy` arrays, of any real type, byte order and memory order.

use super::volume::Volume;
use crate::reading::binary::{self, Endian, Scalar};
use crate::reading::flaw::{Flaw, Parsed};
use crate::reading::numbers::Numbers;
use crate::reading::stream::Stream;

const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own limit on a header.
const LONGEST_HEADER: usize = 10_000;

/// The Python dictionary at the head of a file.
struct Header {
    number_type: String,
    is_fortran: bool,
    shape: Vec<usize>,
}

impl Header {
    /// From text such as `{'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), }`.
    fn parse(text: &str) -> Option<Self> {
        const QUOTES: [char; 2] = ['\'', '"'];
        let value = |key| Some(text.split_once(key)?.1.strip_prefix(QUOTES)?.trim().strip_prefix(':')?.trim());
        let sizes = value("shape")?.strip_prefix('(')?.split_once(')')?.0.split_terminator(',').map(str::trim);
        // Python 2 wrote `3L`.
        let sizes = sizes.filter(|size| !size.is_empty()).map(|size| size.trim_end_matches('L').parse().ok());
        Some(Self {
            number_type: value("descr")?.strip_prefix(QUOTES)?.split_once(QUOTES)?.0.into(),
            is_fortran: match value("fortran_order")?.split([',', '}']).next()?.trim() {
                "True" => true,
                "False" => false,
                _ => return None,
            },
            shape: sizes.collect::<Option<_>>()?,
        })
    }

    fn is_complex(&self) -> bool {
        self.number_type.contains('c')
    }
}

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

pub(super) fn read(stream: Stream, index: Option<usize>) -> Parsed<Volume> {
    let (header, values) = read_numbers(stream)?;
    if header.is_complex() {
        return Err(Flaw::new(
            format!("its values are complex, of type `{}`", header.number_type),
            "save each part as an array of its own",
        ));
    }
    Volume::new(values, &header.shape, &[0, 1, 2], index)
}

/// An array of any shape, real or complex.
#[cfg(feature = "cli")]
pub(super) fn read_array(stream: Stream) -> Parsed<crate::mat::Array> {
    let (header, values) = read_numbers(stream)?;
    let (real, imaginary) = if header.is_complex() {
        let (apart, step) = if header.is_fortran { (1, 2) } else { (values.len() / 2, 1) };
        (values.complex_part(0, step)?, Some(values.complex_part(apart, step)?))
    } else {
        (values.to_vec()?, None)
    };
    Ok(crate::mat::Array { shape: header.shape, real, imaginary })
}

/// The first index runs fastest. A complex number's parts are a further index: the first in Fortran's order, or else the last.
fn read_numbers(mut stream: Stream) -> Parsed<(Header, Numbers)> {
    let start = stream.take(MAGIC.len() + 2)?;
    if !recognises(&start) {
        return Err("its header is damaged".into());
    }
    let field = if start[MAGIC.len()] == 1 { Scalar::U16 } else { Scalar::U32 };
    let len = field.read(&stream.take(field.size())?, Endian::Little) as usize;
    stream.expect(len)?;
    let text = String::from_utf8_lossy(&stream.take(len.min(LONGEST_HEADER))?).into_owned();
    if len > LONGEST_HEADER || text.contains('[') {
        return Err("its header is not that of a plain array of numbers".into());
    }
    let header = Header::parse(&text).ok_or("its header is damaged")?;

    let name = &header.number_type;
    let (scalar, endian) = number_type(&name.replace("c8", "f4").replace("c16", "f8")).ok_or_else(|| {
        format!("its values are of type `{name}`, and not booleans, integers, or floats of 32 or 64 bits")
    })?;
    let sizes = Vec::from_iter(header.shape.iter().copied().chain(header.is_complex().then_some(2)));
    let values = match header.is_fortran {
        true => Numbers::read(&mut stream, scalar, endian, binary::value_count(&sizes)?)?,
        false => Numbers::read_transposed(&mut stream, scalar, endian, &sizes)?,
    };
    Ok((header, values))
}

/// From a name such as `<f8`.
fn number_type(name: &str) -> Option<(Scalar, Endian)> {
    let &[order, kind, size @ b'1'..=b'8'] = name.as_bytes() else { return None };
    let size = usize::from(size - b'0');
    let scalar = match kind {
        b'b' | b'u' | b'i' => Scalar::integer(size, kind == b'i'),
        b'f' => Scalar::float(size),
        _ => None,
    };
    Some((scalar?, if order == b'>' { Endian::Big } else { Endian::Little }))
}
