//! Ends the program with status 2 when an allocation fails, where Rust would abort it.
//!
//! The memory is estimated and checked before a run, but other processes can take it afterwards. An allocation that
//! the caller checks must still just fail, so the allocator only notes the failure, and the abort's signal acts on it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

/// The system's allocator, which notes a failure.
pub struct Allocator;

fn noted(pointer: *mut u8) -> *mut u8 {
    if pointer.is_null() {
        HAS_FAILED.store(true, Relaxed);
    }
    pointer
}

#[allow(unsafe_code)]
// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        noted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        noted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        noted(unsafe { System.realloc(pointer, layout, size) })
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Turns an abort after a failed allocation into an error. Any other abort takes its course.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(crate) fn catch() {
    const MESSAGE: &str = "error: there is not enough memory\n  \
                           help: use fewer elements, smaller images and grids, or fewer threads, or allow more memory\n";
    // SAFETY: the handler reads an atomic, and calls `write` and `_exit`, which are safe within a signal.
    _ = unsafe {
        signal_hook::low_level::register(libc::SIGABRT, || {
            if HAS_FAILED.load(Relaxed) {
                libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
                libc::_exit(2);
            }
        })
    };
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn catch() {}
