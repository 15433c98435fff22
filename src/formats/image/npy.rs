//! NumPy's `.npy` arrays, of any real type, byte order and memory order.

use crate::formats::binary::{self, Array, Endian, Parsed, Scalar};
use ndarray::ArrayD;
use ndarray_npy::npy::header::Header;

const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own limit on a header.
const LONGEST_HEADER: usize = 10_000;

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

pub(super) fn read(mut bytes: &[u8]) -> Parsed<Array> {
    // The header's parser allocates the length that the file claims, and recurses into brackets.
    let field = if binary::part(bytes, MAGIC.len(), 1)? == [1] { Scalar::U16 } else { Scalar::U32 };
    let len = field.read(binary::part(bytes, 8, field.size())?, Endian::Little) as usize;
    let text = binary::part(bytes, 8 + field.size(), len)?;
    if len > LONGEST_HEADER || text.iter().filter(|byte| b"([{".contains(byte)).count() > 2 {
        return Err("its header is not that of a plain array of numbers".into());
    }
    let header = Header::from_reader(&mut bytes).map_err(|_| "its header is damaged")?;

    let name = header.type_descriptor.as_string().map_or("", String::as_str);
    let (scalar, endian) = number_type(name).ok_or_else(|| {
        format!("its values are of type `{name}`, and not booleans, integers, or floats of 32 or 64 bits")
    })?;
    let mut real = scalar.decode(bytes, binary::value_count(&header.shape)?, endian)?;
    if !header.layout.is_fortran() {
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
