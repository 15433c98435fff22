//! Values in parts of unequal lengths.

use std::ops::Range;

/// A part for each line or pencil, one after the other. The default has only empty parts.
#[derive(Default)]
pub struct Ragged<'a, T> {
    values: &'a mut [T],
    /// Where each part starts and where the last ends, counted from any origin.
    starts: &'a [usize],
}

/// Where parts of these lengths start, and where the last ends.
pub fn starts_of(lens: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut starts = vec![0];
    lens.for_each(|len| starts.push(starts[starts.len() - 1] + len));
    starts
}

impl<'a, T> Ragged<'a, T> {
    pub fn new(values: &'a mut [T], starts: &'a [usize]) -> Self {
        Self { values, starts }
    }

    /// Some of the parts.
    #[inline(always)]
    pub fn parts(&mut self, parts: Range<usize>) -> Ragged<'_, T> {
        if self.values.is_empty() {
            return Ragged { values: &mut [], starts: &[] };
        }
        let starts = &self.starts[parts.start..=parts.end];
        Ragged { values: &mut self.values[starts[0] - self.starts[0]..starts[parts.len()] - self.starts[0]], starts }
    }

    /// The first `parts`, and the rest.
    pub fn split_at(self, parts: usize) -> (Self, Self) {
        if self.values.is_empty() {
            return (self, Self { values: &mut [], starts: &[] });
        }
        let (low, high) = self.values.split_at_mut(self.starts[parts] - self.starts[0]);
        (Self { values: low, starts: &self.starts[..=parts] }, Self { values: high, starts: &self.starts[parts..] })
    }

    pub fn into_values(self) -> &'a mut [T] {
        self.values
    }
}
