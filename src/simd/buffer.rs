//! Storage that starts on a cache line, so that no vector straddles two.

use std::ops::{Deref, DerefMut};

const LINE_BYTES: usize = 64;

/// A fixed number of aligned values.
#[derive(Debug, Default)]
pub(crate) struct Buffer {
    storage: Vec<f64>,
    start: usize,
}

impl Buffer {
    pub fn zeros(len: usize) -> Self {
        let mut storage = vec![0.0; len + LINE_BYTES / size_of::<f64>()];
        let start = storage.as_ptr().addr().wrapping_neg() % LINE_BYTES / size_of::<f64>();
        storage.truncate(start + len);
        Self { storage, start }
    }
}

impl From<&[f64]> for Buffer {
    fn from(values: &[f64]) -> Self {
        let mut buffer = Self::zeros(values.len());
        buffer.copy_from_slice(values);
        buffer
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        Self::from(&self[..])
    }
}

impl Deref for Buffer {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.storage[self.start..]
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start..]
    }
}
