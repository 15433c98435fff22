//! Walks an array line by line, a batch at a time.
//!
//! A batch is two vectors' worth of lines, interleaved: entry i of line l is at `i × 2 width + l`.
//! Lines that a last batch lacks are zero.

use super::batch_view::BatchView;
use base::simd::{Isa, MAX_WIDTH, Real, Simd, dispatch, prefetch};
use ndarray::ArrayViewMut2;

/// Calls `apply(first row, batch)` on the rows of `data`, each of `len` entries.
pub fn along_rows<T: Real>(
    simd: Simd,
    data: &mut [T],
    len: usize,
    batch: &mut [T],
    apply: impl FnMut(usize, &mut [T]),
) {
    along_padded_rows(simd, data, len, len, batch, apply);
}

/// The same for rows that start `stride` entries apart. What follows their first `len` is left alone.
pub fn along_padded_rows<T: Real>(
    simd: Simd,
    data: &mut [T],
    stride: usize,
    len: usize,
    batch: &mut [T],
    mut apply: impl FnMut(usize, &mut [T]),
) {
    let lines = 2 * simd.lanes::<T>();
    let batch = &mut batch[..len * lines];
    for (number, rows) in data.chunks_mut(lines * stride).enumerate() {
        rows_to_batch(simd, rows, stride, batch);
        apply(number * lines, batch);
        batch_to_rows(simd, batch, stride, rows);
    }
}

/// Calls `apply(first column, batch)` on the columns of `data`, whose rows are contiguous.
pub fn along_columns(
    simd: Simd,
    mut data: ArrayViewMut2<f64>,
    batch: &mut [f64],
    mut apply: impl FnMut(usize, &mut [f64]),
) {
    let lines = 2 * simd.width();
    let batch = &mut batch[..data.nrows() * lines];
    for first in (0..data.ncols()).step_by(lines) {
        let mut view = BatchView::new(data.view_mut(), [first, first + simd.width()]);
        view.copy_to(simd, batch);
        apply(first, batch);
        view.copy_from(simd, batch);
    }
}

fn rows_to_batch<T: Real>(simd: Simd, data: &[T], stride: usize, batch: &mut [T]) {
    dispatch!(T, simd, isa => transpose_in(isa, data, stride, batch));
}

fn batch_to_rows<T: Real>(simd: Simd, batch: &[T], stride: usize, data: &mut [T]) {
    dispatch!(T, simd, isa => transpose_out(isa, batch, stride, data));
}

#[inline(always)]
fn transpose_in<T: Real, I: Isa<Real = T>>(isa: I, data: &[T], stride: usize, batch: &mut [T]) {
    let (width, len, rows) = (I::WIDTH, batch.len() / (2 * I::WIDTH), data.len() / stride);
    if len < width {
        batch.fill(T::ZERO);
        for at in 0..rows * len {
            batch[at % len * 2 * width + at / len] = data[at / len * stride + at % len];
        }
        return;
    }
    let batch = isa.groups_mut::<[I::Cell; 2]>(batch);
    for half in 0..2 {
        for tile in 0..len.div_ceil(width) {
            // The last square overlaps the one before it, so that it is whole.
            let start = (tile * width).min(len - width);
            let mut square = [isa.zero(); MAX_WIDTH];
            for lane in 0..width {
                let row = half * width + lane;
                if row < rows {
                    square[lane] = isa.read(&data[row * stride + start..]);
                    prefetch(data, (row + 2 * width) * stride + start);
                }
            }
            isa.transpose(&mut square);
            let entries = &mut batch[start..start + width];
            for i in 0..width {
                entries[i][half] = isa.cell(square[i]);
            }
        }
    }
}

#[inline(always)]
fn transpose_out<T: Real, I: Isa<Real = T>>(isa: I, batch: &[T], stride: usize, data: &mut [T]) {
    let (width, len, rows) = (I::WIDTH, batch.len() / (2 * I::WIDTH), data.len() / stride);
    if len < width {
        for at in 0..rows * len {
            data[at / len * stride + at % len] = batch[at % len * 2 * width + at / len];
        }
        return;
    }
    let batch = isa.groups::<[I::Cell; 2]>(batch);
    for half in 0..rows.div_ceil(width).min(2) {
        for tile in 0..len.div_ceil(width) {
            let start = (tile * width).min(len - width);
            let mut square = [isa.zero(); MAX_WIDTH];
            let entries = &batch[start..start + width];
            for i in 0..width {
                square[i] = isa.load(&entries[i][half]);
            }
            isa.transpose(&mut square);
            for lane in 0..width {
                let row = half * width + lane;
                if row < rows {
                    isa.write(&mut data[row * stride + start..], square[lane]);
                }
            }
        }
    }
}
