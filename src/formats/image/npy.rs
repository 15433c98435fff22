//! NumPy's `.npy` arrays, of any real type, byte order and memory order.

use crate::formats::binary::{self, Array, Endian, Parsed, Scalar};
use ndarray::ArrayD;

const MAGIC: &[u8] = b"\x93NUMPY";

/// The Python dictionary at the head of a file.
struct Header<'a> {
    number_type: &'a str,
    is_fortran: bool,
    shape: Vec<usize>,
}

impl<'a> Header<'a> {
    /// From text such as `{'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), }`.
    fn parse(text: &'a str) -> Option<Self> {
        const QUOTES: [char; 2] = ['\'', '"'];
        let value = |key| Some(text.split_once(key)?.1.strip_prefix(QUOTES)?.trim().strip_prefix(':')?.trim());
        let sizes = value("shape")?.strip_prefix('(')?.split_once(')')?.0.split_terminator(',').map(str::trim);
        // Python 2 wrote `3L`.
        let sizes = sizes.filter(|size| !size.is_empty()).map(|size| size.trim_end_matches('L').parse().ok());
        Some(Self {
            number_type: value("descr")?.strip_prefix(QUOTES)?.split_once(QUOTES)?.0,
            is_fortran: match value("fortran_order")?.split([',', '}']).next()?.trim() {
                "True" => true,
                "False" => false,
                _ => return None,
            },
            shape: sizes.collect::<Option<_>>()?,
        })
    }
}

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

pub(super) fn read(bytes: &[u8]) -> Parsed<Array> {
    let field = if binary::part(bytes, MAGIC.len(), 1)? == [1] { Scalar::U16 } else { Scalar::U32 };
    let len = field.read(binary::part(bytes, 8, field.size())?, Endian::Little) as usize;
    let text = String::from_utf8_lossy(binary::part(bytes, 8 + field.size(), len)?);
    if text.contains('[') {
        return Err("its header is not that of a plain array of numbers".into());
    }
    let (header, bytes) = (Header::parse(&text).ok_or("its header is damaged")?, &bytes[8 + field.size() + len..]);

    let name = header.number_type;
    let (scalar, endian) = number_type(name).ok_or_else(|| {
        format!("its values are of type `{name}`, and not booleans, integers, or floats of 32 or 64 bits")
    })?;
    let mut real = scalar.decode(bytes, binary::value_count(&header.shape)?, endian)?;
    if !header.is_fortran {
        let array = ArrayD::from_shape_vec(header.shape.clone(), real).map_err(|cause| cause.to_string())?;
        real = array.t().iter().copied().collect();
    }
    Ok(Array { shape: header.shape, real, imaginary: None })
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
