//! The working memory that a caller lends to a solver.

use super::threads::Workers;
use base::simd::{Buffer, MAX_WIDTH};

/// Below this many entries a thread costs more to wake than it saves.
pub const ENTRIES_PER_THREAD: usize = 4096;

/// The doubles that have room for `len` values of `T`. A solve in single precision casts its scratch.
pub(super) fn doubles_for<T>(len: usize) -> usize {
    (len * size_of::<T>()).div_ceil(size_of::<f64>())
}

/// Working memory for a solver: a few lines for each thread that shares a solve.
///
/// Its content never matters, and one that is too small for a plan grows on first use.
#[derive(Debug, Default)]
pub struct Scratch {
    #[doc(hidden)]
    pub workers: Vec<Buffer>,
    pub(super) block: Buffer,
}

impl Scratch {
    /// The threads of the current pool that an array of this many entries keeps busy.
    pub(crate) fn threads_for(entries: usize) -> usize {
        rayon::current_num_threads().min(entries / ENTRIES_PER_THREAD).max(1)
    }

    /// Scratch whose [`block`](Self::block) already has `len` values.
    pub(crate) fn with_block(len: usize) -> Self {
        Self { workers: Vec::new(), block: Buffer::zeros(len) }
    }

    /// Scratch with `len` values for each of `count` threads.
    pub(crate) fn with_workers(count: usize, len: usize) -> Self {
        Self { workers: (0..count).map(|_| Buffer::zeros(len)).collect(), block: Buffer::default() }
    }

    /// One piece of `len` values, for a solver that divides it itself.
    #[doc(hidden)]
    pub fn block(&mut self, len: usize) -> &mut [f64] {
        if self.block.len() < len {
            self.block = Buffer::zeros(len);
        }
        &mut self.block[..len]
    }

    /// `len` values for each thread that shares an array of this many entries.
    pub(crate) fn shared_out(&mut self, entries: usize, len: usize) -> Workers<'_> {
        let len = len.next_multiple_of(MAX_WIDTH);
        Workers { memory: self.block(Self::threads_for(entries) * len), len }
    }

    /// Fills the scratch with NaN, to test that its content never matters.
    #[doc(hidden)]
    pub fn soiled(mut self) -> Self {
        self.workers.iter_mut().for_each(|worker| worker.fill(f64::NAN));
        self.block.fill(f64::NAN);
        self
    }
}
