//! Asking for memory before it is needed.

/// The values in a cache line.
const LINE: usize = 8;

/// A place in memory that will be used soon. It is never read through, so it may lie anywhere.
#[derive(Clone, Copy)]
pub(crate) struct Upcoming(*const f64);

impl Upcoming {
    #[inline(always)]
    pub fn at(values: &[f64], index: usize) -> Self {
        Self(values.as_ptr().wrapping_add(index))
    }

    #[inline(always)]
    pub fn skip(self, values: usize) -> Self {
        Self(self.0.wrapping_add(values))
    }

    /// Asks for the cache lines of the next `values`, and moves past them.
    #[inline(always)]
    pub fn fetch(&mut self, values: usize) {
        for _ in 0..values.div_ceil(LINE) {
            #[cfg(target_arch = "x86_64")]
            #[allow(unsafe_code)]
            // SAFETY: every x86-64 processor has SSE, and a prefetch never faults, whatever its address.
            unsafe {
                std::arch::x86_64::_mm_prefetch(self.0.cast(), std::arch::x86_64::_MM_HINT_T1);
            }
            *self = self.skip(LINE);
        }
    }
}

/// Asks for the cache line of `values[index]`. An index past the end is harmless.
#[inline(always)]
pub(crate) fn prefetch(values: &[f64], index: usize) {
    Upcoming::at(values, index).fetch(1);
}
