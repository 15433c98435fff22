//! Two halves of a step's work, on two threads.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// About ten times what it costs to wake a thread.
const LONGEST_WAIT: Duration = Duration::from_micros(500);

/// [`rayon::join`], but the half that ends first stays awake for a moment while the other works.
///
/// A step has several joins with almost nothing between them. A thread of rayon's sleeps after a few microseconds
/// without work, and would begin each of them late.
pub fn join(first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    let working = &AtomicU8::new(0);
    rayon::join(|| stay_awake(working, first), || stay_awake(working, second));
}

/// Never waits for a half that has not begun, since this thread may have to take it.
fn stay_awake(working: &AtomicU8, half: impl FnOnce()) {
    working.fetch_add(1, Relaxed);
    half();
    working.fetch_sub(1, Relaxed);
    let ended = Instant::now();
    while working.load(Relaxed) > 0 && ended.elapsed() < LONGEST_WAIT {
        std::thread::yield_now();
    }
}
