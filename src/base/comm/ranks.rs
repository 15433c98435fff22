//! Which rank this is, and how work is shared out.

use std::ops::Range;

/// This process's place among the ranks. The default is to be alone.
#[derive(Clone, Copy)]
pub struct Ranks {
    rank: usize,
    size: usize,
}

impl Default for Ranks {
    fn default() -> Self {
        Self::new(0, 1)
    }
}

impl Ranks {
    pub(super) fn new(rank: usize, size: usize) -> Self {
        Self { rank, size }
    }

    pub fn rank(self) -> usize {
        self.rank
    }

    pub fn size(self) -> usize {
        self.size
    }

    /// Whether this is rank 0.
    pub fn is_root(self) -> bool {
        self.rank == 0
    }

    /// The part of `count` things that falls to `rank`.
    pub fn share(self, rank: usize, count: usize) -> Range<usize> {
        count * rank / self.size..count * (rank + 1) / self.size
    }

    /// The rank below and the rank above. If the row of ranks `wraps`, its ends are neighbours.
    pub fn neighbours(self, wraps: bool) -> [Option<usize>; 2] {
        let Self { rank, size } = self;
        [(wraps || rank > 0).then(|| (rank + size - 1) % size), (wraps || rank + 1 < size).then(|| (rank + 1) % size)]
    }
}
