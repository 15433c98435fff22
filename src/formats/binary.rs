//! What the readers of arrays share: number types, and sizes that are checked before they are allocated.

use crate::error::{Error, Result};
use crate::readable::{count, quantity};
use std::io::Read;
use std::path::Path;

/// The most values in one array.
const MOST_VALUES: usize = 1 << 28;
/// The most bytes in one file, or in what it unpacks to.
pub(super) const MOST_BYTES: usize = 1 << 31;
/// No deflate stream grows by more than this factor.
pub(super) const DEFLATE_RATIO: usize = 1032;

/// A value, or the cause for which a file does not give it.
pub(super) type Parsed<T> = std::result::Result<T, String>;

/// A numeric array whose first index runs fastest, as in MATLAB.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Array {
    pub shape: Vec<usize>,
    pub real: Vec<f64>,
    pub imaginary: Option<Vec<f64>>,
}

/// The type of a stored number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

/// Which byte of a number comes first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Endian {
    Little,
    Big,
}

impl Scalar {
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// The integer type of this size.
    pub fn integer(size: usize, signed: bool) -> Option<Self> {
        let types = if signed {
            [Self::I8, Self::I16, Self::I32, Self::I64]
        } else {
            [Self::U8, Self::U16, Self::U32, Self::U64]
        };
        types.into_iter().find(|scalar| scalar.size() == size)
    }

    /// The floating-point type of this size.
    pub fn float(size: usize) -> Option<Self> {
        [Self::F32, Self::F64].into_iter().find(|scalar| scalar.size() == size)
    }

    /// The number that starts `bytes`, which must be long enough.
    pub fn read(self, bytes: &[u8], endian: Endian) -> f64 {
        let (bytes, push) = (bytes[..self.size()].iter(), |bits: u64, &byte: &u8| bits << 8 | u64::from(byte));
        let bits = if endian == Endian::Big { bytes.fold(0, push) } else { bytes.rfold(0, push) };
        match self {
            Self::I8 => f64::from(bits as i8),
            Self::I16 => f64::from(bits as i16),
            Self::I32 => f64::from(bits as i32),
            Self::I64 => bits as i64 as f64,
            Self::U8 | Self::U16 | Self::U32 | Self::U64 => bits as f64,
            Self::F32 => f64::from(f32::from_bits(bits as u32)),
            Self::F64 => f64::from_bits(bits),
        }
    }

    /// The first `values` numbers of `bytes`.
    pub fn decode(self, bytes: &[u8], values: usize, endian: Endian) -> Parsed<Vec<f64>> {
        let bytes = part(bytes, 0, values.saturating_mul(self.size()))?;
        let mut numbers = room_for(values)?;
        numbers.extend(bytes.chunks_exact(self.size()).map(|bytes| self.read(bytes, endian)));
        Ok(numbers)
    }
}

/// An empty vector that can take `len` items.
pub(super) fn room_for<T>(len: usize) -> Parsed<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(len).map_err(|_| format!("there is no memory for its {} values", count(len)))?;
    Ok(items)
}

/// `len` bytes from `start` on.
pub(super) fn part(bytes: &[u8], start: usize, len: usize) -> Parsed<&[u8]> {
    let rest = bytes.get(start..).unwrap_or_default();
    rest.get(..len).ok_or_else(|| truncated(len, rest.len()))
}

fn truncated(wanted: usize, found: usize) -> String {
    format!("it is truncated: {} bytes should follow, but only {} do", count(wanted), count(found))
}

/// The number of values in an array of this shape, unless that is beyond reason.
pub(super) fn value_count(shape: &[usize]) -> Parsed<usize> {
    let product = shape.iter().try_fold(1usize, |product, &size| product.checked_mul(size));
    product.filter(|&product| product <= MOST_VALUES).ok_or_else(|| {
        format!("its header claims {} values, and the limit is {}", describe_shape(shape), count(MOST_VALUES))
    })
}

/// "30 × 30 × 20".
pub(crate) fn describe_shape(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ")
}

/// The next `len` bytes of a decoder whose input has `packed` bytes. Memory grows only as data arrive.
pub(super) fn unpack(decoder: &mut impl Read, packed: usize, len: usize) -> Parsed<Vec<u8>> {
    if len > MOST_BYTES.min(packed.saturating_mul(DEFLATE_RATIO)) {
        let [len, packed] = [len, packed].map(|size| quantity(size as f64, "B"));
        return Err(format!("its header claims {len} of data, which is too much for {packed} of compressed data"));
    }
    let mut bytes = Vec::new();
    decoder.take(len as u64).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() < len { Err(truncated(len, bytes.len())) } else { Ok(bytes) }
}

/// `len` bytes of a gzip file's content, from `skip` on.
pub(super) fn gunzip(packed: &[u8], skip: usize, len: usize) -> Parsed<Vec<u8>> {
    let mut decoder = flate2::bufread::MultiGzDecoder::new(packed);
    unpack(&mut decoder, packed.len(), skip)?;
    let bytes = unpack(&mut decoder, packed.len(), len)?;
    finish(decoder).map(|()| bytes)
}

/// Reads on to a decoder's checksum. What lies before it is not kept, and may not be much.
pub(super) fn finish(decoder: impl Read) -> Parsed<()> {
    const SLACK: u64 = 1 << 16;
    match std::io::copy(&mut decoder.take(SLACK), &mut std::io::sink()).map_err(damaged)? {
        SLACK => Err("its compressed data unpack to more than its header says".into()),
        _ => Ok(()),
    }
}

pub(super) fn damaged(cause: std::io::Error) -> String {
    format!("its compressed data are truncated or damaged ({cause})")
}

/// The shortest decimal that rounds to `value`: a spacing of 0.1 is then the same as in any other format.
pub(crate) fn widen(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(f64::from(value))
}

/// The error for a file that cannot be used.
pub(crate) fn unreadable(path: &Path, cause: impl std::fmt::Display, remedy: impl Into<String>) -> Error {
    Error::input(format!("cannot read {}: {cause}", path.display()), remedy)
}

/// The content of a file.
pub(super) fn read_file(path: &Path) -> Result<Vec<u8>> {
    read_at_most(path, MOST_BYTES)
}

pub(super) fn read_at_most(path: &Path, largest: usize) -> Result<Vec<u8>> {
    content(path, largest).map_err(|cause| {
        unreadable(path, cause, "check that it is the right file; a path in a case starts at the case's folder")
    })
}

pub(super) fn content(path: &Path, largest: usize) -> Parsed<Vec<u8>> {
    // To open a pipe could wait for ever, and a device has no end.
    let metadata = std::fs::metadata(path).map_err(|cause| cause.to_string())?;
    if !metadata.is_file() {
        return Err("it is not a file".into());
    } else if metadata.len() > largest as u64 {
        return Err(format!("it is larger than {} MiB", count(largest >> 20)));
    }
    std::fs::read(path).map_err(|cause| cause.to_string())
}
