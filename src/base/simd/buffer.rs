//! Storage that starts on a cache line, so that no vector straddles two.

use super::Real;
use std::any::Any;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

const LINE_BYTES: usize = 64;

/// A fixed number of aligned values.
#[derive(Debug, Default)]
pub struct Buffer<T = f64> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Real> Buffer<T> {
    pub fn zeros(len: usize) -> Self {
        let mut storage = vec![T::ZERO; len + LINE_BYTES / size_of::<T>()];
        let start = storage.as_ptr().addr().wrapping_neg() % LINE_BYTES / size_of::<T>();
        storage.truncate(start + len);
        ask_for_huge_pages(&mut storage);
        Self { storage, start }
    }

    /// The nearest values.
    pub fn rounded(values: &[f64]) -> Self {
        let mut buffer = Self::zeros(values.len());
        buffer.iter_mut().zip(values).for_each(|(rounded, &value)| *rounded = T::from_f64(value));
        buffer
    }

    /// [`Self::rounded`], which in double precision shares the values and copies nothing.
    pub fn shared(values: &Arc<Buffer>) -> Arc<Self> {
        let any: Arc<dyn Any + Send + Sync> = values.clone();
        any.downcast().unwrap_or_else(|_| Arc::new(Self::rounded(values)))
    }
}

/// Large fields are walked with long strides, which miss the address cache on every small page.
fn ask_for_huge_pages<T>(values: &mut [T]) {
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

impl<T: Real> From<&[T]> for Buffer<T> {
    fn from(values: &[T]) -> Self {
        let mut buffer = Self::zeros(values.len());
        buffer.copy_from_slice(values);
        buffer
    }
}

impl<T: Real> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        Self::from(&self[..])
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}
