//! What the readers of arrays share: number types, and shapes that are checked before they are allocated.

use super::flaw::Parsed;
use base::readable::count;

/// The most values in one array.
const MOST_VALUES: usize = 1 << 28;

/// The type of a stored number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalar {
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
pub(crate) enum Endian {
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
        let mut number = [0; 8];
        number[..self.size()].copy_from_slice(&bytes[..self.size()]);
        if endian == Endian::Big {
            number[..self.size()].reverse();
        }
        self.nth(&number, 0)
    }

    /// One of the little-endian numbers in `bytes`.
    #[inline]
    pub fn nth(self, bytes: &[u8], index: usize) -> f64 {
        match self {
            Self::I8 => (bytes[index] as i8).into(),
            Self::U8 => bytes[index].into(),
            Self::I16 => i16::from_le_bytes(bytes.as_chunks().0[index]).into(),
            Self::U16 => u16::from_le_bytes(bytes.as_chunks().0[index]).into(),
            Self::I32 => i32::from_le_bytes(bytes.as_chunks().0[index]).into(),
            Self::U32 => u32::from_le_bytes(bytes.as_chunks().0[index]).into(),
            Self::I64 => i64::from_le_bytes(bytes.as_chunks().0[index]) as f64,
            Self::U64 => u64::from_le_bytes(bytes.as_chunks().0[index]) as f64,
            Self::F32 => f32::from_le_bytes(bytes.as_chunks().0[index]).into(),
            Self::F64 => f64::from_le_bytes(bytes.as_chunks().0[index]),
        }
    }
}

/// The number of values in an array of this shape, unless that is beyond reason.
pub(crate) fn value_count(shape: &[usize]) -> Parsed<usize> {
    let product = shape.iter().try_fold(1usize, |product, &size| product.checked_mul(size));
    product.filter(|&product| product <= MOST_VALUES).ok_or_else(|| {
        format!("its header claims {} values, and the limit is {}", describe_shape(shape), count(MOST_VALUES)).into()
    })
}

/// "30 × 30 × 20".
pub fn describe_shape(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ")
}

/// The shortest decimal that rounds to `value`: a spacing of 0.1 is then the same as in any other format.
pub fn widen(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(f64::from(value))
}
