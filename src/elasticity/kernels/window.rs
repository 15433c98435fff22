//! The nodes of one batch of elements within a row: `N` cells, of which the last is shared.

use crate::simd::{Isa, Vector};

/// A pencil's lines within a field, from its first line on.
#[derive(Clone, Copy)]
pub(crate) struct Lines<'a> {
    pub values: &'a [f64],
    /// The lines from one z node to the next.
    pub per_plane: usize,
}

#[inline(always)]
pub(super) fn window<T, const N: usize>(cells: &[T], start: usize) -> &[T; N] {
    cells[start..].first_chunk().expect("a row holds whole batches")
}

/// Node `x` of each element. The last node is the next element's first.
#[inline(always)]
pub(super) fn node<I: Isa, const N: usize>(isa: I, window: &[I::Cell; N], x: usize) -> Vector<I> {
    let value = isa.load(&window[x]);
    if x + 1 < N { value } else { isa.shift_down(isa.load(&window[0]), value) }
}

/// The `N` windows that start `stride` apart.
#[inline(always)]
pub(super) fn windows<T, const N: usize>(cells: &[T], start: usize, stride: usize) -> [&[T; N]; N] {
    let mut windows = [window(cells, start); N];
    for i in 1..N {
        windows[i] = window(cells, start + i * stride);
    }
    windows
}

/// Node `x` of each of these windows.
#[inline(always)]
pub(super) fn column<I: Isa, const N: usize>(isa: I, windows: &[&[I::Cell; N]; N], x: usize) -> [Vector<I>; N] {
    let mut line = [isa.zero(); N];
    for i in 0..N {
        line[i] = node(isa, windows[i], x);
    }
    line
}

/// Every node of a window.
#[inline(always)]
pub(super) fn gather<I: Isa, const N: usize>(isa: I, window: &[I::Cell; N]) -> [Vector<I>; N] {
    let mut line = [isa.zero(); N];
    for x in 0..N {
        line[x] = node(isa, window, x);
    }
    line
}

/// Which ends of its row a batch touches.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    pub first: bool,
    pub last: bool,
}

/// Stores the elements' values at `start`, summed where they share a node.
///
/// Batches come in order. Each leaves its last nodes in the next one's first cell, unshifted.
#[inline(always)]
pub(super) fn scatter<I: Isa, const N: usize>(
    isa: I,
    cells: &mut [I::Cell],
    start: usize,
    ends: Ends,
    line: &[Vector<I>; N],
) {
    let window: &mut [I::Cell; N] = cells[start..].first_chunk_mut().expect("a row holds whole batches");
    let carried = if ends.first { isa.zero() } else { isa.load(&window[0]) };
    window[0] = isa.cell(line[0] + isa.shift_up(carried, line[N - 1]));
    for x in 1..N - 1 {
        window[x] = isa.cell(line[x]);
    }
    window[N - 1] = isa.cell(if ends.last { isa.shift_up(line[N - 1], isa.zero()) } else { line[N - 1] });
}

/// `$body` for each `$index` below `$count`, which is at most 9, without a loop.
///
/// The last node of a window takes a shuffle, which must not be a branch.
macro_rules! unrolled {
    ($index:ident < $count:expr, $body:block) => {
        unrolled!(@each $index, $count, $body, 0 1 2 3 4 5 6 7 8)
    };
    (@each $index:ident, $count:expr, $body:block, $($number:literal)*) => {{
        $(if const { $number < $count } {
            let $index = std::convert::identity::<usize>($number);
            $body
        })*
    }};
}
pub(super) use unrolled;
