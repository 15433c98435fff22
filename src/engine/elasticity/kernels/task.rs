//! What a kernel is given for one pencil.

use base::simd::Upcoming;
use base::storage::{Layout, Pencil};

/// The planes of an element of the highest order.
const MOST_PLANES: usize = 9;

/// One pencil's work.
pub struct Task<'a, T> {
    pub pencil: Pencil,
    /// The pencil's lines of the result.
    pub out: &'a mut [T],
    pub scratch: &'a mut [T],
    /// What the law and a matched layer remember of this pencil.
    pub memory: &'a mut [T],
    /// Where the result goes next.
    pub targets: Ahead<T>,
}

/// A run of lines in each plane of a pencil, which a kernel prefetches a little at a time as it computes.
///
/// A pencil touches more streams than the processor follows by itself.
#[derive(Clone, Copy)]
pub struct Ahead<T> {
    pub planes: [Upcoming<T>; MOST_PLANES],
    per_batch: usize,
}

impl<T: Copy> Ahead<T> {
    /// The lines of `field` that `pencil` finishes.
    pub fn within(layout: &Layout, field: Upcoming<T>, first_line: usize) -> Self {
        let plane = |z: usize| field.skip((first_line + z * layout.shape[1]) * layout.line_len);
        Self { planes: std::array::from_fn(plane), per_batch: layout.order * layout.line_len / layout.batches }
    }

    /// The lines of `field` that the pencil after `pencil` is the first to read.
    pub fn after(layout: &Layout, field: &[T], pencil: Pencil) -> Self {
        let next = if pencil.y + 1 < layout.elements[1] || layout.dimension == 2 {
            Pencil { y: pencil.y + 1, ..pencil }
        } else {
            Pencil { y: 0, z: pencil.z + 1 }
        };
        Self::within(layout, Upcoming::at(field, 0), layout.first_line(next) + 1)
    }

    /// One batch's share of a plane.
    #[inline(always)]
    pub fn share(&self, plane: usize, batch: usize) -> Upcoming<T> {
        self.planes[plane].skip(batch * self.per_batch)
    }
}
