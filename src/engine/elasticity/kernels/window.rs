//! The nodes of one batch of elements within a row: `N` cells, of which the last is shared.

use base::simd::{Isa, Real, Vector, dispatch};
use base::storage::Layout;

/// A pencil's lines within a field, from its first line on.
#[derive(Clone, Copy)]
pub struct Lines<'a, T> {
    pub values: &'a [T],
    /// The lines from one z node to the next.
    pub per_plane: usize,
}

#[inline(always)]
pub(super) fn window<T, const N: usize>(cells: &[T], start: usize) -> &[T; N] {
    cells[start..].first_chunk().expect("a row holds whole batches")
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

/// Node `x` of each of these windows. An element's last node is the next one's first.
#[inline(always)]
pub(super) fn column<I: Isa, const N: usize>(isa: I, windows: &[&[I::Cell; N]; N], x: usize) -> [Vector<I>; N] {
    let mut line = [isa.zero(); N];
    for i in 0..N {
        line[i] = isa.load(&windows[i][x]);
    }
    if x + 1 == N {
        for i in 0..N {
            line[i] = isa.shift_down(isa.load(&windows[i][0]), line[i]);
        }
    }
    line
}

/// Every node of a window.
#[inline(always)]
pub(super) fn gather<I: Isa, const N: usize>(isa: I, window: &[I::Cell; N]) -> [Vector<I>; N] {
    let mut line = [isa.zero(); N];
    for x in 0..N {
        line[x] = isa.load(&window[x]);
    }
    line[N - 1] = isa.shift_down(line[0], line[N - 1]);
    line
}

/// Writes the x component of the 2D batch whose first window starts `input` to every second vector of `out`.
#[inline(never)]
pub(super) fn gather_radial<T: Real>(layout: &Layout, input: &[T], out: &mut [T]) {
    let order = layout.order;
    dispatch!(T, layout.simd, isa => {
        let (input, out) = (isa.cells(input), isa.cells_mut(out));
        for y in 0..=order {
            let (window, out) = (&input[y * layout.line_len / layout.lanes..][..=order], &mut out[2 * y * (order + 1)..]);
            for x in 0..order {
                out[2 * x] = isa.cell(isa.load(&window[x]));
            }
            out[2 * order] = isa.cell(isa.shift_down(isa.load(&window[0]), isa.load(&window[order])));
        }
    });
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
    for x in 1..N {
        window[x] = isa.cell(line[x]);
    }
    join(isa, window, ends, line[0], line[N - 1]);
}

/// [`scatter`] for node `x` of `N` windows that start `stride` apart. Node 0 must come last.
#[inline(always)]
pub(super) fn scatter_column<I: Isa, const N: usize>(
    isa: I,
    cells: &mut [I::Cell],
    stride: usize,
    x: usize,
    ends: Ends,
    line: &[Vector<I>; N],
) {
    if x > 0 {
        for i in 0..N {
            cells[i * stride + x] = isa.cell(line[i]);
        }
        return;
    }
    for i in 0..N {
        let window: &mut [I::Cell; N] = cells[i * stride..].first_chunk_mut().expect("a row holds whole batches");
        join(isa, window, ends, line[i], isa.load(&window[N - 1]));
    }
}

/// Stores a batch's first nodes, summed with its own last ones and those that the batch before left.
#[inline(always)]
fn join<I: Isa, const N: usize>(isa: I, window: &mut [I::Cell; N], ends: Ends, first: Vector<I>, last: Vector<I>) {
    let carried = if ends.first { isa.zero() } else { isa.load(&window[0]) };
    window[0] = isa.cell(first + isa.shift_up(carried, last));
    if ends.last {
        window[N - 1] = isa.cell(isa.shift_up(last, isa.zero()));
    }
}
