//! Asking for memory before it is needed.

const LINE_BYTES: usize = 64;
/// The bytes that a kernel gets through while memory answers.
const LOOK_AHEAD: usize = 4096;

/// A place in memory that will be used soon. It is never read through, so it may lie anywhere.
#[derive(Clone, Copy)]
pub struct Upcoming<T = f64>(*const T);

impl<T: Copy> Upcoming<T> {
    /// The values in a cache line.
    const LINE: usize = LINE_BYTES.div_ceil(size_of::<T>());

    #[inline(always)]
    pub fn at(values: &[T], index: usize) -> Self {
        Self(values.as_ptr().wrapping_add(index))
    }

    /// What a stream will need some time after these, its next `values`.
    #[inline(always)]
    pub fn ahead_of(values: &[T]) -> Self {
        Self(values.as_ptr().wrapping_byte_add(LOOK_AHEAD))
    }

    #[inline(always)]
    pub fn skip(self, values: usize) -> Self {
        Self(self.0.wrapping_add(values))
    }

    /// Asks for the cache lines of the next `values`, and moves past them.
    #[inline(always)]
    pub fn fetch(&mut self, values: usize) {
        for _ in 0..values.div_ceil(Self::LINE) {
            #[cfg(target_arch = "x86_64")]
            #[allow(unsafe_code)]
            // SAFETY: every x86-64 processor has SSE, and a prefetch never faults, whatever its address.
            unsafe {
                std::arch::x86_64::_mm_prefetch(self.0.cast(), std::arch::x86_64::_MM_HINT_T0);
            }
            *self = self.skip(Self::LINE);
        }
    }

    /// Asks for the next `count` vectors of so many `lanes`, which may end within a cache line, and moves past them.
    #[inline(always)]
    pub fn fetch_vectors(&mut self, count: usize, lanes: usize) {
        let next = self.skip(count * lanes);
        self.fetch(count * lanes);
        *self = next;
    }
}

/// Asks for the cache line of `values[index]`. An index past the end is harmless.
#[inline(always)]
pub fn prefetch<T: Copy>(values: &[T], index: usize) {
    Upcoming::at(values, index).fetch(1);
}
