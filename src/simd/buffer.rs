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
        ask_for_huge_pages(&mut storage);
        Self { storage, start }
    }
}

/// Large fields are walked with long strides, which miss the address cache on every small page.
fn ask_for_huge_pages(values: &mut [f64]) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = values.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let len = size_of_val(values).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        #[cfg(target_os = "linux")]
        #[allow(unsafe_code)]
        // SAFETY: the range lies within `values`, and this advice changes no content. A refusal is harmless.
        unsafe {
            libc::madvise(values.as_mut_ptr().byte_add(skipped).cast(), len, libc::MADV_HUGEPAGE);
        }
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
