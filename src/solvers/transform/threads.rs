//! Shares out the lines of an array among threads. The batches never depend on how many there are.

use super::batch_view::matrix;
use super::lines::{along_columns, along_rows};
use base::simd::Simd;
use ndarray::{ArrayViewMut2, Axis};
use rayon::prelude::*;

/// The real and the imaginary part of a complex array.
pub type Split<'a> = [&'a mut [f64]; 2];

/// Work on a batch of lines, given an index, the batch and scratch.
pub type OnBatch<'a> = &'a (dyn Fn(usize, &mut [f64], &mut [f64]) + Sync);

/// Working memory that is cut into `len` values for each thread.
pub struct Workers<'a> {
    pub memory: &'a mut [f64],
    pub len: usize,
}

impl Workers<'_> {
    /// The items that each worker takes of `count`, in whole multiples of `unit`.
    pub fn share(&self, count: usize, unit: usize) -> usize {
        count.div_ceil(unit).div_ceil(self.memory.len() / self.len) * unit
    }

    /// Calls `work(index, share, memory)` for each share, on a thread of its own.
    pub fn run<T: Send>(
        &mut self,
        shares: impl IndexedParallelIterator<Item = T>,
        work: impl Fn(usize, T, &mut [f64]) + Sync,
    ) {
        let shares = shares.zip(self.memory.par_chunks_exact_mut(self.len)).enumerate();
        shares.with_max_len(1).for_each(|(index, (share, memory))| work(index, share, memory));
    }
}

/// The values in a batch of lines of `len` entries.
pub fn batch_len(simd: Simd, len: usize) -> usize {
    len * 2 * simd.width()
}

/// Calls `apply(first line, batch, scratch)` on the lines along axis `a`. A worker holds a batch and the scratch.
pub fn along_axis(simd: Simd, shape: [usize; 3], a: usize, data: &mut [f64], workers: &mut Workers, apply: OnBatch) {
    let (len, columns, lines) = (shape[a], shape[..a].iter().product::<usize>(), 2 * simd.width());
    let plane = len * columns;
    if a == 0 {
        let share = workers.share(data.len() / len, lines);
        workers.run(data.par_chunks_mut(share * len), |index, rows, memory| {
            let (batch, scratch) = memory.split_at_mut(batch_len(simd, len));
            along_rows(simd, rows, len, batch, |first, batch| apply(index * share + first, batch, scratch));
        });
        return;
    }
    let walk = |start: usize, view: ArrayViewMut2<f64>, memory: &mut [f64]| {
        let (batch, scratch) = memory.split_at_mut(batch_len(simd, len));
        along_columns(simd, view, batch, |first, batch| apply(start + first, batch, scratch));
    };
    if plane == data.len() {
        let share = workers.share(columns, lines);
        let mut data = matrix(data, columns);
        let shares = data.axis_chunks_iter_mut(Axis(1), share).into_par_iter();
        workers.run(shares, |index, view, memory| walk(index * share, view, memory));
    } else {
        let share = workers.share(data.len() / plane, 1);
        workers.run(data.par_chunks_mut(share * plane), |index, planes, memory| {
            for (k, plane) in planes.chunks_mut(plane).enumerate() {
                walk((index * share + k) * columns, matrix(plane, columns), memory);
            }
        });
    }
}

/// Calls `apply(first column, batches, scratch)` on the columns of a complex matrix. A worker holds two batches.
pub fn along_complex_columns(
    simd: Simd,
    field: Split,
    columns: usize,
    workers: &mut Workers,
    apply: &(dyn Fn(usize, Split, &mut [f64]) + Sync),
) {
    let lines = 2 * simd.width();
    let share = workers.share(columns, lines);
    let [mut re, mut im] = field.map(|part| matrix(part, columns));
    let [re, im] = [&mut re, &mut im].map(|part| part.axis_chunks_iter_mut(Axis(1), share).into_par_iter());
    workers.run(re.zip(im), |index, (mut re, mut im), memory| {
        let ([re_batch, im_batch], scratch) = take_split(memory, batch_len(simd, re.nrows()));
        let batches = re.axis_chunks_iter_mut(Axis(1), lines).zip(im.axis_chunks_iter_mut(Axis(1), lines));
        for (k, (re, mut im)) in batches.enumerate() {
            along_columns(simd, re, re_batch, |_, re| {
                along_columns(simd, im.view_mut(), im_batch, |_, im| {
                    apply(index * share + k * lines, [re, im], scratch)
                });
            });
        }
    });
}

/// A complex array of `len` entries from the start of `memory`, and what remains.
pub fn take_split(memory: &mut [f64], len: usize) -> (Split<'_>, &mut [f64]) {
    let (re, rest) = memory.split_at_mut(len);
    let (im, rest) = rest.split_at_mut(len);
    ([re, im], rest)
}

/// Towards the modes, or back to the nodes.
#[derive(Clone, Copy)]
pub enum Direction {
    Forward,
    Backward,
}
