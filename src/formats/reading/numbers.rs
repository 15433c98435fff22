//! Arrays of numbers, kept in the type in which a file stores them.

use super::binary::{Endian, Scalar, value_count};
use super::flaw::{Flaw, Parsed, room_for};
use super::stream::{BUFFER, Stream};

/// Numbers of one type, each times a slope plus an intercept. A label of one byte takes one byte.
pub struct Numbers {
    scalar: Scalar,
    /// Little-endian.
    bytes: Vec<u8>,
    slope_and_intercept: Option<(f64, f64)>,
}

impl Numbers {
    pub(crate) fn new(scalar: Scalar, endian: Endian, mut bytes: Vec<u8>) -> Self {
        if endian == Endian::Big {
            bytes.chunks_exact_mut(scalar.size()).for_each(<[u8]>::reverse);
        }
        Self { scalar, bytes, slope_and_intercept: None }
    }

    /// The next `len` numbers of a stream.
    pub(crate) fn read(stream: &mut Stream, scalar: Scalar, endian: Endian, len: usize) -> Parsed<Self> {
        Ok(Self::new(scalar, endian, stream.take(len * scalar.size())?))
    }

    /// The same for an array whose last index runs fastest. In the result, the first does.
    pub(crate) fn read_transposed(
        stream: &mut Stream,
        scalar: Scalar,
        endian: Endian,
        shape: &[usize],
    ) -> Parsed<Self> {
        let (size, len) = (scalar.size(), value_count(shape)? * scalar.size());
        stream.expect(len)?;
        let mut bytes = bytemuck::allocation::try_zeroed_vec(len).map_err(|()| Flaw::no_memory(len))?;
        let strides: Vec<usize> =
            (0..shape.len()).map(|a| shape[..a].iter().fold(size, |s, &n| s.saturating_mul(n))).collect();
        let (mut index, mut place) = (vec![0; shape.len()], 0);
        for start in (0..len).step_by(BUFFER) {
            for number in stream.take(BUFFER.min(len - start))?.chunks_exact(size) {
                bytes[place..place + size].copy_from_slice(number);
                // The index counts on as an odometer does.
                for a in (0..shape.len()).rev() {
                    (index[a], place) = (index[a] + 1, place + strides[a]);
                    if index[a] < shape[a] {
                        break;
                    }
                    (index[a], place) = (0, place - shape[a] * strides[a]);
                }
            }
        }
        Ok(Self::new(scalar, endian, bytes))
    }

    pub(crate) fn scaled(self, slope: f64, intercept: f64) -> Self {
        Self { slope_and_intercept: Some((slope, intercept)), ..self }
    }

    pub fn len(&self) -> usize {
        self.bytes.len() / self.scalar.size()
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> f64 {
        let stored = self.scalar.nth(&self.bytes, index);
        self.slope_and_intercept.map_or(stored, |(slope, intercept)| slope * stored + intercept)
    }

    pub fn iter(&self) -> impl Iterator<Item = f64> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    pub(crate) fn to_vec(&self) -> Parsed<Vec<f64>> {
        let mut values = room_for(self.len())?;
        values.extend(self.iter());
        Ok(values)
    }

    /// Half of them, from the `first` on and a `step` apart.
    pub(crate) fn complex_part(&self, first: usize, step: usize) -> Parsed<Vec<f64>> {
        let mut part = room_for(self.len() / 2)?;
        part.extend((0..self.len() / 2).map(|index| self.get(first + index * step)));
        Ok(part)
    }

    /// Keeps those at `index` along one axis of an array of this shape, whose first index runs fastest.
    pub(crate) fn keep_slice(&mut self, shape: &[usize], axis: usize, index: usize) {
        let run = shape[..axis].iter().product::<usize>() * self.scalar.size();
        let runs = shape[axis + 1..].iter().product::<usize>();
        for kept in 0..runs {
            let start = (kept * shape[axis] + index) * run;
            self.bytes.copy_within(start..start + run, kept * run);
        }
        self.bytes.truncate(runs * run);
        self.bytes.shrink_to_fit();
    }

    /// 1 where a number passes `test`, and 0 elsewhere.
    pub(crate) fn into_mask(mut self, test: impl Fn(f64) -> bool) -> Self {
        let len = self.len();
        // No byte is overwritten before its number has been read.
        (0..len).for_each(|index| self.bytes[index] = test(self.get(index)).into());
        self.bytes.truncate(len);
        self.bytes.shrink_to_fit();
        Self::new(Scalar::U8, Endian::Little, self.bytes)
    }
}

impl FromIterator<f64> for Numbers {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let bytes: Vec<_> = values.into_iter().map(f64::to_le_bytes).collect();
        Self::new(Scalar::F64, Endian::Little, bytes.into_flattened())
    }
}
