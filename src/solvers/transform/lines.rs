//! Walks an array line by line, a batch at a time.
//!
//! A batch is two vectors' worth of lines, interleaved: entry i of line l is at `i × 2 width + l`.
//! Lines that a last batch lacks are zero.

use crate::simd::{Isa, MAX_WIDTH, Real, Simd, dispatch, prefetch};
use ndarray::ArrayViewMut2;

/// Calls `apply(first row, batch)` on the rows of `data`, each of `len` entries.
pub(crate) fn along_rows<T: Real>(
    simd: Simd,
    data: &mut [T],
    len: usize,
    batch: &mut [T],
    mut apply: impl FnMut(usize, &mut [T]),
) {
    let lines = 2 * simd.lanes::<T>();
    let batch = &mut batch[..len * lines];
    let mut rest = data;
    let mut first = 0;
    while !rest.is_empty() {
        let rows = lines.min(rest.len() / len);
        rows_to_batch(simd, rest, rows, batch);
        apply(first, batch);
        let (done, tail) = rest.split_at_mut(rows * len);
        batch_to_rows(simd, batch, rows, done);
        (rest, first) = (tail, first + rows);
    }
}

/// Calls `apply(first column, batch)` on the columns of `data`, whose rows are contiguous.
pub(crate) fn along_columns<T: Real>(
    simd: Simd,
    mut data: ArrayViewMut2<T>,
    batch: &mut [T],
    mut apply: impl FnMut(usize, &mut [T]),
) {
    let lines = 2 * simd.lanes::<T>();
    let batch = &mut batch[..data.nrows() * lines];
    for first in (0..data.ncols()).step_by(lines) {
        columns_to_batch(simd, &data, first, batch);
        apply(first, batch);
        batch_to_columns(simd, batch, first, &mut data);
    }
}

fn rows_to_batch<T: Real>(simd: Simd, data: &[T], rows: usize, batch: &mut [T]) {
    dispatch!(T, simd, isa => transpose_in(isa, data, rows, batch));
}

fn batch_to_rows<T: Real>(simd: Simd, batch: &[T], rows: usize, data: &mut [T]) {
    dispatch!(T, simd, isa => transpose_out(isa, batch, rows, data));
}

fn columns_to_batch<T: Real>(simd: Simd, data: &ArrayViewMut2<T>, first: usize, batch: &mut [T]) {
    dispatch!(T, simd, isa => copy_in(isa, data, first, batch));
}

fn batch_to_columns<T: Real>(simd: Simd, batch: &[T], first: usize, data: &mut ArrayViewMut2<T>) {
    dispatch!(T, simd, isa => copy_out(isa, batch, first, data));
}

#[inline(always)]
fn transpose_in<T: Real, I: Isa<Real = T>>(isa: I, data: &[T], rows: usize, batch: &mut [T]) {
    let (width, len) = (I::WIDTH, batch.len() / (2 * I::WIDTH));
    if len < width {
        batch.fill(T::ZERO);
        for at in 0..rows * len {
            batch[at % len * 2 * width + at / len] = data[at];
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
                    square[lane] = isa.read(&data[row * len + start..]);
                    prefetch(data, (row + 2 * width) * len + start);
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
fn transpose_out<T: Real, I: Isa<Real = T>>(isa: I, batch: &[T], rows: usize, data: &mut [T]) {
    let (width, len) = (I::WIDTH, batch.len() / (2 * I::WIDTH));
    if len < width {
        for at in 0..rows * len {
            data[at] = batch[at % len * 2 * width + at / len];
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
                    isa.write(&mut data[row * len + start..], square[lane]);
                }
            }
        }
    }
}

#[inline(always)]
fn copy_in<T: Real, I: Isa<Real = T>>(isa: I, data: &ArrayViewMut2<T>, first: usize, batch: &mut [T]) {
    let width = I::WIDTH;
    for (i, entry) in batch.chunks_exact_mut(2 * width).enumerate() {
        let row = &data.row(i).to_slice().expect("rows are contiguous")[first..];
        if row.len() >= 2 * width {
            isa.write(entry, isa.read(row));
            isa.write(&mut entry[width..], isa.read(&row[width..]));
            prefetch(row, 3 * width);
            prefetch(row, 4 * width);
        } else {
            entry.fill(T::ZERO);
            copy_few(isa, row, entry);
        }
    }
}

#[inline(always)]
fn copy_out<T: Real, I: Isa<Real = T>>(isa: I, batch: &[T], first: usize, data: &mut ArrayViewMut2<T>) {
    let width = I::WIDTH;
    for (i, entry) in batch.chunks_exact(2 * width).enumerate() {
        let row = &mut data.row_mut(i).into_slice().expect("rows are contiguous")[first..];
        if row.len() >= 2 * width {
            isa.write(row, isa.read(entry));
            isa.write(&mut row[width..], isa.read(&entry[width..]));
        } else {
            copy_few(isa, &entry[..row.len()], row);
        }
    }
}

/// Copies fewer than two vectors' worth, in pieces of fixed size rather than by a call.
#[inline(always)]
fn copy_few<T: Real, I: Isa<Real = T>>(_: I, from: &[T], to: &mut [T]) {
    let mut at = 0;
    for piece in [16, 8, 4, 2, 1] {
        if piece <= I::WIDTH && from.len() & piece != 0 {
            to[at..at + piece].copy_from_slice(&from[at..at + piece]);
            at += piece;
        }
    }
}
