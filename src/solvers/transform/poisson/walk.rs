//! Which lines of an array go into which batch, and which thread takes it.
//!
//! The batches never depend on the number of threads, so neither does the rounding. They leave out the padding at the
//! ends of the rows.

use crate::transform::batch_view::{BatchView, matrix};
use crate::transform::lines::along_padded_rows;
use base::fork;
use base::simd::{Buffer, Real, Simd};
use ndarray::{ArrayViewMut2, Axis};
use std::ops::Range;

/// A group of planes up to this size stays in the second-level cache from one axis to the next.
const CACHED_BYTES: usize = 128 << 10;

/// Work on a batch of lines, given its number, the batch and scratch.
pub(super) type OnView<'a, T> = &'a (dyn Fn(usize, &mut BatchView<T>, &mut [T]) + Sync);

/// The batches along each axis of an array of planes. In 2D, a plane is one row, and in 1D one entry.
///
/// Batches are numbered in the order of `lines_along_…`.
pub(super) struct Walk {
    pub simd: Simd,
    /// The lanes of a vector.
    pub lanes: usize,
    /// The entries from one row to the next, and those of them that are in use.
    pub row_len: usize,
    pub used_len: usize,
    pub rows_per_plane: usize,
    pub planes: usize,
    /// The planes that go through x and y together, so that their rows fill whole batches.
    pub group: usize,
    /// Where each vector of lines along y starts in a row.
    pub y_vectors: Vec<usize>,
    /// Where each of this rank's vectors of lines along the last axis starts in a plane.
    pub last_vectors: Vec<usize>,
    /// This rank's part of a plane, when it holds whole lines along the last axis.
    pub columns: Range<usize>,
}

/// The fewest planes whose rows nearly fill their batches, within what a cache holds.
pub(super) fn planes_per_group(rows_per_plane: usize, row_bytes: usize, lines: usize) -> usize {
    let will_do = |planes: &usize| {
        let rows = planes * rows_per_plane;
        let is_large = rows >= 4 * lines && (rows + rows_per_plane) * row_bytes > CACHED_BYTES;
        is_large || 16 * (rows.next_multiple_of(lines) - rows) < rows
    };
    (1..lines).find(will_do).unwrap_or(lines)
}

impl Walk {
    fn lines(&self) -> usize {
        2 * self.lanes
    }

    fn plane_len(&self) -> usize {
        self.row_len * self.rows_per_plane
    }

    /// The values in the longest batch.
    pub fn batch_len(&self) -> usize {
        self.used_len.max(self.rows_per_plane).max(self.planes) * self.lines()
    }

    /// For each lane of each batch along x: its row of a plane and its plane, if it has a line.
    pub fn lines_along_x(&self) -> Vec<Option<[usize; 2]>> {
        let (rows, mut lines) = (self.planes * self.rows_per_plane, Vec::new());
        for first in (0..rows).step_by(self.group * self.rows_per_plane) {
            let group = first..rows.min(first + self.group * self.rows_per_plane);
            lines.extend(group.map(|row| Some([row % self.rows_per_plane, row / self.rows_per_plane])));
            lines.resize(lines.len().next_multiple_of(self.lines()), None);
        }
        lines
    }

    /// The same along y in 3D: a line's entry of a row, and its plane.
    pub fn lines_along_y(&self) -> Vec<Option<[usize; 2]>> {
        let in_plane = |plane| self.lanes_of(&self.y_vectors).map(move |entry| Some([entry?, plane]));
        (0..self.planes).flat_map(in_plane).collect()
    }

    /// The same along the last axis: a line's entry of a row, and its row of a plane.
    pub fn lines_along_last(&self) -> Vec<Option<[usize; 2]>> {
        self.lanes_of(&self.last_vectors).map(|entry| entry.map(|at| [at % self.row_len, at / self.row_len])).collect()
    }

    fn lanes_of(&self, vectors: &[usize]) -> impl Iterator<Item = Option<usize>> {
        let lanes = 0..vectors.len().next_multiple_of(2) * self.lanes;
        lanes.map(move |lane| Some(vectors.get(lane / self.lanes)? + lane % self.lanes))
    }

    /// Takes each group of the planes in `data` through `steps`: each is the axis x or y, and the work along it.
    pub fn within_planes<T: Real>(&self, data: &mut [T], workers: &mut [Buffer], steps: &[(usize, OnView<T>)]) {
        let planes = matrix(data, self.plane_len());
        let groups = 0..planes.nrows().div_ceil(self.group);
        share_out(workers, groups, planes, Axis(0), &|group| group * self.group, &|groups, planes, memory| {
            let planes = planes.into_slice().expect("planes are contiguous");
            for (group, planes) in groups.zip(planes.chunks_mut(self.group * self.plane_len())) {
                for &(axis, apply) in steps {
                    match axis {
                        0 => self.along_x(group, planes, memory, apply),
                        _ => self.along_y(group, planes, memory, apply),
                    }
                }
            }
        });
    }

    fn along_x<T: Real>(&self, group: usize, planes: &mut [T], memory: &mut [T], apply: OnView<T>) {
        let before = group * (self.group * self.rows_per_plane).div_ceil(self.lines());
        let (batch, scratch) = memory.split_at_mut(self.batch_len());
        along_padded_rows(self.simd, planes, self.row_len, self.used_len, batch, |row, batch| {
            apply(before + row / self.lines(), &mut BatchView::of_packed(self.simd, batch), scratch)
        });
    }

    fn along_y<T: Real>(&self, group: usize, planes: &mut [T], scratch: &mut [T], apply: OnView<T>) {
        let mut number = group * self.group * self.y_vectors.len().div_ceil(2);
        for plane in planes.chunks_mut(self.plane_len()) {
            let mut rows = matrix(plane, self.row_len);
            for batch in 0..self.y_vectors.len().div_ceil(2) {
                apply(number, &mut BatchView::new(rows.view_mut(), starts_of(&self.y_vectors, batch)), scratch);
                number += 1;
            }
        }
    }

    /// Works on the lines along the last axis. `data` has this rank's columns of every plane.
    pub fn across_planes<T: Real>(&self, data: &mut [T], workers: &mut [Buffer], apply: OnView<T>) {
        let vectors = &self.last_vectors;
        if vectors.is_empty() {
            return;
        }
        let start = |batch: usize| if batch == 0 { self.columns.start } else { vectors[2 * batch] };
        let (batches, data) = (0..vectors.len().div_ceil(2), matrix(data, self.columns.len()));
        share_out(workers, batches, data, Axis(1), &start, &|batches, mut columns, scratch| {
            let origin = start(batches.start);
            for batch in batches {
                let starts = starts_of(vectors, batch).map(|start| start - origin);
                apply(batch, &mut BatchView::new(columns.view_mut(), starts), scratch);
            }
        });
    }
}

/// The two of the `vectors` that make up a batch. The last may have only one.
fn starts_of(vectors: &[usize], batch: usize) -> [usize; 2] {
    [vectors[2 * batch], vectors[(2 * batch + 1).min(vectors.len() - 1)]]
}

/// Work on some units, given their part of the array and a worker's memory.
type OnShare<'a, T> = &'a (dyn Fn(Range<usize>, ArrayViewMut2<T>, &mut [T]) + Sync);

/// Gives each worker an equal share of the `units`, on a thread of its own. Unit k begins at `start(k)` along `axis`.
fn share_out<T: Real>(
    workers: &mut [Buffer],
    units: Range<usize>,
    data: ArrayViewMut2<T>,
    axis: Axis,
    start: &(dyn Fn(usize) -> usize + Sync),
    work: OnShare<T>,
) {
    let count = workers.len().min(units.len());
    if count <= 1 {
        return work(units, data, bytemuck::cast_slice_mut(&mut workers[0]));
    }
    let middle = units.start + units.len() * (count / 2) / count;
    let (low_workers, high_workers) = workers[..count].split_at_mut(count / 2);
    let (low, high) = data.split_at(axis, start(middle) - start(units.start));
    fork::join(
        || share_out(low_workers, units.start..middle, low, axis, start, work),
        || share_out(high_workers, middle..units.end, high, axis, start, work),
    );
}
